"""Differences between the groups' own fits: in single links, and in how a module holds together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from dcent.findings.groups.cohort import Cohort
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans, sums_by
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import q_values, simes
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.estimate import Pairs
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Runner

# A link that the model gives a larger p is not checked against its subjects, which could only raise it.
CHECKED_P, MOST_CHECKED = 0.05, 100_000
FEWEST_PAIRS = 3  # in a module
POWER = 0.8


@dataclass(frozen=True, eq=False)
class Side:
    """Some pairs in one group's fit. Each array is (n,), and NaN where that fit cannot estimate a pair.

    Attributes:
        labels: (subjects,) that fit's subjects.
        ends: (2, n) the pairs' features in that fit, in rising order.
        freedom: how many independent values a pair's ρ rests on.
        noise: one where those values are free of noise, and more as they are not.
        inflation: the factor on the model's variance that the pair's features need in this group.
        subjects: how many equal subjects would inform it as evenly.
    """

    estimate: AdjustedEstimate
    view: View
    labels: np.ndarray
    ends: Indices
    rho: Floats
    freedom: Floats
    noise: Floats
    inflation: Floats
    subjects: Floats

    @classmethod
    def of(cls, fit: Fit, kind: str, features: Sequence[str], pairs: Indices) -> "Side":
        """`pairs` is (2, n) places among `features`."""
        fitted = fitted_model(fit)
        estimate, view = fitted.estimate, fitted.view(kind)
        assert isinstance(estimate, AdjustedEstimate)
        place = fitted.names.get_indexer(list(features))
        usable = (place >= 0) & estimate.first.varies(view)[place]
        ends, known = np.sort(place[pairs], axis=0), np.flatnonzero(usable[pairs].all(axis=0))
        columns, score_test = np.full((5, pairs.shape[1]), np.nan), estimate.score_test
        for some in spans(len(known), BATCH_CELLS // 4):
            listed = estimate.pairs(*ends[:, known[some]])
            error = np.maximum(score_test.model.error(listed, view), 1e-60)
            freedom = score_test.freedom(listed, view, error**2)
            columns[:, known[some]] = [
                np.clip(estimate.raw_correlation(listed, view), -1, 1),
                freedom,
                freedom * error**2 / listed.both(estimate.own @ view.contrast),
                score_test.inflation(listed, view),
                score_test.effective_subjects(listed, view),
            ]
        return cls(estimate, view, fitted.design.labels, ends, *columns)

    def model_variance(self, rho: Floats, at: Indices | slice = slice(None)) -> Floats:
        """Of the estimate, if the truth is `rho`. Without noise it is (1 - ρ²)² over the freedom."""
        noise, square = self.noise[at], rho**2
        spread = noise * (1 + square) + square * (1 + square - 4 * np.sqrt(noise))
        return self.inflation[at] * np.maximum(spread, 1e-6) / np.maximum(self.freedom[at] - 2, 1)

    def contributions(self, rho: Floats, at: Indices) -> Floats:
        """(n, subjects) parts of the estimate's distance from `rho`."""
        pairs: Pairs = self.estimate.pairs(*self.ends[:, at])
        parts, shares = self.estimate.influence(pairs, self.view).parts(self.view.contrast)
        return parts - rho[:, None] * shares


def _by_units(side: Side, contributions: Floats, subjects: Floats, unit: pd.Series | None) -> tuple[Floats, Floats]:
    """The variance of a sum of (..., subjects) parts, and how many equal units would inform it as evenly."""
    if unit is not None:
        codes = pd.factorize(unit[side.labels])[0]
        contributions, subjects = sums_by(codes, contributions), np.minimum(subjects, _even_count(np.bincount(codes)))
    return _spread(contributions, subjects), subjects


def _even_count(sizes: Indices) -> float:
    return float(sizes.sum() ** 2 / (sizes**2).sum())


def _welch_p(difference: Floats, variances: Floats, units: Floats) -> Floats:
    """From the two groups' variances and counts of units, each (2, ...)."""
    freedom = ratio(variances.sum(axis=0) ** 2, (variances**2 / (units - 1)).sum(axis=0))
    return 2 * stdtr(np.maximum(freedom, 1), -np.abs(difference) / np.sqrt(variances.sum(axis=0)))


def _spread(contributions: Floats, subjects: Floats) -> Floats:
    """The variance of a sum over subjects, from how its parts scatter."""
    squares = (contributions**2).sum(axis=-1) - contributions.sum(axis=-1) ** 2 / subjects
    return squares / (1 - 1 / subjects)


def _checked_p(one: Side, other: Side, at: Indices, unit: pd.Series | None) -> Floats:
    """Variances are taken midway between the two ρ. Near either, a ρ that one odd subject made would look precise."""
    middle = (one.rho[at] + other.rho[at]) / 2
    sides, difference = (one, other), one.rho[at] - other.rho[at]
    found = np.array([_by_units(side, side.contributions(middle, at), side.subjects[at], unit) for side in sides])
    variances = np.maximum(found[:, 0], [side.model_variance(middle, at) for side in sides])
    if unit is None:  # the model's variance then holds by itself, and has its own allowance for few subjects
        return 2 * ndtr(-np.abs(difference) / np.sqrt(variances.sum(axis=0)))
    return _welch_p(difference, variances, found[:, 1])


def _link_p(one: Side, other: Side, unit: pd.Series | None, runner: Runner) -> Floats:
    """One for the links that were not checked."""
    middle = (one.rho + other.rho) / 2
    z = np.abs(one.rho - other.rho) / np.sqrt(one.model_variance(middle) + other.model_variance(middle))
    likely = np.flatnonzero(z >= -ndtri(CHECKED_P / 2))
    likely = np.sort(likely[np.argsort(-z[likely], kind="stable")[:MOST_CHECKED]])
    chunks = spans(len(likely), BATCH_CELLS // max(len(side.estimate.visits.time) for side in (one, other)))
    checked = runner.locally().run((partial(_checked_p, one, other, likely[at], unit) for at in chunks), len(chunks))
    p = np.where(np.isnan(z), np.nan, 1.0)
    p[likely] = np.concatenate([[], *checked])
    return p


def link_differences(
    fits: Sequence[Fit],
    cohort: Cohort,
    kind: str,
    features: list[str],
    runner: Runner,
) -> pd.DataFrame:
    """The links with p under `CHECKED_P`, surest first.

    `attrs` has how many were `tested`, and the difference from zero that a typical one would need to be `seen`.
    """
    levels, pairs, unit = cohort.levels, cohort.pairs, cohort.membership.unit
    ends = np.array(np.triu_indices(len(features), 1))
    sides = [Side.of(fit, kind, features, ends) for fit in fits]
    parts = (runner.part(runner.stage, done / len(pairs), (done + 1) / len(pairs)) for done in range(len(pairs)))
    p, surest = simes(
        np.array([_link_p(sides[a], sides[b], unit, part) for (a, b), part in zip(pairs, parts, strict=True)])
    )
    tested, rows = int(np.count_nonzero(~np.isnan(p))), np.flatnonzero(p <= CHECKED_P)
    rows = rows[np.argsort(p[rows], kind="stable")]
    which, rho, names = (
        np.array(pairs)[surest[rows]].T,
        np.array([side.rho[rows] for side in sides]),
        pd.Index(features),
    )
    first, second = np.take_along_axis(rho, which, axis=0)
    table = pd.DataFrame({"source": names.take(ends[0, rows]), "target": names.take(ends[1, rows])})
    if len(levels) > 2:
        table["first"], table["second"] = np.array(levels, dtype=object)[which]
    table = table.assign(rho_first=first, rho_second=second, difference=first - second)
    table = table.assign(p=p[rows], q=q_values(p[rows], tested))
    table.attrs = {"tested": tested, "seen": _seen(sides, cohort, tested)}
    return table


def _seen(sides: list[Side], cohort: Cohort, tested: int) -> float:
    pairs = cohort.pairs
    variances = np.concatenate([sum(sides[at].model_variance(np.zeros(1)) for at in pair) for pair in pairs])
    if not tested:
        return np.nan
    freedom = np.inf if cohort.membership.unit is None else 2 * (np.median([*cohort.units.values()]) - 1)
    return float((ndtri(POWER) - stdtrit(freedom, 0.025 / tested / len(pairs))) * np.sqrt(np.nanmedian(variances)))


def cohesion(fits: Sequence[Fit], cohort: Cohort, kind: str, features: list[str], signs: Floats) -> Floats:
    """(4, pairs of groups) each group's mean ρ among a module's signed members, p that the two are equal, and how many
    of the members vary enough in both groups to count.
    """
    ends = np.array(np.triu_indices(len(features), 1))
    sides, signs = [Side.of(fit, kind, features, ends) for fit in fits], signs[ends].prod(axis=0)
    found = np.full((4, len(cohort.pairs)), np.nan)
    for place, pair in enumerate(cohort.pairs):
        both = [sides[at] for at in pair]
        at = np.flatnonzero(~np.isnan(both[0].rho + both[1].rho))
        if len(at) >= FEWEST_PAIRS:
            middle, weights = (both[0].rho[at] + both[1].rho[at]) / 2, signs[at] / len(at)
            means, members = [weights @ side.rho[at] for side in both], len(np.unique(ends[:, at]))
            errors = [_mean_variance(side, at, middle, weights, members, cohort.membership.unit) for side in both]
            found[:, place] = *means, _welch_p(means[0] - means[1], *np.transpose(errors)), members
    return found


def _mean_variance(
    side: Side, at: Indices, middle: Floats, weights: Floats, members: int, unit: pd.Series | None
) -> tuple[float, float]:
    """By the units, and at least what the model gives for members that all correlate alike; and the units' count."""
    rho = max(float(weights @ middle), 0)
    overlap = 2 * (1 + (members - 1) * rho) ** 2 / (members * (members - 1) * (1 + rho) ** 2)
    by_units, units = _by_units(side, weights @ side.contributions(middle, at), side.subjects[at].mean(), unit)
    return max(float(by_units), overlap * float(np.median(side.model_variance(np.array(rho), at)))), float(units)
