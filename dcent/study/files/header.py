"""From the first lines of a text table: its separator, and the row that names its columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from dcent.study.cells import vocabulary
from dcent.study.cells.spelling import NO_LABEL

Rows = Sequence[Sequence[str]]
_QUOTED = re.compile(r'"[^"]*"')
_COMMA_OUTSIDE_NUMBER = re.compile(r"(?<!\d),|,(?!\d)")
_NUMBER = re.compile(r"\s*[-+]?[\d.,]*\d\s*")
_VALUE = re.compile(_NUMBER.pattern + r"(?:[eE][-+]?\d+)?%?")
_HEADING = re.compile(r"(?i)(?:^|[\W_])(?:ids?|names?|ref|x|index|taxonomy|species|genus)(?:$|[\W_])|^#")
_SEARCHED_ROWS = 60


@dataclass(frozen=True)
class Outline:
    """Where a vendor's format puts its table, in rows counted from 0. The table's `above` gets all rows before `body`.

    Attributes:
        missing: the format's own words for a missing value.
        named_above: whether the header may be shorter than the rows, because the rows above it name the columns.
        names: the columns' names in a file with no header, whose `body` begins at `header`.
        sections: the titles of the sections that hold values, the best first, in a file that has several tables.
    """

    header: int
    body: int
    missing: tuple[str, ...] = ()
    named_above: bool = False
    names: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()


# It takes the first rows, and all rows in case those are too few. It gives None for a file that is not its own.
Outliner = Callable[[Rows, Iterator[list[str]]], Outline | None]


def find_separator(text: str) -> str:
    """The character that splits the most lines into the same number of cells.

    >>> find_separator("Plasma, 2021\\nsubject;time;IL6\\nA;0;1,5\\nA;1;2,5\\n")
    ';'
    """
    if declared := re.match(r'"?sep=([,;\t|])', text):
        return declared[1]
    if marked := re.search(r'\^TABLE_BEGIN"?([,;]?)', text):  # a spreadsheet pads the line with its separator
        return marked[1] or "\t"
    lines = [line for line in _QUOTED.sub("x", text[: 2**21]).split("\n", 200)[:200] if line.strip()]
    present = {separator: sum(separator in line for line in lines) for separator in "\t;,|"}
    if present["\t"] >= 0.8 * len(lines):
        return "\t"
    best = max(present, key=lambda separator: _agreement(lines, separator))
    spaced = _agreement([" ".join(line.split()) for line in lines], " ")
    return " " if 2 * present[best] < len(lines) <= spaced else best


def _agreement(lines: Sequence[str], separator: str) -> int:
    if separator == ",":
        lines = [x for x in lines if not (";" in x or "\t" in x) or _COMMA_OUTSIDE_NUMBER.search(x)]
    counts = Counter(count for line in lines if (count := line.count(separator)))
    return counts.total() + max((counts[count] + counts[count - 1] for count in counts), default=0)


def find_header(rows: Rows) -> int:
    """The position of the header: the first row that is about as full as the table, past any title.

    >>> find_header([["My study"], [], ["subject", "time", "IL6"], ["A", "0", "1.5"]])
    2
    """
    filled = [sum(map(bool, map(str.strip, row))) for row in rows[:_SEARCHED_ROWS]]
    enough = min(max(filled), max(2, 0.6 * max(filled)))
    header = next(i for i, count in enumerate(filled) if count >= enough)
    for i in range(header + 1, min(header + 15, len(filled))):
        as_full = filled[i] > filled[header] or (filled[i] == filled[header] and _known(rows[i]) > 1)
        if as_full and _known(rows[i]) > _known(rows[header]) and not any(map(_NUMBER.fullmatch, rows[i])):
            header = i
    return header


def is_data(row: Sequence[str], body: Rows) -> bool:
    """Whether what was taken for the header is the first row of a table that has none.

    Numbers in a header may be ids or times, so its other cells must be like those below them too.

    >>> is_data(["IL6", "31"], [["TNF", "8"]]), is_data(["cytokine", "0", "7"], [["TNF", "8", "9"]])
    (True, False)
    """
    body = [cells for cells in body[:_SEARCHED_ROWS] if len(cells) == len(row)]
    if not body or not first_cell(row) or not any(map(is_number, row[:_SEARCHED_ROWS])):
        return False
    words, numbers = [], 0
    for cell, below in zip(row[:_SEARCHED_ROWS], zip(*body, strict=True), strict=False):
        if is_number(cell):
            numbers += 1
        elif cell.strip() not in NO_LABEL:
            is_serial = _form(cell) != cell and _form(cell) in map(_form, below)
            is_heading = not is_serial and (_known([cell]) or _HEADING.search(cell))
            if is_heading or 2 * sum(map(is_number, below)) > len(below):
                return False
            words.append(is_serial or cell in below)
    return any(words) or (numbers == 1 and len(words) == len(row) - 1 and is_number(row[-1]))


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return bool(_VALUE.fullmatch(cell))


def _form(cell: str) -> str:
    return re.sub(r"\d", "#", cell)


def first_cell(row: Sequence[str]) -> str:
    """The cell that says what a row is."""
    return row[0].strip() if row else ""


def is_filled(row: Sequence[str]) -> bool:
    """Whether a row holds more than spaces."""
    return any(map(str.strip, row))


def lacks_first_name(header: Sequence[str], body: Rows) -> bool:
    """Whether the rows start with a name that the header has no cell for, as R's write.table leaves them."""
    body = [row for row in body if any(row)]
    longer = bool(body) and all(len(row) == len(header) + 1 for row in body) and any(row[-1] for row in body)
    return longer and len({row[0] for row in body}) == len(body)


def _known(row: Sequence[str]) -> int:
    cells = {cell for cell in row[:40] if not any(map(str.isdigit, cell))}
    return sum(vocabulary.describes_sample(cell) or vocabulary.names_features(cell) for cell in cells)
