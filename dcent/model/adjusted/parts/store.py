"""Where pairs come from: the survey's shortlist, or else tiles that are solved again."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.parts.solvers import Solver
from dcent.model.adjusted.survey import Survey, over_tiles
from dcent.model.algebra.arrays import Indices, Mask, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.estimate import Pairs
from dcent.model.running.passes import pass_runner
from dcent.model.running.tasks import Runner


@dataclass(frozen=True, eq=False)
class PairIndex:
    """Looks up pairs in a list that is in order of source, then target."""

    keys: Indices
    size: int

    @classmethod
    def of(cls, pairs: Pairs, size: int) -> "PairIndex":
        """`size` is the number of features."""
        return cls(np.append(pairs.source * size + pairs.target, size**2), size)

    def find(self, source: Indices, target: Indices) -> tuple[Indices, Mask]:
        """Where pairs are on the list, and whether they are on it at all. A place can be one past its end."""
        keys = source.astype(np.intp, copy=False) * self.size + target
        place = np.searchsorted(self.keys, keys)
        return place, self.keys[place] == keys


@dataclass(frozen=True, eq=False)
class PairStore:
    survey: Survey
    solver: Solver

    @property
    def shortlist(self) -> Pairs:
        return self.survey.shortlist

    @property
    def size(self) -> int:
        """The number of features."""
        return len(self.solver.scores.features)

    @property
    def total(self) -> int:
        """The number of pairs, listed or not."""
        return self.size * (self.size - 1) // 2

    @cached_property
    def _listed(self) -> PairIndex:
        return PairIndex.of(self.shortlist, self.size)

    def pairs(self, source: Indices, target: Indices) -> Pairs:
        """The named pairs; each source precedes its target."""
        source, target = source.astype(np.intp, copy=False), target.astype(np.intp, copy=False)
        place, listed = self._listed.find(source, target)
        if listed.all():
            return self.shortlist.take(place)
        missing = np.flatnonzero(~listed)
        tile = source[missing] // surveying.TILE * self.size + target[missing] // surveying.TILE
        by_tile = np.argsort(tile, kind="stable")
        groups = np.split(missing[by_tile], np.flatnonzero(np.diff(tile[by_tile])) + 1)
        solve = self._from_tile
        if self.solver.prefers_singly(len(missing) / len(groups)):
            solve = self.solver.singly
            groups = [missing[at] for at in spans(len(missing), BATCH_CELLS // 4 // len(self.solver.visits.time))]
        tasks = (partial(solve, source[members], target[members]) for members in groups)
        parts = [self.shortlist.take(place[listed]), *Runner().run(tasks, len(groups))]
        return Pairs.join(parts).take(np.argsort(np.concatenate([np.flatnonzero(listed), *groups])))

    def _from_tile(self, source: Indices, target: Indices) -> Pairs:
        block = self.solver.tile(*(self.solver.scores.take(np.unique(side)) for side in (source, target)))
        return block.take(PairIndex.of(block, self.size).find(source, target)[0])

    def all_pairs(self) -> Iterator[Pairs]:
        """In batches. In a large fit this is a pass over all pairs."""
        if self.survey.lists_all:
            yield self.shortlist
        else:
            yield from over_tiles(self.solver.scores, self.solver.tile, pass_runner())
