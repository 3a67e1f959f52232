"""What each subject contributes to a pair's estimate: the score is g = Σ g_i, and a covariance is Σ c'I⁻¹g_i."""

import numpy as np

from dcent.model.adjusted.scores import Scores
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.algebra.information import AT, COLUMNS, ROWS, all_with_all, information, multiply
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import LONG_SERIES, Visits


def subject_scores(rows: Scores, columns: Scores, visits: Visits, source: Indices, target: Indices) -> Floats:
    """(n, 5, subjects) g_i of the pairs; the rows must hold their sources, and the columns their targets."""
    source, target = np.searchsorted(rows.features, source), np.searchsorted(columns.features, target)
    parts = np.empty((len(source), 5, visits.subjects))
    first, second = rows.effects[:, source], columns.effects[:, target]
    for entry in range(4):
        np.multiply(first[entry // 2], second[entry % 2], out=parts[:, entry])
    parts[:, 4] = visits.sum(rows.errors[source] * columns.errors[target])
    return parts


def squares_of_pairs(rows: Scores, columns: Scores, visits: Visits, source: Indices, target: Indices) -> Floats:
    """(15, n) Σ g_i g_i' of a few pairs."""
    squares = np.empty((15, len(source)))
    for some in spans(len(source), BATCH_CELLS // 4 // len(visits.time)):
        parts = subject_scores(rows, columns, visits, source[some], target[some])
        squares[:, some] = (parts @ parts.mT)[:, ROWS, COLUMNS].T
    return squares


def squares_of_tile(rows: Scores, columns: Scores, visits: Visits) -> Floats:
    """(15, rows x columns) the same for all pairs of a tile. It has the information's form: matrix products."""

    long = visits.long_series
    layers = [slice(at.start + long, at.stop) for at in visits.layers[:LONG_SERIES]]  # of the other subjects

    def factors(side: Scores) -> list[Floats]:
        (level, slope), errors = side.effects, side.errors
        short = np.hstack([errors[:, at] for at in layers]) if long else errors
        return [level**2, level * slope, slope**2, *(errors * visits.spread(side.effects)), short**2]

    def with_later_samples(errors: Floats, visit: int) -> Floats:
        own = errors[:, layers[visit]]
        return np.hstack([errors[:, at] * own[:, : at.stop - at.start] for at in layers[visit + 1 :]])

    squares = information(factors(rows), factors(columns), all_with_all)
    for visit in range(len(layers) - 1):
        squares[AT[4, 4]] += 2 * all_with_all(*(with_later_samples(side.errors, visit) for side in (rows, columns)))
    for series in visits.samples[:long]:
        squares[AT[4, 4]] += all_with_all(*(side.errors[:, series[series >= 0]] for side in (rows, columns))) ** 2
    return squares


class Influence:
    """How each subject moves the correlations of n pairs."""

    def __init__(self, scores: Scores, visits: Visits, first: FirstStep, pairs: Pairs, stretch: Floats) -> None:
        """`stretch` (K,) multiplies the variances, and so holds for one kind of network."""
        self._pairs = pairs
        self._between = subject_scores(scores, scores, visits, pairs.source, pairs.target)
        features, sides = np.unique([pairs.source, pairs.target], return_inverse=True)
        self._sides, self._first = sides.reshape(2, -1), first.take(features)
        self._stretch = stretch[features]
        self._own = subject_scores(scores, scores, visits, features, features)

    def parts(self, contrast: Floats) -> tuple[Floats, Floats]:
        """(n, subjects) each subject's part of ρ, and their mean share of the two variances.

        To first order a subject moves ρ by the first less ρ times the second.
        """
        variance = np.maximum(self._first.own @ contrast, 0) * self._stretch
        of_pairs = ratio(multiply(self._pairs.covariance, contrast), np.sqrt(variance[self._sides].prod(axis=0)))
        of_features = ratio(multiply(self._first.own_cov.T / 2, contrast), variance)
        shares = (of_features.T[:, None] @ self._own)[:, 0]
        return (of_pairs.T[:, None] @ self._between)[:, 0], (shares[self._sides[0]] + shares[self._sides[1]]) / 2
