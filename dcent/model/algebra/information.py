"""The 5 x 5 information matrix of a pair of features, and its inverse, entry by entry over arrays of pairs."""

from collections.abc import Callable, Sequence

import numpy as np

from dcent.model.algebra.arrays import Floats, at_least

# A symmetric 5 x 5 matrix is stored as its 15 upper entries.
ROWS, COLUMNS = np.triu_indices(5)
AT = np.zeros((5, 5), dtype=int)
AT[ROWS, COLUMNS] = AT[COLUMNS, ROWS] = np.arange(15)
DIAGONAL = np.diag(AT)

RIDGE = 1e-11
UNIDENTIFIED = 1e8  # a variance inflated this much by the other parameters is the ridge's doing


def information(
    first: Sequence[Floats], second: Sequence[Floats], product: Callable[[Floats, Floats], Floats]
) -> Floats:
    """(15, ...) from two features' weights: the three entries of A, the two columns of F, and the entries of W.

    `product` sums over the last axis, either for each feature with its partner or for all with all.
    """
    errors = product(first[5], second[5])
    matrix = np.empty((15, *errors.shape))
    matrix[AT[4, 4]] = errors
    made: dict[tuple[int, int], int] = {}
    for row in range(4):
        j, k = divmod(row, 2)
        matrix[AT[row, 4]] = product(first[3 + j], second[3 + k])
        for column in range(row, 4):
            parts, place = (j + column // 2, k + column % 2), AT[row, column]
            matrix[place] = matrix[made[parts]] if parts in made else product(first[parts[0]], second[parts[1]])
            made[parts] = place
    return matrix


def each_with_its_own(first: Floats, second: Floats) -> Floats:
    return np.einsum("kr,kr->k", first, second)


def all_with_all(first: Floats, second: Floats) -> Floats:
    # With one column, a matrix product falls back on a slow loop.
    return (first * second.T if first.shape[1] == 1 else first @ second.T).ravel()


def invert(matrix: Floats, has_error: bool) -> Floats:
    """Invert (15, n) positive semi-definite matrices in place, and give the (5, n) variance inflation factors.

    What the design does not identify is `UNIDENTIFIED` or more, and gets a huge variance, never NaN.
    Without an error variance the fifth parameter is known to be zero.
    """
    size = 5 if has_error else 4
    matrix[AT[size:].ravel()] = 0
    diagonal = matrix[DIAGONAL]
    for place in DIAGONAL[:size]:
        matrix[place] *= 1 + RIDGE
        matrix[place] += 1e-30
    reciprocal, scaled, work = np.empty_like(diagonal[:3])
    for pivot in range(size):  # the sweep operator, which leaves minus the inverse
        others = [row for row in range(size) if row != pivot]
        np.divide(1, matrix[AT[pivot, pivot]], out=reciprocal)
        for row in others:
            np.multiply(matrix[AT[row, pivot]], reciprocal, out=scaled)
            for column in others[others.index(row) :]:
                matrix[AT[row, column]] -= np.multiply(scaled, matrix[AT[column, pivot]], out=work)
            matrix[AT[row, pivot]] = scaled
        np.negative(reciprocal, out=matrix[AT[pivot, pivot]])
    np.negative(matrix, out=matrix)
    unseen = diagonal <= 0
    for row, place in enumerate(DIAGONAL):
        diagonal[row] *= matrix[place]
    diagonal[unseen], diagonal[size:] = np.inf, 1
    return diagonal


def multiply(matrix: Floats, vector: Floats) -> Floats:
    """(15, n) matrices times (5, n) vectors, or one (5,) vector."""
    if vector.ndim == 1:
        mixing = np.zeros((5, 15))
        np.put_along_axis(mixing, AT, vector[None], axis=1)
        return mixing @ matrix
    result, work = np.empty((5, matrix.shape[1])), np.empty(matrix.shape[1])
    for row in range(5):
        np.einsum("an,an->n", matrix[AT[row, row] : AT[row, 4] + 1], vector[row:], out=result[row])
        for column in range(row):
            result[row] += np.multiply(matrix[AT[row, column]], vector[column], out=work)
    return result


def quadratic_form(matrix: Floats, vector: Floats) -> Floats:
    """v' M v for (15, n) matrices and (5, n) vectors."""
    total = np.zeros(matrix.shape[1])
    for row in range(4):
        beyond = np.einsum("an,an->n", matrix[AT[row, row + 1] : AT[row, 4] + 1], vector[row + 1 :])
        beyond += beyond
        beyond += matrix[AT[row, row]] * vector[row]
        beyond *= vector[row]
        total += beyond
    return total + matrix[AT[4, 4]] * vector[4] ** 2


def combine(weights: Floats, rows: Floats) -> Floats:
    """weights @ rows, reading only the rows that count."""
    used = np.flatnonzero(weights)
    if len(used) == 1:
        return weights[used[0]] * rows[used[0]]
    within = slice(used[0], used[-1] + 1) if len(used) else slice(None)
    return weights[within] @ rows[within]


def quadratic_weights(contrast: Floats) -> Floats:
    """(15,) what each stored entry of M counts for in c' M c."""
    return contrast[ROWS] * contrast[COLUMNS] * np.where(ROWS == COLUMNS, 1, 2)


def variance_of(contrast: Floats, covariance: Floats) -> Floats:
    """c' M c for (15, n) matrices."""
    return at_least(combine(quadratic_weights(contrast), covariance), 0)
