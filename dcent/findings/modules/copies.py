"""The evidence in altered copies of a study.

A pair's estimate is a sum over the subjects of products of the two features' scores. The copies keep every feature's
variances, so each takes five matrix products and no new fit.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.findings.modules.search import Cluster, partners
from dcent.findings.modules.similarity import similarity_of, unit
from dcent.model.adjusted.scores import weighted
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import combine, multiply
from dcent.model.common.visits import LineBasis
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
        basis, signs, (lines, remainders, variances) = self.basis, self._signs(rng), self._parts
        copied = []
        for line, variance in zip(lines, variances, strict=True):
            noise, has_noise = self._noise(remainders, rng)
            copied.append(signs * line * np.sqrt(np.maximum(1 - has_noise * self.own[:, 4:] / variance, 0)) + noise)
        return self.evidence(remainders + basis.combine(*copied))

    def resampled(self, rng: np.random.Generator) -> Floats:
        """The subjects are drawn with replacement."""
        subjects = self.basis.visits.subjects
        counts = rng.multinomial(subjects, np.full(subjects, 1 / subjects))
        return self._scaled(np.sqrt(counts))

    def _scaled(self, factors: Floats) -> Floats:
        """With each subject's residuals multiplied, and so their scores."""
        factors, (level, slope, errors) = factors.astype(np.float32), self._single_scores
        return self._of_scores(level * factors, slope * factors, errors * self.basis.visits.spread(factors))

    def evidence(self, residuals: Floats) -> Floats:
        scores = weighted(residuals, self.basis, self.own, self.has_error)
        return self._of_scores(*(part.astype(np.float32) for part in scores))

    def _of_scores(self, level: Floats, slope: Floats, errors: Floats) -> Floats:
        effects = level, slope
        mixed = effects[0] @ effects[1].T
        sums = effects[0] @ effects[0].T, mixed, mixed.T, effects[1] @ effects[1].T, errors @ errors.T
        total = np.zeros(mixed.shape)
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
        return [part.astype(np.float32) for part in self._scores]

    @cached_property
    def _parts(self) -> tuple[tuple[Floats, Floats], Floats, tuple[Floats, ...]]:
        """The subjects' levels and trends, what is left about them, and the variances of the two."""
        basis, lines = self.basis, self.basis.project(self.residuals)
        variances = basis.strata(np.arange(basis.visits.subjects)).covariance(self.own)[::2]
        return lines, self.residuals - basis.combine(*lines), variances

    def _signs(self, rng: np.random.Generator) -> Floats:
        return rng.choice([-1.0, 1.0], (len(self.own), self.basis.visits.subjects))[self.leaders]

    def _noise(self, remainders: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """(K, subjects) one draw of noise, alike in all features, and where there is one.

        A subject with under three samples borrows another's.
        """
        basis, visits = self.basis, self.basis.visits
        direction = rng.standard_normal(len(visits.time)) * (basis.level > 0)
        direction -= basis.combine(*basis.project(direction))
        has_noise = np.broadcast_to(basis.count > 2, (len(remainders), visits.subjects))
        noise = ratio(visits.sum(direction * remainders), np.sqrt(visits.sum(direction**2))) * has_noise
        donors, lender = visits.layers[2].stop - visits.layers[2].start, np.arange(visits.subjects)
        lender[donors:] = rng.integers(donors, size=visits.subjects - donors)
        return noise[:, lender], has_noise[:, lender]
