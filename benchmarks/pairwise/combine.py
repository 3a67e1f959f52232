"""From the fits of all pairs to one D and one E."""

import numpy as np


def pairs_of(features: int) -> np.ndarray:
    """Every j < k, one pair a row."""
    return np.column_stack(np.triu_indices(features, 1))


def average_over_pairs(
    features: int, effects_covs: np.ndarray, error_covs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """D and E from blocks (pairs, 4, 4) and (pairs, 2, 2), in the order of `pairs_of`.

    An entry between two features has one estimate. A feature's own entries have K − 1, which are averaged.
    """
    return _average(features, effects_covs), _average(features, error_covs)


def _average(features: int, blocks: np.ndarray) -> np.ndarray:
    width = blocks.shape[1] // 2
    rows = (width * pairs_of(features)[:, :, None] + np.arange(width)).reshape(len(blocks), -1)
    cells = (rows[:, :, None] * width * features + rows[:, None, :]).ravel()
    return (np.bincount(cells, blocks.ravel()) / np.bincount(cells)).reshape(width * features, -1)
