"""What an algorithm leaves behind: covariances between features, and the correlations that follow from them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, at_least, ratio
from dcent.model.algebra.contrasts import View, capped_at_time, entries, move_origin, polynomial
from dcent.model.algebra.information import DIAGONAL, combine, multiply, quadratic_form, variance_of
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.first_step import FirstStep


@dataclass(frozen=True, eq=False)
class Pairs:
    """Some pairs of features, by (n,) indices.

    Attributes:
        estimate: (5, n) θ.
        covariance: (15, n) I⁻¹, its covariance under independence; (0, n) without one.
        squares: (15, n) Σ g_i g_i' over the subjects' scores; zero or (0, n) where they were not looked at.
    """

    source: Indices
    target: Indices
    estimate: Floats
    covariance: Floats
    squares: Floats

    def __len__(self) -> int:
        return len(self.source)

    @property
    def arrays(self) -> tuple[Floats, ...]:
        return self.source, self.target, self.estimate, self.covariance, self.squares

    def take(self, which: Indices | slice) -> "Pairs":
        if isinstance(which, slice):
            return Pairs(*(part[..., which] for part in self.arrays))
        return Pairs(*(part.take(which, axis=-1) for part in self.arrays))

    def both(
        self, per_feature: Floats | Mask, other: Floats | Mask | None = None, by: np.ufunc = np.multiply
    ) -> Floats:
        """The product of a per-feature value over each pair; `other` gives the target's if it is another."""
        return by(per_feature.take(self.source), (per_feature if other is None else other).take(self.target))

    @property
    def is_checked(self) -> bool:
        """Whether any of them has `squares`."""
        return bool(len(self.squares) and self.squares[DIAGONAL[0]].any())

    def variance(self, contrast: Floats) -> Floats:
        """(n,) that of an estimated covariance, under independence."""
        return variance_of(contrast, self.covariance)

    def summed_squares(self, contrast: Floats) -> Floats:
        """(n,) the sum of the squares of the subjects' contributions to a covariance."""
        return at_least(quadratic_form(self.squares, multiply(self.covariance, contrast)), 0)

    @staticmethod
    def join(parts: Sequence["Pairs"]) -> "Pairs":
        if len(parts) == 1:
            return parts[0]
        return Pairs(*(np.concatenate(same, axis=-1) for same in zip(*(part.arrays for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Grid(Pairs):
    """Each of some rows with each of `width` columns, row by row, so that no value is looked up pair by pair."""

    width: int

    def both(
        self, per_feature: Floats | Mask, other: Floats | Mask | None = None, by: np.ufunc = np.multiply
    ) -> Floats:
        rows = per_feature[self.source[:: self.width]]
        columns = (per_feature if other is None else other)[self.target[: self.width]]
        return (np.dot(rows[:, None], columns[None]) if by is np.multiply else by.outer(rows, columns)).ravel()


@dataclass(frozen=True, eq=False)
class Course:
    """ρ_marginal of n pairs along time: `constant` + `share` x the correlation that a curve gives.

    `curve` and `ceiling` are (3, n) coefficients of 1, s and s²; the covariance is held between zero and the ceiling.
    """

    constant: Floats
    share: Floats
    curve: Floats
    ceiling: Floats

    @classmethod
    def of(cls, curve: Floats, ceiling: Floats | None = None) -> "Course":
        """One that follows its curve all the way."""
        return cls(np.zeros(curve.shape[1]), np.ones(curve.shape[1]), curve, curve if ceiling is None else ceiling)

    def at(self, time: float, scale: Floats) -> Floats:
        """(n,) not yet bounded; `scale` is the correlation's denominator."""
        return self.constant + self.share * ratio(capped_at_time(self.curve, self.ceiling, time), scale)

    def along(self, times: Floats, scale: Floats) -> Floats:
        """(n, times)."""
        covariance = capped_at_time(self.curve[..., None], self.ceiling[..., None], times)
        return self.constant[:, None] + self.share[:, None] * ratio(covariance, scale)


class Estimate(ABC):
    """The part of a fit that differs between algorithms. Everything is in standardised units.

    Attributes:
        own: (K, 5) each feature's variances.
        origin: the standardised time of the level network.
    """

    first: FirstStep
    own: Floats
    origin: float
    thresholds: tuple[Threshold, ...]

    @abstractmethod
    def pairs(self, source: Indices, target: Indices) -> Pairs:
        """The named pairs; each source precedes its target."""

    @abstractmethod
    def candidates(self, *views: View, above: float = 0.0) -> Iterator[Pairs]:
        """Batches that hold every pair whose thresholded |ρ| is over `above` in one of the views."""

    @abstractmethod
    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        """One of `contrasts.entries`, thresholded and guarded but not yet bounded."""

    def variance(self, view: View) -> Floats:
        return np.maximum(self.own @ view.contrast, 0)

    def variance_curve(self) -> Floats:
        """(3, K) coefficients of 1, s and s² in the marginal variance."""
        return polynomial(self.own.T)

    def scale(self, pairs: Pairs, view: View) -> Floats:
        """The denominator of the correlation."""
        source, target = (np.sqrt(self.variance(side)) for side in view.sides)
        return pairs.both(source, target)

    def entries(self, pairs: Pairs, origin: float) -> Floats:
        """(5, n) covariances, bounded so that no correlation among them is past one."""
        views = entries(origin)
        limits = np.array([self.scale(pairs, view) for view in views])
        return np.clip([self.thresholded(pairs, view) for view in views], -limits, limits)

    def curve(self, pairs: Pairs, origin: float) -> Floats:
        """(3, n) coefficients of the marginal covariance that the entries, thresholded at `origin`, give."""
        return polynomial(move_origin(self.entries(pairs, origin), -origin))

    def course(self, pairs: Pairs) -> Course:
        """The thresholded ρ_marginal."""
        return Course.of(self.curve(pairs, self.origin))

    def correlation(self, pairs: Pairs, view: View) -> Floats:
        """Thresholded and not yet bounded: callers clip it, and flag what they clipped."""
        if view.needs_time:
            return self.course(pairs).at(view.time, self.scale(pairs, view))
        return ratio(self.thresholded(pairs, view), self.scale(pairs, view))


@dataclass(frozen=True, eq=False)
class DenseEstimate(Estimate):
    """The paper's D (2K, 2K), with the intercept at the origin, and the diagonal of E (K,)."""

    first: FirstStep
    origin: float
    thresholds: tuple[Threshold, ...]
    random_effects_cov: Floats
    error_var: Floats

    def __post_init__(self) -> None:
        features = np.arange(len(self.error_var))
        at_origin = self.pairs(features, features).estimate
        at_origin[4] = self.error_var
        object.__setattr__(self, "own", move_origin(at_origin, -self.origin).T)

    def pairs(self, source: Indices, target: Indices) -> Pairs:
        estimate = np.zeros((5, len(source)))
        for entry in range(4):
            estimate[entry] = self.random_effects_cov[2 * source + entry // 2, 2 * target + entry % 2]
        return Pairs(source, target, estimate, *np.empty((2, 0, len(source))))

    @cached_property
    def _linked(self) -> Pairs:
        size = len(self.error_var)
        linked = (self.random_effects_cov != 0).reshape(size, 2, size, 2).any(axis=(1, 3))
        return self.pairs(*np.nonzero(np.triu(linked, 1)))

    def candidates(self, *views: View, above: float = 0.0) -> Iterator[Pairs]:
        yield self._linked

    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        return combine(View(view.kind, view.time - self.origin).contrast, pairs.estimate)
