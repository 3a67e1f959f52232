"""DCENt 2, the paper's Algorithm 2: alternate the subjects' random effects and their thresholded covariance."""

from dataclasses import dataclass

import numpy as np

from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.algebra.contrasts import move_origin
from dcent.model.algebra.thresholding import choose_strength, sample_covariance, threshold
from dcent.model.common.convergence import Convergence, Iterations, summarise
from dcent.model.common.design import Design
from dcent.model.common.estimate import DenseEstimate
from dcent.model.common.first_step import FirstStep
from dcent.model.paper.acceleration import Extrapolation
from dcent.model.paper.blocks import estimable_entries, nearest_covariance, own_blocks, raise_eigenvalues
from dcent.model.paper.conditional import Posterior, Problem
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings

SMALLEST_VARIANCE = 1e-8  # stands for zero in a singular prior; a feature's variance is one
SMALLEST_ERROR = 1e-6  # of a feature's variance; also stands for the zero of a design with two visits


@dataclass(frozen=True, eq=False)
class State:
    """S (2K, 2K), the blocks of C (K, 2, 2), E (K,), and (K, p) corrections to the first step's fixed effects."""

    between_subjects: Floats
    uncertainty: Floats
    error_var: Floats
    coefficients: Floats


def dcent2(
    values: Floats, fixed: Floats, design: Design, first: FirstStep, settings: Settings, runner: Runner
) -> tuple[DenseEstimate, Convergence]:
    """`values` (K, samples) are the first step's residuals, and `fixed` is X', (p, samples)."""
    origin, rule = design.standard_time(design.origin), settings.resolved_rule
    problem = Problem.of(values, fixed, design.visits, origin)
    estimable, fixed_cov = estimable_entries(first, origin), np.linalg.inv(first.precision)
    state = starting_state(first, origin, len(fixed))

    posterior = Posterior(problem, prior_of(state, problem), state.error_var, serial=runner.serial)
    separate = posterior.means(problem.zy).reshape(len(estimable), -1)
    folds, choosing = design.folds(settings.folds, settings.seed), runner.part("Choosing the threshold", 0, 0.1)
    chosen = choose_strength(separate, estimable, folds, rule, settings.strength, "random effects", choosing)

    loop = Iterations(settings, runner.part("Estimating the covariances", 0.1, 1))
    extrapolate = Extrapolation(len(_flat(state)))
    while True:
        coefficients, means = posterior.fixed_effects(state.coefficients, fixed_cov, loop.inner_tolerance)
        error_var = expected_error(posterior, coefficients, means) if design.has_error else state.error_var
        between_subjects = thresholded_covariance(means, chosen.strength, rule, estimable)
        update = State(between_subjects, posterior.mean_variance, error_var, coefficients)
        loop.record((total(state), total(update)), (state.error_var, error_var), (state.coefficients, coefficients))
        if loop.finished:
            break
        state = extrapolated(state, update, extrapolate)
        posterior.condition(prior_of(state, problem), state.error_var)

    posterior.condition(prior_of(update, problem), update.error_var)
    kernel = variance_kernel(posterior, update.coefficients)
    error_var = kernel * update.error_var * design.has_error
    return DenseEstimate(first, origin, (chosen,), kernel * total(update), error_var), summarise(loop)


def starting_state(first: FirstStep, origin: float, columns: int) -> State:
    """Each feature's own REML fit, with nothing between features."""
    features = len(first.own)
    own = move_origin(first.own.T, origin)[:4].T.reshape(features, 2, 2)
    error_var = np.maximum(first.own[:, 4], SMALLEST_ERROR)
    return State(np.zeros((2 * features, 2 * features)), own, error_var, np.zeros((features, columns)))


def total(state: State) -> Floats:
    """D = S + C."""
    matrix = state.between_subjects.copy()
    own_blocks(matrix, 2)[:] += state.uncertainty
    return matrix


def prior_of(state: State, problem: Problem) -> Floats:
    """S + C, after two repairs between features that leave the own blocks as they are.

    Thresholding can make S indefinite, so it is made a covariance again. And with fewer subjects than random effects,
    S is mostly each subject's own conditional mean, which then feeds on itself and never settles; so the prior takes
    only a share of it.
    """
    effects, subjects = len(state.between_subjects), problem.zy.shape[2]
    prior = min(1, np.sqrt(subjects / effects)) * nearest_covariance(state.between_subjects)
    own_blocks(prior, 2)[:] = raise_eigenvalues(own_blocks(state.between_subjects, 2))
    own_blocks(prior, 2)[:] += raise_eigenvalues(state.uncertainty, SMALLEST_VARIANCE)
    return prior


def _residual_sums(problem: Problem, coefficients: Floats, means: Floats) -> tuple[Floats, Floats]:
    """r'r and r'Zb of each feature, where r = y - Xβ."""
    squares = problem.yy + np.einsum("kp,kp->k", coefficients, problem.x_times_fitted(coefficients) - 2 * problem.xy)
    explained = np.einsum("kan,kan->k", means, problem.zy)
    return squares, explained - np.einsum("kp,kp->k", coefficients, problem.x_times_effects(means))


def expected_error(posterior: Posterior, coefficients: Floats, means: Floats) -> Floats:
    """E_j = (residual sum of squares + Σ_i tr(Z_i'Z_i Var(b_ij | y))) / observations."""
    problem = posterior.problem
    squares, explained = _residual_sums(problem, coefficients, means)
    expected = squares - 2 * explained
    for members, zz, variance in zip(problem.groups, problem.zz, posterior.variances, strict=True):
        effects = means.take(members, axis=2)
        expected += (zz * (effects @ effects.mT + len(members) * variance)).sum(axis=(1, 2))
    return np.maximum(expected / problem.observations, SMALLEST_ERROR)


def thresholded_covariance(means: Floats, strength: float, rule: str, estimable: Mask) -> Floats:
    """S: the covariance of the conditional means, thresholded between features."""
    covariance, errors = sample_covariance(means.reshape(len(estimable), -1))
    thresholded = threshold(covariance, errors, strength, rule) * estimable
    own_blocks(thresholded, 2)[:] = own_blocks(covariance, 2)
    return thresholded


def variance_kernel(posterior: Posterior, coefficients: Floats) -> float:
    """The paper's σ̂² = r'V⁻¹r / observations."""
    problem = posterior.problem
    means = posterior.means(problem.zy - problem.z_times_fitted(coefficients))
    squares, explained = _residual_sums(problem, coefficients, means)
    return float(((squares - explained) / posterior.error_var).sum() / problem.observations.sum())


def _flat(state: State) -> Floats:
    return np.concatenate([state.between_subjects.ravel(), state.uncertainty.ravel(), state.error_var])


def extrapolated(state: State, update: State, extrapolate: Extrapolation) -> State:
    """Where the iteration is heading. It changes how soon the fixed point is reached, not what it is."""
    ends = np.cumsum([state.between_subjects.size, state.uncertainty.size])
    between_subjects, uncertainty, error_var = np.split(extrapolate(_flat(state), _flat(update)), ends)
    return State(
        between_subjects.reshape(state.between_subjects.shape),
        uncertainty.reshape(state.uncertainty.shape),
        np.maximum(error_var, update.error_var / 2),
        update.coefficients,
    )
