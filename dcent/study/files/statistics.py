"""Tables of SPSS, Stata and SAS, which the extra `stats` reads."""

import datetime
import io
import re
import warnings
from dataclasses import replace
from typing import Any

import pandas as pd

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells.spelling import clock_text, number_text
from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import describes_sample
from dcent.study.choices.decisions import Reading
from dcent.study.files.frames import read_frame

# The start of each kind of file, its program, and pyreadstat's function for it.
_KINDS = (
    (re.compile(rb"\$FL[23]@\(#\)"), "SPSS", "read_sav"),
    (re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\0"), "Stata", "read_dta"),
    (re.compile(rb"\0{12}\xc2\xea\x81\x60"), "SAS", "read_sas7bdat"),
    (re.compile(rb"HEADER RECORD\*{7}LIB"), "SAS", "read_xport"),
)
_DAY = 86400


def statistics_program(start: bytes) -> str | None:
    """The program whose file starts so."""
    return next((program for pattern, program, _ in _KINDS if pattern.match(start)), None)


def needs_extra(name: str, program: str) -> InputError:
    """The error for a file whose library is not installed."""
    return InputError(
        f'{name} is a file of {program}, which needs an extra. In DCENt\'s folder, run: pip install ".[stats]"'
    )


def read_statistics(name: str, data: bytes, reading: Reading, is_sheet: bool) -> Table:
    """The table, with labels in place of codes. What the file declares to be missing is missing."""
    program, function = next(kind[1:] for kind in _KINDS if kind[0].match(data))
    try:
        import pyreadstat
    except ImportError:
        raise needs_extra(name, program) from None
    read = getattr(pyreadstat, function)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            about = read(io.BytesIO(data), metadataonly=True)[1]
            rows = about.number_rows or len(data) // (8 * max(about.number_columns, 1))
            limits.check_table(name, rows, about.number_columns, slow=True)
            frame, about = read(io.BytesIO(data), encoding=reading.options.encoding)
            if clocks := [column for column, cells in frame.items() if _holds_clock(cells)]:
                raw = read(io.BytesIO(data), encoding=reading.options.encoding, disable_datetime_conversion=True)[0]
                _unwrap(frame, raw[clocks] / (1000 if program == "Stata" else 1), reading)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # ReadStat's own errors, and those of Unicode and dates
        raise InputError(
            f"{name} is a file of {program} that cannot be read. Save it again, or export it as CSV."
        ) from error
    _label(name, frame, about.variable_value_labels, reading)
    return read_typed(name, frame, reading, is_sheet)


def read_typed(name: str, frame: pd.DataFrame, reading: Reading, is_sheet: bool) -> Table:
    """The table of a program that stores every number with decimals, even an id."""
    for j, (column, dtype) in enumerate(frame.dtypes.items()):
        if dtype.kind == "f" and (j == 0 or column in reading.given or describes_sample(str(column))):
            cells = frame.iloc[:, j]
            if ((cells.dropna() % 1 == 0) & (cells.dropna().abs() < 2**53)).all():
                frame.isetitem(j, cells.astype("Int64"))
    # A factor of numbers may be a time or a measurement, so its content decides, as it does in a text file.
    return replace(read_frame(name, frame, reading, is_sheet), categorical=frozenset())


def _holds_clock(cells: pd.Series) -> bool:
    return cells.dtype == object and any(isinstance(cell, datetime.time) for cell in cells.dropna()[:1])


def _unwrap(frame: pd.DataFrame, seconds: pd.DataFrame, reading: Reading) -> None:
    """Put back the whole days of durations, which pyreadstat drops: it gives 24:00 as 00:00."""
    for column, stored in seconds.items():
        # Stata and SAS can also show a whole date as its time of day.
        own = stored - stored.min() // _DAY * _DAY if stored.min() > 365 * _DAY else stored
        if ((own < 0) | (own >= _DAY)).any() and reading.sets_aside():
            frame[column] = own.map(clock_text, na_action="ignore")
            reading.tell(
                f"{column} holds durations that pass 24:00 or are negative, and was read so. For times of day, use "
                "the option suspects."
            )


def _label(name: str, frame: pd.DataFrame, labels: dict[str, dict[Any, str]], reading: Reading) -> None:
    """Replace the codes of a column that has a label for each. Labels among measurements are pointed out."""
    whole, partial = [], []
    for column, words in labels.items():
        found = frame[column].dropna().unique()
        labelled = {code: words[code] for code in found if code in words}
        if labelled and len(set(labelled.values())) == len(found):
            frame[column] = frame[column].map(labelled)
            whole.append(column)
        else:
            codes = {number_text(code): word for code, word in labelled.items() if not isinstance(code, str)}
            partial += [f"{code} in {column} ({word})" for code, word in codes.items()]
    if whole:
        reading.tell(f"In {name}, the value labels were read in place of the codes of: {listing(whole)}.")
    if partial:
        reading.tell(
            f"In {name}, these values have labels but were read as numbers, like the rest of their columns: "
            f"{listing(partial)}. If one means a missing value, add it to the option missing."
        )
