"""The comparison that is on screen, with everything derived from it computed once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.network import Comparison, Reference, ReferenceFilter, compare

T = TypeVar("T")


@dataclass(frozen=True)
class Compared:
    """One of the model's networks and the reference's links that pass a filter."""

    current: CurrentNetwork
    reference: Reference
    chosen: ReferenceFilter

    @property
    def key(self) -> str:
        """What tells this comparison from the others, for the keys of widgets."""
        chosen = self.chosen
        return f"{self.current.key}_{id(self.reference)}_{chosen.score}_{chosen.evidence}_{chosen.only_in_file}"

    @property
    def simulated(self) -> bool:
        return self.current.fit.study.simulated or self.reference.simulated

    def derived(self, name: Hashable, compute: Callable[[], T]) -> T:
        return self.current.derived((self.reference, self.chosen, name), compute)

    def drawn(self, name: Hashable, compute: Callable[[], T]) -> T:
        return self.current.drawn((self.reference, self.chosen, name), compute)

    def result(self) -> Comparison:
        return self.derived("comparison", lambda: compare(self.current.network(), self.reference, self.chosen))
