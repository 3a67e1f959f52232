"""The one reader: files of measurements, and perhaps sample sheets, to a Study."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.annotate import annotate, with_labels
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.choices.offers import Offer, Options, find_offers
from dcent.study.choices.options import ReadOptions
from dcent.study.choices.preview import Ambiguous, Choice, Preview
from dcent.study.files.excerpts import Excerpts
from dcent.study.files.layout import Layout
from dcent.study.formats.recognise import recognise
from dcent.study.joins.measurements import join_measurements
from dcent.study.joins.parts import Input, Shelf, each_input, file_names
from dcent.study.joins.sheets import join_sheets, with_facts
from dcent.study.samples.assemble import assemble
from dcent.study.shapes.alternatives import alternatives, is_understood
from dcent.study.shapes.arrange import arranged
from dcent.study.shapes.detect import find_shape, has_keys_in_rows, turned
from dcent.study.shapes.in_rows import read_in_rows
from dcent.study.shapes.long import read_long
from dcent.study.shapes.percent import without_percent_signs
from dcent.study.shapes.quantities import of_one_quantity
from dcent.study.shapes.renumbered import without_renumbered
from dcent.study.shapes.wide import read_wide
from dcent.study.study import Study
from dcent.study.taxa import one_rank, with_absent_taxa

_READERS = {"wide": read_wide, "long": read_long, "features_in_rows": read_in_rows}
_IDLE = {
    "rank": "no taxon is listed together with its parent",
    "join": "there is one table of measurements",
}
_SHEET_ROLES = ("subject", "time", "sample", "covariate", "category", "ignore")
_SHAPE_ROLES = {
    "wide": ("feature",),
    "long": ("feature_name", "value", "annotation"),
    "features_in_rows": ("feature_name", "value", "annotation"),
}


def read_study(
    source: Input | Sequence[Input],
    samples: Input | Sequence[Input] | None = None,
    subject: str | None = None,
    time: str | None = None,
    covariates: Sequence[str] = (),
    *,
    annotation: Input | None = None,
    label: str | None = None,
    **options: Any,
) -> Study:
    """Read repeated measurements in any supported shape and format. What was guessed is in the study's notices.

    Args:
        source: the measurements, as a path, a DataFrame or an `Upload`; or a list of them, such as one a visit, a
            plate or a panel.
        samples: a sample sheet that gives each sample's subject and time, where the measurements do not; or a list,
            such as a sheet of samples and a sheet of subjects.
        subject, time: the names of those columns, where they are not recognised.
        covariates: the columns that a fit adjusts for. Others that describe the samples are in `sample_info`.
        annotation: a table that describes the features, with any columns in any order, one of which holds their names.
        label: the column of the annotation that gives `study.labels`, or "feature" for the names as they are.
            By default codes are replaced by gene symbols, or by the annotation's names.
        options: the fields of `ReadOptions`.

    >>> table = pd.DataFrame({"Patient": ["a", "a"], "Visit": ["Day 0", "Week 2"], "Age": 61, "IL6": [1.5, 2.5]})
    >>> read_study(table).table
      subject  time  IL6
    0       a   0.0  1.5
    1       a  14.0  2.5
    """
    return _named(_read(source, samples, _begin(subject, time, covariates, options)), annotation, label)


def preview_study(
    source: Input | Sequence[Input],
    samples: Input | Sequence[Input] | None = None,
    subject: str | None = None,
    time: str | None = None,
    covariates: Sequence[str] = (),
    *,
    annotation: Input | None = None,
    label: str | None = None,
    **options: Any,
) -> Preview:
    """Read as `read_study` does, and tell how. Bad input is reported in the preview, never raised."""
    reading, study, refusal = Reading(ReadOptions(), {}), None, None
    try:
        reading = _begin(subject, time, covariates, options)
        study = _named(_read(source, samples, reading), annotation, label)
    except InputError as failure:
        refusal = failure if isinstance(failure, Ambiguous) else Ambiguous(str(failure))
    return Preview(
        study,
        refusal.message if refusal else None,
        refusal.question if refusal else None,
        reading.format,
        tuple(reading.choices.values()),
        _column_table(reading),
        (*_SHAPE_ROLES[reading.shape or "wide"], *_SHEET_ROLES),
        reading.times,
        reading.heads.get(False, pd.DataFrame()),
        reading.heads.get(True, pd.DataFrame()),
        refusal.offers if refusal else (),
    )


def _begin(subject: str | None, time: str | None, covariates: Sequence[str], keywords: dict[str, Any]) -> Reading:
    options = ReadOptions.from_keywords(keywords)
    single = {"subject": subject, "time": time, "feature_name": options.feature_column, "value": options.value_column}
    named = {role: str(name) for role, name in single.items() if name is not None and name != ""}
    if len(set(named.values())) < len(named):
        raise InputError(f"One column cannot have two roles ({listing(f'{r}: {n}' for r, n in named.items())}).")
    chosen = tuple(map(str, [covariates] if isinstance(covariates, str) else () if covariates is None else covariates))
    given = {name: role for name, role in options.roles.items() if role not in named}
    given |= {name: role for role, name in named.items()}
    recorded = {role: named[role] for role in ("subject", "time") if role in named} | options.given()
    return Reading(options, given, chosen, recorded)


def _read(source: Input | Sequence[Input], samples: Input | Sequence[Input] | None, reading: Reading) -> Study:
    """The study; or the refusal, with any other readings that give one."""
    sources, sheets, excerpts, given = each_input(source), each_input(samples), Excerpts(), dict(reading.recorded)
    try:
        return _study(sources, sheets, reading, excerpts)
    except InputError as error:
        is_open = _question(error) or not is_understood(reading)
        if is_open and (offers := _offers(sources, sheets, given, excerpts, _question(error))):
            raise Ambiguous(str(error), _question(error), offers) from None
        raise


def _offers(
    sources: Sequence[Input], sheets: Sequence[Input], given: Options, excerpts: Excerpts, question: Choice | None
) -> tuple[Offer, ...]:
    def attempt(options: Options) -> Study | list[Options]:
        keywords = {name: value for name, value in options.items() if name not in ("subject", "time")}
        # Odd options are tried on an odd file, and no fault that they meet may take the place of the refusal.
        with suppress(Exception):
            trial = _begin(options.get("subject"), options.get("time"), (), keywords)
            try:
                return _study(sources, sheets, trial, excerpts)
            except InputError as error:
                return list(alternatives(options, _question(error), trial, options is given))
        return []

    excerpts.are_tried = True
    # If the excerpts give a study as they are, the fault is in the rest of the file and not in how it is read.
    first = attempt(given)
    if isinstance(first, Study):
        return ()
    return find_offers(first, attempt, lambda: excerpts.are_partial, question.option if question else None)


def _question(error: InputError) -> Choice | None:
    return error.question if isinstance(error, Ambiguous) else None


def _study(sources: Sequence[Input], sheets: Sequence[Input], reading: Reading, excerpts: Excerpts) -> Study:
    try:
        layout, sheet = _load_both(sources, sheets, reading, excerpts)
        shape, link = find_shape(layout, sheet, reading)
        measurements, found = _READERS[shape](layout, link, reading)
        if shape == "long":
            measurements = with_absent_taxa(measurements, layout, reading)
        measurements = one_rank(without_renumbered(measurements, reading), layout.table.name, reading)
        _tell_idle(reading)
        study = assemble(measurements, found, reading)
    except MemoryError:
        raise InputError(
            "There is not enough memory to read this. Close other programs, or use a smaller file."
        ) from None
    return replace(study, record=_files(sources, sheets) | {"read": reading.recorded, **study.record})


def _files(sources: Sequence[Input], sheets: Sequence[Input]) -> dict[str, Any]:
    """`source` and `samples` are for people to read. Where they stand for several files, a list has each name."""
    record: dict[str, Any] = {}
    for single, several, inputs in (("source", "sources", sources), ("samples", "sample_sheets", sheets)):
        names = file_names(inputs)
        record[single] = listing(names, 3) if names and all(names) else None
        if len(names) > 1 and all(names):
            record[several] = names
    return record


def _tell_idle(reading: Reading) -> None:
    for option, cause in _IDLE.items():
        if getattr(reading.options, option) and option not in reading.choices:
            reading.tell(f"The option {option} had no effect: {cause}.")


def _named(study: Study, annotation: Input | None, label: str | None) -> Study:
    return with_labels(study if annotation is None else annotate(study, annotation), label)


def _load_both(
    sources: Sequence[Input], sheets: Sequence[Input], reading: Reading, excerpts: Excerpts
) -> tuple[Layout, Table | None]:
    shelf = Shelf(reading, excerpts)
    parts = shelf.measurements(sources)
    reading.format, reading.tables = parts[0].layout.format, [parts[0].layout.table]
    sheet = join_sheets(shelf.sample_sheets(sheets, parts), reading)
    parts = [replace(part, layout=_recognised(part.layout, sheet, reading, len(parts) > 1)) for part in parts]
    layout = join_measurements(parts, sheet, reading)
    reading.format, sheet = layout.format, with_facts(sheet, layout.facts, reading)
    if sheet and sheet.name == layout.table.name:
        sheet = replace(sheet, name=f"{sheet.name} (sample sheet)")
    layout, sheet = arranged(layout, sheet, reading)
    reading.tables = [layout.table, sheet] if sheet else [layout.table]
    reading.match_names([name for table in reading.tables for name in table.names])
    if misplaced := [name for name in reading.named("feature") if name not in layout.table.headers]:
        raise InputError(f"{listing(misplaced)} is in the sample sheet. To be a feature, move it to the measurements.")
    return layout, sheet


def _recognised(layout: Layout, sheet: Table | None, reading: Reading, one_of_several: bool) -> Layout:
    name, said = layout.table.name, len(reading.notices)
    reading.tables = [layout.table, sheet] if sheet else [layout.table]
    layout = recognise(layout, reading)
    table = layout.table if layout.shape else of_one_quantity(layout.table, reading)
    layout = replace(layout, table=without_percent_signs(table, reading))
    reading.format, reading.tables[0] = layout.format, layout.table
    if one_of_several and not layout.of_one_sample:
        reading.notices[said:] = [text if name in text else f"{name}: {text}" for text in reading.notices[said:]]
    if sheet is None and not layout.shape and has_keys_in_rows(layout.table, reading):
        return turned(layout, reading)
    return layout


def _column_table(reading: Reading) -> pd.DataFrame:
    rows = []
    for table in reading.tables:
        for name, example in zip(table.names, table.examples(), strict=True):
            role, reason = reading.roles.get((table.name, name)) or _unsettled(table, name, reading)
            rows.append((name, table.name, role, reason, example))
    return pd.DataFrame(rows, columns=["column", "file", "role", "reason", "example"])


def _unsettled(table: Table, name: str, reading: Reading) -> tuple[str, str]:
    if name in reading.given:
        return reading.given[name], "as you chose"
    if table is reading.tables[0] and name not in table.text:
        return "feature" if reading.shape in (None, "wide") else "value", "not settled yet"
    return "covariate", "not settled yet"
