"""The test that a pair's marginal correlation is the same at all times."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from dcent.model.adjusted.robust import CHANCE_EXCESS
from dcent.model.adjusted.sampling import PairModel, per_pair
from dcent.model.adjusted.subjects import Influence
from dcent.model.adjusted.variability import Variability
from dcent.model.algebra.arrays import Floats, Mask, ratio
from dcent.model.algebra.contrasts import AT_MEAN_TIME, SLOPE, marginal_at
from dcent.model.algebra.information import COLUMNS, ROWS
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits

REACH = 1.5  # SDs of time: further out, few samples say anything
SMALLEST_ERROR = 0.01  # of a step in ρ; below it the approximations, and not the data, would make a change
LIKELY_CHANGE = 0.1  # a larger p needs no second, slower test that could only raise it


def p_values(variability: Variability, contrasts: Floats, pairs: Pairs) -> Floats:
    """The steps in ρ must stand out from their variance among the subjects, and then from the model's too."""
    steps, statistic = steps_by_subject(variability.by_subject(pairs, AT_MEAN_TIME), contrasts)
    if len(likely := np.flatnonzero(chdtrc(steps.shape[1], statistic) < LIKELY_CHANGE)):
        some = pairs.take(likely)
        inflation = variability.score_test.inflation(some, AT_MEAN_TIME)[:, None, None]
        covariance = inflation * steps_by_model(variability.by_model(some), contrasts)[1]
        statistic[likely] = np.minimum(statistic[likely], guarded_chi_square(steps[likely], covariance))
    return chdtrc(steps.shape[1], statistic)


def compared_times(visits: Visits) -> Floats:
    """Early, middle and late; with two visits a subject, the middle would only interpolate."""
    if len(visits.layers) == 2:
        return np.array([visits.time[layer].mean() for layer in visits.layers])
    return np.linspace(max(visits.time.min(), -REACH), min(visits.time.max(), REACH), 3)


def contrasts_at(times: Floats) -> Floats:
    return np.array([marginal_at(time).contrast for time in times])


def change_under_independence(pairs: Pairs, own: Floats, contrasts: Floats) -> tuple[Floats, Floats]:
    """(n, m) steps in ρ between m + 1 times, and their (n, m, m) covariance if the features were independent."""
    return _steps(pairs, 1 / np.sqrt(contrasts @ own.T), contrasts)


def _steps(pairs: Pairs, per_sd: Floats, contrasts: Floats) -> tuple[Floats, Floats]:
    """`per_sd` is (m + 1, K)."""
    scale, count = np.array([pairs.both(row) for row in per_sd]), len(contrasts)
    one, other = np.triu_indices(count)
    between = contrasts[one][:, ROWS] * contrasts[other][:, COLUMNS]
    between += contrasts[one][:, COLUMNS] * contrasts[other][:, ROWS] * (ROWS != COLUMNS)
    of_rho = np.empty((count, count, len(pairs)))
    for row, column, covariance in zip(one, other, between @ pairs.covariance, strict=True):
        of_rho[column, row] = np.multiply(covariance, scale[row] * scale[column], out=of_rho[row, column])
    return np.diff(contrasts @ pairs.estimate * scale, axis=0).T, np.diff(np.diff(of_rho, axis=0), axis=1).T


def chi_square(steps: Floats, covariance: Floats) -> Floats:
    """Of one or two steps; zero where the covariance is not positive definite."""
    first = steps[:, 0] ** 2 / covariance[:, 0, 0]
    if steps.shape[1] == 1:
        return np.maximum(first, 0)
    lean = covariance[:, 0, 1] / covariance[:, 0, 0]
    rest = covariance[:, 1, 1] - lean * covariance[:, 0, 1]
    valid = (covariance[:, 0, 0] > 0) & (rest > 0)
    return valid * (first + (steps[:, 1] - lean * steps[:, 0]) ** 2 / np.where(valid, rest, 1))


@dataclass(frozen=True, eq=False)
class Screen:
    """A cheap stand-in for the test, to pick the pairs that get it. By the guard, two flat features do not change."""

    contrasts: Floats
    per_sd: Floats
    varies: Mask

    @classmethod
    def of(cls, first: FirstStep, contrasts: Floats) -> "Screen":
        return cls(contrasts, 1 / np.sqrt(contrasts @ first.own.T), first.varies(SLOPE))

    def __call__(self, pairs: Pairs) -> Floats:
        return chi_square(*_steps(pairs, self.per_sd, self.contrasts)) * pairs.both(self.varies, by=np.logical_or)


def guarded_chi_square(steps: Floats, covariance: Floats) -> Floats:
    """With hardly any slopes, a curve's bend has next to no variance, and the covariance is nearly singular."""
    return chi_square(steps, covariance + SMALLEST_ERROR**2 * np.eye(steps.shape[1]))


def steps_by_subject(influence: Influence, contrasts: Floats) -> tuple[Floats, Floats]:
    """(n, m) steps in ρ, and their χ² by the variance of the subjects' contributions, which few cannot make large."""
    # The same scoring step for the variances as for the covariance. REML's stop at zero and the covariance does not,
    # which would bend the curve of two features with hardly any slopes.
    parts, shares = np.stack([influence.parts(contrast) for contrast in contrasts], axis=1)
    common = np.clip(ratio(parts.sum(axis=(0, 2)), shares.sum(axis=(0, 2))), -1, 1)
    by_subject = np.diff(parts - common[:, None] * shares, axis=0).transpose(1, 0, 2)
    steps, allowance = by_subject.sum(axis=2), 1 + CHANCE_EXCESS / np.sqrt(by_subject.shape[2])
    return steps, allowance * guarded_chi_square(steps, by_subject @ by_subject.mT)


def steps_by_model(model: PairModel, contrasts: Floats) -> tuple[Floats, Floats]:
    """(n, m) steps in ρ, and their (n, m, m) covariance under the nearest θ whose ρ is constant."""
    estimate = model.pairs.estimate.T
    steps, exact = change_under_independence(model.pairs, model.own, contrasts)
    scales = np.stack([model.scale(contrast) for contrast in contrasts], axis=1)
    weights = np.stack([model.between.weights(contrast) for contrast in contrasts], axis=1)
    between_times = weights @ contrasts.T
    common = np.clip((estimate @ contrasts.T / scales).mean(axis=1), -0.995, 0.995)
    shortfall = common[:, None] * scales - estimate @ contrasts.T
    ridge = 1e-12 * between_times * np.eye(len(contrasts))
    joint = model.joint(estimate + (np.linalg.solve(between_times + ridge, shortfall[..., None]) * weights).sum(axis=1))

    def covariance_of_steps(forms: list[Floats]) -> Floats:
        terms = [(later - earlier) @ joint for earlier, later in pairwise(forms)]
        return 2 * np.array([[model.typical.trace(a, b) for a in terms] for b in terms])

    forms = [model.forms(contrast) for contrast in contrasts]
    whole = covariance_of_steps([numerator + per_pair(common) * variances for numerator, variances in forms])
    alone = covariance_of_steps([numerator for numerator, _ in forms])
    overlap = np.mean([model.overlap(step) for step in np.diff(contrasts, axis=0)], axis=0)
    covariance = (overlap * whole + (1 - overlap) * alone).transpose(2, 0, 1)

    # The typical subjects miss no cells and fit no covariates; the exact covariance knows of both.
    typical = np.diff(np.diff(between_times / (scales[:, None] * scales[..., None]), axis=1), axis=2)
    correction = np.sqrt(np.abs(np.einsum("nmm->nm", exact) / np.einsum("nmm->nm", typical)))
    return steps, covariance * correction[:, None] * correction[..., None] + 1e-4 * exact
