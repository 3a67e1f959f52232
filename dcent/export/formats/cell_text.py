"""Whole columns as text, and their rows joined. Arrow does this several times as fast as a loop over the cells."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

ROWS_AT_ONCE = 20_000
_TEXT = pa.large_binary()


def cell_texts(
    column: pd.Series, other: Callable[[object], str], before: str = "", after: str = ""
) -> pa.LargeBinaryArray:
    """In UTF-8, and null where a value is missing.

    Finite numbers are written as Python does, between `before` and `after`. `other` writes each distinct other value.

    >>> cell_texts(pd.Series([1.0, 2.5e-7, np.nan, np.inf]), str, "<", ">").to_pylist()
    [b'<1.0>', b'<2.5e-07>', None, b'inf']
    """
    if column.dtype == np.float64 or (isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu"):
        values = column.to_numpy()
        texts = _floats(values) if values.dtype.kind == "f" else _cast(values)
        return _replaced(joined_texts([before, texts, after], "emit_null"), np.isinf(values), values, other)
    if isinstance(column.dtype, pd.StringDtype | pd.CategoricalDtype) or column.dtype == bool or _is_text(column):
        codes, distinct = pd.factorize(column)
        return _array([other(value) for value in distinct.tolist()]).take(pa.array(codes, mask=codes < 0))
    # Mixed values can be equal and yet be written differently, like 1, 1.0 and True.
    cells = zip(column.tolist(), column.notna().tolist(), strict=True)
    return _array([other(value) if known else None for value, known in cells])


def joined_texts(parts: Sequence[pa.Array | str], missing: str = "replace") -> pa.LargeBinaryArray:
    """Row by row. A null counts for nothing, or if `missing` is "emit_null" makes the whole row null."""
    pieces = (pa.scalar(part.encode(), _TEXT) if isinstance(part, str) else part for part in [*parts, ""])
    return pc.binary_join_element_wise(*pieces, null_handling=missing)


def all_bytes(rows: pa.LargeBinaryArray) -> bytes:
    """One after the other."""
    whole = pa.LargeListArray.from_arrays([0, len(rows)], rows.fill_null(b""))
    return pc.binary_join(whole, pa.scalar(b"", _TEXT))[0].as_py()


def _is_text(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column) == "string"


def _array(texts: list[str | None]) -> pa.LargeBinaryArray:
    return pa.array([text and text.encode(errors="replace") for text in texts], _TEXT)


def _cast(values: np.ndarray) -> pa.LargeBinaryArray:
    return pa.array(values, from_pandas=True).cast(pa.large_string()).cast(_TEXT)


def _floats(values: np.ndarray) -> pa.LargeBinaryArray:
    """Arrow finds the same shortest digits, but drops a final .0, and has its own habits with small exponents."""
    size = np.abs(values)
    differs = (values == np.trunc(values)) | (size >= 1e9) | ((size > 9e-10) & (size < 1.1e-4))
    return _replaced(_cast(values), differs, values, repr)


def _replaced(texts: pa.Array, where: np.ndarray, values: np.ndarray, write: Callable[[object], str]) -> pa.Array:
    if not where.any():
        return texts
    bits, codes = np.unique(values[where].view(np.int64), return_inverse=True)  # -0.0 equals 0.0, but not in its bits
    return pc.replace_with_mask(texts, where, _array(list(map(write, bits.view(float).tolist()))).take(codes))
