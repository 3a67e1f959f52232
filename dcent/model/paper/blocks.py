"""Steps on covariance matrices that DCENt 1 and 2 share."""

import numpy as np
from scipy.linalg import lapack

from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.algebra.contrasts import SLOPE, level_at
from dcent.model.algebra.thresholding import between_features
from dcent.model.common.first_step import FirstStep


def own_blocks(matrix: Floats, size: int) -> Floats:
    """The (K, size, size) blocks on the diagonal, as a view that can be written to."""
    count = len(matrix) // size
    return np.einsum("kakb->kab", matrix.reshape(count, size, count, size))


def raise_eigenvalues(matrices: Floats, floor: float | Floats = 0.0) -> Floats:
    """The nearest symmetric matrices with no eigenvalue under the floor."""
    sizes, directions = np.linalg.eigh(matrices)
    return (directions * np.maximum(sizes, floor)[..., None, :]) @ directions.mT


def nearest_covariance(matrix: Floats) -> Floats:
    """A (2K, 2K) matrix without its negative eigenvalues, rescaled to the features' own blocks that it had."""
    if not lapack.dpotrf(matrix + 1e-12 * np.eye(len(matrix)))[1]:
        return matrix
    sizes, directions = np.linalg.eigh(matrix)
    root = (directions[:, sizes > 0] * np.sqrt(sizes[sizes > 0])).reshape(len(matrix) // 2, 2, -1)
    root = (_power(own_blocks(matrix, 2), 0.5) @ _power(root @ root.mT, -0.5) @ root).reshape(len(matrix), -1)
    return root @ root.T


def _power(blocks: Floats, exponent: float) -> Floats:
    sizes, directions = np.linalg.eigh(blocks)
    return (directions * np.maximum(sizes, 1e-12)[:, None] ** exponent) @ directions.mT


def estimable_entries(first: FirstStep, origin: float) -> Mask:
    """(2K, 2K): the entries of D between features that the guard lets through."""
    varies = np.column_stack([first.varies(level_at(origin)), first.varies(SLOPE)]).ravel()
    return between_features(len(first.own), 2) & np.outer(varies, varies)
