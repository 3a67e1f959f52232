"""Edges of a fit that only reflect groups of subjects whose means differ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.findings.modules.lines import Lines, subject_lines
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS, subject_traits
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.observed import fitted_values
from dcent.network.significance import usual_selection

MOST_RANKED, MOST_CHECKED = 20_000, 400
OWED = 1 / 3  # of an edge's covariance
LEAST_SHARE, FEWEST_EDGES = 0.1, 5
_EFFECTS = {"slope": "slope", "intercept": "level"}


@dataclass(frozen=True)
class Pooling:
    """The `share` of the edges of one `kind` of network that owe a third or more of their covariance to `by`."""

    by: str
    kind: str
    share: float


def strongest_pooling(fit: Fit) -> Pooling | None:
    """Of the columns that divide the subjects into groups, the one behind the most edges, if it is behind many."""
    return max(_poolings(fit), key=lambda one: one.share, default=None)


def _poolings(fit: Fit) -> Iterator[Pooling]:
    fitted, selection = fitted_model(fit), usual_selection(fit)
    traits = subject_traits(fit).reindex(fitted.design.labels)
    counts = {name: values.value_counts() for name, values in traits.items()}
    groupings = [name for name, sizes in counts.items() if len(sizes) <= MOST_GROUPS and _has_two_groups(sizes)]
    for kind in fit.kinds:
        adjusted = fit.settings.interactions if kind == "slope" else fit.study.covariates
        if kind not in _EFFECTS or not (open_ones := [name for name in groupings if name not in adjusted]):
            continue
        edges = fit.links(kind, selection.cutoff, fdr=selection.fdr, limit=MOST_RANKED)
        if len(edges) < FEWEST_EDGES:
            continue
        edges = edges.iloc[:: -(-len(edges) // MOST_CHECKED)]
        features, ends = np.unique(fitted.positions([*edges["source"], *edges["target"]]), return_inverse=True)
        design, first = fitted.design, fitted.estimate.first
        covariates = slice(design.fixed.trend_columns, None)
        values = fitted_values(fitted, fit.study, features)
        values -= first.coefficients[features, covariates] @ design.fixed.matrix[covariates]
        lines = subject_lines(values, design)[_EFFECTS[kind]]
        spreads, (source, target) = np.sqrt(fitted.estimate.variance(fitted.view(kind))[features]), ends.reshape(2, -1)
        for name in open_ones:
            apart = ratio(_between(lines, pd.factorize(traits[name])[0]), spreads[:, None])
            owed = (apart[source] * apart[target]).sum(axis=1) / edges["weight"].to_numpy() >= OWED
            if owed.mean() >= LEAST_SHARE and owed.sum() >= FEWEST_EDGES:
                yield Pooling(str(name), kind, float(owed.mean()))


def _has_two_groups(sizes: pd.Series) -> bool:
    return bool((sizes >= FEWEST_IN_GROUP).sum() >= 2)


def _between(lines: Lines, group: Indices) -> Floats:
    """(features, groups) whose products sum to the covariance between the groups, less what chance would give."""
    members = (group[:, None] == np.arange(group.max() + 1)).astype(float)
    weights = lines.weights @ members
    means = ratio((lines.values * lines.weights) @ members, weights)
    means -= ratio((means * weights).sum(axis=1), weights.sum(axis=1))[:, None]
    beyond_chance = np.maximum(1 - ratio(members.shape[1] - 1, (means**2 * weights).sum(axis=1)), 0)
    return means * np.sqrt(ratio(weights, weights.sum(axis=1, keepdims=True)) * beyond_chance[:, None])
