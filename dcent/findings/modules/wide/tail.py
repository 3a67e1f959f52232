"""How strong the best core of all seeds gets by chance, from null copies that each grow only some of the seeds."""

from dataclasses import dataclass, replace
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
    `strongest` (copies, 2) has the batches' strongest cores.
    """

    strongest: Floats
    batches: float

    def p(self, strengths: Floats, sizes: Indices) -> Floats:
        scale, locations = self._gumbel
        beyond = np.maximum(((strengths - TOLL * (sizes - 1) / 2)[:, None] - locations) / scale, -50)
        return np.minimum(-SECOND_CHANCE * np.expm1(-self.batches * np.exp(-beyond)).mean(axis=1), 1)

    @cached_property
    def _gumbel(self) -> tuple[float, Floats]:
        """The scale, and the quantiles of a copy's location."""
        within, means = self.strongest.var(axis=1, ddof=1).mean(), self.strongest.mean(axis=1)
        between = max(means.var(ddof=1) * (1 + 1 / len(means)) - within / 2, 0)
        scale = max(np.sqrt(6 * within) / np.pi, 1e-6)
        shifts = np.sqrt(between) * stdtrit(len(means) - 1, (np.arange(_QUANTILES) + 0.5) / _QUANTILES)
        return scale, means.mean() - np.euler_gamma * scale + shifts


@dataclass(frozen=True, eq=False)
class Tails:
    """Of flipped copies, of copies with the real noise, and of those searched with that noise counted twice.

    Noise that many features share makes the strongest cores of the second. They are no match for a module whose
    members share little, and drop out of the third.
    """

    flipped: Tail
    with_noise: Tail
    despite_noise: Tail

    @classmethod
    def of(cls, sketch: Sketch, seed: int, runner: Runner) -> "Tails":
        nulls = [Sketch.flipped, Sketch.with_real_noise, _noise_twice][: 3 if sketch.noise.size else 1]
        work = {sort: partial(_strongest, null) for sort, null in enumerate(nulls, _FIRST_SORT)}
        batches = max(len(sketch) / SEEDS_AT_ONCE, 2)
        tails = [Tail(strongest, batches) for strongest in over_copies(sketch, work, COPIES, seed, runner)]
        return cls(*tails * (3 // len(tails)))

    def p(self, strengths: Floats, sizes: Indices) -> Floats:
        """The least that a cluster of this strength can have, which is when its members share no noise."""
        of_noise = np.minimum(self.with_noise.p(strengths, sizes), self.despite_noise.p(strengths, sizes))
        return np.maximum(self.flipped.p(strengths, sizes), of_noise)


def _noise_twice(sketch: Sketch, rng: np.random.Generator) -> Sketch:
    copied = sketch.with_real_noise(rng)
    return replace(copied, noise=copied.noise * 2**0.5)


def _strongest(copy: Work[Sketch], sketch: Sketch, rng: np.random.Generator) -> list[float]:
    copied, seeds = copy(sketch, rng), rng.permutation(len(sketch))[: 2 * SEEDS_AT_ONCE]
    return [grow(copied, batch).strength.max() for batch in np.array_split(seeds, 2)]
