"""What pictures of a comparison need: the compared samples, and chosen pairs in each group."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.findings.groups.compare import Groups, gaps_of
from dcent.findings.groups.networks.links import Side
from dcent.findings.visit_means import visit_numbers
from dcent.model.adjusted.intervals import NORMAL_95
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.marginal.timeline import Timeline, timeline_of


def compared_samples(groups: Groups, values: pd.Series) -> pd.DataFrame:
    """As `mean_course` takes them, from values that are indexed like the whole study's table."""
    cohort = groups.cohort
    samples = cohort.study.table[["subject", "time"]].iloc[np.sort(cohort.design.rows)]
    group = samples["subject"].astype(str).map(cohort.membership.group)
    return samples.assign(value=values, visit=visit_numbers(cohort.design), group=group).dropna()


def gaps_in_sds(groups: Groups, times: Sequence[float] | Floats, pair: tuple[int, int] = (0, 1)) -> Floats:
    """(features, times) one group's mean less another's, in SDs. `pair` has their places among `groups.levels`.

    The rows are those of `groups.features`. They are zero where `course_q` > 0.05, and NaN for a feature or a time
    that was not compared.
    """
    gaps, found = gaps_of(groups), np.full((len(groups.features), len(times)), np.nan)
    if gaps is None:
        return found
    sizes = gaps.sizes[groups.cohort.pairs.index((min(pair), max(pair)))] * np.sign(pair[1] - pair[0])
    sizes, knots = np.where(groups.features[["course_q"]] > USUAL_RATE, 0 * sizes, sizes), np.array(gaps.times)
    for row in np.flatnonzero(np.isfinite(sizes).any(axis=1)):
        known = np.isfinite(sizes[row])
        found[row] = np.interp(times, knots[known], sizes[row, known], left=np.nan, right=np.nan)
    return found


def pairs_in(fit: Fit, kind: str, pairs: pd.DataFrame) -> pd.DataFrame:
    """source, target, weight and whether that is `certain` (p < 0.05) in one group; NaN where it has no estimate."""
    features, ends = _ends(pairs)
    side = Side.of(fit, kind, features, ends)
    known, certain = ~np.isnan(side.rho), np.zeros(len(pairs), dtype=bool)
    if known.any():
        tests = fitted_model(fit).tests
        certain[known] = tests.pointwise_z(tests.pairs(*side.ends[:, known]), side.view) > NORMAL_95
    return pairs[["source", "target"]].assign(weight=side.rho, certain=certain)


def pairs_along(fit: Fit, pairs: pd.DataFrame, features: Sequence[str], times: Floats) -> Timeline:
    """The marginal ρ of pairs that the group's fit has, with their ends as places among `features`."""
    fitted = fitted_model(fit)
    source, target = np.sort([fitted.names.get_indexer(pairs[end]) for end in ("source", "target")], axis=0)
    found = timeline_of(fitted, source, target, times)
    place = pd.Index(features).get_indexer(fitted.names)
    variance = np.zeros((len(features), 3))
    variance[place[place >= 0]] = found.variance[place >= 0]
    return replace(found, source=place[found.source], target=place[found.target], variance=variance)


def _ends(pairs: pd.DataFrame) -> tuple[list[str], Indices]:
    places, features = pd.factorize(pairs[["source", "target"]].to_numpy().ravel())
    return list(features), places.reshape(-1, 2).T
