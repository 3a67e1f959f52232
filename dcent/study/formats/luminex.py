"""Luminex xPONENT's results: a section for each quantity, under a description of the run."""

from collections.abc import Iterator

from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading
from dcent.study.files.header import Outline, Rows, first_cell
from dcent.study.files.layout import Layout
from dcent.study.formats.common.rows import matches, set_aside


def outline(head: Rows, rows: Iterator[list[str]]) -> Outline | None:
    for i, row in enumerate(head[1:], 1):
        if first_cell(row) == "Location" and first_cell(head[i - 1]) == "DataType:":
            return Outline(i, i + 1, sections=("Result", "Net MFI", "Median"))
    return None


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    if list(map(key, table.names[:2])) != ["location", "sample"] or "totalevents" not in map(key, table.names[-2:]):
        return None
    ids = table.names[1]
    table = set_aside(
        table, matches(table, ids, r"^(Background|Standard)\d+$"), ids, "standard or blank sample", reading
    )
    roles = {name: "ignore" for name in table.names if key(name) in ("location", "totalevents", "notes")}
    section = str(reading.choices["quantity"].value) if "quantity" in reading.choices else ""
    return Layout(table, "Luminex export", "wide", roles | {ids: "sample"}, quantity=section)
