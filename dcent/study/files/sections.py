"""Several tables in one text or sheet, each under its own header: plates, visits, or quantities of the same samples."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dcent.errors import counted, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.table import unique_names
from dcent.study.choices.decisions import VISIT, Reading
from dcent.study.files.header import Rows, first_cell, is_filled, is_number

_VISIT = re.compile(r"(?i)baseline|(?:day|week|month|year|hour|visit|time ?point|[dwvt])[ _]?-?\d+")


@dataclass(frozen=True)
class _Section:
    """`at` is the position of the header, and `end` that of the first row past the body."""

    title: str
    header: list[str]
    at: int
    end: int


def may_repeat(header: Sequence[str], text: str, separator: str) -> bool:
    """Whether another line of the text begins as the header does. This spares most files the search for sections."""
    cells = header[: 1 if first_cell(header) else 2]
    start = re.escape(separator).join(f'"?{re.escape(cell)}"?' for cell in cells)
    return is_filled(cells) and len(re.findall(f"\n{start}{re.escape(separator)}", f"\n{text}")) > 1


def one_table(name: str, rows: Rows, at: int, preferred: Sequence[str], reading: Reading) -> tuple[Rows, int] | None:
    """The rows to read, from a header on, and the number of rows before them. None if the file is one table.

    Sections of other samples or visits follow one another. Of any others one is read, for their mean means nothing.
    """
    sections = _sections(rows, at)
    if len(sections) < (1 if preferred else 2):
        return None
    first, several = sections[0], f"{name} has {counted(len(sections), 'section')}"
    if not preferred and all(section.header == first.header for section in sections):
        has_time = any(vocabulary.time_rank(cell) is not None for cell in first.header)
        are_visits = not has_time and all(_VISIT.fullmatch(section.title) for section in sections)
        ids = [_ids(rows, section) for section in sections]
        if are_visits or 4 * len(set().union(*ids)) > 3 * sum(map(len, ids)):
            how = "as visits" if are_visits else "as other samples of the same features"
            reading.tell(f"{several} with one header, which were joined {how}.", (one.title for one in sections))
            return _stacked(rows, sections, are_visits), first.at
    by_title = dict(zip(unique_names([section.title for section in sections]), sections, strict=True))
    wanted = [reading.options.quantity] if reading.options.quantity else preferred
    titles = [title for word in wanted for title in by_title if title.casefold() == word.casefold()]
    titles.sort(key=lambda title: not _has_values(rows, by_title[title]))
    if reading.options.header_row and not reading.options.quantity:
        titles = [title for title, section in by_title.items() if section.at == at]
    if not titles:
        cause = f"{several}, which cannot be one table: they repeat the same samples, or have other columns."
        raise reading.ask("quantity", cause, "Which holds the measurements?", by_title)
    reading.chose("quantity", "Section", titles[0], by_title)
    if others := [title for title in by_title if title != titles[0]]:
        reading.tell(
            f"Read the section {titles[0]} alone, and not {listing(others)}. Choose another with the option quantity. "
            "Earlier versions of DCENt averaged such sections."
        )
    section = by_title[titles[0]]
    return rows[section.at : section.end], section.at


def _sections(rows: Rows, at: int) -> list[_Section]:
    header = _trimmed(rows[at])

    def is_header(row: Sequence[str]) -> bool:
        if not first_cell(header) or first_cell(row) != header[0]:
            return first_cell(row) == header[0] and _trimmed(row) == header
        return _trimmed(row) == header or (len(_trimmed(row)) > 1 and not any(map(is_number, row)))

    starts = [i for i, row in enumerate(rows) if is_header(row)]
    sections: list[_Section] = []
    for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
        end = next((i for i in range(start + 1, stop) if _is_title(rows, i, len(header))), stop)
        above = [row for row in rows[sections[-1].end if sections else 0 : start] if is_filled(row)]
        title = _trimmed(above[-1])[-1].rstrip(":") if above else f"row {start + 1}"
        if any(map(is_filled, rows[start + 1 : end])):
            sections.append(_Section(title, _trimmed(rows[start]), start, end))
    return sections


def _is_title(rows: Rows, i: int, width: int) -> bool:
    """A few words, where what follows is no row of values either: a sample that was not measured is no title."""
    cells = _trimmed(rows[i])
    if not 0 < len(cells) <= min(2, width - 1) or any(map(is_number, cells[1:])):
        return False
    below = next((row for row in rows[i + 1 : i + 5] if is_filled(row)), [])
    if first_cell(below) == first_cell(rows[i]) or any(map(is_number, below[1:])):
        return False
    return not is_filled(rows[i - 1]) or len(_trimmed(below)) >= width


def _ids(rows: Rows, section: _Section) -> set[tuple[str, ...]]:
    """What each row is of."""
    ranks = vocabulary.subject_rank, vocabulary.time_rank
    keys = [j for j, cell in enumerate(section.header) if any(rank(cell) is not None for rank in ranks)]
    keys += [j for j, x in enumerate(section.header) if vocabulary.is_sample(x) or vocabulary.names_features(x)]
    body = filter(is_filled, rows[section.at + 1 : section.end])
    return {tuple(row[j] for j in keys or [0] if j < len(row)) for row in body}


def _has_values(rows: Rows, section: _Section) -> bool:
    """Without standards, Luminex leaves its results empty between the sample and the count of events."""
    body = rows[section.at + 1 : section.end]
    return any(is_number(cell) for row in body for cell in row[2 : len(section.header) - 1])


def _stacked(rows: Rows, sections: Sequence[_Section], are_visits: bool) -> Rows:
    """Titles and later headers become empty rows, so that the others keep their numbers."""
    first = sections[0]
    stacked = [[VISIT] * are_visits + first.header]
    for section in sections:
        stacked += [[""]] * (section.at + 1 - first.at - len(stacked))
        body = rows[section.at + 1 : section.end]
        stacked += [[section.title] * (are_visits and is_filled(row)) + list(row) for row in body]
    return stacked


def _trimmed(row: Sequence[str]) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells
