"""The scoring step in closed form, for a study in which every feature was measured in everyone at the same times.

There a pair's information splits into a part for the subjects' lines and one for what is left about them, and each is a
product of something of either feature. So estimates, variances and the subjects' squares are matrix products, with no
5 x 5 system a pair. The results are those of `scores.solve` and `subjects.squares_of_tile`, but for rounding.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.adjusted.scores import Scores
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.information import COLUMNS, DIAGONAL, ROWS, all_with_all, each_with_its_own, information
from dcent.model.common.estimate import Grid, Pairs
from dcent.model.common.visits import Visits

MOST_INFLATION = 1e4  # of a variance by the other parameters; beyond it, the general solver's ridge could show


@dataclass(frozen=True, eq=False)
class Lines:
    """Of some features, with A = Z'WZ summed over the subjects.

    Attributes:
        lines: (2, K, subjects) A⁻¹u, and `inverse` (3, K) the entries of A⁻¹.
        rests: (visits - 2, K, subjects) w about the subject's line, times `rest_variance` (K,).
        mixing: (5,) what the covariance of the errors adds to each parameter's estimate.
    """

    scores: Scores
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
        return cls(scores, lines, inverse, rests, variance, np.append(-np.linalg.inv(z.T @ z).ravel(), 1))

    @property
    def is_steady(self) -> bool:
        """Whether all pairs of these features are well identified. None is less so than a feature with itself."""
        whole = information(self.scores.weights, self.scores.weights, each_with_its_own)[DIAGONAL]
        inverse = self.covariance(self.inverse, self.inverse, self.rest_variance**2)[DIAGONAL]
        return bool(((whole * inverse > 0) & (whole * inverse < MOST_INFLATION)).all())

    def covariance(self, first: Floats, second: Floats, of_errors: Floats) -> Floats:
        """(15, n) I⁻¹, from the two sides' (3, n) `inverse` and the product of their `rest_variance`."""
        matrix = np.outer(self.mixing[ROWS] * self.mixing[COLUMNS], of_errors)
        for place, (row, column) in enumerate(zip(ROWS, COLUMNS, strict=True)):
            if column < 4:
                matrix[place] += first[row // 2 + column // 2] * second[row % 2 + column % 2]
        return matrix

    def along(self, direction: Floats) -> tuple[Floats, Floats]:
        """The subjects' lines at a time or their slopes, (K, subjects), and the factor (K,) of their variance."""
        level, slope = direction
        factor = np.array([level * level, 2 * level * slope, slope * slope]) @ self.inverse
        return level * self.lines[0] + slope * self.lines[1], factor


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
        ours, theirs = rows.scores.features, columns.scores.features
        estimate = np.empty((5, len(ours) * len(theirs)))
        estimate[4] = all_with_all(np.hstack(list(rows.rests)), np.hstack(list(columns.rests)))
        for entry in range(4):
            np.matmul(rows.lines[entry // 2], columns.lines[entry % 2].T, out=estimate[entry].reshape(len(ours), -1))
            estimate[entry] += rows.mixing[entry] * estimate[4]
        source, target, nothing = np.repeat(ours, len(theirs)), np.tile(theirs, len(ours)), estimate[:0]
        return cls(source, target, estimate, nothing, nothing, len(theirs), rows, columns)

    def wald(self) -> Floats:
        """θ'Iθ."""
        errors = self.estimate[4]
        total = errors**2 / np.outer(self.rows.rest_variance, self.columns.rest_variance).ravel()
        for entry in range(4):
            score = all_with_all(self.rows.scores.effects[entry // 2], self.columns.scores.effects[entry % 2])
            total += score * (self.estimate[entry] - self.rows.mixing[entry] * errors)
        return total

    @property
    def is_checked(self) -> bool:
        return True

    def variance(self, contrast: Floats) -> Floats:
        (_, first), (_, second), share = self._sides(contrast)
        ours = np.column_stack([first, share**2 * self.rows.rest_variance])
        return all_with_all(ours, np.column_stack([second, self.columns.rest_variance]))

    def summed_squares(self, contrast: Floats) -> Floats:
        (first, _), (second, _), share = self._sides(contrast)
        of_errors = share**2 * self._error_squares
        if not contrast[:4].any():
            return of_errors
        ours = np.hstack([first**2, *(2 * share * first * self.rows.rests)])
        return np.maximum(all_with_all(ours, np.hstack([second**2, *(second * self.columns.rests)])) + of_errors, 0)

    @cached_property
    def _error_squares(self) -> Floats:
        one, other = np.triu_indices(len(self.rows.rests))
        ours, theirs = (side.rests[one] * side.rests[other] for side in (self.rows, self.columns))
        twice = np.where(one < other, 2, 1)[:, None, None]
        return np.maximum(all_with_all(np.hstack(list(twice * ours)), np.hstack(list(theirs))), 0)

    def _sides(self, contrast: Floats) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats], float]:
        """Every view's contrast of the lines is one direction of the source's times one of the target's."""
        square = contrast[:4].reshape(2, 2)
        row, column = np.unravel_index(np.abs(square).argmax(), square.shape)
        first, second = square[:, column], square[row] / (square[row, column] or 1)
        return self.rows.along(first), self.columns.along(second), float(contrast @ self.rows.mixing)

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
    with np.errstate(all="ignore"):
        sides = Lines.of(rows, visits), Lines.of(columns, visits)
        steady = all(side.is_steady for side in sides)
    return BalancedGrid.of(*sides) if steady else None
