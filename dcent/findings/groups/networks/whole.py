"""One test for each network as a whole, by shuffling the groups among the independent units."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from dcent.findings.groups.cohort import Cohort
from dcent.findings.groups.networks.folds import centred, folds_of
from dcent.findings.groups.networks.influence import Likeness, likeness
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.running.tasks import Runner

PERMUTATIONS, TASKS = 999, 9
FEWEST_WHOLE = 4  # units in a group: two folds of two
MOST_UNITS, FEWEST_BUNDLES = 600, 50  # in all, and of a group whose units are bundled


@dataclass(frozen=True, eq=False)
class Cells:
    """What is shuffled: the subjects of one group in one unit. With no unit given, a cell is a subject.

    Attributes:
        cell: (subjects,) each one's.
        group, fold: (cells,) of each.
        stratum: (cells,) within which labels are shuffled: a unit that spans groups, or all the units that do not.
    """

    cell: Indices
    group: Indices
    fold: Indices
    stratum: Indices

    @classmethod
    def of(cls, cohort: Cohort, fold: Indices, seed: int) -> "Cells":
        unit = _bundled(cohort, fold, np.random.default_rng([seed, 1]))
        keys = unit * len(cohort.levels) + cohort.group
        _, first, cell = np.unique(keys, return_index=True, return_inverse=True)
        unit = unit[first]
        return cls(cell, cohort.group[first], fold[first], np.where(np.bincount(unit)[unit] > 1, unit, -1))

    def shuffled(self, count: int, rng: np.random.Generator) -> Indices:
        labels = np.tile(self.group, (count, 1))
        for stratum in np.unique(self.stratum):
            labels[:, self.stratum == stratum] = rng.permuted(labels[:, self.stratum == stratum], axis=1)
        return labels

    @property
    def dependence(self) -> Floats:
        """(cells,) the factor by which centring b cells together raises the variance of their sum: b / (b - 1)."""
        together = ((self.fold[:, None] == self.fold) & (self.group[:, None] == self.group)).sum(axis=1)
        return together / np.maximum(together - 1, 1)


def _bundled(cohort: Cohort, fold: Indices, rng: np.random.Generator) -> Indices:
    """(subjects,) their units. Of very many, several of one fold count as one, since the test pairs each with each."""
    kind = cohort.unit_kind
    if len(kind) <= MOST_UNITS:
        return cohort.unit
    size = np.clip(np.bincount(kind) // FEWEST_BUNDLES, 1, -(-len(kind) // MOST_UNITS))
    bundle = np.empty(len(kind), dtype=np.intp)
    for one in range(fold.max() + 1):
        units = rng.permutation(np.unique(cohort.unit[fold == one]))
        bundle[units] = units[np.arange(len(units)) % -(-len(units) // size[kind[units[0]]])]
    return bundle[cohort.unit]


def whole_networks(values: Floats, cohort: Cohort, kinds: tuple[str, ...], seed: int, runner: Runner) -> pd.DataFrame:
    """One row a kind: p that all correlations are the same in the groups, and the features that it rests on."""
    fold, stage = folds_of(cohort, seed), "Comparing the networks"
    design, cells = cohort.design, Cells.of(cohort, fold, seed)
    if len(values) < 2:
        return pd.DataFrame({"p": np.nan, "features": 0}, index=pd.Index(kinds, name="kind"))
    values = centred(values, cohort, fold, runner.part(stage, 0, 0.1))
    networks = likeness(values, design, cells.cell, [View(kind) for kind in kinds], runner.part(stage, 0.1, 0.9))
    tasks = (partial(_shuffled, networks, cells, (seed, task)) for task in range(TASKS))
    shuffled = np.concatenate(list(runner.part("Shuffling the groups", 0.9, 1).run(tasks, TASKS)), axis=1)
    observed = np.array([distance(one, cells.group[None], cells.fold, cells.dependence) for one in networks])
    p = (1 + (shuffled >= observed - 1e-9).sum(axis=1)) / (1 + PERMUTATIONS)
    features = np.array([one.features for one in networks])
    return pd.DataFrame(
        {"p": np.where(features > 1, p, np.nan), "features": features}, index=pd.Index(kinds, name="kind")
    )


def _shuffled(networks: list[Likeness], cells: Cells, seed: tuple[int, int]) -> Floats:
    labels = cells.shuffled(PERMUTATIONS // TASKS, np.random.default_rng(seed))
    return np.array([distance(one, labels, cells.fold, np.ones(len(cells.fold))) for one in networks])


def distance(network: Likeness, labels: Indices, fold: Indices, dependence: Floats) -> Floats:
    """For each row of labels, the summed squared differences between the groups' correlations, over its error.

    No two of one fold are paired, and the error is taken group by group, as in Chen and Qin's test of many means.
    So a group that only varies more, or is smaller, does not stand out. Nor is a group's error less than usual:
    pulls are skewed, and a few subjects who happen to lack a large one would seem to agree closely.
    """
    members = (labels[:, None] == np.arange(labels.max() + 1)[:, None]).astype(float)
    flat, apart = members.reshape(-1, members.shape[-1]), fold[:, None] != fold
    products, crossed = network.products * apart, np.outer(network.weights, network.weights) * apart
    inflation = np.outer(dependence, dependence)
    usual = crossed * ratio((products**2).sum(), crossed.sum())
    sums, weights, *squares = (
        (flat @ part).reshape(members.shape) @ members.mT
        for part in (products, crossed, products**2 * inflation, usual * inflation)
    )
    share = members @ network.weights
    same = np.eye(share.shape[1])
    # Each pair of groups counts by the product of their shares.
    factors = ratio(share[:, :, None] * (same * share.sum(axis=1)[:, None, None] - share[:, None]), weights)
    return ratio((factors * sums).sum(axis=(1, 2)), np.sqrt(2 * (factors**2 * np.maximum(*squares)).sum(axis=(1, 2))))
