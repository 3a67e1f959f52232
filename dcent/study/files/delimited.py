"""Text tables: a first pass measures the file, and a second parses it in batches into one block of numbers."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.spelling import Spelling, decimal_marks
from dcent.study.cells.table import Table, make_table
from dcent.study.choices.decisions import Reading
from dcent.study.choices.options import DECIMALS, SEPARATORS
from dcent.study.files.batches import BATCH_BYTES, BatchParser, batches, join_rows, open_quote, split_rows
from dcent.study.files.header import (
    Outline,
    Outliner,
    Rows,
    find_header,
    find_separator,
    is_data,
    is_number,
    lacks_first_name,
)
from dcent.study.files.sections import may_repeat, one_table
from dcent.study.files.source import TextStream, Upload

_HEAD_BYTES, _HEAD_ROWS, _HEAD_CELLS = 2**22, 400, 60_000
_LEAST_BODY, _MOST_ROWS_ABOVE = 10, 20_000


def read_rows(
    name: str,
    rows: Iterable[Sequence[str]],
    reading: Reading,
    is_sheet: bool,
    decimal: str | None,
    outliners: Sequence[Outliner] = (),
) -> Table:
    """A table from cells that are already split, as a workbook's are."""
    return read_text(TextStream(Upload(name, join_rows(rows)), "utf-8"), reading, is_sheet, ",", decimal, outliners)


def read_text(
    stream: TextStream,
    reading: Reading,
    is_sheet: bool,
    separator: str | None = None,
    decimal: str | None = None,
    outliners: Sequence[Outliner] = (),
    *,
    is_section: bool = False,
) -> Table:
    """A table from text. `separator` and `decimal` are given where the container settles them."""
    name, options = stream.name, reading.options
    start, lines, size = _measure(stream)
    if separator is None:
        separator = (not is_sheet and options.separator) or find_separator(start)
        if not is_sheet:
            reading.chose("separator", "Column separator", separator, SEPARATORS)
    head, line_ends = _head(name, start, separator)
    if not is_section:
        reading.show_head(is_sheet, head)
    outline = next(filter(None, (find(head, _all_rows(stream, separator)) for find in outliners)), None)
    if outline and outline.body + _LEAST_BODY > len(head):
        head, line_ends = _head(name, stream.lines(), separator, outline.body + _LEAST_BODY)
    own, outline = outline, Outline(0, 1) if is_section else _outline(name, head, outline, reading, is_sheet)
    at, preferred = outline.header, own.sections if own else ()
    is_plain = not (own or outline.names or is_sheet or is_section)
    if preferred or (is_plain and may_repeat(head[at], start, separator)):
        limits.check_table(name, lines, len(head[at]), slow=True)
        if found := one_table(name, _head(name, stream.lines(), separator, lines)[0], at, preferred, reading):
            section = TextStream(Upload(name, join_rows(found[0], separator)), "utf-8")
            table = read_text(section, reading, False, separator, decimal, is_section=True)
            return replace(table, row_numbers=table.row_numbers + found[1])
    first = min(outline.body, len(head))
    headers, body, skipped = list(outline.names or head[at]), head[first:], line_ends[first - 1] if first else 0
    if lacks_first_name(headers, body):
        headers.insert(0, "")
        reading.tell(f"The header of {name} lacks a first name, so its first column was read as row names.")
    headers += [""] * (_width(head, outline) - len(headers))
    limits.check_table(name, lines - skipped, len(headers), text_bytes=min(size, BATCH_BYTES) * 6)
    cells = _grid(body[: max(5, _HEAD_CELLS // len(headers))], len(headers))
    decimal = decimal or _decimal(name, cells, separator, reading, is_sheet)
    spelling = Spelling(decimal, (*options.missing, *outline.missing))
    parser = BatchParser(name, len(headers), separator, spelling, first + 1, uneven=separator == " " or ', "' in start)
    plain = spelling.is_plain(pa.array(cells.ravel(), pa.string())).reshape(cells.shape).all(axis=0)
    as_text = np.ones(len(headers), bool) if is_sheet else ~plain | _holds_labels(headers, reading)
    lengths = np.vectorize(len, otypes=[int])(cells).sum(axis=0) + len(cells)
    text_bytes = int(2 * size * lengths[as_text].sum() / max(lengths.sum(), 1))
    limits.check_table(name, lines - skipped, len(headers), text_bytes=text_bytes)
    numbers, slots, text = parser.parse(batches(stream, skipped), lines - skipped, as_text)
    # Some programs drop the empty cells that end a row. A few short rows among full ones are more likely a slip.
    if 0 < len(parser.short_rows) <= max(len(numbers) / 2, 3):
        reading.tell(
            f"In {name}, these rows end early and their last cells were read as missing: {listing(parser.short_rows)}. "
            "Check that no cell has slipped and that the file is complete."
        )
    table = make_table(name, headers, numbers, slots, text, first + 1, spelling)
    return replace(table, above=head[: first if outline is own else at])


def _measure(stream: TextStream) -> tuple[str, int, int]:
    """The file's start, its number of lines and its size."""
    start, lines, size = b"", 0, 0
    for block in stream:
        if len(start) < _HEAD_BYTES * (0.9 if b"^TABLE_BEGIN" not in start else 4):
            start += block
        lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        size += len(block)
        if lines > limits.MAX_ROWS:
            raise InputError(f"{stream.name} has more than the limit of {limits.MAX_ROWS:,} rows. Remove some.")
    return start.decode(), lines, size


def _all_rows(stream: TextStream, separator: str) -> Iterator[list[str]]:
    """The rows, for as long as an outline can be looked for in them. Nothing is read until one is asked for."""
    cells = number = 0
    try:
        for number, row in enumerate(split_rows(stream.lines(), separator, strict=False), 1):
            cells += len(row) + 1
            if cells > limits.MAX_SLOW_CELLS or number > _MOST_ROWS_ABOVE:
                return
            yield row
    except csv.Error:
        raise open_quote(stream.name, number + 1) from None


def _head(
    name: str, start: str | Iterable[str], separator: str, wanted: int | None = None
) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends. Unless a number is `wanted`, a wide table gives fewer."""
    reader, rows, ends, cells = split_rows(start, separator, strict=False), [], [], 0
    try:
        for row in islice(reader, wanted or _HEAD_ROWS):
            rows.append(row)
            ends.append(reader.line_num)
            cells += len(row)
            if not wanted and cells > 3 * _HEAD_CELLS and len(rows) > 20 and row[:1] != [""] != rows[-5][:1]:
                break
            if wanted and cells > limits.MAX_SLOW_CELLS:
                limits.check_table(name, len(rows), cells // len(rows) + 1, slow=True)
    except csv.Error:
        raise open_quote(name, len(rows) + 1) from None
    if not any(cell.strip() for row in rows for cell in row):
        raise InputError(f"{name} is empty. Check that it is the right file, or the right sheet.")
    return rows, ends


def _outline(name: str, head: Rows, own: Outline | None, reading: Reading, is_sheet: bool) -> Outline:
    """Where the table is: where the user or its format says, or else under the first full row."""
    at, row = own.header if own else find_header(head), None if is_sheet else reading.options.header_row
    if row is None:
        is_headless = bool(own.names) if own else not any(map(any, head[:at])) and is_data(head[at], head[at + 1 :])
        row = 0 if is_headless else at + 1
        if is_headless and not own:
            reading.tell(
                "The first row of a file is like the rest, so it was read as data, and not as a header as earlier "
                "versions of DCENt read it." + " Change this with the option header_row." * (not is_sheet)
            )
    elif row > len(head) or (row and not head[row - 1]):
        raise InputError(f"Row {row} of {name} cannot be its header. Set the option header_row to a row near the top.")
    if not is_sheet:
        offered = {i: f"{i}: {listing(filter(None, cells), 4)[:60]}" for i, cells in enumerate(head[: row + 9], 1)}
        reading.chose("header_row", "Row of column names", row, offered | {0: "None"})
    if own and row == (0 if own.names else at + 1):
        return own
    if row:
        return Outline(row - 1, row)
    names = [f"column {j + 1}" for j in range(len(head[at]))]
    if sum(map(is_number, head[at])) == 1 and is_number(head[at][-1]) and not is_sheet:
        names[0], names[-1] = "feature", "value"
    return Outline(at, at, names=tuple(names))


def _width(head: Rows, outline: Outline) -> int:
    """Rows may be longer than the header where the rows above name their cells, or where those cells are empty."""
    at, body = outline.header, [row for row in head[outline.body :] if row]
    if outline.named_above:
        return max(map(len, [*head[max(at - 3, 0) : at + 1], *body]))
    overhang = any(any(row[len(head[at]) :]) for row in body)
    return 0 if overhang else int(np.median([len(row) for row in body] or [0]))


def _grid(rows: Rows, width: int) -> np.ndarray:
    cells = np.full((len(rows), width), "", dtype=object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = row[:width]
    return cells


def _decimal(name: str, cells: np.ndarray, separator: str, reading: Reading, is_sheet: bool) -> str | None:
    marks, given = decimal_marks(cells, separator), reading.options.decimal
    if given and (len(marks) != 1 or not is_sheet):
        marks = [given]
    if len(marks) > 1:
        example = next(
            cell for cell in cells.ravel() if cell.strip()[-4:-3] in (".", ",") and cell.strip()[-3:].isdigit()
        )
        cause = f"Numbers in {name} such as {example.strip()} may have three decimals or a thousands separator."
        raise reading.ask("decimal", cause, "Which is the decimal mark?", DECIMALS)
    if marks and not is_sheet:
        reading.chose("decimal", "Decimal mark", marks[0], DECIMALS)
    return marks[0] if marks else None


def _holds_labels(headers: Sequence[str], reading: Reading) -> np.ndarray:
    """Columns that may be ids, and so are kept as typed even if they look like numbers."""
    named = {vocabulary.key(name) for name, role in reading.given.items() if role not in ("feature", "value")}
    ids = [vocabulary.key(h) in named or vocabulary.describes_sample(h) for h in headers]
    return np.array([True, *ids[1:]])
