"""A bounded part of each table that a reading has loaded, on which other readings are tried if it is refused."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.study.cells.column import encode
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.choices.preview import Choice
from dcent.study.files.containers import Container
from dcent.study.files.header import Outliner
from dcent.study.files.layout import Layout
from dcent.study.files.source import Source, file_size

MOST_CELLS, _MOST_COLUMNS = 60_000, 300
_MOST_ROWS = 3_000  # read as a long table, so many may spread out to their square
_CELLS_OF_SEVERAL, _SEARCHED_ROWS = 3_000, 10**6
# What all the trials together may parse anew, and the tables that they may go through.
_START_BYTES, _ALL_BYTES, _ALL_TABLES = 2**19, 2**23, 300


@dataclass
class Excerpts:
    """Until `are_tried`, whole tables are loaded and a part of each is kept. From then on only parts are given."""

    are_tried: bool = False
    are_partial: bool = False
    _containers: dict[tuple[int, int], Container] = field(default_factory=dict)
    _layouts: dict[tuple, Layout] = field(default_factory=dict)
    _seen: dict[tuple, tuple[pd.DataFrame, Choice | None]] = field(default_factory=dict)
    _bytes: int = 0
    _tables: int = 0

    def container(self, source: Source | pd.DataFrame, place: int) -> Container:
        """Opened once, for a workbook is measured as it is opened."""
        if (key := (id(source), place)) not in self._containers:
            self._containers[key] = Container(source)
        return self._containers[key]

    def load(
        self,
        container: Container,
        sheet: str | None,
        reading: Reading,
        is_sheet: bool,
        outliners: Sequence[Outliner],
        is_one: bool,
    ) -> Layout:
        """The table, or in a trial its excerpt."""
        options = reading.options
        layout_options = () if is_sheet else (options.header_row, options.separator, options.quantity)
        key = container, sheet, is_sheet, options.decimal, options.missing, layout_options
        self._tables += self.are_tried
        if self.are_tried and key not in self._layouts:
            self._bytes += _cost(container, sheet)
        if self._tables > _ALL_TABLES or (self._bytes > _ALL_BYTES and key not in self._layouts):
            raise InputError("Enough has been tried.")
        if not self.are_tried or key not in self._layouts:
            layout = container.load(sheet, reading, is_sheet, outliners, _START_BYTES if self.are_tried else None)
            self._seen[key] = reading.heads.get(is_sheet, pd.DataFrame()), reading.choices.get("header_row")
            part = _excerpt(layout.table, MOST_CELLS if is_one or is_sheet else _CELLS_OF_SEVERAL)
            self.are_partial |= len(part) < len(layout.table) or part.names != layout.table.names or container.was_cut
            roles = {name: role for name, role in layout.roles.items() if name in part.headers}
            self._layouts[key] = replace(layout, table=part, roles=roles)
            if not self.are_tried:
                return layout
        reading.heads[is_sheet], header = self._seen[key]
        if header:
            reading.choices["header_row"] = header
        return self._layouts[key]


def _cost(container: Container, sheet: str | None) -> int:
    """The bytes that loading goes through: the start of a text, but all of any other table."""
    if isinstance(container.source, pd.DataFrame):
        return container.source.size
    size = file_size(container.source) // max(len(container.sheets), 1)
    return min(size, _START_BYTES) if container.is_text(sheet) else 8 * size


def _excerpt(table: Table, cells: int) -> Table:
    """A copy of the first columns, in the rows of the first column's first labels, so that subjects stay whole."""
    names = table.names[:_MOST_COLUMNS]
    rows, most = np.arange(len(table)), min(max(cells // len(names), 30), _MOST_ROWS)
    if len(rows) > most:
        labels = pd.factorize(table.column(names[0]).cells[:_SEARCHED_ROWS])[0]
        rows = np.sort(np.argsort(labels, kind="stable")[:most])
    stored, numeric = table.kept[rows], [name for name in names if name not in table.text]
    slots = [table.slots[name] for name in numeric]
    text = {name: encode(table.text[name][1].take(table.text[name][0][stored])) for name in names if name in table.text}
    return replace(
        table,
        headers={name: table.headers[name] for name in names},
        positions={name: table.positions[name] for name in names},
        numbers=table.numbers.iloc[:, : max(slots, default=0) + 1].iloc[stored, slots].copy(),
        slots={name: j for j, name in enumerate(numeric)},
        text=text,
        row_numbers=table.rows[rows],
        kept=np.arange(len(rows)),
        borrowed=True,
    )
