"""Every covariance that is reported, as a linear combination of five numbers.

A pair of features has θ = (a_j·a_k, a_j·b_k, b_j·a_k, b_j·b_k, error_j·error_k): the covariances of their intercepts
a, slopes b and errors, in standardised units with the intercept at the mean time. One feature with itself has the
same five, called `own`, so one contrast gives both the numerator and the denominator of a correlation.
"""

from dataclasses import dataclass

import numpy as np

from dcent import kinds
from dcent.model.algebra.arrays import Floats

# The two entries of θ that are no network, with the kinds of the source's and of the target's effect in them.
_MIXED = {"intercept_slope": (kinds.LEVEL, kinds.SLOPE), "slope_intercept": (kinds.SLOPE, kinds.LEVEL)}


@dataclass(frozen=True)
class View:
    """One network: its kind, and the standardised time at which an intercept or marginal network is taken."""

    kind: str
    time: float = 0.0

    @property
    def contrast(self) -> Floats:
        if self.is_network:
            return np.array(kinds.KINDS[self.kind].contrast(self.time), dtype=float)
        level_first = _MIXED[self.kind][0] is kinds.LEVEL
        return np.array([0, level_first, not level_first, self.time, 0], dtype=float)

    @property
    def is_network(self) -> bool:
        """False for the covariance of one feature's intercept with the other's slope."""
        return self.kind in kinds.KINDS

    @property
    def needs_time(self) -> bool:
        """Whether it is one moment of a course over time."""
        return self.is_network and kinds.KINDS[self.kind].needs_time

    @property
    def is_guarded(self) -> bool:
        """Whether a feature can lack this variance. Its measurements always vary."""
        return not self.needs_time

    @property
    def within_subjects(self) -> bool:
        """Whether its independent values are samples, and not subjects."""
        return self.kind == kinds.VISIT.key

    @property
    def at_mean_time(self) -> "View":
        """For a moment of a course, that at the mean time; any other view is its own."""
        return View(self.kind) if self.needs_time else self

    @property
    def entry_name(self) -> str:
        """What a `Threshold` calls it. Saved analyses hold these names."""
        return self.kind if self.is_network else "intercept with slope"

    @property
    def sides(self) -> tuple["View", "View"]:
        """The source's and the target's effect in the covariance."""
        if self.is_network:
            return self, self
        source, target = (View(kind.key, self.time) for kind in _MIXED[self.kind])
        return source, target


SLOPE, VISIT, AT_MEAN_TIME = View(kinds.SLOPE.key), View(kinds.VISIT.key), View(kinds.MARGINAL.key)


def level_at(time: float) -> View:
    return View(kinds.LEVEL.key, time)


def marginal_at(time: float) -> View:
    return View(kinds.MARGINAL.key, time)


def entries(origin: float) -> tuple[View, View, View, View, View]:
    """The five numbers with the intercept at `origin`."""
    level_slope, slope_level = (View(kind, origin) for kind in _MIXED)
    return level_at(origin), level_slope, slope_level, SLOPE, VISIT


def move_origin(theta: Floats, origin: float) -> Floats:
    """(5, ...) numbers, with the intercept moved on by `origin`."""
    return np.tensordot([view.contrast for view in entries(origin)], theta, 1)


def polynomial(theta: Floats) -> Floats:
    """(3, ...) coefficients of 1, s and s² in the marginal covariance, from (5, ...) numbers."""
    return np.stack([theta[0] + theta[4], theta[1] + theta[2], theta[3]])


def at_time(coefficients: Floats, time: float | Floats) -> Floats:
    return coefficients[0] + time * (coefficients[1] + time * coefficients[2])


def capped_at_time(curve: Floats, ceiling: Floats, time: float | Floats) -> Floats:
    """The curve, held between zero and the ceiling."""
    limit = at_time(ceiling, time)
    return np.clip(at_time(curve, time), np.minimum(limit, 0), np.maximum(limit, 0))
