"""Which questions the shortlist is sure to answer, so that they need no pass over all pairs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dcent.model.adjusted.large.ledger import Ledger
from dcent.model.adjusted.parts.store import PairStore
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs


@dataclass(frozen=True, eq=False)
class Coverage(ABC):
    """`strengths` holds each view's λ, in the order of the survey's gates."""

    store: PairStore
    strengths: dict[View, float]

    @abstractmethod
    def quick_above(self, view: View, critical: float | None = None) -> float:
        """The thresholded |ρ| over which all pairs are listed; or the raw |ρ|, of those whose z reaches `critical`."""

    def batches(self, views: Sequence[View], above: float, critical: float | None = None) -> Iterator[Pairs]:
        """They hold every pair whose |ρ|, as in `quick_above`, is over `above` in one of the views."""
        listed = all(above >= self.quick_above(view, critical) for view in views)
        return iter([self.store.shortlist]) if listed else self.store.all_pairs()

    def gate(self, view: View) -> float:
        """The |z| under which the sieve took a pair for thresholded."""
        return self.store.survey.gates[list(self.strengths).index(view)]


class AdjustedCoverage(Coverage):
    def quick_above(self, view: View, critical: float | None = None) -> float:
        """Pairs that change are all on the shortlist, so the others' marginal ρ is that at the mean time."""
        view, floors = view.at_mean_time, self.store.survey.floors
        least = self.strengths[view] if critical is None else critical
        if self.store.survey.lists_all or least > floors["z"]:
            return 0.0
        if not view.is_network:
            return np.inf
        return min(floors[view.kind] if least > self.gate(view) else np.inf, floors[f"raw {view.kind}"])

    def ledger(self, view: View, critical: float | None) -> Ledger | None:
        """The network's ledger, if it holds all edges over its floor at this |z| or λ."""
        if (ledger := self.store.survey.ledgers.get(view)) is None:
            return None
        gate = self.gate(view)
        too_low = self.strengths[view] < gate if critical is None else critical <= gate  # an edge is past λ, not at it
        return None if too_low else ledger
