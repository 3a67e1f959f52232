"""Tables as one Excel workbook, in which a name such as SEPT2 or =1+1 stays text."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from dcent.export.formats.sheet_rows import rows_xml

# Excel stops at 1,048,576 rows, and is slow to write and to open long before that.
MOST_ROWS = 100_000
# The table of changes ranks pairs whether they change or not, so its long tail is noise.
MOST_CHANGES = 5000
# Rows of a sheet that XlsxWriter writes cell by cell. The rest are added to its file afterwards.
CELL_BY_CELL = 500
MOST_COLUMNS, _LONGEST_NAME = 16_384, 31  # Excel's
# Otherwise XlsxWriter works in the folder for temporary files, which may be full or closed to the user.
OPTIONS = {"in_memory": True}


def workbook_bytes(
    tables: Mapping[str, pd.DataFrame], about: Sequence[str], rows: Mapping[str, int] | None = None
) -> bytes:
    """A first sheet with the lines of `about`, then a sheet for each table. A table that was cut short is named.

    `rows` gives the length of the CSV files of which `tables` has only the first rows.
    """
    lengths = {name: len(table) for name, table in tables.items()} | dict(rows or {})
    sheets = {
        name: _first_rows(table, MOST_CHANGES if name == "changes" else MOST_ROWS).iloc[:, :MOST_COLUMNS]
        for name, table in tables.items()
    }
    cuts = [
        f"The sheet {name} is cut short: the CSV file of that name has {length:,} rows."
        for name, length in lengths.items()
        if length > len(sheets[name])
    ]
    cuts += [
        f"The sheet {name} is cut short: the CSV file of that name has {table.shape[1]:,} columns."
        for name, table in tables.items()
        if table.shape[1] > MOST_COLUMNS
    ]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, OPTIONS) as book:
        first, wrapped = book.add_worksheet("about"), book.add_format({"text_wrap": True, "valign": "top"})
        first.set_column(0, 0, 130)
        for row, line in enumerate([*cuts, *about]):
            first.write_string(row, 0, line, wrapped)
        for name, table in sheets.items():
            _write_sheet(book, _sheet_name(name, book.sheetnames), table)
    # The first sheet is the one about the others.
    long = {f"xl/worksheets/sheet{number}.xml": table for number, table in enumerate(sheets.values(), 2)}
    long = {name: table for name, table in long.items() if len(table) > CELL_BY_CELL}
    return _completed(file, long) if long else file.getvalue()


def _completed(begun: io.BytesIO, long: Mapping[str, pd.DataFrame]) -> bytes:
    """The workbook with the rest of these sheets' rows."""
    file = io.BytesIO()
    with zipfile.ZipFile(begun) as parts, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in parts.namelist():
            with book.open(name, "w") as part:
                part.writelines(_whole_sheet(parts.read(name), long[name]) if name in long else [parts.read(name)])
    return file.getvalue()


def _whole_sheet(begun: bytes, table: pd.DataFrame) -> Iterator[bytes]:
    start, end_of_rows, end = begun.partition(b"</sheetData>")
    last = f"{xl_col_to_name(table.shape[1] - 1)}{len(table) + 1}"
    yield re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"'.encode(), start, count=1)
    styles = re.findall(rb'<c r="[A-Z]+\d+" s="(\d+)"', start.partition(b"</row>")[2])
    yield from rows_xml(table.iloc[CELL_BY_CELL:], CELL_BY_CELL + 2, styles[0].decode() if styles else "0")
    yield end_of_rows + end


def _first_rows(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """The rows that fit. A table of several times keeps the strongest edges of each."""
    if len(table) > most and "time" in table:
        return table.groupby("time").head(most // table["time"].nunique())
    return table.head(most)


def _sheet_name(name: str, taken: Iterable[str]) -> str:
    """The nearest that Excel allows.

    >>> _sheet_name("a/b", ["A_B"])
    'a_b_2'
    """
    plain, used = re.sub(r"[][:*?/\\']", "_", name) or "_", {one.lower() for one in taken}
    endings = chain([""], (f"_{number}" for number in count(2)))
    return next(one for end in endings if (one := plain[: _LONGEST_NAME - len(end)] + end).lower() not in used)


def _write_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    # With the text format a name stays text when its cell is edited, too.
    text = book.add_format({"num_format": "@"})
    for column, title in enumerate(map(str, table.columns)):
        sheet.set_column(column, column, max(14, len(title) + 4))
        sheet.write_string(0, column, title, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    first = table.head(CELL_BY_CELL)
    values = first.astype(object).where(first.notna(), None)
    for row, cells in enumerate(values.itertuples(index=False, name=None), start=1):
        for column, value in enumerate(cells):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, float | int) and math.isfinite(value):
                sheet.write_number(row, column, value)
            elif value is not None:
                sheet.write_string(row, column, str(value), text)
