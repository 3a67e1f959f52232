"""Time and memory of fits and of modules, each beside its goal. The studies are simulated, but for `--study`."""

import argparse
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import statsmodels.formula.api as smf

import dcent
from benchmarks.pairwise import balanced, general
from dcent.model import ALGORITHMS
from dcent.simulate import simulate

Line = tuple[str, float, float | None, str]  # what, the figure, its goal, the unit
Source = Callable[[], dcent.Study]
# The paper's R package at 100 x 100 x 5 on two cores, as reported to us; we did not run it.
R_PACKAGE_SECONDS = {"adjusted": 16, "dcent1": 20, "dcent2": 16}
TIMED_PAIRS = 10


def simulated(subjects: int, features: int, visits: int, missed: float = 0.0, shared: float = 0.0) -> dcent.Study:
    return simulate("modules", subjects, features, visits, missed_visits=missed, shared_noise=shared).study


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]


def _fit_and_edges(source: Source, algorithm: str, repeats: int) -> tuple[float, float]:
    study = source()
    taken = seconds(lambda: dcent.fit(study, algorithm).edges("slope"), repeats)
    return taken, peak()


def peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)


def _fit_then_modules(source: Source) -> tuple[float, float, float]:
    study, fits = source(), []
    fitting = seconds(lambda: fits.append(dcent.fit(study)))
    return fitting, seconds(lambda: dcent.find_modules(fits[0])), peak()


def measure(source: Source, algorithm: str = "adjusted", repeats: int = 1) -> tuple[float, float]:
    """Seconds for the fit and its slope edges, and the peak GiB of a new process that also holds the study."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_fit_and_edges, source, algorithm, repeats).result()


def small() -> Iterator[Line]:
    for algorithm in ALGORITHMS:
        yield f"100 x 40 x 5, {algorithm}", measure(partial(simulated, 100, 40, 5), algorithm, 5)[0], 1, "s"
    for algorithm in ALGORITHMS:
        taken = measure(partial(simulated, 2529, 35, 4, 0.2), algorithm, 5)[0]
        yield f"2,529 x 35 x 4, a fifth missed, {algorithm}", taken, 0.5, "s"


def against_others() -> Iterator[Line]:
    study = simulated(100, 100, 5)
    values, times = general.as_arrays(study)

    def statsmodels() -> None:
        for feature in study.features:
            data = study.table.assign(y=study.table[feature], s=study.table["time"] - 3)
            with warnings.catch_warnings(action="ignore"):
                smf.mixedlm("y ~ s", data, groups="subject", re_formula="~s").fit()

    some_pairs = seconds(lambda: [general.fit_pair(values[:, :, [j, j + 1]], times) for j in range(TIMED_PAIRS)])
    others = {
        f"pairwise, one optimiser run a pair (from {TIMED_PAIRS} pairs)": some_pairs / TIMED_PAIRS * 4950,
        "pairwise, from sufficient statistics (complete data only)": seconds(
            lambda: balanced.fit_pairwise(values, times[0]), 3
        ),
        "statsmodels, one fit a feature": seconds(statsmodels),
    }
    yield from ((f"100 x 100 x 5, {name}", taken, None, "s") for name, taken in others.items())
    for algorithm, goal in zip(ALGORITHMS, (0.3, 1, 0.8), strict=True):
        taken = measure(partial(simulated, 100, 100, 5), algorithm, 5)[0]
        yield f"100 x 100 x 5, {algorithm}", taken, goal, "s"
        for name, theirs in {"the R package (reported)": R_PACKAGE_SECONDS[algorithm], **others}.items():
            yield f"    faster than {name}", theirs / taken, None, "times"


def real(path: str) -> Iterator[Line]:
    fits = [dcent.fit(dcent.read_study(path)) for _ in range(3)]  # a fit remembers its modules
    yield "the study given, slope modules with their tests", seconds(lambda: dcent.find_modules(fits.pop()), 3), 5, "s"
    for algorithm, goal in zip(ALGORITHMS, (1, 30, None), strict=True):
        taken, memory = measure(partial(dcent.read_study, path), algorithm, repeats=5)
        yield f"the study given, {algorithm}", taken, goal, "s"
        yield "    peak memory", memory, 1, "GiB"


def modules() -> Iterator[Line]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        fitting, finding, memory = process.submit(_fit_then_modules, partial(simulated, 500, 5000, 4)).result()
    yield "500 x 5,000 x 4, slope modules with their tests", finding, None, "s"
    yield "    against the fit", finding / fitting, 3, "times"
    yield "    peak memory", memory, 4, "GiB"


def large() -> Iterator[Line]:
    for name, source, goals in (
        ("2,529 x 5,346 x 4, a fifth missed", partial(simulated, 2529, 5346, 4, 0.2), (None, 6)),
        ("the same with shared noise", partial(simulated, 2529, 5346, 4, 0.2, 0.2), (None, 6)),
        ("200 x 20,000 x 4", partial(simulated, 200, 20_000, 4), (600, 8)),
        ("the same with shared noise", partial(simulated, 200, 20_000, 4, 0, 0.2), (600, 8)),
    ):
        taken, memory = measure(source)
        yield name, taken, goals[0], "s"
        yield "    peak memory", memory, goals[1], "GiB"


def growth() -> Iterator[Line]:
    times = []
    for subjects, features, goal in (500, 1000, None), (5000, 1000, 12), (500, 10_000, 110):
        taken, memory = measure(partial(simulated, subjects, features, 4), repeats=3)
        times.append(taken)
        yield f"{subjects:,} x {features:,} x 4", taken, None, "s"
        yield "    peak memory", memory, None, "GiB"
        if goal:
            yield "    against the first", taken / times[0], goal, "times"


def report(lines: Iterable[Line]) -> int:
    """Print each figure beside its goal; one if any is missed."""
    missed = False
    for name, figure, goal, unit in lines:
        short = goal is not None and figure > goal
        verdict = "" if goal is None else f"(at most {goal:g}: {'MISSED' if short else 'met'})"
        print(f"{name:78}{figure:9.3g} {unit} {verdict}", flush=True)
        missed |= short
    return int(missed)


def main() -> int:
    parts = {"small": small, "others": against_others, "large": large, "growth": growth, "modules": modules}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=parts, default=list(parts))
    parser.add_argument("--study", help="a real study, for the goals of the COVID-19 study of 221 assays")
    given = parser.parse_args()
    chosen = [parts[name] for name in given.only] + ([partial(real, given.study)] if given.study else [])
    return report(line for part in chosen for line in part())


if __name__ == "__main__":
    sys.exit(main())
