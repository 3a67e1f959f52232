"""z values that hold on real studies: the model's, checked against what the subjects contribute, with t tails."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcent.model.adjusted.sampling import Typical
from dcent.model.adjusted.scores import Scores, solve_all
from dcent.model.adjusted.significance import ScoreTest
from dcent.model.adjusted.subjects import squares_of_tile
from dcent.model.algebra.arrays import Floats, at_least, at_most, ratio
from dcent.model.algebra.contrasts import AT_MEAN_TIME, SLOPE, VISIT, View, level_at
from dcent.model.algebra.information import combine, multiply
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits

# With normal data and ρ near one, the model's z is about √3 times the subjects' own; no pair may claim more.
MOST_OVER_SUBJECTS = 1.6
CHANCE_EXCESS = 2.0  # over √subjects: how far chance often takes one pair's variance past the model's
MOST_EXCESS = 8.0  # that one pair adds to its features' averages
OVERLOOKED_EXCESS = 0.1  # of the average, which is noisy too
PRIOR_PARTNERS = 3


def normal_score(r: Floats, freedom: Floats) -> Floats:
    """The |z| that has the p of a correlation r with `freedom` - 1 degrees of freedom (after Wallace's t tails).

    >>> normal_score(np.array([0.5760, 0.9]), np.array(11)).round(2)  # p = 0.05 and 7e-5, with 12 subjects
    array([1.96, 3.97])
    """
    return _score_of_square(np.broadcast_arrays(np.atleast_1d(r * r), freedom)[0], freedom)


def _score_of_square(r2: Floats, freedom: Floats) -> Floats:
    z = at_least(np.negative(r2), 1e-12 - 1)
    np.log1p(z, out=z)
    z *= 1.5 - freedom
    return np.sqrt(z, out=z)


def networks(origin: float) -> tuple[View, ...]:
    """One view of each kind. Saved analyses hold rows in this order."""
    return level_at(origin), SLOPE, VISIT, AT_MEAN_TIME


KINDS = tuple(view.kind for view in networks(0.0))


@dataclass(frozen=True, eq=False)
class RobustScoreTest:
    """What turns a pair's estimate into z values.

    Attributes:
        subjects: (K,) the subjects in whom each feature was measured, less what the fixed effects use.
        effective: (kinds, K) how many equal subjects would inform its covariances as evenly.
        stretch: (kinds, K) the factor on its REML variance that gives a correlation's denominator; see `_stretch`.
        carried: (kinds, K) carry-over multiplies a pair's variance by one plus the product of these.
        excess: (kinds, K) factors whose product over a pair is its variance among the subjects, over that.
    """

    model: ScoreTest
    own: Floats
    subjects: Floats
    effective: Floats
    stretch: Floats
    excess: Floats
    carried: Floats

    @classmethod
    def of(cls, first: FirstStep, typical: Typical, origin: float, scores: Scores) -> "RobustScoreTest":
        """Without any excess yet."""
        share = scores.measured / typical.count.sum()
        effective = np.array([typical.effective_subjects(first.own, view.contrast) for view in networks(origin)])
        subjects, effective = scores.measured * first.retained[:, 0], np.maximum(effective * share, 2)
        model, stretch = ScoreTest.of(first, typical, origin), _stretch(first, scores)
        return cls(model, first.own, subjects, effective, stretch, np.ones_like(effective), np.zeros_like(effective))

    def stretch_of(self, view: View) -> Floats:
        return self.stretch[KINDS.index(view.kind)] if view.is_network else np.ones(len(self.own))

    def tested(self, pairs: Pairs, view: View) -> np.ndarray:
        return self.model.tested(pairs, view)

    def z(self, pairs: Pairs, view: View) -> Floats:
        """|z|, and zero where the guard applies."""
        return self.unguarded_z(pairs, view) * self.tested(pairs, view)

    def unguarded_z(self, pairs: Pairs, view: View) -> Floats:
        """Pairs without `squares` are not checked against their own subjects.

        A large fit spends most of its time here, so arrays are overwritten wherever they are not needed again.
        """
        if not view.is_network:
            return self.model.unguarded_z(pairs, view)
        z2, variance, freedom = self._by_model(pairs, view)
        r2, inflation = z2 / freedom, self.inflation(pairs, view)
        if not pairs.is_checked:
            return _score_of_square(r2, at_least(freedom / inflation, 2))
        squares, effective = pairs.summed_squares(view.contrast) / variance, self._effective(pairs, view)
        own_excess = _excess(z2, r2, squares, effective, 1 + CHANCE_EXCESS / np.sqrt(effective))
        z = _score_of_square(r2, at_least(np.divide(freedom, at_least(inflation, own_excess), out=inflation), 2))
        if view.within_subjects:  # whose freedom counts samples, and would undo the count of subjects
            over = np.flatnonzero(z * z * squares > MOST_OVER_SUBJECTS**2 * z2)
            ceiling = MOST_OVER_SUBJECTS * np.sqrt(z2[over] / squares[over])
        else:
            over = np.flatnonzero(squares > MOST_OVER_SUBJECTS**2)  # for the others the ceiling is above r itself
            ceiling = _score_of_square(MOST_OVER_SUBJECTS**2 * r2[over] / squares[over], freedom[over])
        z[over] = np.minimum(z[over], ceiling)
        return z

    def freedom(self, pairs: Pairs, view: View, variance: Floats) -> Floats:
        """How many independent values would give a correlation this variance; at least the subjects."""
        precision = pairs.both(np.maximum(self.own @ view.contrast, 0))
        precision /= variance
        return at_least(precision, self._fewest.of(pairs, np.minimum))

    def inflation(self, pairs: Pairs, view: View) -> Floats:
        """The factor on the model's variance that the two features' pairs need in general."""
        inflation = discounted(pairs.both(self.excess[KINDS.index(view.kind)]))
        return inflation * by_carry_over if np.ndim(by_carry_over := self._by_carry_over(pairs, view)) else inflation

    def _by_carry_over(self, pairs: Pairs, view: View) -> Floats | float:
        carried = self.carried[KINDS.index(view.kind)]
        return 1 + pairs.both(carried) if carried.any() else 1.0

    def effective_subjects(self, pairs: Pairs, view: View) -> Floats:
        return np.broadcast_to(self._effective(pairs, view), len(pairs))

    def _effective(self, pairs: Pairs, view: View) -> Floats | float:
        return self._root_effective[KINDS.index(view.kind)].of(pairs)

    def _by_model(self, pairs: Pairs, view: View) -> tuple[Floats, Floats, Floats]:
        """z², the covariance's variance, and the freedom."""
        variance = at_least(self.model.variance(pairs, view), 1e-120)
        freedom, z2 = self.freedom(pairs, view, variance), combine(view.contrast, pairs.estimate)
        if (stretch := self.stretch_of(view)).max(initial=1) > 1:
            variance *= pairs.both(stretch)
        z2 *= z2
        z2 /= variance
        return z2, variance, freedom

    @cached_property
    def _fewest(self) -> "_PerFeature":
        return _PerFeature(np.maximum(self.subjects, 3))

    @cached_property
    def _root_effective(self) -> list["_PerFeature"]:
        return list(map(_PerFeature, np.sqrt(self.effective)))

    def excess_with(self, rows: Scores, partners: Scores, visits: Visits, origin: float) -> Floats:
        """(2, kinds, rows) the sum and the count of the excess variances of each row's pairs with the partners."""
        pairs = replace(solve_all(rows, partners)[0], squares=squares_of_tile(rows, partners, visits))
        found = []
        for view in networks(origin):
            z2, variance, freedom = self._by_model(pairs, view)
            squares = pairs.summed_squares(view.contrast) / variance
            excess = at_least(_excess(z2, z2 / freedom, squares, self._effective(pairs, view)), 0)
            excess /= self._by_carry_over(pairs, view)
            counts = self.tested(pairs, view) & (pairs.source != pairs.target) & (squares > 1e-6)
            found.append([np.minimum(excess, MOST_EXCESS) * counts, counts])
        return np.reshape(found, (len(KINDS), 2, len(rows.features), -1)).sum(axis=-1).swapaxes(0, 1)

    def with_excess(self, total: Floats, count: Floats) -> "RobustScoreTest":
        """From `excess_with` for all features. A product, since a pair is inflated only if both are uneven."""
        overall = ratio(total.sum(axis=1), count.sum(axis=1))[:, None]
        average = (total + PRIOR_PARTNERS * overall) / (count + PRIOR_PARTNERS)
        return replace(self, excess=ratio(average, np.sqrt(overall)))

    def with_carry_over(self, added: Floats, typical: Typical, origin: float) -> "RobustScoreTest":
        """From `carry_over`. What it does to levels and slopes themselves is in their variances already."""
        carried, some = np.zeros_like(self.excess), np.flatnonzero(added)
        for row, view in enumerate(networks(origin) if len(some) else ()):
            carried[row, some] = np.sqrt(added[some] * typical.remainder_share(self.own[some], view.contrast))
        return replace(self, carried=carried)


class _PerFeature:
    """A number that a study without gaps has alike in all features, so that all pairs can share one."""

    def __init__(self, values: Floats) -> None:
        self._values, self._alike = values, bool(np.ptp(values) <= 1e-12 * values.max())

    def of(self, pairs: Pairs, by: np.ufunc = np.multiply) -> Floats | float:
        return float(by(self._values[0], self._values[0])) if self._alike else pairs.both(self._values, by=by)


def _stretch(first: FirstStep, scores: Scores) -> Floats:
    """Where REML stops a variance of levels or slopes at zero, it takes the shortfall from the error's.

    The scoring step knows no such stop, so a feature's correlation with a copy of itself would pass one, and all its
    visit and marginal correlations be as much too large. These take their variances from the scoring step too.
    """
    sums = [np.einsum("ki,ki->k", one, other, dtype=float) for one in scores.effects for other in scores.effects]
    own = multiply(
        first.own_cov.T / 2, np.array([*sums, np.einsum("ks,ks->k", scores.errors, scores.errors, dtype=float)])
    )
    stretch = np.ones((len(KINDS), len(first.own)))
    for view in VISIT, AT_MEAN_TIME:
        stretch[KINDS.index(view.kind)] = np.maximum(ratio(view.contrast @ own, first.own @ view.contrast), 1)
    return stretch


def discounted(excess: Floats) -> Floats:
    """One for an excess that chance would give, and soon all of a larger one."""
    steep = excess + excess
    steep -= 1 + 2 * OVERLOOKED_EXCESS
    return at_least(np.minimum(excess, steep, out=steep), 1)


def _excess(z2: Floats, r2: Floats, squares: Floats, effective: Floats | float, allowed: Floats | float = 1) -> Floats:
    """The variance of the subjects' contributions about their mean, over what a true correlation of r would give.

    Rounding and unequal subjects can take it below zero.
    """
    excess, expected = squares * effective, at_most(r2 + 1, 2)
    excess -= z2
    expected *= (effective - 1) * allowed
    excess /= expected
    return excess
