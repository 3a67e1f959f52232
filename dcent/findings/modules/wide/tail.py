"""How strong the best core of all seeds gets by chance, from null copies that each grow only some of the seeds."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import stdtrit

from dcent.findings.modules.chance import Work, over_copies
from dcent.findings.modules.wide.seeds import SEEDS_AT_ONCE, TOLL, grow
from dcent.findings.modules.wide.sketch import Sketch
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.running.tasks import Runner

COPIES = 20  # of each sort, with two batches of seeds each
# This is a second search, and its p is extrapolated. Multiplied by this, it adds a tenth to the level at most.
SECOND_CHANCE = 10
_FIRST_SORT = 3  # after the seeds of the first search
_QUANTILES = 1000


@dataclass(frozen=True, eq=False)
class Tail:
    """A batch's strongest core has a Gumbel distribution, and the strongest of many `batches` follows from it.

    Shared noise also moves all batches of a copy together, by a t distribution. Real tails are lighter than Gumbel's.

    Attributes:
        strongest: (sorts, copies, 2) the batches' strongest cores.
        least: the smallest p, which is that of the first search.
    """

    strongest: Floats
    batches: float
    least: float

    @classmethod
    def of(cls, sketch: Sketch, least: float, seed: int, runner: Runner) -> "Tail":
        nulls = [Sketch.flipped, Sketch.with_real_noise][: 1 + bool(sketch.noise.size)]
        work = {sort: partial(_strongest, null) for sort, null in enumerate(nulls, _FIRST_SORT)}
        return cls(over_copies(sketch, work, COPIES, seed, runner), max(len(sketch) / SEEDS_AT_ONCE, 2), least)

    def p(self, strengths: Floats, sizes: Indices) -> Floats:
        tolled, tails = strengths - TOLL * (sizes - 1) / 2, []
        for scale, locations in self._gumbels:
            beyond = np.maximum((tolled[:, None] - locations) / scale, -50)
            tails.append(-np.expm1(-self.batches * np.exp(-beyond)).mean(axis=1))
        return np.clip(SECOND_CHANCE * np.max(tails, axis=0), self.least, 1)

    @cached_property
    def _gumbels(self) -> list[tuple[float, Floats]]:
        """Of each sort: the scale, and the quantiles of a copy's location."""
        found = []
        for strongest in self.strongest:
            within, means = strongest.var(axis=1, ddof=1).mean(), strongest.mean(axis=1)
            between = max(means.var(ddof=1) * (1 + 1 / len(means)) - within / 2, 0)
            scale = max(np.sqrt(6 * within) / np.pi, 1e-6)
            shifts = np.sqrt(between) * stdtrit(len(means) - 1, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)
            found.append((scale, means.mean() - np.euler_gamma * scale + shifts))
        return found


def _strongest(copy: Work[Sketch], sketch: Sketch, rng: np.random.Generator) -> list[float]:
    copied, seeds = copy(sketch, rng), rng.permutation(len(sketch))[: 2 * SEEDS_AT_ONCE]
    return [grow(copied, batch).strength.max() for batch in np.array_split(seeds, 2)]
