"""Excel workbooks: the chosen sheet's cells, measured before they are loaded."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.spelling import clock_text, number_text
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.delimited import read_rows
from dcent.study.files.header import Outliner
from dcent.study.files.merged import unmerge
from dcent.study.files.source import check_unpacked

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>(?!#N/A)([^<]{1,20})<')
_NOTES = {"readme", "notes", "note", "info", "information", "about", "legend", "instructions", "cover", "summary"}
_NOTES |= {"runsummary", "qcsummary"}


class Workbook:
    """A workbook that has been measured. `sheets` are all its sheets, and `tables` those that could hold data."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        with _unreadable(name):
            self._errors = _inspect(name, data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.sheets: list[str] = self._book.sheet_names

    @property
    def tables(self) -> list[str]:
        with _unreadable(self.name):
            return _tables(self._book)

    def read(self, sheet: str, reading: Reading, is_sheet: bool, outliners: Sequence[Outliner]) -> Table:
        """The table on a sheet."""
        with _unreadable(self.name):
            loaded = self._book.get_sheet_by_name(sheet)
            rows, merged = loaded.to_python(skip_empty_area=False), loaded.merged_cell_ranges
        if self._errors:
            reading.tell(
                f"{self.name} has formulas that failed: {listing(self._errors, 4)}. Such cells are read as missing."
            )
            self._errors = []  # they are those of all sheets, so once is enough
        name = f"{self.name} (sheet {sheet})" if len(self.sheets) > 1 else self.name
        real_decimals = any(isinstance(cell, float) and cell % 1 for row in rows for cell in row)
        for row in rows:
            row[:] = map(_text, row)
        cells = cast(list[list[str]], rows)
        unmerge(name, cells, merged or (), reading)
        return read_rows(name, cells, reading, is_sheet, "." if real_decimals else None, outliners)


def first_sheet_rows(name: str, data: bytes) -> list[list[str]]:
    """The cells, as text, of the first visible sheet that holds a table and is not a page of notes."""
    with _unreadable(name):
        _inspect(name, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        rows = book.get_sheet_by_name(_tables(book)[0]).to_python(skip_empty_area=False)
    return [[_text(cell) for cell in row] for row in rows]


@contextmanager
def _unreadable(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{name} is damaged, protected by a password or not an Excel workbook. Save it again as XLSX or CSV."
        ) from error


def _inspect(name: str, data: bytes) -> list[str]:
    """Refuse a workbook that is too large, and list its cells with errors, which calamine gives as empty.

    Calamine fills the whole rectangle up to the farthest cell, so one stray cell can take all the memory.
    """
    errors: dict[str, None] = {}
    if not data.startswith(b"PK"):  # the old XLS format is small by design
        return []
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{name} is not an XLSX workbook. Save it as XLSX or CSV.")
    unpacked = sum(entry.file_size for entry in archive.infolist())
    check_unpacked(name, unpacked)
    limits.check_memory(name, 2 * unpacked)
    for entry in archive.infolist():
        rows, letters, tail = 0, b"", b""
        with archive.open(entry) as part:
            while block := part.read(2**22):
                if cells := _FILLED_CELL.findall(tail + block):
                    columns, numbers = map(set, zip(*cells, strict=True))
                    rows = max(rows, *map(int, numbers))
                    letters = max(letters, *map(bytes.upper, columns), key=lambda column: (len(column), column))
                    width = sum((letter - 64) * 26**i for i, letter in enumerate(letters[:6][::-1]))
                    limits.check_table(name, rows, width, slow=True)
                for cell, error in _ERROR_CELL.findall(tail + block)[:100] if b't="e"' in block else ():
                    errors[f"{error.decode()} in {cell.decode()}"] = None
                tail = block[-200:]
    return list(errors)


def _tables(book: CalamineWorkbook) -> list[str]:
    sheets = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
    if len(sheets) > 1:
        loaded = ((sheet, book.get_sheet_by_name(sheet)) for sheet in sheets)
        sheets = [sheet for sheet, cells in loaded if cells.height > 1 and cells.width > 1] or sheets[:1]
    return [sheet for sheet in sheets if vocabulary.key(sheet) not in _NOTES] or sheets


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime.timedelta):
        return f"{number_text(cell.total_seconds() / 3600)} h"
    if isinstance(cell, datetime.date) and (cell.year, cell.month) == (1900, 1):  # 24:00 is stored as day 1
        return clock_text(
            (datetime.datetime.fromisoformat(str(cell)) - datetime.datetime(1899, 12, 31)).total_seconds()
        )
    return str(cell).upper() if isinstance(cell, bool) else str(cell)
