"""Names for the array types of the model, and the few operations on arrays that NumPy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# For the reader. NumPy's own types cannot follow arithmetic that mixes the three.
Floats = NDArray[Any]
Indices = NDArray[Any]
Mask = NDArray[Any]

_AT_ONCE = 2**18


def ratio(numerator: Floats | float, denominator: Floats | Indices) -> Floats:
    """The quotient, and zero where the denominator is not positive."""
    return numerator * np.divide(1.0, denominator, out=np.zeros(np.shape(denominator)), where=denominator > 0)


def spans(length: int, size: int) -> list[slice]:
    """`range(length)` in consecutive pieces of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]


def distinct_rows(rows: NDArray) -> tuple[Indices, Indices]:
    """The first of each set of equal rows, and each row's set, numbered by first appearance."""
    seen: dict[bytes, int] = {}
    group = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in np.ascontiguousarray(rows)])
    return np.unique(group, return_index=True)[1], group


def sums_by(codes: Indices, values: Floats | Mask) -> Floats:
    """From (..., n) to (..., distinct codes), in their order.

    >>> sums_by(np.array([1, 0, 1]), np.array([[1.0, 2.0, 4.0]]))
    array([[2., 5.]])
    """
    order = np.argsort(codes, kind="stable")
    ordered, starts = values.take(order, axis=-1), np.flatnonzero(np.diff(codes[order], prepend=-1))
    if len(starts) == len(codes):
        return ordered.astype(float, copy=False)
    return np.add.reduceat(ordered, starts, axis=-1, dtype=float)


def at_least(values: Floats, least: Floats | float) -> Floats:
    """The larger of the two, in place of `values`. Against one number, `np.maximum` takes twice as long as a clip."""
    return np.maximum(values, least, out=values) if np.ndim(least) else values.clip(least, np.inf, out=values)


def at_most(values: Floats, most: float) -> Floats:
    """Likewise the smaller."""
    return values.clip(-np.inf, most, out=values)


def pairs_among(pairs: tuple[Indices, Indices], others: tuple[Indices, Indices]) -> Mask:
    """Whether each of some pairs of indices is one of the others.

    >>> pairs_among((np.array([0, 1]), np.array([1, 2])), (np.array([1]), np.array([2])))
    array([False,  True])
    """
    size = 1 + int(max(np.max(side, initial=0) for side in (*pairs, *others)))

    def keys(of: tuple[Indices, Indices], at: slice) -> Indices:
        return np.asarray(of[0][at], np.int64) * size + np.asarray(of[1][at], np.int64)

    if len(pairs[0]) + len(others[0]) < size**2 // 512:  # too few to repay a table with a bit for every pair
        return np.isin(keys(pairs, slice(None)), keys(others, slice(None)))
    table, found = np.zeros(size**2 // 8 + 1, dtype=np.uint8), np.empty(len(pairs[0]), dtype=bool)
    for at in spans(len(others[0]), _AT_ONCE):
        some = keys(others, at)
        np.bitwise_or.at(table, some >> 3, 1 << (some & 7).astype(np.uint8))
    for at in spans(len(found), _AT_ONCE):
        some = keys(pairs, at)
        found[at] = table.take(some >> 3) >> (some & 7).astype(np.uint8) & 1
    return found


def orthonormal_rows(rows: Floats, least: float) -> Floats:
    """They span these, but for the directions in which their sum of squares is `least` or under."""
    squares, directions = np.linalg.eigh(rows @ rows.T)
    kept = squares > least
    return (directions[:, kept] / np.sqrt(squares[kept])).T @ rows
