"""95% intervals for a correlation: the values of ρ that a test would not reject."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.polynomial.polynomial import polyval

from dcent.model.adjusted.robust import RobustScoreTest, normal_score
from dcent.model.adjusted.sampling import PairModel, per_pair
from dcent.model.adjusted.significance import ScoreTest
from dcent.model.adjusted.subjects import Influence
from dcent.model.adjusted.variability import Variability, in_chunks
from dcent.model.algebra.arrays import Floats, Mask, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.common.visits import Visits

NORMAL_95 = 1.959963984540054
MOST_SCALED = 4.0  # a larger excess is not the model's variance scaled up, so the rest of it is added
MOST_LEVERAGE = 0.9
NOISY_SUBJECTS = 3  # few subjects' variance is noisy, and always taking the larger of two would overshoot
GENERAL_WEIGHT = 30  # subjects, for which the excess of the two features' other pairs counts


def guarded_limits(
    pairs: Pairs, views: Sequence[View], guard: ScoreTest, visits: Visits, of: Callable[[Sequence[View], Pairs], Floats]
) -> Floats:
    """(views, 2, n) in networks of one kind: those `of` the pairs that pass the guard, and -1 and 1 for the others."""
    limits = np.tile([[-1.0], [1.0]], (len(views), 1, len(pairs)))
    if views and len(tested := np.flatnonzero(guard.tested(pairs, views[0]))):
        limits[..., tested] = in_chunks(pairs.take(tested), visits, partial(of, views))
    return limits


def robust_limits(variability: Variability, views: Sequence[View], pairs: Pairs) -> Floats:
    model, influence = variability.by_model(pairs), variability.by_subject(pairs, views[0])
    return np.array([interval(model, influence, variability.score_test, view) for view in views])


def interval(model: PairModel, influence: Influence, score_test: RobustScoreTest, view: View) -> Floats:
    """(2, n) limits.

    The variance at each trial ρ is the model's there, raised to what the subjects show at the estimate. At zero the
    test is the p value's, so an interval excludes zero when p < 0.05.
    """
    pairs, scale = model.pairs, model.scale(view.contrast)
    error = np.maximum(score_test.model.error(pairs, view), 1e-60)
    variance, freedom = model_variance(model, view.contrast, error), score_test.freedom(pairs, view, error**2)
    estimate = view.contrast @ pairs.estimate / scale / pairs.both(np.sqrt(score_test.stretch_of(view)))
    centre = np.clip(estimate, -1, 1)

    parts, shares = influence.parts(view.contrast)
    # A subject who makes up much of the variances has pulled ρ their way, which hides their influence.
    observed = ((parts - centre[:, None] * shares) ** 2 / (1 - np.clip(shares, 0, MOST_LEVERAGE))).sum(axis=1)
    effective = score_test.effective_subjects(pairs, view)
    observed /= 1 + NOISY_SUBJECTS / effective
    observed += ((estimate - centre) / NORMAL_95) ** 2  # an estimate past ±1 is wrong by at least that much
    expected, general = variance(centre), score_test.inflation(pairs, view)
    own = np.clip(ratio(observed, expected), 1, np.maximum(general, MOST_SCALED))
    inflation = own + np.maximum(general - own, 0) / (1 + effective / GENERAL_WEIGHT)
    added = np.maximum(observed / inflation - expected, 0)
    reliability, left = scale / error / np.sqrt(freedom), np.maximum(freedom / inflation, 2)

    def score(rho: Floats) -> Floats:
        # For values without error this is (estimate - ρ) / (1 - ρ estimate), which is spread like a null correlation.
        gap = (centre - rho) / np.sqrt(np.maximum((variance(rho) + added) * freedom, 1e-300))
        return normal_score(gap / np.maximum(1 - rho * reliability * gap, np.abs(gap)), left)

    at_zero = ratio(score_test.z(pairs, view), score(np.zeros_like(centre)))

    def plausible(rho: Floats) -> Mask:
        towards_zero = np.clip(ratio((centre - rho) * centre, centre**2), 0, 1)
        # Past zero, the p value's discount on an estimate near zero would say nothing of the variance.
        past_zero = np.clip(ratio(-rho * centre, centre**2), 0, 1)
        return score(rho) * (1 + (at_zero - 1) * (towards_zero - past_zero)) <= NORMAL_95

    return invert_test(centre, plausible)


def model_variance(model: PairModel, contrast: Floats, error: Floats) -> Callable[[Floats], Floats]:
    """The variance of the estimate as a function of the true ρ, from the covariance's standard error at zero."""
    at_zero = (error / model.scale(contrast)) ** 2
    shape = _variance_polynomial(model, model.pairs.estimate.T, contrast)
    shape = shape / np.maximum(shape[0], 1e-300) * at_zero
    # Estimates of the other parameters can lie outside what is possible. No ρ is known better than that of
    # error-free values.
    least = np.minimum(at_zero, 1 / (model.typical.count.sum() + model.typical.spare))
    return lambda rho: np.maximum(polyval(rho, shape, tensor=False), least * (1 - rho**2) ** 2)


def invert_test(centre: Floats, plausible: Callable[[Floats], Mask]) -> Floats:
    """(2, n) the ends of the plausible values about the centre, by bisection that agrees with the test at zero."""
    inside, outside = np.array([centre, centre]), np.array([[-1.0], [1.0]]) * np.ones_like(centre)
    at_zero = plausible(np.zeros_like(centre))
    across = outside * centre < 0
    inside[across & at_zero], outside[across & ~at_zero] = 0, 0
    inside = np.where(plausible(outside), outside, inside)
    for _ in range(24):
        middle = (inside + outside) / 2
        accepted = plausible(middle)
        inside, outside = np.where(accepted, middle, inside), np.where(accepted, outside, middle)
    return inside


def _variance_polynomial(model: PairModel, estimate: Floats, contrast: Floats) -> Floats:
    """(5, n) coefficients of the variance in ρ, with θ moved along the line that best keeps its other parts."""
    weights = model.between.weights(contrast)
    direction = weights / (weights @ contrast)[:, None]
    at_zero = model.joint(estimate - direction * (estimate @ contrast)[:, None])
    per_rho = model.joint_change(direction) * per_pair(model.scale(contrast))
    numerator, variances = model.forms(contrast)
    alone = numerator @ at_zero, numerator @ per_rho
    whole = alone[0], alone[1] + variances @ at_zero, variances @ per_rho
    overlap, coefficients = model.overlap(contrast), np.zeros((5, len(estimate)))
    for terms, share in (whole, overlap), (alone, 1 - overlap):
        for first, second in zip(*np.triu_indices(len(terms)), strict=True):
            trace = model.typical.trace(terms[first], terms[second])
            coefficients[first + second] += (2 if first == second else 4) * share * trace
    return coefficients
