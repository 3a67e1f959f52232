"""The search for pairs whose marginal correlation changes over time, and what follows for those that do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import chdtri, ndtri

from dcent.model.adjusted import change
from dcent.model.adjusted.parts.store import PairIndex, PairStore
from dcent.model.adjusted.sampling import CHUNK
from dcent.model.adjusted.scores import is_costly
from dcent.model.adjusted.significance import LARGEST_Z
from dcent.model.adjusted.variability import Variability, in_chunks
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import q_values
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep

MOST_CHANGES = 50_000  # pairs that get the full test of change; a cheaper statistic picks them
CHANGES_AT_ONCE = 4 * CHUNK
CHANGE_RATE = 0.05  # the false discovery rate at which a curve leaves its value at the mean time
CHANGE_COSTS = 10  # in a pair's overall p, so that a second chance adds a tenth to the level at most


@dataclass(frozen=True, eq=False)
class Changes:
    """The pairs that were tested for change, by their places on the shortlist and with the surest first."""

    places: Indices
    p: Floats
    q: Floats


def find_changes(
    store: PairStore, first: FirstStep, test: Callable[[Floats, Pairs], Floats], stop_early: bool = False
) -> Changes:
    """`test` gives the p values from the times' contrasts. With `stop_early`, a round that finds none is the last."""
    listed, visits = store.shortlist, store.solver.visits
    contrasts, pieces = change.contrasts_at(change.compared_times(visits)), spans(len(listed), 16 * CHUNK)
    screened = np.concatenate([[], *map(change.Screen.of(first, contrasts), map(listed.take, pieces))])
    places = np.argsort(-screened, kind="stable")[: min(MOST_CHANGES, np.count_nonzero(screened > 0))]
    p = np.empty(0)
    for some in spans(len(places), CHANGES_AT_ONCE):
        p = np.append(p, in_chunks(listed.take(places[some]), visits, partial(test, contrasts)))
        if stop_early and p[some].min() > CHANGE_RATE * len(p) / store.total:
            break
    order = np.argsort(p, kind="stable")
    return Changes(places[order], p[order], q_values(p[order], store.total))


@dataclass(frozen=True, eq=False)
class ChangingPairs:
    """The pairs whose marginal ρ is not the same at all times. The search is slow, so it waits until it is needed."""

    store: PairStore
    variability: Variability

    @cached_property
    def tested(self) -> Changes:
        costly = is_costly(self.store.size, len(self.variability.visits.time))
        return find_changes(self.store, self.variability.first, partial(change.p_values, self.variability), costly)

    @cached_property
    def pairs(self) -> Pairs:
        """In order of source, then target."""
        return self.store.shortlist.take(np.sort(self.tested.places[self.tested.q <= CHANGE_RATE]))

    def z_and_share(self, pairs: Pairs) -> Floats:
        """(2, n) the |z| that each pair's change gives, and the share of it that is reported; zero without a change."""
        place, changes = self._index.find(pairs.source, pairs.target)
        return self._z_and_share.take(place, axis=1) * changes

    def zeroed(self, pairs: Pairs, view: View, rho: Floats) -> Floats:
        """`rho`, but zero for the pairs that change in this network."""
        if view.needs_time and len(self.pairs):
            return rho * ~self._index.find(pairs.source, pairs.target)[1]
        return rho

    @cached_property
    def _index(self) -> PairIndex:
        return PairIndex.of(self.pairs, self.store.size)

    @cached_property
    def _z_and_share(self) -> Floats:
        sure = np.flatnonzero(self.tested.q <= CHANGE_RATE)
        p = np.maximum(self.tested.p[sure[np.argsort(self.tested.places[sure])]], 1e-300)
        steps = len(change.compared_times(self.variability.visits)) - 1
        # Noise alone would give the χ² statistic its degrees of freedom; the rest is taken to be real.
        share = np.maximum(1 - steps / chdtri(steps, p), 0)
        z = np.minimum(-ndtri(np.minimum(CHANGE_COSTS * p, 1) / 2), LARGEST_Z)
        return np.pad([z, share], [(0, 0), (0, 1)])
