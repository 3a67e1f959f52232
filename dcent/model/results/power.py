"""How many subjects a fit's design would need to find an edge."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.robust import KINDS, MOST_OVER_SUBJECTS, discounted
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import variance_of
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.design import FEWEST_SUBJECTS
from dcent.model.common.first_step import GUARD
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.fitted import Fitted

RHO, POWER = 0.5, 0.8
# A study that needs over 30 times its subjects puts the typical variance within about a standard error of zero, so a
# number would be mostly chance. A small one may do so with a good design, and gets up to 100 times, or 1,000 subjects.
SURE_GROWTH, MOST_GROWTH, FEASIBLE_SUBJECTS = 30, 100, 1000
SAMPLED_FEATURES = 20  # whose pairs tell how much noise the samples share


def subjects_needed(fit: Fit, kind: str) -> float | None:
    """The subjects with which a typical pair with a true ρ of 0.5 has q ≤ 0.05 four times in five, rounded up.

    The subjects are followed like the fit's own, both features are as noisy as its median feature, and each feature
    is taken to have one such partner. Infinite where no feasible number would do; None without robust tests.
    """
    fitted = fitted_model(fit)
    subjects = fitted.design.visits.subjects
    if not isinstance(fitted.estimate, AdjustedEstimate) or not (kind in fit.kinds or View(kind).needs_time):
        return None
    view = fitted.view(kind, fitted.design.centre if View(kind).needs_time else None)
    sizes = _round_numbers(min(MOST_GROWTH * subjects, max(FEASIBLE_SUBJECTS, SURE_GROWTH * subjects)))
    enough = sizes[typical_power(fitted, view, RHO, sizes) >= POWER]
    return float(enough[0]) if len(enough) else np.inf


def typical_power(fitted: Fitted, view: View, rho: float, subjects: Floats) -> Floats:
    """The chance that a typical pair with this true ρ has q ≤ 0.05, for each number of subjects."""
    pair = fitted.remember(("typical pair", view), lambda: TypicalPair.of(fitted, view))
    return pair.power(rho, subjects, critical_z(len(fitted.features)))


@dataclass(frozen=True)
class TypicalPair:
    """Two features like the median one, in one network.

    Attributes:
        spent: the subjects that the fixed effects use up.
        precision: what each further subject adds to one over the variance of ρ, between independent features.
        measured, effective: `subjects` and `effective` of the `RobustScoreTest`, as shares of all subjects.
        shared_noise: the factor on that variance from the noise that features share within a sample.
        inflation: the factor on it that the subjects show beyond the model's.
    """

    view: View
    spent: float
    precision: float
    measured: float = 1
    effective: float = 1
    shared_noise: float = 1
    inflation: float = 1

    @classmethod
    def of(cls, fitted: Fitted, view: View) -> "TypicalPair":
        """From all features: those that pass the guard would flatter a small study."""
        estimate, first, subjects = fitted.estimate, fitted.estimate.first, fitted.design.visits.subjects
        precision = ratio((first.own @ view.contrast) ** 2, variance_of(view.contrast, first.own_cov.T) / 2)
        free = subjects * float(np.median(first.retained[:, 0]))
        pair = cls(view, spent=subjects - free, precision=float(np.median(precision)) / free)
        if not isinstance(estimate, AdjustedEstimate):
            return pair
        test, row = estimate.score_test, KINDS.index(view.kind)
        return replace(
            pair,
            measured=float(np.median(test.subjects)) / free,
            effective=float(np.median(test.effective[row])) / subjects,
            shared_noise=_shared_noise(estimate, view, np.argsort(precision)),
            inflation=float(np.median(discounted(test.excess[row] ** 2))),
        )

    def power(self, rho: float, subjects: Floats, z: float) -> Floats:
        """The chance that both features pass the guard, and that their test reaches this |z|."""
        free = np.maximum(subjects - self.spent, 1)
        precision = self.precision * free
        freedom = np.maximum(precision / self.shared_noise, np.maximum(self.measured * free, 3))
        # The test treats the pair as a plain correlation r, which noise has made smaller than ρ.
        r = rho * np.sqrt(precision / self.shared_noise / freedom)
        left = np.maximum(freedom / self.inflation, 2.5)
        least = np.sqrt(-np.expm1(-(z**2) / (left - 1.5)))
        if self.view.within_subjects:
            least = np.maximum(least, self._ceiling(subjects, z) * np.sqrt((1 + r**2) / left))
        passes = ndtr((np.arctanh(r) - np.arctanh(np.minimum(least, 1 - 1e-12))) * np.sqrt(left - 2))
        return passes * ndtr(np.sqrt(precision / 2) - GUARD) ** 2 if self.view.is_guarded else passes

    def _ceiling(self, subjects: Floats, z: float) -> Floats:
        """The t statistic of the subjects' contributions at which their ceiling allows this |z|."""
        own = z / MOST_OVER_SUBJECTS
        return own / np.sqrt(np.maximum(1 - own**2 / (self.effective * subjects), 1e-12))


def _shared_noise(estimate: AdjustedEstimate, view: View, by_precision: Indices) -> float:
    start = max(len(by_precision) - SAMPLED_FEATURES, 0) // 2
    middle = np.sort(by_precision[start : start + SAMPLED_FEATURES])
    pairs = estimate.pairs(*(middle[side] for side in np.triu_indices(len(middle), 1)))
    return max(
        float(np.median(ratio(estimate.score_test.model.variance(pairs, view), pairs.variance(view.contrast)))), 1
    )


def critical_z(features: int) -> float:
    """Benjamini and Hochberg's, where this pair is found with the expected share of the other true pairs."""
    found = 1 + POWER * (features // 2 - 1)
    return float(-ndtri(USUAL_RATE * found / (features * (features - 1))))


def _round_numbers(most: float) -> Floats:
    """All below 20, multiples of five below 100, and then those with two significant digits.

    >>> _round_numbers(130)[-6:].tolist()
    [90.0, 95.0, 100.0, 110.0, 120.0, 130.0]
    """
    larger = np.outer(10.0 ** np.arange(1, 7), np.arange(10, 100)).ravel()
    sizes = np.concatenate([np.arange(FEWEST_SUBJECTS, 20), np.arange(20, 100, 5), larger])
    return sizes[sizes <= most]
