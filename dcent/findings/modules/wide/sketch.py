"""Nearly the evidence of every pair, as the product of one vector a feature, and null copies of those vectors."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from dcent.findings.modules.similarity import LEAST_ERROR
from dcent.model.adjusted.robust import KINDS, RobustScoreTest, discounted
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.algebra.contrasts import SLOPE, View
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.visits import LineBasis, Visits
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.model.running.tasks import Runner
from dcent.study.study import Study

REACH = 2.5  # SDs, within which a subject's part in the signal is held


@dataclass(frozen=True, eq=False)
class Sketch:
    """A pair's evidence is about the product of the two `signal`s, less that of the two `noise`s.

    Attributes:
        signal: (K, columns) the subjects' weighted levels or slopes; in the visit network, the samples' distances from
            the subjects' lines.
        noise: (K, samples) those distances, as large as the noise in the signal; (K, 0) where that does not count.
        spare: (samples,) the share of each one's noise that is left about its subject's line.
        leaders: (K,) the feature with which each is mirrored in a copy.
    """

    signal: Floats
    noise: Floats
    visits: Visits
    spare: Floats
    leaders: Indices

    @classmethod
    def of(cls, fitted: Fitted, test: RobustScoreTest, study: Study, view: View, features: Indices) -> "Sketch":
        visits = fitted.design.visits
        batches = (features[at] for at in spans(len(features), BATCH_CELLS // len(visits.time)))
        tasks = [partial(_vectors, fitted, test, study, view, batch) for batch in batches]
        parts = zip(*Runner().run(tasks, len(tasks)), strict=True)
        signal, noise = (np.concatenate(part, dtype=np.float32) for part in parts)
        basis = LineBasis.of(visits, np.ones((1, len(visits.time)), dtype=bool))
        return cls(signal, noise, visits, _spare(basis)[0], np.arange(len(features)))

    def __len__(self) -> int:
        return len(self.signal)

    def take(self, rows: Indices) -> "Sketch":
        return replace(self, signal=self.signal[rows], noise=self.noise[rows], leaders=np.arange(len(rows)))

    def towards(self, members: Indices, weights: Floats) -> Floats:
        """(groups, K) every feature's weighted sum of evidence with each of some (groups, size) members."""
        weights = weights.astype(np.float32)
        signal, noise = ((weights[:, None] @ part[members])[:, 0] for part in (self.signal, self.noise))
        sums = signal @ self.signal.T
        if noise.size:
            sums -= noise @ self.noise.T
        sums[np.arange(len(members))[:, None], members] -= weights * self._own[members]
        return sums

    def among(self, members: Indices) -> Floats:
        """(groups, size, size) the evidence within each group."""
        signal, noise = self.signal[members], self.noise[members]
        return (signal @ signal.mT - noise @ noise.mT) * (1 - np.eye(members.shape[1], dtype=np.float32))

    def by_subject(self, rows: Indices, members: Indices, signs: Floats) -> tuple[Floats, Floats]:
        """(rows, subjects) what each adds to the rows' summed products with the other signed members; and of noise."""
        signs = signs.astype(np.float32)
        own = ((rows[:, None] == members) @ signs)[:, None]

        def of(vectors: Floats) -> Floats:
            products = (some := vectors[rows]) * (signs @ vectors[members] - own * some)
            if products.shape[1] == len(self.visits.time):
                return self.visits.sum(products)
            return products if products.size else np.zeros((len(rows), self.visits.subjects))

        return of(self.signal), of(self.noise)

    def flipped(self, rng: np.random.Generator) -> "Sketch":
        """As `Copies.flipped`. The first samples are one of each subject, in order."""
        signs = self._signs(rng).take(self.visits.subject, axis=1)
        signal, noise = (part * signs[:, : part.shape[1]] for part in (self.signal, self.noise))
        return replace(self, signal=signal, noise=noise)

    def with_real_noise(self, rng: np.random.Generator) -> "Sketch":
        """As `Copies.with_real_noise`. The noise is that of one sample of each subject, as far as those have any."""
        samples = rng.permutation(np.flatnonzero(self.spare > 1e-9))
        is_first = np.isin(np.arange(len(samples)), np.unique(self.visits.subject[samples], return_index=True)[1])
        chosen = np.resize([*samples[is_first], *samples[~is_first]], self.signal.shape[1])
        drawn = self.noise.take(chosen, axis=1)
        # A sample's distance from its subject's line is the smaller, the more it pulls on that line.
        sizes = rng.choice([-1, 1], len(chosen)) / np.sqrt(self.spare[chosen].sum() / self.spare.sum())
        drawn *= sizes.astype(np.float32)
        drawn += self.signal * self._signs(rng) * self._clean[:, None]
        # A fit would scale each feature by the variance that it has in the copy.
        scale = np.sqrt(ratio(self._own + self._noise_squares, _squares(drawn)), dtype=np.float32)[:, None]
        return replace(self, signal=drawn * scale, noise=self.noise * scale)

    def _signs(self, rng: np.random.Generator) -> Floats:
        return (2 * rng.integers(2, size=(len(self), self.visits.subjects), dtype=np.int8) - 1)[self.leaders]

    @cached_property
    def _own(self) -> Floats:
        return _squares(self.signal) - self._noise_squares

    @cached_property
    def _noise_squares(self) -> Floats:
        return _squares(self.noise)

    @cached_property
    def _clean(self) -> Floats:
        """The share of each signal's size that is not noise."""
        return np.sqrt(np.maximum(ratio(self._own, _squares(self.signal)), 0)).astype(np.float32)


def _vectors(
    fitted: Fitted, test: RobustScoreTest, study: Study, view: View, features: Indices
) -> tuple[Floats, Floats]:
    design, first = fitted.design, fitted.estimate.first.take(features)
    residuals = fitted_values(fitted, study, features) - first.coefficients @ design.fixed.matrix
    basis = LineBasis.of(design.visits, ~np.isnan(residuals))
    lines = basis.project(residuals := np.nan_to_num(residuals))
    remainders = _unit_length(residuals - basis.combine(*lines))
    spare = np.maximum(basis.count - 2, 0).sum(axis=1)
    if view.within_subjects:
        signal, parts, share = remainders, ratio(_spare(basis), spare[:, None]), np.zeros(len(features))
        variance = ratio(1, spare)
    else:
        signal, parts, share = _weighted_lines(basis, lines, first.own, view)
        share = share * (spare > 0)
        variance = _squares(parts) + ratio(share**2, spare)
    # Noise that fell into a few subjects' lines has left no trace about them, and must not make a module.
    signal = np.clip(_unit_length(signal), -(reach := REACH * np.sqrt(parts)), reach)
    row = KINDS.index(view.kind)
    variance = variance * discounted(test.excess[row, features] ** 2) * (1 + test.carried[row, features] ** 2)
    size = np.maximum(np.sqrt(variance), LEAST_ERROR * (1 - share))[:, None] ** -0.5
    has_noise = design.has_error and not view.within_subjects
    return signal * size, (remainders * np.sqrt(share)[:, None] * size)[:, : None if has_noise else 0]


def _weighted_lines(
    basis: LineBasis, lines: tuple[Floats, Floats], own: Floats, view: View
) -> tuple[Floats, Floats, Floats]:
    """Each subject's part in the generalised least-squares estimate of the mean level or slope.

    Also each part's share of the variance, and the share of noise in them all.
    """
    strata = basis.strata(np.arange(basis.visits.subjects))
    by_level, by_cross, by_trend = strata.precision(own)
    aa, ab, bb = strata.sandwich(by_level, by_cross, by_trend)
    direction = [0.0, 1.0] if view.kind == SLOPE.kind else [1.0, view.time]
    summed = np.array([[aa, ab], [ab, bb]]).sum(axis=-1).transpose(2, 0, 1)
    a, b = (np.linalg.pinv(summed, hermitian=True) @ direction).T[..., None]
    level, trend = strata.root_count * a + strata.shift * b, strata.root_spread * b
    weights = by_level * level + by_cross * trend, by_cross * level + by_trend * trend
    variances = a * a * aa + 2 * a * b * ab + b * b * bb
    total = variances.sum(axis=1)
    share = np.minimum(ratio(own[:, 4] * sum(map(_squares, weights)), total), 1)
    return weights[0] * lines[0] + weights[1] * lines[1], ratio(np.maximum(variances, 0), total[:, None]), share


def _spare(basis: LineBasis) -> Floats:
    return np.maximum((basis.level > 0) - basis.level**2 - basis.trend**2, 0)


def _squares(vectors: Floats) -> Floats:
    return np.einsum("kc,kc->k", vectors, vectors)


def _unit_length(vectors: Floats) -> Floats:
    return ratio(vectors, np.sqrt(_squares(vectors))[:, None])
