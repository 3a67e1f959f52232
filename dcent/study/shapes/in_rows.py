"""One row a feature and one column a sample, as sequencing and mass spectrometry software write them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.column import text_column
from dcent.study.cells.table import unique_names
from dcent.study.cells.technical import is_remainder
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout, Measurements, nothing_left
from dcent.study.samples.apart import kept_apart
from dcent.study.samples.describe import Samples, identify, identify_in_sheet
from dcent.study.samples.id_parts import may_be_split
from dcent.study.samples.matching import Link, header_ids, sheet_rows
from dcent.study.shapes.indirect import sample_columns
from dcent.study.shapes.untidy import check_cells

# The sum under a spreadsheet, which may have text among its numbers.
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average|median", re.I)
# What closes a table that was copied out of Markdown, or one of nCounter's.
_FENCE = re.compile(r"```+|~~~+|</?[A-Z][a-z]\w+>")


def read_in_rows(layout: Layout, link: Link | None, reading: Reading) -> tuple[Measurements, Samples]:
    """The measurements of the columns that the sheet describes, and their samples."""
    table, ids = layout.table, header_ids(layout, reading)
    limits.check_table(f"{table.name}, with one row a sample,", len(ids), len(table))
    known = set(link.sheet.column(link.keys[0]).labels.categories) if link and link.keys else set()
    others = [name for name, label in ids.items() if label not in known and _is_annotation(layout, name, reading)]
    name_column = _feature_column(layout, others, reading)
    ids = {name: label for name, label in ids.items() if name not in others and name != name_column}
    reading.assign(table.name, [name_column], "feature_name", "names the features")
    if link is None or not link.keys:
        numeric = set(sample_columns(layout, reading))
        if statistics := [name for name in ids if name not in numeric]:
            reading.tell(f"Set aside columns that are statistics, not samples: {listing(statistics)}.")
        ids = {name: label for name, label in ids.items() if name in numeric}
    if link is not None and not link.keys and len(ids) != len(link.sheet):
        raise InputError(
            f"{table.name} has {len(ids):,} samples and the sheet {len(link.sheet):,}. Give both their ids."
        )
    if link is None and not may_be_split(list(ids.values()), reading):
        raise InputError(
            f"{table.name} has one row a feature and one column a sample ({listing(ids.values(), 4)}), but not each "
            "sample's subject and time. Add a sample sheet (the option samples) with the columns sample, subject "
            "and time."
        )
    rows = sheet_rows(link, list(ids.values()), reading) if link else np.arange(len(ids))
    columns = [name for name, row in zip(ids, rows, strict=True) if row >= 0]
    facts = [n for n in table.names if n != name_column and (n in others or layout.role(n, reading) == "annotation")]
    facts = [name for name in facts if not table.column(name).is_row_count]
    reading.assign(
        table.name,
        [n for n in table.names if n != name_column],
        "ignore",
        "is not in the sample sheet" if link else "is no sample",
    )
    reading.assign(table.name, facts, "annotation", "describes the features")
    reading.assign(table.name, columns, "value", "is in the sample sheet" if link else "is named as a sample")
    names = np.array([name if isinstance(name, str) else "" for name in table.column(name_column).typed], object)
    firsts = table.column(table.names[0]).typed
    summary = _where(table.column(name_column).typed, _SUMMARY.fullmatch)
    if name_column != table.names[0]:  # a counter's own rows have no symbol to be known by later
        summary |= _where(firsts, lambda x: _SUMMARY.fullmatch(x) or (x.startswith(("__", "N_")) and is_remainder(x)))
    fences = _where(firsts, _FENCE.fullmatch)
    if (summary | fences).all() or not columns:
        raise nothing_left(table, "no column of values is in the sample sheet, or every row is a total")
    if summary.any() and not reading.sets_aside():
        summary[:] = False
    if summary.any():
        reading.tell(f"Set aside rows that are totals, not features: {listing(names[summary])}.")
    if fences.any():
        reading.tell(
            f"Set aside a line of {table.name} that marks a block of text, not a feature: {firsts[fences][0]}."
        )
    kept = ~(summary | fences)
    table = table.where(kept)
    if vocabulary.annotation_field(name_column):
        facts.insert(0, name_column)
    annotation = pd.DataFrame({name: table.column(name).labels for name in facts}, range(len(table)), dtype=object)
    name = unique_names(["sample"], link.sheet.names if link else ())[0]
    own = text_column(name, [ids[column] for column in columns], table.name, np.arange(len(columns)))
    own = replace(own, header="sample")
    samples = identify_in_sheet(link, rows[rows >= 0], own, reading) if link else identify([own], None, [], reading)
    samples, columns = kept_apart(samples, reading), [columns[i] for i in samples.kept]
    check_cells((table.column(name) for name in columns if name in table.text), reading)
    values = layout.values(table, columns).T
    return Measurements(values, list(names[kept]), annotation), samples


def _where(labels: pd.Categorical, holds: Callable[[str], object]) -> np.ndarray:
    return np.array([*map(bool, map(holds, labels.categories.tolist())), False])[labels.codes]


def _is_annotation(layout: Layout, name: str, reading: Reading) -> bool:
    table = layout.table
    if layout.role(name, reading):
        return False
    if (
        vocabulary.describes_feature(name)
        or vocabulary.names_features(name)
        or vocabulary.key(table.headers[name]) in ("", "id")
    ):
        return True
    return name in table.text and (table.column(name).is_row_count or not table.column(name).is_mostly_numbers)


def _feature_column(layout: Layout, others: list[str], reading: Reading) -> str:
    table = layout.table
    texts = [name for name in others if not table.column(name).is_numeric]
    distinct = [name for name in texts if 2 * len(table.column(name).typed.categories) > len(table)]
    named = list(filter(vocabulary.names_features, others))
    found = layout.named("feature_name", reading) or distinct or named or texts or others
    if not found:
        cause = f"{table.name} has one row a feature, but no column of names."
        raise reading.ask("feature_column", cause, "Which column names the features?", table.names)
    offered = [
        name for name in table.names if name in others or layout.roles.get(name) in ("annotation", "feature_name")
    ]
    reading.chose("feature_column", "Column that names the features", found[0], offered)
    return found[0]
