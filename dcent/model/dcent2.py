"""DCENt 2, the paper's Algorithm 2: alternate the subjects' random effects and their thresholded covariance."""

from dataclasses import dataclass

import numpy as np

from dcent.model.acceleration import Extrapolation
from dcent.model.arrays import Floats, Mask
from dcent.model.blocks import estimable_entries, own_blocks
from dcent.model.conditional import Posterior, Problem
from dcent.model.contrasts import move_origin
from dcent.model.convergence import Convergence, Iterations, summarise
from dcent.model.design import Design
from dcent.model.estimate import DenseEstimate
from dcent.model.first_step import FirstStep
from dcent.model.settings import Settings
from dcent.model.tasks import Runner
from dcent.model.thresholding import choose_strength, sample_covariance, threshold

SMALLEST_ERROR = 1e-6  # of a feature's variance; also stands for the zero of a design with two visits


@dataclass(frozen=True, eq=False)
class State:
    """`prior` is S + C, (2K, 2K); `error_var` is (K,); `coefficients` (K, p) correct the first step's."""

    prior: Floats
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

    separate = Posterior(problem, state.prior, state.error_var).means(problem.zy).reshape(len(estimable), -1)
    folds, choosing = design.folds(settings.folds, settings.seed), runner.part("Choosing the threshold", 0, 0.1)
    chosen = choose_strength(separate, estimable, folds, rule, settings.strength, "random effects", choosing)

    loop, extrapolate = Iterations(settings, runner.part("Estimating the covariances", 0.1, 1)), Extrapolation()
    while True:
        posterior = Posterior(problem, state.prior, state.error_var)
        coefficients, means = posterior.fixed_effects(state.coefficients, fixed_cov, loop.inner_tolerance)
        error_var = expected_error(posterior, coefficients, means) if design.has_error else state.error_var
        update = State(thresholded_prior(posterior, means, chosen.strength, rule, estimable), error_var, coefficients)
        loop.record(*zip(vars(state).values(), vars(update).values(), strict=True))
        if not loop.go_on:
            break
        state = leap(state, update, extrapolate)

    kernel = variance_kernel(Posterior(problem, update.prior, update.error_var), update.coefficients)
    error_var = kernel * update.error_var * design.has_error
    return DenseEstimate(first, origin, (chosen,), kernel * update.prior, error_var), summarise(loop)


def starting_state(first: FirstStep, origin: float, columns: int) -> State:
    """Each feature's own REML fit, with nothing between features."""
    features = len(first.own)
    prior = np.zeros((2 * features, 2 * features))
    own_blocks(prior, 2)[:] = move_origin(first.own.T, origin)[:4].T.reshape(features, 2, 2)
    return State(prior, np.maximum(first.own[:, 4], SMALLEST_ERROR), np.zeros((features, columns)))


def _residual_sums(problem: Problem, coefficients: Floats, means: Floats) -> tuple[Floats, Floats]:
    """r'r and r'Zb of each feature, where r = y - Xβ."""
    squares = problem.yy + np.einsum("kp,kp->k", coefficients, problem.x_times_fitted(coefficients) - 2 * problem.xy)
    explained = np.einsum("kan,kan->k", means, problem.zy)
    return squares, explained - np.einsum("kp,kp->k", coefficients, problem.x_times_effects(means))


def expected_error(posterior: Posterior, coefficients: Floats, means: Floats) -> Floats:
    """E_j = (residual sum of squares + Σ_i tr(Z_i'Z_i Var(b_ij | y))) / observations."""
    problem = posterior.problem
    squares, explained = _residual_sums(problem, coefficients, means)
    total = squares - 2 * explained
    for members, zz, variance in zip(problem.groups, problem.zz, posterior.variances, strict=True):
        effects = means.take(members, axis=2)
        total += (zz * (effects @ effects.mT + len(members) * variance)).sum(axis=(1, 2))
    return np.maximum(total / problem.observations, SMALLEST_ERROR)


def thresholded_prior(posterior: Posterior, means: Floats, strength: float, rule: str, estimable: Mask) -> Floats:
    """S + C: the covariance of the conditional means, thresholded between features, plus their mean variance."""
    covariance, errors = sample_covariance(means.reshape(len(estimable), -1))
    prior = threshold(covariance, errors, strength, rule) * estimable
    sizes = [len(members) for members in posterior.problem.groups]
    own_blocks(prior, 2)[:] = own_blocks(covariance, 2) + np.average(posterior.variances, axis=0, weights=sizes)
    return prior


def variance_kernel(posterior: Posterior, coefficients: Floats) -> float:
    """The paper's σ̂² = r'V⁻¹r / observations."""
    problem = posterior.problem
    means = posterior.means(problem.zy - problem.z_times_fitted(coefficients))
    squares, explained = _residual_sums(problem, coefficients, means)
    return float(((squares - explained) / posterior.error_var).sum() / problem.observations.sum())


def leap(state: State, update: State, extrapolate: Extrapolation) -> State:
    """Where the iteration is heading. It changes how soon the fixed point is reached, not what it is."""
    before, after = (np.concatenate([s.prior.ravel(), s.error_var]) for s in (state, update))
    prior, error_var = np.split(extrapolate(before, after), [state.prior.size])
    return State(prior.reshape(state.prior.shape), np.maximum(error_var, update.error_var / 2), update.coefficients)
