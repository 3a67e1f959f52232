"""The bivariate likelihood for any design, maximised one pair at a time by a quasi-Newton method."""

import numpy as np
from scipy.optimize import minimize

from benchmarks.pairwise.combine import average_over_pairs, pairs_of
from dcent.study.study import Study

EFFECTS = np.tril_indices(4)
LARGEST_GRADIENT = 1e-3


def as_arrays(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """Values (N, T, K) and times (N, T), with each subject's samples first and NaN values after them."""
    subjects = study.table.groupby("subject")
    row, column = subjects.ngroup().to_numpy(), subjects.cumcount().to_numpy()
    times = np.zeros((row.max() + 1, column.max() + 1))
    values = np.full((*times.shape, len(study.features)), np.nan)
    times[row, column] = study.table["time"]
    values[row, column] = study.table[study.features]
    return values, times


def fit_pairwise(
    values: np.ndarray, times: np.ndarray, shared_noise: bool = False, restricted: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """D (2K, 2K) at time 0 and E (K, K), from values (N, T, K) with NaN in the gaps. `restricted` asks for REML."""
    features = values.shape[2]
    fits = [fit_pair(values[:, :, pair], times, shared_noise, restricted) for pair in pairs_of(features)]
    return average_over_pairs(features, np.array([fit[0] for fit in fits]), np.array([fit[1] for fit in fits]))


def fit_pair(
    values: np.ndarray, times: np.ndarray, shared_noise: bool = False, restricted: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """D (4, 4) at time 0 and E (2, 2), from values (N, T, 2) and times (N, T)."""
    sampled = times[~np.isnan(values).all(axis=2)]
    to_standard = np.array([[1.0, -sampled.mean() / sampled.std()], [0.0, 1 / sampled.std()]])
    sd = np.nanstd(values, axis=(0, 1))
    stacked = ((values - np.nanmean(values, axis=(0, 1))) / sd).transpose(0, 2, 1).reshape(len(values), -1, 1)
    seen = ~np.isnan(stacked)
    design = seen * np.kron(np.eye(2), np.stack([np.ones_like(times), times], axis=2) @ to_standard)
    errors = np.tril_indices(2) if shared_noise else np.diag_indices(2)

    start = 0.5 * np.concatenate([np.eye(4)[EFFECTS], np.eye(2)[errors]])
    data = (np.nan_to_num(stacked), design, seen, errors, restricted)
    result = minimize(_deviance, start, data, method="BFGS", jac=True, options={"gtol": 1e-6})
    if np.abs(result.jac).max() > LARGEST_GRADIENT:
        raise RuntimeError(f"A pair did not converge: {result.message}")
    effects_root, error_root = _roots(result.x, errors)
    effects_root, error_root = np.kron(np.diag(sd), to_standard) @ effects_root, sd[:, None] * error_root
    return effects_root @ effects_root.T, error_root @ error_root.T


def _roots(parameters: np.ndarray, errors: tuple[np.ndarray, ...]) -> tuple[np.ndarray, np.ndarray]:
    effects_root, error_root = np.zeros((4, 4)), np.zeros((2, 2))
    effects_root[EFFECTS], error_root[errors] = np.split(parameters, [len(EFFECTS[0])])
    return effects_root, error_root


def _deviance(
    parameters: np.ndarray,
    values: np.ndarray,
    design: np.ndarray,
    seen: np.ndarray,
    errors: tuple[np.ndarray, ...],
    restricted: bool,
) -> tuple[float, np.ndarray]:
    """−2 log-likelihood a subject and its gradient, with the fixed effects at their best."""
    subjects, size, _ = values.shape
    effects_root, error_root = _roots(parameters, errors)
    total = design @ (effects_root @ effects_root.T) @ design.mT + np.kron(error_root @ error_root.T, np.eye(size // 2))
    both_seen = seen & seen.mT
    total = np.where(both_seen, total, np.eye(size))
    weights = np.linalg.inv(total) * both_seen
    weighted_design = weights @ design
    information = (design.mT @ weighted_design).sum(axis=0)
    residuals = values - design @ np.linalg.solve(information, (weighted_design.mT @ values).sum(axis=0))
    weighted = weights @ residuals

    deviance = np.linalg.slogdet(total)[1].sum() + (residuals * weighted).sum()
    by_total = weights - weighted @ weighted.mT
    if restricted:
        deviance += np.linalg.slogdet(information)[1]
        by_total -= weighted_design @ np.linalg.inv(information) @ weighted_design.mT
    by_effects = (design.mT @ by_total @ design).sum(axis=0)
    by_errors = np.einsum("jtkt->jk", by_total.sum(axis=0).reshape(2, size // 2, 2, size // 2))
    gradient = 2 * np.concatenate([(by_effects @ effects_root)[EFFECTS], (by_errors @ error_root)[errors]])
    return deviance / subjects, gradient / subjects
