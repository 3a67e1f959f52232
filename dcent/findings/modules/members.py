"""Who is in a module, how strongly, and the score that sums them up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.findings.modules.lines import columns_of
from dcent.model.adjusted.scores import solve_all
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.common.cause import COLUMN
from dcent.model.common.estimate import Pairs
from dcent.model.results.block import Block, unthresholded
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.study.study import Study

MOST_ANCHORS = 50  # members of a large module that stand for all of it
LEAST_WEIGHT = 0.05


@dataclass(frozen=True, eq=False)
class Group:
    """Features of the fit with their signs, in their canonical order. The first `found` came from the search."""

    features: Indices
    signs: Floats
    found: int | None = None

    def anchors(self) -> "Group":
        count = len(self.features[: self.found])
        some = np.unique(np.linspace(0, count - 1, min(count, MOST_ANCHORS)).round().astype(int))
        return Group(self.features[some], self.signs[some])


@dataclass(frozen=True, eq=False)
class Members:
    """Strongest first, and with most signs positive."""

    features: Indices
    signs: Floats
    membership: Floats
    rho: float

    @property
    def leading(self) -> Indices:
        """The three that name the module. The first runs with the score, or the name would read backwards."""
        first = int(np.argmax(self.signs > 0))
        return np.append(self.features[first], np.delete(self.features, first)[:2])


def across(fitted: Fitted, rows: Indices, columns: Indices) -> Pairs:
    """Each row with each column, row by row. A network's ρ does not depend on which of two features comes first."""
    if fitted.has_tests and not fitted.tests.lists_all:
        return solve_all(fitted.tests.scores.take(rows), fitted.tests.scores.take(columns))[0]
    return fitted.estimate.pairs(*np.sort([np.repeat(rows, len(columns)), np.tile(columns, len(rows))], axis=0))


def describe(fitted: Fitted, view: View, group: Group) -> Members:
    """A member's correlation with the sum of the others, from the network's own correlations."""
    anchors = group.anchors()
    block = Block.of(fitted, anchors.features)
    among = block.square(unthresholded(fitted, block.pairs, view), 1) * np.outer(anchors.signs, anchors.signs)
    with_anchors = np.empty(len(group.features))
    place = pd.Index(anchors.features).get_indexer(group.features)
    with_anchors[place >= 0] = among.sum(axis=1)[place[place >= 0]] - 1
    if len(rest := np.flatnonzero(place < 0)):
        rho = unthresholded(fitted, across(fitted, group.features[rest], anchors.features), view)
        with_anchors[rest] = rho.reshape(len(rest), -1) @ anchors.signs * group.signs[rest]
    variance = among.sum() - (place >= 0) * (2 * with_anchors + 1)
    membership = np.clip(ratio(with_anchors, np.sqrt(np.maximum(variance, 0))), -1, 1)
    order = np.argsort(-membership.round(9), kind="stable")
    turn = np.sign(group.signs.sum()) or group.signs[order[0]]
    mean = float(np.mean(with_anchors / (len(anchors.features) - (place >= 0))))
    return Members(group.features[order], turn * group.signs[order], membership[order], mean)


def scores_of(fitted: Fitted, study: Study, modules: Mapping[str, Members]) -> pd.DataFrame:
    """The samples keep their rows' labels in the study. One that lacks half of a module's weight has no score.

    Removed causes are taken out, or the score would follow the plate or the common factor, and not the module. A
    biological column stays in, as covariates do, so that its groups can be compared.
    """
    design, rows, columns = fitted.design, fitted.design.rows, {}
    nuisance = columns_of(design, (one for one in fitted.causes or () if one.technical or one.source != COLUMN))
    for name, members in modules.items():
        values = fitted_values(fitted, study, members.features)
        values -= fitted.estimate.first.coefficients[members.features][:, nuisance] @ design.fixed.matrix[nuisance]
        weights = np.maximum(members.membership, LEAST_WEIGHT)
        present = weights @ ~np.isnan(values)
        mean = ratio((weights * members.signs) @ np.nan_to_num(values), present)
        columns[name] = np.where(2 * present >= weights.sum(), mean, np.nan)[np.argsort(rows)]
    samples = study.table[["subject", "time"]].iloc[np.sort(rows)]
    return pd.concat([samples, pd.DataFrame(columns, samples.index)], axis=1) if columns else samples
