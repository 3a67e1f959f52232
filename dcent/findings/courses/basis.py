"""The functions of time that a course is made of, the times at which it is told, and what it is adjusted for."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from dcent.findings.courses.contrast import orthonormal, within
from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.common.cause import BY_SAMPLE, COLUMN, Cause
from dcent.model.common.design import Design
from dcent.model.common.nominal import COMMON_SHARE
from dcent.model.common.visits import Visits
from dcent.model.results.fit import Fit, fitted_model

SPLINE_FREEDOM = 5
MOST_VISITS = 16  # that have a mean each; also the most times at which a spline is told
STAYING_SHARE, FEWEST_STAYING, AMPLE_STAYING = 0.2, 5, 30  # subjects at a time, for a change to be told there
SAME_AS_TIME = 0.99  # the share of a covariate's variance within subjects that time explains


@dataclass(frozen=True, eq=False)
class TimeBasis:
    """A natural cubic spline. With a knot at every visit (`by_visit`), that is a mean for each.

    Attributes:
        times: at which courses are told, in the study's units.
        columns, at_times: (columns, samples) and (columns, times), without the constant.
    """

    design: Design
    by_visit: bool
    times: Floats
    columns: Floats
    at_times: Floats

    @classmethod
    def of(cls, design: Design) -> "TimeBasis":
        """The design must have a subject with two samples."""
        visits, everything = design.visits, np.ones((1, len(design.times)), dtype=bool)
        telling = design.times[_repeated(visits, everything)[0]]
        times, counts = np.unique(telling, return_counts=True)
        common = counts.min() >= COMMON_SHARE * np.count_nonzero(visits.sum(everything) > 1)
        by_visit = bool(len(times) <= SPLINE_FREEDOM + 1 or (common and len(times) <= MOST_VISITS))
        knots = times if by_visit else spaced(telling, SPLINE_FREEDOM + 1)
        spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
        told = _attended(design, by_visit, times, everything)[1][0] if by_visit else _between(design, times)
        if told.sum() >= 2:
            times = times[told]
        if len(times) > MOST_VISITS:
            times = spaced(telling[(telling >= times[0]) & (telling <= times[-1])], MOST_VISITS)
        return cls(design, by_visit, times, spline(design.times.clip(knots[0], knots[-1])).T, spline(times).T)

    def attendance(self, observed: Mask) -> tuple[Floats, Mask]:
        """(features, times) how many subjects tell of each time, and whether they are enough."""
        return _attended(self.design, self.by_visit, self.times, observed)


def _repeated(visits: Visits, observed: Mask) -> Mask:
    """A subject's only value tells nothing of change."""
    return observed & visits.spread(visits.sum(observed) > 1)


def spaced(times: Floats, count: int) -> Floats:
    """Up to `count` of the times, from the first to the last, with about as many samples between any two."""
    return np.unique(np.quantile(times, np.linspace(0, 1, count), method="nearest"))


def _span(design: Design, observed: Mask) -> tuple[Floats, Floats]:
    """(features, subjects) each subject's first and last time, infinite for those with under two values."""
    visits, seen = design.visits, _repeated(design.visits, observed)
    first, last = (np.full((len(seen), visits.subjects), end) for end in (np.inf, -np.inf))
    for layer in visits.layers:
        who, times = slice(layer.stop - layer.start), np.where(seen[:, layer], design.times[layer], np.nan)
        first[:, who], last[:, who] = np.fmin(first[:, who], times), np.fmax(last[:, who], times)
    return first, last


def _needed(subjects: Floats) -> Floats:
    return np.clip(STAYING_SHARE * subjects, np.clip(subjects / 2, 3, FEWEST_STAYING), AMPLE_STAYING)


def _between(design: Design, times: Floats) -> Mask:
    """Whether enough subjects have entered by each time, and enough have yet to leave."""
    first, last = (np.sort(end[np.isfinite(end)]) for end in _span(design, np.ones((1, len(design.times)), dtype=bool)))
    count = np.minimum(np.searchsorted(first, times, "right"), len(last) - np.searchsorted(last, times))
    return count >= _needed(np.array(len(first)))


def _attended(design: Design, by_visit: bool, times: Floats, observed: Mask) -> tuple[Floats, Mask]:
    first, last = _span(design, observed)
    if by_visit:
        count = _repeated(design.visits, observed) @ (design.times[:, None] == times).astype(float)
    else:
        count = np.minimum((first[..., None] <= times).sum(axis=1), (last[..., None] >= times).sum(axis=1))
    return count, count >= _needed(np.isfinite(first).sum(axis=1, keepdims=True))


def by_sample(cause: Cause, design: Design) -> Floats:
    """(columns, samples) a cause's effects on single samples, if it is a column of the study such as the plate."""
    chosen = [cause.source == COLUMN and effect == BY_SAMPLE for effect in cause.effects]
    return cause.columns[chosen][:, design.rows]


def overlap(basis: TimeBasis, columns: Floats) -> tuple[Floats, Floats]:
    """A basis of what the columns do within subjects, and the share of each direction that time explains."""
    visits, everything = basis.design.visits, np.ones(len(basis.design.times), dtype=bool)
    spread = columns.std(axis=1, keepdims=True)
    ours, time = (
        orthonormal(within(visits, some, everything))[0]
        for some in (columns / np.where(spread, spread, 1), basis.columns)
    )
    ours = ours[ours.any(axis=1)]
    shares, turn = np.linalg.eigh((ours @ time.T) @ (ours @ time.T).T)
    return turn.T @ ours * np.sqrt(len(everything)), shares


def adjustments(fit: Fit, basis: TimeBasis) -> tuple[Floats, bool]:
    """(columns, samples) the fit's covariates and removed causes that vary within subjects; and if any was time itself.

    Interactions with time are left out, so that the course is that of all subjects and not of a first group. So is a
    common factor: it is made of the features, and would take their shared change out of the errors.
    """
    design, fixed = basis.design, basis.design.fixed
    removed = [by_sample(one, design) for one in fitted_model(fit).causes or () if one.is_removed_by(fit.settings)]
    covariates = fixed.matrix[fixed.own_columns :][~fixed.moves[fixed.own_columns :]]
    directions, shares = overlap(basis, np.vstack([covariates, *removed]))
    return directions[shares < SAME_AS_TIME], bool((shares >= SAME_AS_TIME).any())
