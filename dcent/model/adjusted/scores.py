"""Per-feature scores and weights, whose products give any pair's estimate and information."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.information import (
    AT,
    UNIDENTIFIED,
    all_with_all,
    each_with_its_own,
    information,
    invert,
    multiply,
)
from dcent.model.common.design import BATCH_CELLS, Design
from dcent.model.common.estimate import Grid, Pairs
from dcent.model.common.first_step import FirstStep, discounted_precision
from dcent.model.common.visits import LONG_SERIES, LineBasis, Visits
from dcent.model.running.tasks import Runner

MANY_SAMPLES, MANY_PAIRS = 1000, 200_000
# Inverting the information multiplies its rounding by the variance inflation; past this, single precision will not do.
STEADY = 100


def is_costly(features: int, samples: int) -> bool:
    """Whether sums over the samples take most of a fit's time."""
    return samples >= MANY_SAMPLES and features * (features - 1) // 2 > MANY_PAIRS


@dataclass(frozen=True, eq=False)
class Scores:
    """Of some features, with W = V⁻¹ and the residuals r of the first step.

    Attributes:
        features: (K,) their indices in the fit.
        measured: (K,) the subjects in whom each was measured.
        effects: (2, K, subjects) u = Z'Wr.
        errors: (K, samples) w = Wr.
        weights: what `information` takes, with one subject standing for all of a pattern. Of a long series, W has
            only its diagonal there.
        factors: the rest of W, (K, 5, samples) for each pattern that is a long series; see `off_diagonal`.
    """

    features: Indices
    measured: Indices
    effects: Floats
    errors: Floats
    weights: list[Floats]
    factors: list[Floats]
    has_error: bool

    def take(self, which: slice | Indices) -> "Scores":
        weights, factors = ([part[which] for part in parts] for parts in (self.weights, self.factors))
        features, measured = self.features[which], self.measured[which]
        return Scores(features, measured, self.effects[:, which], self.errors[which], weights, factors, self.has_error)

    @property
    def has_costly_weights(self) -> bool:
        """Whether the subjects of a costly study have so many patterns that the information is costly too."""
        return self.errors.dtype == np.float32 and self.weights[3].shape[1] >= MANY_SAMPLES and not self.factors

    def kept(self, to_solve: bool) -> "Scores":
        """The weights can be large, and serve only to solve for further pairs."""
        return self if to_solve else replace(self, weights=[], factors=[])


@dataclass(frozen=True, eq=False)
class Patterns:
    """One subject of each pattern, their samples, and the pairs of their samples, each with the root of its count.

    The long `series` are the first patterns, and in them only a sample with itself is a pair.
    """

    subjects: Indices
    samples: Indices
    earlier: Indices
    later: Indices
    root: Floats
    series: list[Indices]

    @classmethod
    def of(cls, values: Floats, visits: Visits) -> "Patterns":
        subjects, pattern = visits.patterns(~np.isnan(values))
        samples = visits.samples[subjects]
        series = [row[row >= 0] for row in samples[subjects < visits.long_series]]
        sides = [samples[len(series) :, side] for side in np.triu_indices(min(samples.shape[1], LONG_SERIES))]
        earlier, later = (np.concatenate([*series, side[sides[1] >= 0]]) for side in sides)
        root = np.sqrt(np.bincount(pattern))[pattern]
        return cls(subjects, samples[samples >= 0], earlier, later, root, series)

    @property
    def widths(self) -> list[int]:
        return [len(self.subjects)] * 3 + [len(self.samples)] * 2 + [len(self.later)]


def scores_of(values: Floats, design: Design, first: FirstStep, runner: Runner) -> Scores:
    (features, samples), visits = values.shape, design.visits
    patterns = Patterns.of(values, visits)
    weights: list[Floats] = [np.empty((features, width)) for width in patterns.widths]
    # Single precision halves the time of the products, and moves a z value by about 1e-6.
    precision = np.float32 if is_costly(features, samples) else np.float64
    effects, errors = np.empty((2, features, visits.subjects), precision), np.empty((features, samples), precision)
    factors: list[Floats] = [np.empty((features, 5, len(series))) for series in patterns.series]
    measured = np.empty(features, dtype=int)
    scores = Scores(np.arange(features), measured, effects, errors, weights, factors, design.has_error)
    batches = spans(features, BATCH_CELLS // 2 // max(samples, len(patterns.later)))
    tasks = (partial(_fill, scores.take(at), values[at], design, first.take(at), patterns) for at in batches)
    list(runner.locally().run(tasks, len(batches)))
    return scores


def _fill(scores: Scores, values: Floats, design: Design, first: FirstStep, patterns: Patterns) -> None:
    observed = ~np.isnan(values)
    basis = LineBasis.of(design.visits, observed)
    scores.measured[:] = (basis.count > 0).sum(axis=1)
    residuals = values - first.coefficients @ design.fixed.matrix
    residuals[~observed] = 0
    scores.effects[0], scores.effects[1], scores.errors[:] = weighted(residuals, basis, first.own, design.has_error)
    for target, part in zip([*scores.weights, *scores.factors], _weights(basis, first, patterns), strict=True):
        target[:] = part


def weighted(residuals: Floats, basis: LineBasis, own: Floats, has_error: bool | Mask) -> tuple[Floats, Floats, Floats]:
    """The two parts of u, and w, from (features, samples) residuals that are zero at missing cells."""
    strata = basis.strata(np.arange(basis.visits.subjects))
    level, trend = basis.project(residuals)
    by_level, by_cross, by_trend = strata.precision(own)
    on_level, on_trend = by_level * level + by_cross * trend, by_cross * level + by_trend * trend
    by_remainder = has_error / own[:, 4:]
    lines = basis.combine(on_level - by_remainder * level, on_trend - by_remainder * trend)
    return *strata.to_effects(on_level, on_trend), lines + by_remainder * residuals


def _weights(basis: LineBasis, first: FirstStep, patterns: Patterns) -> list[Floats]:
    """A = Z'WZ, F = WZ and W itself, where W = Q (between) Q' + (I - QQ') / error variance; then the factors."""
    subject = basis.visits.subject
    strata = basis.strata(patterns.subjects)
    *between, by_remainder = discounted_precision(strata, first.own, first.retained)
    between = [part * patterns.root[patterns.subjects] for part in between]
    place = np.zeros(basis.visits.subjects, dtype=int)
    place[patterns.subjects] = np.arange(len(patterns.subjects))

    def weighted_rows(samples: Indices) -> tuple[Floats, Floats]:
        """These rows of Q (between)."""
        by_level, by_cross, by_trend = (part[:, place[subject[samples]]] for part in between)
        level, trend = basis.level[:, samples], basis.trend[:, samples]
        return level * by_level + trend * by_cross, level * by_cross + trend * by_trend

    f = basis.strata(subject[patterns.samples]).to_effects(*weighted_rows(patterns.samples))
    earlier, later = patterns.earlier, patterns.later
    level, trend = basis.level[:, later], basis.trend[:, later]
    remainder = (earlier == later) * (level > 0) - basis.level[:, earlier] * level - basis.trend[:, earlier] * trend
    on_level, on_trend = weighted_rows(earlier)
    w = on_level * level + on_trend * trend + by_remainder * (remainder * patterns.root[subject[later]])

    def factors(series: Indices) -> Floats:
        q = np.stack(np.broadcast_arrays(basis.level[:, series], basis.trend[:, series], by_remainder)[:2])
        u = np.stack(weighted_rows(series)) - q * by_remainder * patterns.root[subject[series[0]]]
        return np.stack([*u, *q, (u * q).sum(axis=0)], axis=1)

    w *= np.where(earlier == later, 1, np.sqrt(2))
    return [*strata.sandwich(*between), *f, w, *map(factors, patterns.series)]


def off_diagonal(first: Floats, second: Floats, product: Callable[[Floats, Floats], Floats]) -> Floats:
    """What the entries off the diagonal add to tr(W W) of two features, in one long series.

    There W = UQ', and the factors are the two columns of U, those of Q, and the diagonal of UQ'.
    """
    crossed = (
        product(first[:, a], second[:, 2 + b]) * product(first[:, 2 + a], second[:, b]) for a, b in np.ndindex(2, 2)
    )
    return sum(crossed, -product(first[:, 4], second[:, 4]))


def solve(rows: Scores, columns: Scores) -> tuple[Pairs, Floats, int]:
    """I θ = g for each row with each later column; the Wald statistics θ'Iθ; and how many pairs are unidentified."""
    later = np.flatnonzero(rows.features[:, None] < columns.features)
    return solve_all(rows, columns, later if len(later) < len(rows.features) * len(columns.features) else None)


def solve_all(rows: Scores, columns: Scores, only: Indices | None = None) -> tuple[Pairs, Floats, int]:
    """The same for each row with each column, or `only` some of those pairs."""
    source, target = np.repeat(rows.features, len(columns.features)), np.tile(columns.features, len(rows.features))
    score = _score(rows, columns, all_with_all)
    if only is not None:
        source, target, score = (part.take(only, axis=-1) for part in (source, target, score))

    def inverse(precision: type) -> tuple[Floats, Floats]:
        matrix = _information(rows, columns, all_with_all, precision)
        matrix = matrix if only is None else matrix.take(only, axis=-1)
        return matrix, invert(matrix, rows.has_error)

    covariance, inflation = inverse(np.float32 if rows.has_costly_weights else np.float64)
    if rows.has_costly_weights and (unsure := ~((inflation > 0) & (inflation < STEADY)).all(axis=0)).any():
        covariance[:, unsure], inflation[:, unsure] = (part[:, unsure] for part in inverse(np.float64))
    pairs, wald, unidentified = _solved(source, target, score, covariance, inflation)
    if only is None and len(pairs):
        pairs = Grid(**vars(pairs), width=len(columns.features))
    return pairs, wald, unidentified


def solve_each(scores: Scores, source: Indices, target: Indices) -> Pairs:
    """Of pairs that lie too far apart to share a tile. `scores` are those of all features."""
    sides = scores.take(source), scores.take(target), each_with_its_own
    matrix = _information(*sides, np.float64)
    return _solved(source, target, _score(*sides), matrix, invert(matrix, scores.has_error))[0]


def _score(rows: Scores, columns: Scores, product: Callable[[Floats, Floats], Floats]) -> Floats:
    """g."""
    effects = [product(first, second) for first in rows.effects for second in columns.effects]
    return np.array([*effects, product(rows.errors, columns.errors)], dtype=float)


def _information(rows: Scores, columns: Scores, product: Callable[[Floats, Floats], Floats], precision: type) -> Floats:
    """I, with its sums taken in this precision."""
    weights: list[list[Floats]] = [
        [one.astype(precision, copy=False) for one in side.weights] for side in (rows, columns)
    ]
    matrix = information(weights[0], weights[1], product)
    for first, second in zip(rows.factors, columns.factors, strict=True):
        matrix[AT[4, 4]] += off_diagonal(first, second, product)
    return matrix


def _solved(
    source: Indices, target: Indices, score: Floats, covariance: Floats, inflation: Floats
) -> tuple[Pairs, Floats, int]:
    identified = inflation < UNIDENTIFIED
    estimate = multiply(covariance, score)
    wald = np.einsum("an,an->n", estimate, score)
    if not identified.all():
        estimate[~identified] = 0
    pairs = Pairs(source, target, estimate, covariance, np.empty((0, len(source))))
    return pairs, wald, int((~identified.all(axis=0)).sum())
