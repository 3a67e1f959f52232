"""The scoring step in closed form, for a study in which every feature was measured in everyone at the same times.

There a pair's information splits into a part for the subjects' lines and one for what is left about them, and each is a
product of something of either feature. So estimates, variances and the subjects' squares are matrix products, with no
5 x 5 system a pair. The results are those of `scores.solve` and `subjects.squares_of_tile`, but for rounding.
"""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from dcent.model.adjusted.scores import Scores
from dcent.model.algebra.arrays import Floats, Indices, at_least
from dcent.model.algebra.information import COLUMNS, DIAGONAL, ROWS, all_with_all, each_with_its_own, information
from dcent.model.common.estimate import Grid, Pairs
from dcent.model.common.visits import Visits

MOST_INFLATION = 1e4  # of a variance by the other parameters; beyond it, the general solver's ridge could show


@dataclass(frozen=True, eq=False)
class Lines:
    """Of some features, with A = Z'WZ summed over the subjects.

    Attributes:
        lines: (2, K, subjects) A⁻¹u, of the `effects` u, and `inverse` (3, K) the entries of A⁻¹.
        rests: (visits - 2, K, subjects) w about the subject's line, times `rest_variance` (K,).
        mixing: (5,) what the covariance of the errors adds to each parameter's estimate.
    """

    features: Indices
    effects: Floats
    lines: Floats
    inverse: Floats
    rests: Floats
    rest_variance: Floats
    mixing: Floats

    @classmethod
    def of(cls, scores: Scores, visits: Visits) -> "Lines":
        count = len(visits.layers)
        z = np.column_stack([np.ones(count), visits.time[visits.samples[0]]])
        off_line = np.linalg.svd(z)[0][:, 2:]
        aa, ab, bb = (part[:, 0] for part in scores.weights[:3])
        inverse = np.array([bb, -ab, aa]) / (aa * bb - ab * ab)
        lines = inverse[:2, :, None] * scores.effects[0] + inverse[1:, :, None] * scores.effects[1]
        earlier, later = np.triu_indices(count)
        rest_weight = scores.weights[5] @ (
            (off_line @ off_line.T)[earlier, later] * np.where(earlier < later, 2**0.5, 1)
        )
        variance = np.sqrt(count - 2) / rest_weight
        rests = np.einsum("vr,kvi->rki", off_line, scores.errors.reshape(len(aa), count, -1)) * variance[:, None]
        mixing = np.append(-np.linalg.inv(z.T @ z).ravel(), 1)
        return cls(scores.features, scores.effects, lines, inverse, rests, variance, mixing)

    def is_steady(self, weights: list[Floats]) -> bool:
        """Whether all pairs of these features are well identified. None is less so than a feature with itself."""
        whole = information(weights, weights, each_with_its_own)[DIAGONAL]
        inverse = self.covariance(self.inverse, self.inverse, self.rest_variance**2)[DIAGONAL]
        return bool(((whole * inverse > 0) & (whole * inverse < MOST_INFLATION)).all())

    def covariance(self, first: Floats, second: Floats, of_errors: Floats) -> Floats:
        """(15, n) I⁻¹, from the two sides' (3, n) `inverse` and the product of their `rest_variance`."""
        matrix = np.outer(self.mixing[ROWS] * self.mixing[COLUMNS], of_errors)
        row, column = ROWS[of_lines := COLUMNS < 4], COLUMNS[of_lines]
        matrix[of_lines] += first[row // 2 + column // 2] * second[row % 2 + column % 2]
        return matrix

    def along(self, direction: Floats) -> Floats:
        """(K, subjects) the subjects' lines at a time, or their slopes."""
        return (direction @ self.lines.reshape(2, -1)).reshape(self.lines.shape[1:])

    def variances(self, direction: Floats, of_errors: float) -> Floats:
        """(K, 2) whose products with another feature's give the variance of a covariance in this direction."""
        level, slope = direction
        return np.column_stack(
            [np.array([level * level, 2 * level * slope, slope * slope]) @ self.inverse, of_errors * self.rest_variance]
        )

    @cached_property
    def joined_rests(self) -> Floats:
        return np.hstack(list(self.rests))


def is_balanced(scores: Scores, visits: Visits) -> bool:
    """Whether all subjects have one pattern of three visits or more, short of a long series, with no gap."""
    if not scores.has_error or visits.long_series or scores.weights[0].shape[1] != 1:
        return False
    earlier, later = np.triu_indices(len(visits.layers))
    return bool(scores.weights[5][:, earlier == later].all())


@dataclass(frozen=True, eq=False)
class BalancedGrid(Grid):
    """It holds no `covariance` or `squares`, and answers for them. What is taken from it has the first of the two."""

    rows: Lines
    columns: Lines

    @classmethod
    def of(cls, rows: Lines, columns: Lines) -> "BalancedGrid":
        ours, theirs = rows.features, columns.features
        estimate = np.empty((5, len(ours) * len(theirs)))
        estimate[4] = all_with_all(rows.joined_rests, columns.joined_rests)
        for entry in range(4):
            np.matmul(rows.lines[entry // 2], columns.lines[entry % 2].T, out=estimate[entry].reshape(len(ours), -1))
            estimate[entry] += rows.mixing[entry] * estimate[4]
        source, target, nothing = np.repeat(ours, len(theirs)), np.tile(theirs, len(ours)), estimate[:0]
        return cls(source, target, estimate, nothing, nothing, len(theirs), rows, columns)

    def wald(self) -> Floats:
        """θ'Iθ."""
        errors = self.estimate[4]
        total = np.square(errors)
        total /= np.dot(self.rows.rest_variance[:, None], self.columns.rest_variance[None]).ravel()
        for entry in range(4):
            score = all_with_all(self.rows.effects[entry // 2], self.columns.effects[entry % 2])
            score *= self.estimate[entry] - self.rows.mixing[entry] * errors
            total += score
        return total

    @property
    def is_checked(self) -> bool:
        return True

    def variance(self, contrast: Floats) -> Floats:
        first, second, share = self._directions(contrast)
        return all_with_all(self.rows.variances(first, share**2), self.columns.variances(second, 1))

    def summed_squares(self, contrast: Floats) -> Floats:
        *directions, share = self._directions(contrast)
        of_errors = share**2 * self._error_squares
        if not contrast[:4].any():
            return of_errors
        first, second = map(Lines.along, (self.rows, self.columns), directions)
        ours = np.hstack([first**2, *(2 * share * first * self.rows.rests)])
        of_errors += all_with_all(ours, np.hstack([second**2, *(second * self.columns.rests)]))
        return at_least(of_errors, 0)

    @cached_property
    def _error_squares(self) -> Floats:
        one, other = np.triu_indices(len(self.rows.rests))
        ours, theirs = (side.rests[one] * side.rests[other] for side in (self.rows, self.columns))
        twice = np.where(one < other, 2, 1)[:, None, None]
        return at_least(all_with_all(np.hstack(list(twice * ours)), np.hstack(list(theirs))), 0)

    def _directions(self, contrast: Floats) -> tuple[Floats, Floats, float]:
        """Every view's contrast of the lines is one direction of the source's times one of the target's."""
        square = contrast[:4].reshape(2, 2)
        row, column = divmod(int(np.abs(square).argmax()), 2)
        return square[:, column], square[row] / (square[row, column] or 1), float(contrast @ self.rows.mixing)

    def take(self, which: Indices | slice) -> Pairs:
        places = np.arange(len(self))[which] if isinstance(which, slice) else which
        (row, column), rows, columns = np.divmod(places, self.width), self.rows, self.columns
        of_errors = rows.rest_variance[row] * columns.rest_variance[column]
        covariance = rows.covariance(rows.inverse[:, row], columns.inverse[:, column], of_errors)
        return Pairs(self.source[places], self.target[places], self.estimate[:, places], covariance, covariance[:0])


def balanced_grid(rows: Scores, columns: Scores, visits: Visits) -> BalancedGrid | None:
    """Of a study that `is_balanced`. None for a tile that reaches the diagonal, or has a feature near degeneracy."""
    if rows.features[-1] >= columns.features[0]:
        return None
    first, second = _steady_lines(rows, visits), _steady_lines(columns, visits)
    return BalancedGrid.of(first, second) if first and second else None


_lines_of: WeakKeyDictionary[Scores, Lines | None] = WeakKeyDictionary()  # one side serves many tiles


def _steady_lines(scores: Scores, visits: Visits) -> Lines | None:
    if scores not in _lines_of:
        with np.errstate(all="ignore"):
            lines = Lines.of(scores, visits)
            _lines_of[scores] = lines if lines.is_steady(scores.weights) else None
    return _lines_of[scores]
