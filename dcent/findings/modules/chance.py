"""How strong a cluster gets by chance, and how much it changes with other subjects, from copies of the study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
from scipy.special import ndtr

from dcent.findings.modules.copies import Copies
from dcent.findings.modules.members import Group
from dcent.findings.modules.search import Cluster, search
from dcent.model.algebra.arrays import Floats, Indices, Mask
from dcent.model.running.tasks import Runner

COPIES_PER_TASK = 10

Copied = TypeVar("Copied")
Work = Callable[[Copied, np.random.Generator], Any]


class Chance(Protocol):
    def p(self, strengths: Floats, sizes: Indices) -> Floats:
        """That the search finds so strong a cluster where there is none."""


@dataclass(frozen=True, eq=False)
class Searched:
    """The `clusters` among some `features`, and the `groups` that they grew to. Without tests, the numbers are NaN."""

    features: Indices
    clusters: list[Cluster]
    groups: list[Group]
    p: Floats
    stability: Floats
    chance: Chance | None = None


@dataclass(frozen=True, eq=False)
class Strongest:
    """The (sorts, copies) strengths of the null copies' strongest clusters.

    p is the larger from the two sorts of copy: flips keep odd subjects, and the others keep shared noise. Both keep
    pairs, so that a cluster must be stronger than those which pairs make with bystanders or with each other.
    """

    strengths: Floats

    @classmethod
    def of(cls, copies: Copies, with_noise: bool, count: int, seed: int, runner: Runner) -> "Strongest":
        nulls = [Copies.flipped, Copies.with_real_noise][: 1 + with_noise]
        work = {sort: partial(_strongest, null) for sort, null in enumerate(nulls)}
        return cls(over_copies(copies, work, count, seed, runner))

    def p(self, strengths: Floats, sizes: Indices) -> Floats:
        return ((self.strengths[..., None] >= strengths).sum(axis=1).max(axis=0) + 1) / (self.strengths.shape[1] + 1)


def p_of_parts(by_subject: Floats) -> float:
    """A cluster that one or two subjects make can edge past its own flips, but not past this."""
    return float(ndtr(-by_subject.sum() / np.linalg.norm(by_subject)))


def stability(
    copies: Copies, varies: Mask, clusters: list[Cluster], sort: int, count: int, seed: int, runner: Runner
) -> Floats:
    """Each cluster's mean overlap with the nearest in resamples. `sort` keeps their seeds from the null copies'."""
    return over_copies(copies, {sort: partial(_overlaps, varies, clusters)}, count, seed, runner)[0].mean(axis=0)


def over_copies(source: Copied, work: Mapping[int, Work[Copied]], count: int, seed: int, runner: Runner) -> Floats:
    """(sorts, count, ...) the results of each sort of work, whose number is a part of its seeds."""
    tasks = [
        partial(_each, task, [(seed, sort, number) for number in range(start, min(start + COPIES_PER_TASK, count))])
        for sort, task in work.items()
        for start in range(0, count, COPIES_PER_TASK)
    ]
    results = np.array([result for some in runner.run_with(source, tasks, len(tasks)) for result in some])
    return results.reshape(len(work), count, *results.shape[1:])


def _each(task: Work[Copied], seeds: list[tuple[int, int, int]], source: Copied) -> list:
    return [task(source, np.random.default_rng(seed)) for seed in seeds]


def _strongest(copy: Work[Copies], copies: Copies, rng: np.random.Generator) -> float:
    """No feature is guarded here: those that pass the guard by chance often owe it to the same noise."""
    return max((cluster.strength for cluster in search(copy(copies, rng))), default=0.0)


def _overlaps(varies: Mask, clusters: list[Cluster], copies: Copies, rng: np.random.Generator) -> list[float]:
    again = [set(cluster.members) for cluster in search(copies.resampled(rng) * np.outer(varies, varies))]
    ours = (set(cluster.members) for cluster in clusters)
    return [max((len(one & other) / len(one | other) for other in again), default=0.0) for one in ours]
