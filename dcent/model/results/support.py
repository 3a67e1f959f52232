"""What a study can support: who carries an edge, what could have been found, and what came nearest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.robust import KINDS, MOST_OVER_SUBJECTS, discounted
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import variance_of
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results import edges
from dcent.model.results.between import Layers
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.ranking import rank

FEW_CARRIERS = 3


@dataclass(frozen=True)
class Carriers:
    """The fewest `subjects`, of the `total` that inform a pair, who supply half of the evidence for its sign."""

    subjects: int
    total: int
    few: bool


def is_robust(fit: Fit) -> bool:
    """False for DCENt 1 and 2, and for a visit-adjusted analysis that was saved in format 1."""
    return isinstance(fitted_model(fit).estimate, AdjustedEstimate)


def carriers(fit: Fit, first: str, second: str, kind: str, t: float | None = None) -> Carriers | None:
    """None without a robust fit, or where the guard allows no edge."""
    fitted = fitted_model(fit)
    estimate, view, pairs = fitted.estimate, fitted.view(kind, t), fitted.named_pairs([(first, second)])
    if not isinstance(estimate, AdjustedEstimate) or not estimate.raw(pairs, view)[0]:
        return None
    # A flat curve has its evidence at the mean time, wherever the slider is.
    flat = view.needs_time and not estimate.raw_course(pairs).share[0]
    parts = estimate.influence(pairs, view).parts((view.at_mean_time if flat else view).contrast)[0][0]
    rising = np.cumsum(np.sort(np.maximum(parts * np.sign(parts.sum()), 0))[::-1])
    count = int(np.searchsorted(rising, rising[-1] / 2)) + 1
    return Carriers(count, int(np.count_nonzero(parts)), count <= FEW_CARRIERS)


def detectable(fit: Fit, kind: str, layers: Layers = None) -> float | None:
    """The |ρ| over which a typical pair's estimate would have had q ≤ 0.05; over one if none would. None without tests.

    Where no pair is significant, that is the |ρ| at which one would be by itself.
    """
    if not fit.has_tests:
        return None
    fitted = fitted_model(fit).between(layers)
    tests, view = fitted.tests, fitted.view(kind, fitted.design.centre if View(kind).needs_time else None)
    if (varies := tests.first.varies(view)).sum() < 2:
        return np.inf
    z = min(fitted.discoveries(view).critical(USUAL_RATE), -ndtri(USUAL_RATE / 2 / max(fitted.pair_count, 1)))
    error = np.sqrt(variance_of(view.contrast, tests.first.own_cov[varies].T) / 2) / (tests.own[varies] @ view.contrast)
    if not isinstance(tests, AdjustedEstimate):
        return float(z * np.median(error))
    score_test, row = tests.score_test, KINDS.index(kind)
    if view.within_subjects and MOST_OVER_SUBJECTS * np.sqrt(np.median(score_test.effective[row, varies])) < z:
        return np.inf
    freedom = np.maximum(error**-2, np.maximum(score_test.subjects[varies], 3))
    inflation = discounted(score_test.excess[row, varies] ** 2) * (1 + score_test.carried[row, varies] ** 2)
    left = np.maximum(freedom / inflation, 2)
    return float(np.median(np.sqrt(-np.expm1(-(z**2) / (left - 1.5)) * freedom) * error))


def leads(fit: Fit, kind: str, count: int, layers: Layers = None) -> pd.DataFrame:
    """The edge columns of the pairs with the smallest p in a static network, significant or not. Needs tests."""
    fitted = fitted_model(fit).between(layers)
    view, listed = fitted.view(kind), fitted.tests.survey.shortlist
    best = rank([(listed, fitted.among(listed, fitted.tests.z(listed, view)))], most=count)
    pairs = fitted.estimate.pairs(best.source, best.target)
    return fitted.table(pairs.source, pairs.target, **edges.describe(fitted, pairs, view))
