"""Whether the groups' whole courses differ, and when they part."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from dcent.findings.courses.basis import spaced
from dcent.findings.groups.cohort import FEWEST_UNITS, Cohort
from dcent.findings.groups.means import Contrasts, fit_features, limited
from dcent.model.algebra.arrays import Floats, Mask, ratio, spans
from dcent.model.algebra.multiplicity import USUAL_RATE, q_values, simes
from dcent.model.common.design import BATCH_CELLS, Design, Measurements
from dcent.model.common.first_step import FirstStep
from dcent.model.common.nominal import COMMON_SHARE
from dcent.model.running.tasks import Runner

MOST_VISITS, MOST_KNOTS = 20, 6
SAMPLES_PER_KNOT = 8  # of the smallest group
NEAR = 0.5  # the weight on a knot of a sample that is nearer to it than to any other


@dataclass(frozen=True, eq=False)
class Gaps:
    """The differences between the groups' means along time.

    Attributes:
        times: (knots,) in the study's units.
        by_visit: whether those are all the sampled times.
        sizes: (pairs of groups, features, knots) in SDs; NaN where a group has too few values.
    """

    times: tuple[float, ...]
    by_visit: bool
    sizes: Floats


def course_differences(
    data: Measurements, cohort: Cohort, features: pd.Index, runner: Runner
) -> tuple[pd.DataFrame, Gaps]:
    """course_p, course_q and onset, and the gaps, for all `features`; NaN for those that `data` lacks.

    The gap between two groups runs straight from knot to knot: it is free at every visit, or else a linear spline.
    Each pair of groups gets four tests: of the mean gap, of its trend, of the gaps at single knots, and of their
    departures from the mean gap, in which the subjects' own levels cancel. Simes' method makes one p of them, and of
    the knots and the pairs. So a constant gap counts.
    """
    knots, by_visit = _knots(cohort)
    times, rows = cohort.design.times, features.get_indexer(data.features)
    hats = np.array([np.interp(times, knots, one) for one in np.eye(len(knots))])
    sizes, of_gaps, p = _compare(
        data, np.full(len(rows), cohort.has_slopes), cohort, hats, knots, runner.part(runner.stage, 0, 0.7)
    )
    q, ends = q_values(p := simes(p)[0]), knots
    if not by_visit:
        # A spline carries a late gap back to times that have none. The mean gap of a stretch holds by its end.
        stretches = hats.argmax(axis=0) == np.arange(len(knots))[:, None]
        of_gaps = _compare(data, q <= USUAL_RATE, cohort, 1.0 * stretches, knots, runner.part(runner.stage, 0.7, 1))[1]
        ends = np.array([times[one].max() for one in stretches])
    sure = parted_by(of_gaps)
    onset = np.where(sure.any(axis=1) & (q <= USUAL_RATE), ends[sure.argmax(axis=1)], np.nan)
    table = pd.DataFrame({"course_p": p, "course_q": q, "onset": onset}, index=features[rows]).reindex(features)
    of_all = np.full((len(cohort.pairs), len(features), len(knots)), np.nan)
    of_all[:, rows] = sizes
    return table, Gaps(tuple(knots.tolist()), by_visit, of_all)


def parted_by(p: Floats) -> Mask:
    """(features, knots) whether some gap up to that time is sure, from the (pairs, features, knots) p of the gaps.

    "No gap up to this time" is tested from the last time back, until one stands. Those claims are nested, so each
    needs Bonferroni's correction for its own gaps alone, and the chance of an onset that is too early stays 5%.
    """
    least = np.fmin.accumulate(np.fmin.reduce(p, axis=0), axis=1)
    refuted = least * np.isfinite(p).sum(axis=0).cumsum(axis=1) <= USUAL_RATE
    return np.logical_and.accumulate(refuted[:, ::-1], axis=1)[:, ::-1]


def _compare(
    data: Measurements, chosen: Mask, cohort: Cohort, shapes: Floats, knots: Floats, runner: Runner
) -> tuple[Floats, Floats, Floats]:
    """As `_test`, for gaps that are sums of the (knots, samples) `shapes`; NaN but for the `chosen` features."""
    design = _with_gaps(cohort, shapes)
    rows = np.flatnonzero(chosen & ((~np.isnan(data.values)).sum(axis=1) > len(design.fixed.matrix) + 2))
    sizes, of_gaps = np.full((2, len(cohort.pairs), len(data.features), len(knots)), np.nan)
    p = np.full(sizes.shape[:2], np.nan)
    if len(rows):
        data = Measurements([data.features[row] for row in rows], data.values[rows], data.mean[rows], data.sd[rows])
        values = limited(data, cohort, runner.part(runner.stage, 0, 0.1), design).values
        first = fit_features(values, design, runner.part(runner.stage, 0.1, 0.5))
        batches = spans(len(values), 4 * BATCH_CELLS // design.fixed.matrix.size)
        tasks = (
            partial(_test, values[at], first.take(at), design=design, shapes=shapes, knots=knots) for at in batches
        )
        for at, part in zip(
            batches, runner.part(runner.stage, 0.5, 1).run_with(cohort, tasks, len(batches)), strict=True
        ):
            sizes[:, rows[at]], of_gaps[:, rows[at]], p[:, rows[at]] = part
    return sizes, of_gaps, p


def _knots(cohort: Cohort) -> tuple[Floats, bool]:
    """Every visit, where they are common and few. Else some sampled times with equally many samples between them."""
    times, visits = cohort.design.times, cohort.design.visits
    distinct, counts = np.unique(times, return_counts=True)
    if len(distinct) <= MOST_VISITS and np.median(counts) >= COMMON_SHARE * visits.subjects:
        return distinct, True
    count = np.clip(np.bincount(cohort.group[visits.subject]).min() // SAMPLES_PER_KNOT, 2, MOST_KNOTS)
    knots = spaced(times, count)
    return knots, len(knots) == len(distinct)


def _with_gaps(cohort: Cohort, shapes: Floats) -> Design:
    """The common course gains what it lacks of the (knots, samples) `shapes`; then come each group's but the last's."""
    design, fixed = cohort.design, cohort.design.fixed.matrix
    _, sizes, lacking = np.linalg.svd(shapes - np.linalg.lstsq(fixed.T, shapes.T)[0].T @ fixed, full_matrices=False)
    own = design.visits.spread(cohort.members[:-1])[:, None] * shapes
    matrix = np.vstack([fixed, lacking[sizes > 1e-6] * np.sqrt(len(design.times)), *own])
    return replace(design, fixed=replace(design.fixed, matrix=matrix))


def _test(
    values: Floats, first: FirstStep, cohort: Cohort, design: Design, shapes: Floats, knots: Floats
) -> tuple[Floats, ...]:
    """(pairs of groups, features, knots) the gaps and their p; (pairs, features) p that the courses are the same."""
    fixed, contrasts = design.fixed.matrix, Contrasts(values, first, design, cohort, cohort.unit_strata)
    observed = ~np.isnan(values) if np.isnan(values).any() else np.ones_like(values[:1], dtype=bool)
    units = np.stack([cohort.units_with(design.visits.sum(observed & (one >= NEAR)) > 0) for one in shapes], axis=-1)
    own = np.eye(len(fixed))[-(len(cohort.levels) - 1) * len(knots) :].reshape(-1, len(knots), len(fixed))
    own, unknown, found = np.concatenate([own, 0 * own[:1]]), _null_space(fixed, observed), []
    for one, other in cohort.pairs:
        gaps = own[one] - own[other]
        known = (units[:, [one, other]] >= FEWEST_UNITS).all(axis=1) & (np.abs(gaps @ unknown).max(axis=-1) < 1e-6)
        found.append(_of_pair(contrasts, gaps, known, (knots - design.centre) / design.scale))
    return tuple(map(np.array, zip(*found, strict=True)))


def _of_pair(contrasts: Contrasts, gaps: Floats, known: Mask, times: Floats) -> tuple[Floats, Floats, Floats]:
    """From the (knots, columns) contrasts that give the gaps, of which (features, knots) can be tested."""

    def tested(some: Floats, made: Mask) -> Floats:
        return np.where(made.T, np.stack([contrasts.test(one)[:2] for one in some], axis=1), np.nan)

    count = known.sum(axis=1, keepdims=True)
    shares = ratio(known, count)
    mean, trend = shares @ gaps, shares * (times - (shares @ times)[:, None]) @ gaps
    # One time is no course, and with two the departures are the trend.
    sizes, at_knots = tested(gaps, known & (count > 1))
    departures = tested(gaps[:, None] - mean, known & (count > 2))[1]
    p = np.vstack([tested(np.array([mean, trend]), count > 1)[1], simes(at_knots)[0], simes(departures)[0]])
    return sizes.T, at_knots.T, simes(p)[0]


def _null_space(fixed: Floats, observed: Mask) -> Floats:
    """(features, columns, columns) what the samples leave open, as when one group's visit has a plate to itself."""
    sizes, directions = np.linalg.eigh((fixed * observed[:, None]) @ fixed.T)
    return directions * (sizes < 1e-10 * sizes[:, -1:])[:, None]
