"""Olink's wide and long exports."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading, counted
from dcent.study.detection import BY_PLATE
from dcent.study.files.header import Outline, Rows, first_cell
from dcent.study.files.layout import Layout
from dcent.study.formats.common.detection_limits import long_limits, wide_limits
from dcent.study.formats.common.rows import (
    cells_of,
    keeps_controls,
    known_annotation,
    matches,
    rows_above,
    set_aside,
    without_controls,
)
from dcent.study.formats.common.sheets import count_listed, id_columns, sheet_of

_CONTROL = re.compile(r"control[ _-]?sample|sample[ _-]?control|^(neg|plate|ip)\w*?[ _-]?(control|ctrl)|^ipc\b", re.I)
_CONTROL_ASSAY = re.compile(r"^(incubation|amplification|extension|detection|inc|det|ext|amp) c(on)?tro?l", re.I)
_NO_SUBJECT = re.compile(r"(?i)^\W*$|^(control|ctrl|qc|pool|none)$")
_FOOTER = re.compile(
    r"^((max|plate)?[ _]?lod\b|missing ?(data|freq)|normali[sz]ation|assay[ _]warning|[lu]loq\b|(plate[ _]?)?lql\b|"
    r"lowest quantifiable|units?$)",
    re.I,
)
_QC = re.compile(
    r"qc|warning|lod$|loq$|lql$|npx|^count$|missingfreq|normali[sz]ation|version|^index$|^block$|^wellid$|lotnr|refid|"
    r"^(sample|assay)type$|^(intra|inter)cv$"
)
_WARNED = "(?i)warn|fail"
# The rows that describe the assays of a wide export, by their keys.
_LABELS = {"panel": "Panel", "assay": "Assay", "uniprotid": "Uniprot ID", "uniprot": "Uniprot ID", "olinkid": "OlinkID"}
_LABELS |= {"unit": "Unit", "units": "Unit"}
_SEARCHED_ROWS, _BLOCK_ROWS = 1000, 12
# Such as the D7 of P01_D7. A bare number is no sign of a visit, for Olink's own controls are numbered.
_VISIT_ENDING = re.compile(
    rf"(?i)[\W_]((?:{'|'.join(vocabulary.UNITS.keys() - {'s'})}|v|visit|tp?)[\W_]?\d+|pre|post)$"
)


def outline(head: Rows, rows: Iterator[list[str]]) -> Outline | None:
    """A wide export has a block of rows about its assays, under a title or a summary of the run of any length."""
    margin = min((next((j for j, cell in enumerate(row) if cell.strip()), 0) for row in head if any(row)), default=0)
    labels = [_LABELS.get(key(first_cell(row[margin : margin + 1]))) for row in head]
    for assay in reversed([i for i, label in enumerate(labels) if label == "Assay"]):  # the summary may have one too
        near = {labels[i]: i for i in range(max(assay - _BLOCK_ROWS, 0), min(assay + _BLOCK_ROWS, len(labels)))}
        if "OlinkID" in near or ("Uniprot ID" in near and {"plateid", "qcwarning"} & set(map(key, head[assay]))):
            header = near.get("OlinkID", assay)
            body = max(header, assay) + 1
            while body < len(labels) and labels[body]:
                body += 1
            return Outline(header, body, named_above=True)
    return None


def recognise(table: Table, by_key: dict[str, str], reading: Reading) -> Layout | None:
    if key(table.names[0]) in ("olinkid", "assay") and outline(table.above, iter(())):
        return _wide(table, reading)
    values = next((by_key[word] for word in ("quantifiedvalue", "npx") if word in by_key), None)
    if by_key.keys() >= {"sampleid", "olinkid", "assay"} and values:
        return _long(table, by_key, values, reading)
    if table.names[0] in table.text and not reading.options.header_row:
        first = table.column(table.names[0]).take(np.arange(min(len(table), _SEARCHED_ROWS))).typed.dropna()
        if {"assay", "olinkid"} <= set(map(key, [table.names[0], *first.unique()])):
            raise InputError(
                f"{table.name} looks like a wide export of Olink, but its rows Assay and OlinkID are among the "
                "samples, so assays cannot be told from QC columns. Give the file itself, as Olink exported it."
            )
    return None


def _wide(table: Table, reading: Reading) -> Layout:
    above = _assay_rows(table)
    table = table.with_headers({table.names[0]: "SampleID", **above["Assay"]})
    ids, *rest = table.names
    above = above.set_axis(rest)
    is_assay = above["OlinkID"].str.match(r"OID\d+") if "OlinkID" in above else above["Uniprot ID"] != ""
    is_assay &= ~above["Assay"].str.match("(?i)qc |plate ?id")
    is_control = above["Assay"].map(_CONTROL_ASSAY.search).notna()
    if keeps_controls(int(is_control.sum()), "control assay", reading):
        is_assay |= is_control
    elif is_control.any():
        is_assay &= ~is_control
        reading.tell(f"Set aside {counted(int(is_control.sum()), 'control assay')}.")
    assays = above[is_assay]
    warnings = table.where(matches(table, ids, "(?i)^assay[ _]warning"))
    if len(warnings):
        _tell_assays((name for name in assays.index if matches(warnings, name, _WARNED).any()), reading)
    annotation = known_annotation(above).join(wide_limits(table, ids, above, list(assays.index)))
    table = table.where(~matches(table, ids, _FOOTER))
    kinds = next((name for name in rest if key(name) == "sampletype"), None)
    table = _without_control_samples(table, ids, kinds, reading)
    _tell_samples(table, ids, reading)
    reading.tell("Set aside Olink's LOD rows and QC columns.")
    roles = {name: "ignore" for name in rest if not _describes_samples(table.headers[name])}
    roles |= {ids: "sample"} | dict.fromkeys(assays.index, "feature")
    titles = (re.match("(?i)(NPX|Quantified|Ct) data", "".join(row).strip()) for row in table.above)
    quantity = next((found[1] for found in titles if found), "")
    return Layout(table, "Olink wide export", "wide", roles, annotation, True, quantity=quantity)


def _assay_rows(table: Table) -> pd.DataFrame:
    """What the rows above the samples say of each column but the first."""
    above = rows_above(table, table.positions[table.names[0]], table.names[1:])
    above = above.rename(columns=lambda label: _LABELS.get(key(label), label))
    above = above.loc[:, ~above.columns.duplicated(keep="last")]
    if "Panel" in above and 2 * (above["Panel"] != "").sum() < len(above):  # a line of the run's summary
        panels = set(above["Panel"]) - {""}
        above = above.assign(Panel=panels.pop()) if len(panels) == 1 else above.drop(columns="Panel")
    return above


def _describes_samples(header: str) -> bool:
    """Whether a column beside the assays is the plate, or one that a person added, such as the subject."""
    return vocabulary.describes_sample(header) and not _QC.search(key(header))


def _long(table: Table, by_key: dict[str, str], values: str, reading: Reading) -> Layout:
    ids, assay = by_key["sampleid"], by_key["assay"]
    table = _without_control_samples(table, ids, by_key.get("sampletype"), reading)
    control = matches(table, assay, _CONTROL_ASSAY) | matches(table, by_key.get("assaytype"), "(?i)ctrl|control")
    table = without_controls(table, control, assay, "control assay", reading)
    _tell_samples(table, ids, reading)
    warned = matches(table, by_key.get("assaywarning"), _WARNED) | matches(table, by_key.get("assayqc"), _WARNED)
    _tell_assays(table.column(assay).typed[warned].unique(), reading)
    roles = {name: "ignore" for name in table.names if _QC.search(key(name))}
    roles |= {ids: "sample", assay: "feature_name", values: "value"}
    if limited := long_limits(table, by_key, values):
        table, roles[BY_PLATE] = limited, "annotation"
    return Layout(table, "Olink long export", "long", roles, quantity="NPX" if key(values) == "npx" else "Quantified")


def _without_control_samples(table: Table, ids: str, kinds: str | None, reading: Reading) -> Table:
    """A sample's type decides. Where it has none, its name does, unless it is given a subject and a time."""
    control = matches(table, kinds, "(?i)control|ctrl|calibrator")
    named = matches(table, ids, _CONTROL) & ~control
    suspects = set(table.column(ids).typed[named])
    if suspects:
        real = set(table.column(ids).typed[named & matches(table, kinds, "(?i)^sample$")])
        real |= _with_visit(table.where(named), [ids], suspects, reading)
        if (sheet := sheet_of(reading)) is not None:
            real |= _with_visit(sheet, id_columns(sheet), suspects, reading)
        if sheet is None or not count_listed(table.column(ids).typed.categories, sheet):
            real |= _ending_in_visit(suspects, set(table.column(ids).typed[~named & ~control].dropna()))
        control |= named & ~table.column(ids).typed.isin(real)
        if real:
            kept = f"Kept {counted(len(real), 'sample')} named like Olink's controls"
            reading.tell(
                f"{kept}, since a sample type, a subject or a visit shows that they are study samples.", sorted(real)
            )
    return set_aside(table, control, ids, "control sample", reading)


def _with_visit(table: Table, id_names: list[str], suspects: set[str], reading: Reading) -> set[str]:
    """Those of the suspects that a table gives a subject and, if it has times, a time."""

    def columns(role: str, rank: Callable[[str], int | None]) -> list[str]:
        named = set(map(key, reading.named(role)))
        return [name for name in table.names[:200] if (key(name) in named if named else rank(name) is not None)]

    subjects, times = columns("subject", vocabulary.subject_rank), columns("time", vocabulary.time_rank)
    subjects = [name for name in subjects if name not in id_names[:1]]
    if not subjects and not times and table is not sheet_of(reading):
        return set()
    placed = np.ones(len(table), bool)
    for names in filter(None, (subjects, times)):
        known = [table.column(name).labels.notna() & ~matches(table, name, _NO_SUBJECT) for name in names]
        placed &= np.any(known, axis=0)
    listed = {key(label) for name in id_names for label in set(cells_of(table.where(placed), name))}
    return {suspect for suspect in suspects if key(suspect) in listed}


def _ending_in_visit(suspects: set[str], others: set[str]) -> set[str]:
    """Those of the suspects whose id ends in a visit, as the study's own ids do."""
    visits = {key(found[1]) for label in others if (found := _VISIT_ENDING.search(label))}
    return {label for label in suspects if (found := _VISIT_ENDING.search(label)) and key(found[1]) in visits}


def _tell_samples(table: Table, ids: str, reading: Reading) -> None:
    flagged = np.zeros(len(table), bool)
    for name in table.text:
        if key(table.headers.get(name, "")) in ("qcwarning", "sampleqc"):
            flagged |= matches(table, name, _WARNED)
    if len(samples := table.column(ids).typed[flagged].unique()):
        reading.tell(f"Olink's QC flags {counted(len(samples), 'sample')}, kept here.", samples)


def _tell_assays(assays: Iterable[str], reading: Reading) -> None:
    if names := list(assays):
        reading.tell(f"Olink's QC warns of {counted(len(names), 'assay')}, kept here: {listing(names, 20)}.")
