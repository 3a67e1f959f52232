"""Whether features change in the second study as they did in the first, at the times that both tell of."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from dcent.findings.courses.basis import TimeBasis, adjustments
from dcent.findings.courses.contrast import Contrast
from dcent.findings.courses.find import Courses
from dcent.findings.replication.times import MARGIN
from dcent.findings.replication.verdicts import judged
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.design import BATCH_CELLS, measurements
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Runner

SEEN_SHARE = 0.5  # of a course's range that the common times must show, unless what they show is significant


def check_courses(
    courses: Courses, other: Fit, scale: float | None, place: Indices, runner: Runner
) -> tuple[pd.DataFrame, Floats]:
    """The courses with q ≤ 0.05, and the times of the comparison. Without a `scale`, nothing is measured.

    `ratio` is the slope of the second course on the first, both in SDs, so that 1 is a change of the same size.
    """
    found = (courses.features["q"] <= USUAL_RATE).to_numpy()
    table, place, fitted = courses.features[found], place[found], fitted_model(other)
    numbers, times = np.full((3, len(table)), np.nan), np.empty(0)
    if scale is not None and len(table):
        basis, curves = TimeBasis.of(fitted.design), courses.curves
        change, high = (
            curves.pivot(index="feature", columns="time", values=part).loc[table.index].div(table["sd"], axis=0)
            for part in ("change", "ci_high")
        )
        ours = change.columns.to_numpy(dtype=float)
        times = common_times(ours, basis.times * scale)
    if scale is not None and len(times) > 1:
        expected, reach = (_at(times, ours, part.to_numpy()) for part in (change, high - change))
        others, whole = adjustments(other, basis)[0], (change.max(axis=1) - change.min(axis=1)).to_numpy()
        known = np.flatnonzero(place >= 0)
        size = BATCH_CELLS // (len(fitted.design.rows) * (len(basis.columns) + len(others)))
        pieces = [known[piece] for piece in spans(len(known), size)]

        def task(rows: Indices) -> Callable[[tuple[TimeBasis, Floats]], Floats]:
            data = measurements(other.study, fitted.design, list(fitted.names[place[rows]]), Runner(serial=True))
            return partial(_check, data.values, expected[rows], reach[rows], whole[rows], times / scale)

        for part, rows in zip(runner.run_with((basis, others), map(task, pieces), len(pieces)), pieces, strict=True):
            numbers[:, rows] = part
    return table[["peak_time", "peak_change", "q"]].assign(ratio=numbers[0], **judged(*numbers[1:])), times


def _check(
    values: Floats, expected: Floats, reach: Floats, whole: Floats, times: Floats, shared: tuple[TimeBasis, Floats]
) -> Floats:
    """`_tests` of some features' values in the second study, at `times` of its own."""
    basis, others = shared
    contrast = Contrast.of(basis.design.visits, ~np.isnan(values), basis.columns, others)
    subjects, enough = basis.attendance(contrast.observed)
    weights = np.nan_to_num(_at(times, basis.times, np.where(enough, subjects, np.nan)) + 0 * expected)
    weights *= _is_seen(expected, reach, whole, weights > 0)[:, None]
    along = _slope_weights(np.nan_to_num(expected), weights)
    return np.array(_tests(contrast, values, along @ _at(times, basis.times, basis.at_times).T))


def common_times(ours: Floats, theirs: Floats) -> Floats:
    """Those of the study with fewer in the shared stretch: nothing is known of what it did between its visits.

    >>> common_times(np.array([0, 14]), np.array([0, 1, 7, 14])), common_times(np.array([0, 14]), np.array([0, 1, 7]))
    (array([ 0, 14]), array([0]))
    """
    start, end = max(ours[0], theirs[0]), min(ours[-1], theirs[-1])
    margin = MARGIN * (end - start)
    return min((times[(times >= start - margin) & (times <= end + margin)] for times in (ours, theirs)), key=len)


def _at(times: Floats, own: Floats, rows: Floats) -> Floats:
    """(rows, times) by linear interpolation; NaN next to a NaN."""
    shares = np.array([np.interp(times, own, one) for one in np.eye(len(own))])
    return np.where(np.isnan(rows) @ shares > 1e-9, np.nan, np.nan_to_num(rows) @ shares)


def _is_seen(expected: Floats, reach: Floats, whole: Floats, usable: np.ndarray) -> np.ndarray:
    """Whether the first study found a change between the usable times. If not, its course there is only noise."""
    rows = np.arange(len(expected))
    top, bottom = (np.where(usable, side * expected, -np.inf).argmax(axis=1) for side in (1, -1))
    seen = expected[rows, top] - expected[rows, bottom]
    return seen > np.fmin(SEEN_SHARE * whole, np.hypot(reach[rows, top], reach[rows, bottom]))


def _slope_weights(x: Floats, weights: Floats) -> Floats:
    """What turns each row of y into its weighted least-squares slope on that row of x."""
    x = x - ratio((weights * x).sum(axis=1), weights.sum(axis=1))[:, None]
    return ratio(weights * x, (weights * x * x).sum(axis=1, keepdims=True))


def _tests(contrast: Contrast, values: Floats, combinations: Floats) -> tuple[Floats, Floats, Floats]:
    """Each feature's one combination, and p of each sign: by the courses' sandwich, with Satterthwaite's freedom."""
    estimate, reach = (part[:, 0] for part in contrast.estimates(values, combinations[:, None]))
    estimate = np.where(combinations.any(axis=1), estimate, np.nan)
    parts = contrast.visits.sum(np.square(combinations[:, None] @ contrast.to_coefficients @ contrast.tested))[:, 0]
    freedom = np.maximum(ratio(parts.sum(axis=1) ** 2, np.square(parts).sum(axis=1)) - 1, 1)
    t = estimate / np.maximum(reach, 1e-9) * stdtrit(freedom, 0.975)
    return estimate, stdtr(freedom, -t), stdtr(freedom, t)
