"""z values of the pairs, their histogram, and Benjamini-Hochberg q values from either."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from dcent.model.adjusted.sampling import Typical
from dcent.model.algebra.arrays import Floats, Indices, Mask, at_least, at_most
from dcent.model.algebra.contrasts import SLOPE, VISIT, View, level_at
from dcent.model.algebra.information import combine
from dcent.model.algebra.multiplicity import step_up
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep

BINS_PER_UNIT, LARGEST_Z = 512, 40  # p is zero to machine precision past that
BINS = BINS_PER_UNIT * LARGEST_Z + 1
ROUNDING = 1 + 1e-9  # two routes to one z agree this well


@dataclass(frozen=True, eq=False)
class ScoreTest:
    """The model's own z values, by view: the guard, and each feature's exposure to shared noise."""

    varies: dict[View, Mask]
    exposure: dict[View, Floats]

    @classmethod
    def of(cls, first: FirstStep, typical: Typical, origin: float) -> "ScoreTest":
        views = [SLOPE, *(level_at(time) for time in {0.0, origin})]
        exposure = {view: typical.noise_share(first.own, view.contrast) / first.own[:, 4] for view in views}
        return cls({view: first.varies(view) for view in [*views, VISIT]}, exposure)

    def tested(self, pairs: Pairs, view: View) -> Mask:
        if not view.is_guarded:
            return np.ones(len(pairs), dtype=bool)
        source, target = (self.varies[SLOPE if side.kind == SLOPE.kind else side] for side in view.sides)
        return pairs.both(source, target, np.logical_and)

    def error(self, pairs: Pairs, view: View) -> Floats:
        return np.sqrt(self.variance(pairs, view))

    def variance(self, pairs: Pairs, view: View) -> Floats:
        """That of the estimated covariance, when the true one is zero.

        I⁻¹ holds for independent features. Errors that are shared add to it, in proportion to the part that errors
        play in both features' estimates.
        """
        variance = pairs.variance(view.contrast)
        if view in self.exposure:
            added = pairs.both(self.exposure[view])
            added *= np.square(pairs.estimate[4])
            variance *= np.add(at_most(added, 1), 1, out=added)
        return variance

    def z(self, pairs: Pairs, view: View) -> Floats:
        """|z|, and zero where the guard applies."""
        return self.unguarded_z(pairs, view) * self.tested(pairs, view)

    def unguarded_z(self, pairs: Pairs, view: View) -> Floats:
        z = combine(view.contrast, pairs.estimate)
        z /= at_least(self.error(pairs, view), 1e-60)
        return np.abs(z, out=z)


def p_value(z: Floats) -> Floats:
    return 2 * ndtr(-z)


def histogram(z: Floats, tested: Mask) -> Indices:
    """(2, bins) counts in narrow bins of |z|: of the pairs that the guard stops, and of those that are tested.

    It ends with the highest z, and so has at most `BINS` bins.
    """
    bins = at_most(z * BINS_PER_UNIT, BINS - 1).astype(np.intp)
    used = int(bins.max(initial=0)) + 1
    bins += used if tested.all() else np.int32(used) * tested
    return np.bincount(bins if z.min(initial=1) > 0 else bins[z > 0], minlength=2 * used).reshape(2, used)


@dataclass(frozen=True, eq=False)
class Discoveries:
    """q as a step function of |z|: `z` rises, and `q` holds from each z on. Only the steps are kept."""

    z: Floats
    q: Floats

    @classmethod
    def of(
        cls, listed: Floats, total: int, floor: float = 0.0, counts: Indices | None = None, least: float = 0.0
    ) -> "Discoveries":
        """From the listed pairs' z, of `total` pairs.

        With all pairs listed, q is exact. Otherwise the list is whole above `floor`, and the histogram `counts` serves
        below it. Without one the ranks there are too low, which can only make q larger. No |z| under `least` is a
        discovery.
        """
        z = np.sort(listed if counts is None else listed[listed >= floor])
        rank = np.arange(len(z), 0, -1)
        if counts is not None:
            bins = min(int(np.ceil(floor * BINS_PER_UNIT)), BINS)
            z = np.concatenate([np.arange(bins) / BINS_PER_UNIT, z])
            rank = np.concatenate([np.cumsum(counts[::-1])[::-1][:bins], rank])
        z, rank = z[z >= least], rank[z >= least]
        q = step_up(p_value(z), rank, total)
        steps = np.flatnonzero(np.diff(q, prepend=1.0))
        return cls(np.append(0, z[steps] / ROUNDING), np.append(1, q[steps]))

    def q_value(self, z: Floats) -> Floats:
        return self.q[np.searchsorted(self.z, z, side="right") - 1]

    def critical(self, rate: float) -> float:
        """The least |z| with q at most `rate`."""
        found = self.z[self.q <= rate]
        return float(found[0]) if len(found) else np.inf
