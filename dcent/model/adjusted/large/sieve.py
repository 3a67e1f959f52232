"""Which pairs to keep when there are too many to keep them all, and what the kept ones are sure to cover."""

from dataclasses import dataclass, replace

import numpy as np

from dcent.model.adjusted import change
from dcent.model.adjusted.robust import KINDS, networks
from dcent.model.algebra.arrays import Floats, at_least, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits

# A pair is kept if it is among the highest by any of these merits. Each is a bound from above on what a question needs:
#   z          its largest |z| in any entry or network
#   intercept, slope, visit, marginal
#              the |ρ| of a pair whose |z| is past the gate; for marginal, at the mean time
#   change     the cheap statistic of change, where the Wald statistic of all five parameters is over SURELY_SCREENED²
MERITS = ("z", *KINDS, "change")
SURELY_SCREENED = 5.0
HIGHEST_GATE = 3.0
GATE_MARGIN = 0.5


@dataclass(frozen=True, eq=False)
class Sieve:
    """`gates` are |z| values below which an entry will surely be thresholded; `per_sd` is (kinds, K).

    `kept` says how many pairs each merit may keep.
    """

    views: tuple[View, ...]
    per_sd: Floats
    gates: dict[View, float]
    change_screen: change.Screen
    kept: dict[str, int]

    @classmethod
    def of(
        cls,
        first: FirstStep,
        stretch: Floats,
        visits: Visits,
        origin: float,
        likely: dict[View, float],
        kept: dict[str, int],
    ) -> "Sieve":
        """`likely` holds a guess at each λ. A wrong guess costs time later, never an edge."""
        gates = {view: float(np.clip(strength - GATE_MARGIN, 0, HIGHEST_GATE)) for view, strength in likely.items()}
        views = networks(origin)
        variances = np.abs([first.own @ view.contrast for view in views]) * stretch
        per_sd = ratio(np.array([first.varies(view) for view in views]), np.sqrt(variances))
        screen = change.Screen.of(first, change.contrasts_at(change.compared_times(visits)))
        return cls(views, per_sd, gates, screen, kept)

    @property
    def noted(self) -> tuple[View, ...]:
        """The networks whose edges will be asked for, and that therefore get a ledger."""
        return tuple(view for view in self.views if self.kept[view.kind])

    def merits(self, pairs: Pairs, wald: Floats, z: dict[View, Floats], sizes: Floats) -> Floats:
        """(merits, n), from the guarded |z| in each view and the pairs' `sizes`."""
        merits = np.zeros((len(MERITS), len(pairs)))
        for values in z.values():
            at_least(merits[0], values)
        for merit, view, size in zip(merits[1:], self.views, sizes, strict=False):
            np.multiply(size, z[view] > self.gates[view], out=merit)
        screened = np.flatnonzero(wald > SURELY_SCREENED**2)
        merits[-1, screened] = self.change_screen(replace(pairs, squares=pairs.squares[:0]).take(screened))
        return merits

    def sizes(self, pairs: Pairs) -> Floats:
        """(kinds, n) guarded |ρ| before thresholding."""
        sizes = np.array([view.contrast for view in self.views]) @ pairs.estimate
        for size, per_sd in zip(sizes, self.per_sd, strict=True):
            size *= pairs.both(per_sd)
        return np.abs(sizes, out=sizes)
