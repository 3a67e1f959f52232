"""The generators of the paper's simulation study.

In each, the first half of the features are linked to each other and the rest to none. The paper states this for the
general covariances; its shares of correct signs (about 75%, and at most 25% without thresholding) imply it for D too.
Entries are drawn one by one, so most large draws are no covariance matrix: see `covariance.repair`.
"""

from dataclasses import replace

import numpy as np

from dcent.simulate.covariance import repair, square_root
from dcent.simulate.truth import GeneralTruth, MixedTruth


def unstructured(features: int, times: np.ndarray, rng: np.random.Generator) -> MixedTruth:
    """D with intercept variances U(2.5, 3), slope variances U(2, 2.5) and covariances ±U(0.2, 0.6)."""
    effects = _signed_symmetric(2 * features, 0.2, 0.6, rng) * _linked(features, 2)
    np.fill_diagonal(effects, rng.uniform([2.5, 2.0], [3.0, 2.5], (features, 2)).ravel())
    return _mixed(effects, rng)


def compound_symmetry(features: int, times: np.ndarray, rng: np.random.Generator) -> MixedTruth:
    """D with no random slopes, intercept standard deviations U(2, 3) and correlations ±U(0.2, 0.8)."""
    return _mixed(np.kron(_between_features(features, 2, 3, rng), [[1, 0], [0, 0]]), rng)


def autoregressive(features: int, times: np.ndarray, rng: np.random.Generator) -> GeneralTruth:
    """V whose correlations fall as ρ_v^lag within a feature and as (ρ_v ρ_w)^lag between two."""
    return _lagged(_signed(features, 0.2, 0.8, rng)[:, None, None] ** _lags(len(times)), times, rng)


def toeplitz(features: int, times: np.ndarray, rng: np.random.Generator) -> GeneralTruth:
    """V whose correlations fall as ρ_v / lag over the first 70% of the visits; later visits are independent."""
    lags = _lags(len(times))
    early = np.arange(len(times)) < 7 * len(times) // 10
    decay = _signed(features, 0.2, 0.8, rng)[:, None, None] * np.outer(early, early) / np.maximum(lags, 1)
    return _lagged(np.where(lags == 0, 1.0, decay), times, rng)


def unstructured_total(features: int, times: np.ndarray, rng: np.random.Generator) -> GeneralTruth:
    """V with variances U(0.8, 1.2) and covariances ±U(0.2, 0.8)."""
    size = features * len(times)
    total = _signed_symmetric(size, 0.2, 0.8, rng) * _linked(features, len(times))
    np.fill_diagonal(total, rng.uniform(0.8, 1.2, size))
    return _general(total, times, rng)


def _mixed(effects: np.ndarray, rng: np.random.Generator) -> MixedTruth:
    features = len(effects) // 2
    truth = MixedTruth.from_matrices(repair(effects), rng.uniform(5, 10, features))
    return replace(truth, fixed_effects=rng.normal([1.0, 0.0], 0.2, (features, 2)))


def _general(total: np.ndarray, times: np.ndarray, rng: np.random.Generator) -> GeneralTruth:
    # One mean a feature: a mean drawn anew for each subject would add variance that V does not hold.
    mean = np.outer(rng.uniform(0, 10, len(total) // len(times)), np.ones(len(times)))
    return GeneralTruth(times, mean, square_root(repair(total), "V"))


def _lagged(own: np.ndarray, times: np.ndarray, rng: np.random.Generator) -> GeneralTruth:
    """V from each feature's correlations over time (K, T, T); two features' decay is the product of theirs."""
    features, visits, _ = own.shape
    blocks = own[:, None] * own[None, :]
    blocks[np.diag_indices(features)] = own
    blocks *= _between_features(features, 0.8, 1.2, rng)[:, :, None, None]
    return _general(blocks.transpose(0, 2, 1, 3).reshape(features * visits, -1), times, rng)


def _between_features(features: int, low: float, high: float, rng: np.random.Generator) -> np.ndarray:
    """Covariances (K, K) from standard deviations U(low, high) and correlations ±U(0.2, 0.8)."""
    sd = rng.uniform(low, high, size=(features,))
    correlation = _signed_symmetric(features, 0.2, 0.8, rng) * _linked(features, 1) + np.eye(features)
    return correlation * np.outer(sd, sd)


def _linked(features: int, width: int) -> np.ndarray:
    """Which entries may be non-zero, when each feature has `width` rows."""
    group = np.arange(features).repeat(width)
    group[group < features // 2] = 0
    return group[:, None] == group


def _lags(visits: int) -> np.ndarray:
    return np.abs(np.subtract.outer(np.arange(visits), np.arange(visits)))


def _signed(shape: int | tuple[int, int], low: float, high: float, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(low, high, shape) * rng.choice([-1, 1], shape)


def _signed_symmetric(size: int, low: float, high: float, rng: np.random.Generator) -> np.ndarray:
    upper = np.triu(_signed((size, size), low, high, rng), 1)
    return upper + upper.T
