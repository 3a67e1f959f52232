"""The data frames and matrices of an .rds or .RData file, which the extra `stats` reads without running any R."""

import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.study import limits
from dcent.study.cells.spelling import clock_text
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.statistics import needs_extra, read_typed

_START = re.compile(rb"RD[XAB][23]\n[XAB]\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\n[23]\n\d{6}\n")
# The parser makes Python objects of each text, which take many times the room that the file gives them.
_MEMORY_A_BYTE = 12


def is_r_data(start: bytes) -> bool:
    """Whether unpacked content that starts so was saved by R."""
    return bool(_START.match(start))


class RData:
    """The tables that R saved, by their names there. Those of a list are called as in R: `study$counts`."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self._frames = _frames(_parsed(name, data))
        if not self._frames:
            raise InputError(
                f"{name} holds no data frame or matrix. In R, take the table out of the object, as with "
                "as.data.frame() or assay(), and save that."
            )
        self.sheets = self.tables = list(self._frames)

    def read(self, sheet: str, reading: Reading, is_sheet: bool) -> Table:
        """One of the tables."""
        frame = self._frames[sheet]
        name = f"{self.name} (table {sheet})" if len(self.sheets) > 1 else self.name
        limits.check_table(name, *frame.shape)
        nullable = [column for column, dtype in frame.dtypes.items() if isinstance(dtype, pd.Int32Dtype)]
        return read_typed(name, frame.astype(dict.fromkeys(nullable, float)), reading, is_sheet)


def _parsed(name: str, data: bytes) -> Any:
    try:
        import rdata
    except ImportError:
        raise needs_extra(name, "R") from None
    limits.check_memory(name, _MEMORY_A_BYTE * len(data))
    classes: dict[Any, Any] = {"Date": _dates, "POSIXct": _moments, "difftime": _durations, "integer64": _long_numbers}
    classes["POSIXlt"] = _calendar_parts
    classes["data.frame"] = lambda columns, attributes: rdata.conversion.dataframe_constructor(
        _flat(columns), attributes
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of each class that it reads as its parent, such as a tibble
            parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
            _drop_code(parsed.object)
            return rdata.conversion.convert(parsed, {**rdata.conversion.DEFAULT_CLASS_MAP, **classes})
    except MemoryError:
        raise
    except Exception as error:  # damage, and objects that are no plain data, raise many kinds
        raise InputError(
            f"{name} is a file of R that cannot be read. In R, save the data frame alone with saveRDS() or write.csv()."
        ) from error


def _drop_code(entry: Any) -> None:
    """A workspace's functions and environments hold no table, and rdata cannot convert them all."""
    while entry.info.type.name == "LIST":
        if entry.value[0].info.type.name in ("CLO", "ENV"):
            nothing = replace(entry.info, type=type(entry.info.type).NILVALUE, object=False, attributes=False)
            entry.value = (replace(entry.value[0], info=nothing, attributes=None), entry.value[1])
        entry = entry.value[1]


def _flat(columns: Any) -> Any:
    """scale() leaves a matrix of one column in a data frame."""
    if not isinstance(columns, Mapping):
        return columns
    return {name: np.ravel(x) if getattr(x, "shape", ())[1:] == (1,) else x for name, x in columns.items()}


def _frames(content: Any, name: str = "", depth: int = 0) -> dict[str, pd.DataFrame]:
    if isinstance(content, Mapping) and depth < 2:
        parts = (_frames(part, f"{name}${label}" if name else str(label), depth + 1) for label, part in content.items())
        return {label: frame for part in parts for label, frame in part.items()}
    if hasattr(content, "to_pandas") and content.ndim == 2:  # a matrix with names
        content = content.to_pandas().rename_axis(index=None, columns=None)
    return {name or "table": content} if isinstance(content, pd.DataFrame) else {}


def _numbers(cells: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(cells).astype(float), np.nan)


def _texts(cells: Any, spell: Callable[[float], str]) -> np.ndarray:
    """With None for a gap, which is all that rdata allows beside text."""
    return np.array([spell(x) if np.isfinite(x) else None for x in _numbers(cells).tolist()], object)


def _dates(cells: Any, attributes: Mapping[str, Any]) -> Any:
    return _texts(cells, lambda days: str(np.datetime64(int(days // 1), "D")))


def _moments(cells: Any, attributes: Mapping[str, Any]) -> Any:
    """In the zone that R would print them in, if the file names it."""
    zone: tzinfo = UTC
    with suppress(KeyError, ValueError, OSError):
        zone = ZoneInfo(str(attributes["tzone"][0]))
    epoch = datetime(1970, 1, 1, tzinfo=UTC)
    return _texts(cells, lambda seconds: str((epoch + timedelta(seconds=seconds // 1)).astimezone(zone)))


def _calendar_parts(parts: Mapping[str, Any], attributes: Mapping[str, Any]) -> Any:
    """What strptime() gives, as the clock showed it."""
    fields = np.column_stack([_numbers(parts[name]) for name in ("year", "mon", "mday", "hour", "min", "sec")])
    rows = fields + np.array([1900, 1, 0, 0, 0, 0])
    form = "{}-{:02}-{:02} {:02}:{:02}:{:02}"
    return np.array([form.format(*map(int, row)) if np.isfinite(row).all() else None for row in rows], object)


def _durations(cells: Any, attributes: Mapping[str, Any]) -> Any:
    if "hms" in attributes["class"]:
        return _texts(cells, clock_text)
    return _texts(cells, lambda number: f"{np.format_float_positional(number, trim='-')} {attributes['units'][0]}")


def _long_numbers(cells: Any, attributes: Mapping[str, Any]) -> Any:
    """data.table's large whole numbers, such as barcodes, are stored in the bits of doubles."""
    whole = np.ascontiguousarray(cells, dtype=float).view(np.int64)
    return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
