"""Names for the array types of the model."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# For the reader. NumPy's own types cannot follow arithmetic that mixes the three.
Floats = NDArray[Any]
Indices = NDArray[Any]
Mask = NDArray[Any]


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
    return np.add.reduceat(values[..., order], np.flatnonzero(np.diff(codes[order], prepend=-1)), axis=-1, dtype=float)
