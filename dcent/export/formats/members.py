"""Tables and arrays as members of the analysis file. Nothing is pickled."""

import io

import numpy as np
import pandas as pd


def table_bytes(table: pd.DataFrame) -> bytes:
    """With its index and its `attrs`."""
    return table.to_parquet(index=True)


def read_table(data: bytes, *columns: str) -> pd.DataFrame:
    table = pd.read_parquet(io.BytesIO(data))
    if not set(columns) <= set(table):
        raise ValueError("a table lacks a column")
    return table


def array_bytes(values: np.ndarray) -> bytes:
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    return file.getvalue()


def read_array(data: bytes) -> np.ndarray:
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
