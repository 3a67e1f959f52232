"""Repair, factor and scale covariance matrices."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dcent.errors import InputError

SMALLEST_EIGENVALUE = 0.01
ROUNDING = 1e-8


def to_correlation(covariance: np.ndarray) -> np.ndarray:
    """Correlations, with 0 wherever a variance is 0 (the paper's rule)."""
    sd = np.sqrt(np.diag(covariance))
    inverse = np.divide(1.0, sd, out=np.zeros_like(sd), where=sd > 0)
    return np.clip(covariance * np.outer(inverse, inverse), -1, 1)


def repair(matrix: np.ndarray) -> np.ndarray:
    """Make a symmetric matrix with a non-negative diagonal into a covariance matrix.

    In each group of linked variables, the eigenvalues of the correlation matrix are raised to at least 0.01, and the
    result is scaled back to the variances that were drawn. Variances, zeros between groups and groups that need no
    repair stay as they are. Within a repaired group correlations weaken, and small ones may change sign.
    """
    repaired = matrix.astype(float)
    for block, scale in _linked_blocks(matrix):
        values, vectors = np.linalg.eigh(matrix[block] / np.outer(scale, scale))
        if values[0] <= 0:
            root = vectors * np.sqrt(np.maximum(values, SMALLEST_EIGENVALUE))
            root *= (scale / np.linalg.norm(root, axis=1))[:, None]
            repaired[block] = root @ root.T
    return repaired


def square_root(covariance: ArrayLike, name: str) -> sparse.csr_array:
    """F with F F' = covariance, which may be singular. Variables that are not linked share no column of F."""
    matrix = np.asarray(covariance, dtype=float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix).all():
        raise InputError(f"{name} must be a square matrix of finite numbers.")
    not_covariance = InputError(f"{name} is no covariance matrix. Make it symmetric and positive semi-definite.")
    if matrix[np.diag(matrix) <= 0].any() or matrix[:, np.diag(matrix) <= 0].any():
        raise not_covariance
    root = np.zeros_like(matrix)
    for block, scale in _linked_blocks(matrix):
        correlation = matrix[block] / np.outer(scale, scale)
        values, vectors = np.linalg.eigh(correlation)
        if values[0] < -ROUNDING or np.abs(correlation - correlation.T).max() > ROUNDING:
            raise not_covariance
        # The symmetric root is unique, so a seed gives the same data whichever eigenvectors LAPACK returns.
        root[block] = scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return sparse.csr_array(root)


def _linked_blocks(matrix: np.ndarray) -> Iterator[tuple[tuple[np.ndarray, ...], np.ndarray]]:
    """The index and the standard deviations of each group of variables that non-zero entries link."""
    count, labels = connected_components(sparse.csr_array(matrix != 0), directed=False)
    for label in range(count):
        members = np.flatnonzero(labels == label)
        variances = matrix[members, members]
        if variances.all():
            yield np.ix_(members, members), np.sqrt(variances)
