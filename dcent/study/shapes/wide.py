"""One row a sample: tell the features from the columns that describe the samples."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.layout import Layout, Measurements
from dcent.study.samples.apart import kept_apart
from dcent.study.samples.covariates import holds_numbers, is_redcap, is_stated_once, tracks_form
from dcent.study.samples.describe import Samples, identify
from dcent.study.samples.matching import Link
from dcent.study.shapes.behaviour import find_descriptive, is_measured
from dcent.study.shapes.untidy import check_cells

_REMEDY = " If the column is not a feature, give it the role category or ignore with the option roles."


def read_wide(layout: Layout, link: Link | None, reading: Reading) -> tuple[Measurements, Samples]:
    """The measurements and their samples. Names decide first, and then how the values behave."""
    table = layout.table
    others = dict.fromkeys(name for name in table.names if _is_no_feature(layout, name, link, reading))
    ignored = [name for name in others if layout.role(name, reading) == "ignore"]
    reading.assign(table.name, (name for name in table.names if name not in others), "feature", "holds numbers")
    reading.assign(table.name, ignored, "ignore", "the vendor's quality control")
    own = [table.column(name) for name in others if name not in ignored]
    samples = identify(own, link, list(others) if layout.lists_features else table.names, reading)
    table = table.where(np.isin(np.arange(len(table)), samples.kept))
    subjects, times = samples.subjects.codes, samples.times

    guessed = [c for c in [*samples.columns, *samples.overruled] if _is_guessed(c, layout, reading)]
    measured = [c for c in guessed if is_measured(c, subjects, times, _may_be_gene(c, table, others))]
    if measured:
        reading.tell(f"Read as features despite their names, by how they vary: {listing(c.name for c in measured)}.")
        reading.assign(table.name, (c.name for c in measured), "feature", "goes up and down like a measurement")
    names = [name for name in table.names if name not in others or any(c.name == name for c in measured)]
    unknown = [name for name in names if layout.role(name, reading) is None]
    reasons = find_descriptive(table, unknown, subjects, times)
    reasons = reasons if len(reasons) < len(names) else {}
    columns = [column for column in samples.columns if column not in measured]
    samples = kept_apart(replace(samples, columns=[*columns, *map(table.column, reasons)]), reading)
    if samples.ids_in_file:  # a trait is constant only within the true subjects
        found = reasons | find_descriptive(table, unknown, samples.subjects.codes, samples.times)
        reasons = found if len(found) < len(names) else reasons
    numeric = [c.name for c in guessed if c in samples.columns and c not in measured and c.header and not c.is_empty]
    if forms := [name for name in table.names if name in others and tracks_form(table.column(name))]:
        reading.tell(f"Set aside columns that track a form, not a sample: {listing(forms)}.")
    if numeric := [name for name in numeric if name not in forms] + [
        f"{name} ({reason})" for name, reason in reasons.items()
    ]:
        reading.tell(
            f"These columns of numbers were taken to describe the samples, not as features: {listing(numeric, 20)}. "
            "To change that, give one the role feature with the option roles."
        )
    columns += map(table.column, reasons)
    overruled = [column for column in samples.overruled if column not in measured]
    features = [name for name in names if name not in reasons]
    numbers = [table.column(name) for name in features if name in table.text]
    if any(not column.is_numeric for column in numbers):
        numbers += [column for column in columns if not column.is_numeric and holds_numbers(column, reading)]
    check_cells(numbers, reading, _REMEDY)
    measurements = _measurements(layout, table, features)
    _tell_misplaced(layout, features, columns, reading)
    return measurements, replace(samples, columns=columns, overruled=overruled, reasons=reasons)


def _tell_misplaced(layout: Layout, features: list[str], columns: list[Column], reading: Reading) -> None:
    """Point out columns whose place in the file suggests the other role."""
    table = layout.table
    if layout.lists_features:
        return
    place, own = (
        table.positions,
        [column for column in columns if column.file == table.name and column.name in table.headers],
    )
    first, last = place[features[0]], place[features[-1]]
    unknown = [c for c in own if not vocabulary.describes_sample(c.header) and c.name not in reading.given]
    among = [
        c.name for c in unknown if not c.is_numeric and (first < place[c.name] < last or np.isfinite(c.numbers).any())
    ]
    if among:
        reading.tell(f"These columns hold text, so they were read as covariates and not as features: {listing(among)}.")
    end = max((place[c.name] for c in own if place[c.name] < place[features[len(features) // 4]]), default=0)
    if early := [name for name in features if place[name] < end and name not in reading.given]:
        reading.tell(
            f"These columns stand among the covariates, but were read as features: {listing(early)}. "
            "If one describes the samples, give it the role covariate with the option roles."
        )


def _is_no_feature(layout: Layout, name: str, link: Link | None, reading: Reading) -> bool:
    table = layout.table
    if role := layout.role(name, reading):
        return role != "feature"
    header = table.headers[name]
    if layout.lists_features or not header or vocabulary.describes_sample(header) or (link and name in link.data):
        return True
    if (vocabulary.is_bookkeeping(header) and tracks_form(table.column(name))) or name == reading.options.split_by:
        return True
    if (
        vocabulary.is_coded_label(header)
        and table.column(name).is_whole
        and len(table.column(name).labels.categories) <= 12
    ):
        return True
    if vocabulary.flagged_feature(header) in table.headers and len(table.column(name).labels.categories) <= 2:
        return True
    if is_redcap(table) and ("___" in header or is_stated_once(table.column(name), table.column(table.names[0]))):
        return True  # a tick box, or a field of the enrolment's form
    if name in reading.covariates and not (link and name in link.sheet.headers):
        return True
    if name not in table.text:
        return name == table.names[0] and table.column(name).is_row_count
    column = table.column(name)
    return column.categorical or column.is_row_count or not column.is_mostly_numbers


def _may_be_gene(column: Column, table: Table, others: Mapping[str, None]) -> bool:
    """Whether a column such as T or DBP stands among the features, with no systolic pressure beside it."""
    if not vocabulary.may_be_gene(column.header) or any(vocabulary.key(name) == "sbp" for name in others):
        return False
    return any(name not in others for name in table.names[: table.names.index(column.name)])


def _is_guessed(column: Column, layout: Layout, reading: Reading) -> bool:
    """Whether a column of numbers was kept from the features by its name alone."""
    is_open = column.file == layout.table.name and not layout.lists_features and not layout.role(column.name, reading)
    is_id = column.is_row_count or vocabulary.is_sample(column.header) or column.name not in layout.table.headers
    return is_open and column.name not in reading.covariates and column.is_numeric and not is_id


def _measurements(layout: Layout, table: Table, features: list[str]) -> Measurements:
    if not features:
        raise InputError(
            f"{table.name} has no column of measurements: it has {listing(table.names)}. If one was mistaken for a "
            "covariate, give it the role feature with the option roles."
        )
    annotation = layout.annotation.reindex(features).reset_index(drop=True)
    names = [table.headers[name] or name for name in features]
    return Measurements(layout.values(table, features, _REMEDY), names, annotation)
