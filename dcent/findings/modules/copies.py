"""The evidence in altered copies of a study.

A pair's estimate is a sum over the subjects of products of the two features' scores. The copies keep every feature's
variances, so each takes five matrix products and no new fit.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from dcent.findings.modules.search import Cluster, partners
from dcent.findings.modules.similarity import similarity_of, unit
from dcent.model.adjusted.scores import weighted
from dcent.model.algebra.arrays import Floats, Indices, at_least
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import combine, multiply
from dcent.model.common.visits import LineBasis, Strata
from dcent.model.results.block import Block
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.study.study import Study


@dataclass(frozen=True, eq=False)
class Copies:
    """Each way of copying gives a (K, K) matrix of evidence, with no guard on the variances.

    Attributes:
        residuals: (K, samples), zero at missing cells.
        weights: (5, K, K) what each sum of the row's and the column's scores counts for; every pair stands once.
        leaders: (K,) the feature with which each is mirrored: itself, or its partner in a pair that is kept.
    """

    residuals: Floats
    basis: LineBasis
    own: Floats
    has_error: bool
    weights: Floats
    leaders: Indices

    @classmethod
    def of(cls, fitted: Fitted, study: Study, block: Block, view: View) -> "Copies":
        tests, design, pairs = fitted.tests, fitted.design, block.pairs
        weights = np.zeros((5, len(block.features), len(block.features)), dtype=np.float32)
        # What the design cannot identify was set to zero, and has no evidence in a copy either.
        per_unit = (combine(view.contrast, pairs.estimate) != 0) / unit(tests, pairs, view)
        weights[:, block.row, block.column] = multiply(pairs.covariance, view.contrast) * per_unit
        first = tests.first.take(block.features)
        residuals = fitted_values(fitted, study, block.features) - first.coefficients @ design.fixed.matrix
        basis = LineBasis.of(design.visits, ~np.isnan(residuals))
        leaders = np.minimum(np.arange(len(residuals)), partners(block.square(similarity_of(fitted, pairs, view))))
        return cls(np.nan_to_num(residuals), basis, first.own, design.has_error, weights, leaders)

    def flipped(self, rng: np.random.Generator) -> Floats:
        """Each subject's course of each feature, or kept pair, is mirrored at random. Odd subjects stay odd."""
        return self._scaled(self._signs(rng))

    def with_real_noise(self, rng: np.random.Generator) -> Floats:
        """The subjects' lines are mirrored, but the noise that features share stays, and can still make clusters.

        What is left about a subject's line is pure noise. Random directions in it stand in for the noise in the line.
        """
        signs, (lines, remainders, error_shares) = self._signs(rng), self._parts
        copied = []
        for line, share in zip(lines, error_shares, strict=True):
            noise, has_noise = self._noise(rng)
            copied.append(signs * line * np.sqrt(at_least(1 - has_noise * share, 0)) + noise)
        by_level, by_cross, by_trend = self._precision
        on = by_level * copied[0] + by_cross * copied[1], by_cross * copied[0] + by_trend * copied[1]
        return self._of_scores(*self._strata.to_effects(*on), self._single_basis.combine(*on) + remainders)

    def resampled(self, rng: np.random.Generator) -> Floats:
        """The subjects are drawn with replacement."""
        subjects = self.basis.visits.subjects
        counts = rng.multinomial(subjects, np.full(subjects, 1 / subjects))
        return self._scaled(np.sqrt(counts))

    def _scaled(self, factors: Floats) -> Floats:
        """With each subject's residuals multiplied, and so their scores."""
        factors, (level, slope, errors) = _single(factors), self._single_scores
        return self._of_scores(level * factors, slope * factors, errors * self.basis.visits.spread(factors))

    def _of_scores(self, level: Floats, slope: Floats, errors: Floats) -> Floats:
        effects = level, slope
        mixed = effects[0] @ effects[1].T
        sums = effects[0] @ effects[0].T, mixed, mixed.T, effects[1] @ effects[1].T, errors @ errors.T
        total = np.zeros_like(mixed)
        for weight, part in zip(self.weights, sums, strict=True):
            total += weight * part
        return total + total.T

    def by_subject(self, cluster: Cluster) -> Floats:
        """(subjects,) what each contributes to the summed evidence of a cluster's pairs."""
        members, visits = cluster.members, self.basis.visits
        *effects, errors = (part[members] * cluster.signs[:, None] for part in self._scores)
        weights = self.weights[:, members][..., members]
        lines = [(effects[entry // 2] * (weights[entry] @ effects[entry % 2])).sum(axis=0) for entry in range(4)]
        return np.sum(lines, axis=0) + visits.sum((errors * (weights[4] @ errors)).sum(axis=0))

    @cached_property
    def _scores(self) -> tuple[Floats, Floats, Floats]:
        return weighted(self.residuals, self.basis, self.own, self.has_error)

    @cached_property
    def _single_scores(self) -> list[Floats]:
        return list(map(_single, self._scores))

    @cached_property
    def _parts(self) -> tuple[Floats, Floats, Floats]:
        """The subjects' levels and trends, the scores of what is left about them, and the error's share in the two."""
        lines, error = self.basis.project(self.residuals), self.own[:, 4:]
        remainders, variances = self.residuals - self.basis.combine(*lines), self._strata.covariance(self.own)[::2]
        return _single(lines), _single(remainders / error), _single(error / np.array(variances))

    @cached_property
    def _single_basis(self) -> LineBasis:
        return replace(self.basis, level=_single(self.basis.level), trend=_single(self.basis.trend))

    @cached_property
    def _strata(self) -> Strata:
        return Strata(*map(_single, vars(self.basis.strata(np.arange(self.basis.visits.subjects))).values()))

    @cached_property
    def _precision(self) -> Floats:
        return _single(self.basis.strata(np.arange(self.basis.visits.subjects)).precision(self.own))

    @cached_property
    def _by_sample(self) -> tuple[Floats, ...]:
        """Each (samples, K or 1): the remainders, where there are values, and the two columns of the basis."""
        basis = self.basis
        remainders = self.residuals - basis.combine(*basis.project(self.residuals))
        return tuple(
            np.ascontiguousarray(part.T) for part in (remainders, 1.0 * (basis.level > 0), basis.level, basis.trend)
        )

    def _signs(self, rng: np.random.Generator) -> Floats:
        return _single(2 * rng.integers(2, size=(len(self.own), self.basis.visits.subjects)) - 1)[self.leaders]

    def _noise(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """(K, subjects) one draw of noise, alike in all features, and where there is one.

        A subject with under three samples borrows another's.
        """
        visits, (remainders, observed, level, trend) = self.basis.visits, self._by_sample
        direction, places = rng.standard_normal(len(visits.time)), (visits.subject, np.arange(len(visits.time) + 1))
        along = csc_array((direction, *places), shape=(visits.subjects, len(direction)))
        length = csc_array((direction**2, *places), shape=along.shape) @ observed
        length -= (along @ level) ** 2 + (along @ trend) ** 2
        donors, lender = visits.layers[2].stop - visits.layers[2].start, np.arange(visits.subjects)
        lender[donors:] = rng.integers(donors, size=visits.subjects - donors)
        has_noise = self.basis.count[:, lender] > 2
        return _single((along @ remainders / np.sqrt(at_least(length, 1e-30)))[lender].T) * has_noise, has_noise


def _single(values: ArrayLike) -> Floats:
    """Single precision halves the time of a copy."""
    return np.ascontiguousarray(values, dtype=np.float32)
