"""The sampling variance of a correlation when the two features are not independent.

A correlation's error is, to first order, a quadratic form r'Qr in the pair's residuals, so two of them have covariance
2 tr(Q₁ΣQ₂Σ) under normality. That sum over subjects is taken over a few typical ones, and serves only as a ratio to
its value under independence, which is known exactly.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.algebra.arrays import Floats, distinct_rows, ratio
from dcent.model.algebra.information import each_with_its_own, information, invert, multiply, variance_of
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep, summed_weights
from dcent.model.common.visits import LineBasis, Strata, Visits

SPREAD_GROUPS, TIME_GROUPS = 3, 2
CHUNK = 1024  # pairs at a time


@dataclass(frozen=True, eq=False)
class Typical:
    """A few subjects that stand for all: their R_i, how many each stands for, and all subjects' remainders."""

    strata: Strata
    count: Floats
    spare: float

    @classmethod
    def of(cls, visits: Visits) -> "Typical":
        basis = LineBasis.of(visits, np.ones((1, len(visits.time)), dtype=bool))
        count, spread = basis.count[0], np.round(basis.root_spread[0] ** 2, 9)
        middle = np.round(basis.shift[0] / basis.root_count[0], 9)
        group = distinct_rows(np.column_stack([count, spread, middle]))[1]
        if group.max() > SPREAD_GROUPS * TIME_GROUPS:
            repeated = spread > 0
            band = _bands(spread, spread[repeated], SPREAD_GROUPS)
            for number in np.unique(band[repeated]):
                members = repeated & (band == number)
                group[members] = 1 + TIME_GROUPS * number + _bands(middle[members], middle[members], TIME_GROUPS)
            group = np.unique(group * repeated, return_inverse=True)[1]
        size = np.bincount(group)
        count, spread, middle = (np.bincount(group, part)[None] / size for part in (count, spread, middle))
        spare = float(np.maximum(basis.count - 2, 0).sum())
        return cls(Strata(np.sqrt(count), np.sqrt(count) * middle, np.sqrt(spread)), size.astype(float), spare)

    @cached_property
    def _basis(self) -> Floats:
        """(5, G + 1, 2, 2): each parameter's part in a covariance. The last "subject" is the remainder."""
        count, shift, spread = (part[0] for part in vars(self.strata).values())
        columns = np.array([[count, 0 * count], [shift, spread]])
        basis = np.zeros((5, len(count) + 1, 2, 2))
        basis[:4, :-1] = np.einsum("aig,bjg->abgij", columns, columns).reshape(4, -1, 2, 2)
        basis[4, :, 0, 0], basis[4, :-1, 1, 1] = 1, spread > 0
        return basis

    def cross(self, theta: Floats) -> Floats:
        """(n, G + 1, 2, 2) covariance of two features' levels and trends, from (n, 5) parameters."""
        return np.tensordot(theta, self._basis, 1)

    def variance(self, own: Floats) -> Floats:
        return self.cross(own) + np.eye(2) - self._basis[4]

    def trace(self, first: Floats, second: Floats) -> Floats:
        """Σ over subjects of tr(first second)."""
        return np.einsum("ngij,ngji->ng", first, second) @ np.append(self.count, self.spare)

    def features(self, own: Floats) -> "Features":
        weights = summed_weights(self.strata, self.count, np.array([self.spare]), own, np.ones((len(own), 3)))
        variance = self.variance(own)
        (a, b), (_, c) = np.moveaxis(variance, (2, 3), (0, 1))
        precision = np.stack([c, -b, -b, a], axis=-1).reshape(variance.shape) / (a * c - b * b)[..., None, None]
        return Features(own, weights, variance, precision)

    def estimator(self, first: "Features", second: "Features") -> "Estimator":
        covariance = information(first.weights, second.weights, each_with_its_own)
        invert(covariance, self.spare > 0)
        return Estimator(self, first, second, covariance)

    def noise_share(self, own: Floats, contrast: Floats) -> Floats:
        """(K,) the square root of the share of an estimated covariance's variance that errors alone cause."""
        features = self.features(own)
        form = self.estimator(features, features).form(contrast)
        weighted = form @ features.variance
        return own[:, 4] * np.sqrt(self.trace(form, form) / np.maximum(self.trace(weighted, weighted), 1e-300))

    def effective_subjects(self, own: Floats, contrast: Floats) -> Floats:
        """(K,) one over the sum of the squares of the subjects' shares in an estimated covariance's variance."""
        parts = self._variance_parts(own, contrast)
        shares = parts[:, :-1] + parts[:, -1:] * np.maximum(self.strata.root_count**2 - 2, 0)
        return ratio((shares @ self.count) ** 2, shares**2 @ self.count)

    def remainder_share(self, own: Floats, contrast: Floats) -> Floats:
        """(K,) the share of that variance which comes from the samples' distances to their subjects' lines."""
        parts = self._variance_parts(own, contrast)
        return ratio(parts[:, -1] * self.spare, parts @ np.append(self.count, self.spare))

    def _variance_parts(self, own: Floats, contrast: Floats) -> Floats:
        features = self.features(own)
        weighted = self.estimator(features, features).form(contrast) @ features.variance
        return np.einsum("ngij,ngji->ng", weighted, weighted)


def _bands(values: Floats, reference: Floats, count: int) -> np.ndarray:
    return np.searchsorted(np.quantile(reference, np.arange(1, count) / count, method="lower"), values)


@dataclass(frozen=True, eq=False)
class Features:
    """One side of n pairs, in the typical subjects."""

    own: Floats
    weights: list[Floats]
    variance: Floats
    precision: Floats


@dataclass(frozen=True, eq=False)
class Estimator:
    """The estimate of θ for n pairs; `covariance` (15, n) is its own under independence."""

    typical: Typical
    first: Features
    second: Features
    covariance: Floats

    def weights(self, contrast: Floats) -> Floats:
        """(n, 5) I⁻¹c."""
        return multiply(self.covariance, contrast).T

    def form(self, contrast: Floats) -> Floats:
        """M, such that the contrast's estimate is Σ r_j' M r_k."""
        return self.first.precision @ self.typical.cross(self.weights(contrast)) @ self.second.precision


class PairModel:
    """Q and Σ of n pairs, as (n, G + 1, 4, 4) arrays."""

    def __init__(self, typical: Typical, first: FirstStep, pairs: Pairs) -> None:
        self.typical, self.pairs, self.own = typical, pairs, first.own
        self._own_cov = [first.own_cov[side].T / 2 for side in (pairs.source, pairs.target)]
        self.sides = source, target = [typical.features(first.own[side]) for side in (pairs.source, pairs.target)]
        self.between = typical.estimator(source, target)
        self._own = [typical.estimator(side, side) for side in self.sides]

    def scale(self, contrast: Floats) -> Floats:
        return np.sqrt((self.sides[0].own @ contrast) * (self.sides[1].own @ contrast))

    def overlap(self, contrast: Floats) -> Floats:
        """(n,) the share of the two variances' information that the covariance has too; one unless cells are missing.

        Only in that share do the errors of a correlation's numerator and denominator cancel.
        """

        def beyond_typical(exact: Floats, estimator: Estimator) -> Floats:
            return ratio(variance_of(contrast, exact), variance_of(contrast, estimator.covariance))

        own = sum(map(beyond_typical, self._own_cov, self._own)) / 2
        return np.minimum(ratio(own, beyond_typical(self.pairs.covariance, self.between)), 1)

    def forms(self, contrast: Floats) -> tuple[Floats, Floats]:
        """Q = first + ρ second: the parts from the numerator and from the two variances."""
        numerator = self.between.form(contrast) / per_pair(2 * self.scale(contrast))
        variances = [-own.form(contrast) / per_pair(2 * own.first.own @ contrast) for own in self._own]
        return _blocks(0, numerator, 0), _blocks(variances[0], np.zeros_like(numerator), variances[1])

    def joint(self, theta: Floats) -> Floats:
        return _blocks(self.sides[0].variance, self.typical.cross(theta), self.sides[1].variance)

    def joint_change(self, theta: Floats) -> Floats:
        return _blocks(0, self.typical.cross(theta), 0)


def per_pair(values: Floats) -> Floats:
    return values[:, None, None, None]


def _blocks(first: Floats | float, cross: Floats, second: Floats | float) -> Floats:
    whole = np.empty((*cross.shape[:2], 4, 4))
    whole[..., :2, :2], whole[..., :2, 2:], whole[..., 2:, :2], whole[..., 2:, 2:] = first, cross, cross.mT, second
    return whole
