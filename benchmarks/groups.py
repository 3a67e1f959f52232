"""Comparisons of groups: their speed, how often they find a difference where there is none, and their power."""

import argparse
import itertools
import multiprocessing
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import dcent
from benchmarks.fitting import Line, peak, report, seconds, simulated
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.courses import course_differences
from dcent.findings.groups.means import limited, testable
from dcent.findings.groups.membership import membership
from dcent.findings.groups.networks.whole import whole_networks
from dcent.kinds import STATIC_KINDS
from dcent.model import Settings
from dcent.model.common.design import measurements
from dcent.model.running.tasks import Runner, one_blas_thread

MOST_SUBJECTS = 120
Alter = Callable[[pd.DataFrame, list[str], np.ndarray, np.random.Generator], pd.DataFrame]


def _everything(study: dcent.Study | dcent.Fit, by: str) -> None:
    groups = dcent.compare_groups(study, by)
    for kind in groups.overall.index:
        groups.modules(kind)


def _large() -> tuple[float, float, float, float]:
    study, fits = _in_groups(simulated(500, 5000, 4), 0.5, np.random.default_rng(0)), []
    fitting = seconds(lambda: fits.append(dcent.fit(study)))
    alone = seconds(lambda: dcent.compare_groups(study, "arm"))
    return fitting, alone, seconds(lambda: _everything(fits[0], "arm")), peak()


def speed(path: str | None, by: str) -> Iterator[Line]:
    if path:
        study = dcent.read_study(path)
        yield (
            "the study given: features, links, whole networks",
            seconds(lambda: dcent.compare_groups(study, by), 3),
            None,
            "s",
        )
        yield (
            "    and the modules of every network, found and compared",
            seconds(lambda: _everything(study, by), 3),
            10,
            "s",
        )
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        fitting, alone, whole, memory = process.submit(_large).result()
    yield "500 x 5,000 x 4: the fit", fitting, None, "s"
    yield "    compare_groups with a fit of its own, against the fit", alone / fitting, 5, "times"
    yield "    from that fit, with the modules of every network", whole / fitting, 5, "times"
    yield "    peak memory", memory, 4, "GiB"


def _in_groups(study: dcent.Study, share: float, rng: np.random.Generator) -> dcent.Study:
    subjects = study.table["subject"].unique()
    chosen = rng.permutation(subjects)[: max(round(share * len(subjects)), 6)]
    arm = study.table["subject"].isin(chosen).map({True: "a", False: "b"})
    return replace(study, sample_info=arm.to_frame("arm"))


def _as_it_is(table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    return table


def _spread(
    table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator, even: bool = True
) -> pd.DataFrame:
    factors = 2.0 if even else 2 ** rng.uniform(-1, 1, len(features))
    values = table[features]
    trend = np.vander(table["time"], 4) @ np.linalg.lstsq(np.vander(table["time"], 4), values.fillna(values.mean()))[0]
    return table.assign(**(values + (factors - 1) * (values - trend) * inside[:, None]))


def _mirrored_spread(
    table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Subjects are mirrored about the trend at random, or doubling would also double whatever the trend misses."""
    values, powers, subject = table[features], np.vander(table["time"], 4), pd.factorize(table["subject"])[0]
    trend = powers @ np.linalg.lstsq(powers, values.fillna(values.mean()))[0]
    factors = rng.choice([-1, 1], subject.max() + 1)[subject] * (1 + inside)
    return table.assign(**(trend + (values - trend) * factors[:, None]))


def _thinned(table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    return table[~inside | (rng.random(len(table)) < 0.7) | ~table["subject"].duplicated()]


def _shifted(
    table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator, by: float = 1
) -> pd.DataFrame:
    time = ((table["time"] - table["time"].mean()) / table["time"].std()).to_numpy()
    lines = np.vander(time, 2) @ rng.standard_normal((2, len(features))) * table[features].std().to_numpy()
    return table.assign(**(table[features] + by * lines * inside[:, None]))


def _bent(table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    bend = (2 * table["time"].rank(pct=True).to_numpy() - 1) ** 2
    bends = np.outer(bend / bend.std() * inside, rng.standard_normal(len(features)) * table[features].std() / 2)
    return table.assign(**(table[features] + bends))


def _unlinked(table: pd.DataFrame, features: list[str], inside: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Half of the features are mirrored about their trend, which turns their correlations with the other half."""
    values, powers = table[features[::2]], np.vander(table["time"], 4)
    trend = powers @ np.linalg.lstsq(powers, values.fillna(values.mean()))[0]
    return table.assign(**(values - 2 * (values - trend) * inside[:, None]))


# What is done to the first group. None of these changes a correlation.
NULLS: dict[str, Alter] = {
    "alike": _as_it_is,
    "fewer visits": _thinned,
    "twice the spread": _spread,
    "half to twice the spread": partial(_spread, even=False),
    "slightly other means": partial(_shifted, by=0.3),
    "other means": _shifted,
    "another bend": _bent,
}
SAME_MEANS: dict[str, Alter] = {"alike": _as_it_is, "fewer visits": _thinned, "twice the spread": _mirrored_spread}
SHARES = {"half": 1 / 2, "a third": 1 / 3, "a tenth": 1 / 10}


def _small(study: dcent.Study, most: int) -> dcent.Study:
    features = [one for one in study.features if study.table[one].notna().mean() > 0.3][:most]
    subjects = study.table["subject"].unique()
    kept = study.table["subject"].isin(subjects[:: max(len(subjects) // MOST_SUBJECTS, 1)])
    return replace(study, table=study.table.loc[kept, ["subject", "time", *features]], features=features)


def _drawn(study: dcent.Study, share: float, alter: Alter, seed: int) -> dcent.Study:
    rng = np.random.default_rng(seed)
    study = _in_groups(study, share, rng)
    table = alter(study.table, study.features, (study.sample_info["arm"] == "a").to_numpy(), rng)
    return replace(study, table=table, sample_info=study.sample_info.loc[table.index])


def _rates(p: pd.Series) -> dict[str, float]:
    return {"a network": (p.dropna() <= 0.05).mean(), "the summary": float(p.min() <= 0.05 / max(p.count(), 1))}


def whole_only(study: dcent.Study, seed: int) -> dict[str, float]:
    """The test of whole networks without the groups' own fits, which take most of a comparison's time."""
    cohort, runner = cohort_of(study, membership(study, "arm", None, None), "shared", Settings()), Runner(serial=True)
    with one_blas_thread():
        data = testable(measurements(cohort.study, cohort.design, study.features, runner), cohort)
        return _rates(whole_networks(limited(data, cohort, runner).values, cohort, (*STATIC_KINDS,), seed, runner)["p"])


def all_tests(study: dcent.Study, seed: int) -> dict[str, float]:
    groups = dcent.compare_groups(study, "arm", seed=seed)
    return {
        "features": (groups.features[["level_q", "slope_q"]] <= 0.05).any().mean(),
        "links": pd.Series([len(groups.edges(kind)) > 0 for kind in groups.overall.index]).mean(),
    } | _rates(groups.overall["p"])


def courses_only(study: dcent.Study, seed: int) -> dict[str, float]:
    cohort, runner = cohort_of(study, membership(study, "arm", None, None), "shared", Settings()), Runner(serial=True)
    with one_blas_thread():
        data = testable(measurements(cohort.study, cohort.design, study.features, runner), cohort)
        found = course_differences(data, cohort, pd.Index(study.features), runner)[0].dropna(subset="course_p")
    return {"a course": (found["course_p"] <= 0.05).mean(), "any course": float((found["course_q"] <= 0.05).any())}


def findings(
    studies: dict[str, dcent.Study], cases: dict[str, Alter], test: Callable[..., dict[str, float]], draws: int
) -> pd.DataFrame:
    """One row a draw of random groups. Features count only where their values are left as they were."""
    rows = []
    for seed, (_, name, share, case) in enumerate(itertools.product(range(draws), studies, SHARES, cases)):
        found = test(_drawn(studies[name], SHARES[share], cases[case], seed), seed)
        if cases[case] not in (_as_it_is, _thinned):
            found.pop("features", None)
        rows.append({"study": name, "share": share, "case": case} | found)
    return pd.DataFrame(rows).set_index(["study", "share", "case"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "nulls", "networks", "power", "courses"])
    parser.add_argument("studies", nargs="*", help="real studies; for speed, the COVID-19 study of 221 assays")
    parser.add_argument("--by", default="condition", help="the column of the study that is timed")
    parser.add_argument("--draws", type=int, default=30, help="of random groups, for each study, share and case")
    parser.add_argument("--features", type=int, default=40, help="the most that are kept of a study")
    given = parser.parse_args()
    if given.part == "speed":
        return report(speed(next(iter(given.studies), None), given.by))
    studies = {Path(path).name: dcent.read_study(path) for path in given.studies}
    studies["simulated"] = simulated(60, given.features, 4, 0.1, 0.2)
    studies = {name: _small(study, given.features) for name, study in studies.items()}
    cases: dict[str, Alter] = {"other correlations": _unlinked} if given.part == "power" else NULLS
    if given.part == "courses":
        cases = SAME_MEANS
    test = {"nulls": all_tests, "courses": courses_only}.get(given.part, whole_only)
    found = findings(studies, cases, test, given.draws)
    for by in ["share", "case"], ["share", "study"], ["share"]:
        print(found.groupby(by, sort=False).agg(["mean", "sem"]).sort_index().round(3).to_string(), end="\n\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
