"""Small modules planted among the features of a simulated transcriptome: found, invented, and timed beside WGCNA."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import dcent
from benchmarks.fitting import Line, report, seconds
from dcent.findings.modules.find import Modules

TIMES = np.linspace(-1.5, 1.5, 4)
# The large modules have enough edges to fill any list of the best connected features.
SMALL, LARGE = [15] * 20, [400] * 4
NOISE_FACTORS = 3
# One row a subject. The options that differ from the defaults let it find modules of 15.
WGCNA = """
suppressMessages(library(WGCNA))
given <- commandArgs(TRUE)
slopes <- matrix(readBin(given[1], "double", file.size(given[1]) / 8), nrow = as.integer(given[2]))
taken <- system.time(found <- blockwiseModules(slopes, minModuleSize = 10, numericLabels = TRUE, nThreads = 2))
writeLines(as.character(c(taken[["elapsed"]], found$colors)), given[3])
"""


def planted(subjects: int, features: int, sizes: list[int], rho: float, shared: float, seed: int) -> np.ndarray:
    """(subjects, visits, features). The first features' slopes correlate within modules of these sizes, either way."""
    rng = np.random.default_rng(seed)
    slopes, module = rng.standard_normal((subjects, features)), np.repeat(np.arange(len(sizes)), sizes)
    common = rng.standard_normal((subjects, len(sizes)))[:, module] * rng.choice([-1, 1], len(module))
    slopes[:, : len(module)] = np.sqrt(1 - rho) * slopes[:, : len(module)] + np.sqrt(rho) * common
    loadings = rng.standard_normal((NOISE_FACTORS, features))
    noise = rng.standard_normal((subjects, len(TIMES), NOISE_FACTORS)) @ (loadings / np.linalg.norm(loadings, axis=0))
    noise = np.sqrt(shared) * noise + np.sqrt(1 - shared) * rng.standard_normal(noise.shape)
    return rng.standard_normal((subjects, 1, features)) + 0.7 * slopes[:, None] * TIMES[:, None] + noise


def study_of(values: np.ndarray) -> dcent.Study:
    subjects, visits, features = values.shape
    keys = pd.DataFrame({"subject": np.repeat(np.arange(subjects), visits), "time": np.tile(TIMES, subjects)})
    table = pd.concat([keys, pd.DataFrame(values.reshape(-1, features)).add_prefix("F")], axis=1)
    return dcent.read_study(table, subject="subject", time="time")


def labels_of(modules: Modules) -> np.ndarray:
    """Each feature's supported module by number, or zero."""
    supported = modules.members[modules.members["module"].isin(modules.table.query("supported")["module"])]
    numbers = supported.set_index("feature")["module"].str[1:].astype(int)
    return numbers.reindex(modules.fit.study.features, fill_value=0).to_numpy()


def judged(labels: np.ndarray, goal: float | None) -> Iterator[Line]:
    """A member is back if it is in a module in which its own planted module has the majority."""
    truth = np.repeat(np.arange(1, len(SMALL + LARGE) + 1), SMALL + LARGE)
    truth = pd.Series(np.pad(truth, (0, len(labels) - len(truth))))
    majority = truth.groupby(labels).transform(lambda own: own.mode()[0] * (2 * own.value_counts().max() > len(own)))
    is_back = (labels > 0) & (majority == truth) & (truth > 0)
    yield "    members of the small modules that are not back", 100 * (~is_back[: sum(SMALL)]).mean(), goal, "%"
    of_small = (labels > 0) & majority.between(1, len(SMALL))
    yield (
        "    strangers among those modules' members",
        100 * (~is_back[of_small]).sum() / max(of_small.sum(), 1),
        None,
        "%",
    )
    yield "    modules that are no planted one", len(set(labels[(labels > 0) & (majority == 0)])), None, ""


def wgcna(values: np.ndarray) -> tuple[float, np.ndarray]:
    """On the subjects' own slopes. The seconds are those of the call alone."""
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder) / "slopes", Path(folder) / "found"
        np.einsum("ivk,v->ki", values, TIMES).copy().tofile(given)
        subprocess.run(["Rscript", "-e", WGCNA, given, str(len(values)), found], check=True, capture_output=True)
        numbers = np.loadtxt(found)
    return numbers[0], numbers[1:].astype(int)


def recovery(given: argparse.Namespace) -> Iterator[Line]:
    values = planted(given.subjects, given.features, SMALL + LARGE, given.rho, given.shared_noise, given.seed)
    study, fits, found = study_of(values), [], []
    fitting = seconds(lambda: fits.append(dcent.fit(study)))
    finding = seconds(lambda: found.append(dcent.find_modules(fits[0])))
    yield f"{given.subjects:,} x {given.features:,} x {len(TIMES)}: the fit", fitting, None, "s"
    yield "its slope modules, with their tests and any second fit", finding, None, "s"
    yield from judged(labels_of(found[0]), 20)
    if given.wgcna:
        taken, labels = wgcna(values)
        yield "WGCNA's blockwiseModules", taken, None, "s"
        yield from judged(labels, None)
        yield "the modules over WGCNA", finding / taken, 1, "times"
        yield "    with the fit", (fitting + finding) / taken, None, "times"


def false_modules(given: argparse.Namespace) -> Iterator[Line]:
    """No two features' levels or slopes are related."""
    fits = (
        dcent.fit(study_of(planted(given.subjects, given.features, [], 0, given.shared_noise, given.seed + number)))
        for number in range(given.nulls)
    )
    found = [dcent.find_modules(fit, kind).table["supported"].any() for fit in fits for kind in ("slope", "intercept")]
    yield f"of {len(found)} null networks, those with a supported module", sum(found), None, ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subjects", type=int, default=100)
    parser.add_argument("--features", type=int, default=15_000)
    parser.add_argument("--rho", type=float, default=0.5, help="between the slopes of a module's members")
    parser.add_argument("--shared-noise", type=float, default=0.3, help="its share of each feature's noise")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--wgcna", action="store_true", help="also run WGCNA, which needs Rscript and that package")
    parser.add_argument("--nulls", type=int, default=0, help="count false modules in so many studies, and plant none")
    given = parser.parse_args()
    return report(false_modules(given) if given.nulls else recovery(given))


if __name__ == "__main__":
    sys.exit(main())
