"""All pairs among some features at once, for questions that need a whole matrix."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dcent.model.adjusted.scores import solve
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import variance_of
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.estimate import Pairs
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner

ROWS_AT_ONCE = 64


def best_connected(fitted: Fitted, view: View, most: int, among: Indices | None = None) -> Indices:
    """Those `among`, in that order, or else all by name; of more than `most`, those with the most significant edges.

    Those without any follow by how surely they vary. Neither order favours features that only look alike by chance.
    """
    features, estimate = np.argsort(fitted.features) if among is None else among, fitted.estimate
    if len(features) <= most:
        return features
    ends = fitted.remember(("linked", view), partial(_linked, fitted, view))
    degree = np.bincount(ends[:, np.isin(ends, features).all(axis=0)].ravel(), minlength=len(fitted.features))
    variance_z = ratio(estimate.variance(view), np.sqrt(variance_of(view.contrast, estimate.first.own_cov.T))).round(6)
    return features[np.sort(np.lexsort([-variance_z[features], -degree[features]])[:most])]


def _linked(fitted: Fitted, view: View) -> Indices:
    """(2, n) the ends of the significant edges that are at hand; without tests, of those that thresholding left."""
    if fitted.has_tests:
        listed = fitted.tests.survey.shortlist
        linked = fitted.tests.edge_tests.listed_z(view) >= fitted.discoveries(view).critical(USUAL_RATE)
    else:
        listed = next(fitted.estimate.candidates(view))
        linked = fitted.estimate.correlation(listed, view) != 0
    return np.array([listed.source[linked], listed.target[linked]], dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Block:
    """The pairs among `features`, with each one's row and column among them."""

    features: Indices
    pairs: Pairs
    row: Indices
    column: Indices

    @classmethod
    def of(cls, fitted: Fitted, features: Indices, runner: Runner | None = None) -> "Block":
        order = np.argsort(features)
        row, column = (order[side] for side in np.triu_indices(len(features), 1))
        if fitted.has_tests and not fitted.tests.lists_all:
            scores = fitted.tests.scores.take(features[order])
            strips = spans(len(features), ROWS_AT_ONCE) or [slice(0, 0)]
            tasks = (partial(solve, scores.take(at), scores.take(slice(at.start, None))) for at in strips)
            parts = [pairs for pairs, *_ in (runner or Runner()).run(tasks, len(strips))]
            return cls(features, Pairs.join(parts), row, column)
        return cls(features, fitted.estimate.pairs(features[row], features[column]), row, column)

    def square(self, values: Floats, diagonal: float = 0.0) -> Floats:
        """The symmetric matrix of one value a pair."""
        matrix = np.eye(len(self.features)) * diagonal
        matrix[self.row, self.column] = matrix[self.column, self.row] = values
        return matrix


def unthresholded(fitted: Fitted, pairs: Pairs, view: View) -> Floats:
    """ρ before thresholding; DCENt 1 and 2 have only the one after."""
    correlation = fitted.tests.raw_correlation if fitted.has_tests else fitted.estimate.correlation
    return np.clip(correlation(pairs, view), -1, 1)
