"""Maximum likelihood for all pairs at once, when every subject has every measurement at the same times.

With an orthonormal basis for the lines over time, a subject's least-squares lines have covariance D + E ⊗ I, and the
residuals about them are independent of the lines and have covariance E. Their two scatter matrices are sufficient.
For a given E, the best positive semi-definite D has a closed form. What is left of the deviance is bounded above by
its tangent in E⁻¹, so minimising that bound improves the likelihood at every step.
"""

import numpy as np

from benchmarks.pairwise.combine import average_over_pairs, pairs_of

TOLERANCE = 1e-7
MAX_ITERATIONS = 500


def fit_pairwise(values: np.ndarray, times: np.ndarray, shared_noise: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """D (2K, 2K) at time 0 and E (K, K), from values (N, T, K). E is diagonal without `shared_noise`."""
    features = values.shape[2]
    return average_over_pairs(features, *fit_groups(values, times, pairs_of(features), shared_noise))


def fit_groups(
    values: np.ndarray, times: np.ndarray, groups: np.ndarray, shared_noise: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """One joint model for each row of `groups` (G, q), which lists features. Gives D (G, 2q, 2q) and E (G, q, q)."""
    subjects, visits, _ = values.shape
    if visits < 3 or np.isnan(values).any():
        raise ValueError("This solver needs three or more visits and no gaps. Use benchmarks.pairwise.general.")
    basis, triangle = np.linalg.qr(np.column_stack([np.ones(visits), times]))
    centred = values - values.mean(axis=0)
    lines = basis.T @ centred
    # The mean's departure from a line is part of the residual, as the fixed effects are lines too.
    residuals = (values - basis @ (basis.T @ values)).reshape(subjects * visits, -1)
    lines = lines.transpose(0, 2, 1).reshape(subjects, -1)
    effects = (2 * groups[:, :, None] + np.arange(2)).reshape(len(groups), -1)
    between = _blocks(lines.T @ lines / subjects, effects)
    within = _blocks(residuals.T @ residuals / subjects, groups)

    size = groups.shape[1]
    effects_cov, error_cov = _maximise(between, within, visits, np.ones((size, size)) if shared_noise else np.eye(size))
    to_time = np.kron(np.eye(size), np.linalg.inv(triangle))
    return to_time @ effects_cov @ to_time.T, error_cov


def _maximise(between: np.ndarray, within: np.ndarray, visits: int, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    error_cov = free * within / (visits - 2)
    effects_cov = np.empty_like(between)
    active = np.arange(len(between))
    for _ in range(MAX_ITERATIONS):
        current = error_cov[active]
        effects_cov[active] = _best_effects_cov(between[active], current)
        unexplained = between[active] - effects_cov[active]
        updated = free * (within[active] + unexplained[:, 0::2, 0::2] + unexplained[:, 1::2, 1::2]) / visits
        error_cov[active] = updated
        sd = np.sqrt(np.einsum("gjj->gj", updated))
        active = active[(np.abs(updated - current) > TOLERANCE * sd[:, :, None] * sd[:, None, :]).any(axis=(1, 2))]
        if not len(active):
            return effects_cov, error_cov
    raise RuntimeError(f"{len(active)} models did not converge.")


def _best_effects_cov(between: np.ndarray, error_cov: np.ndarray) -> np.ndarray:
    """What the lines' scatter has beyond the errors, in the directions where it has more."""
    root = np.linalg.cholesky(error_cov)
    whiten = np.kron(np.linalg.inv(root), np.eye(2))
    values, vectors = np.linalg.eigh(whiten @ between @ whiten.mT)
    factor = np.kron(root, np.eye(2)) @ vectors * np.sqrt(np.maximum(values - 1, 0))[:, None, :]
    return factor @ factor.mT


def _blocks(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return matrix[rows[:, :, None], rows[:, None, :]]
