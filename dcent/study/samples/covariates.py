"""The columns that describe the samples, as numbers or as labels."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dcent.errors import listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column, not_a_number
from dcent.study.cells.spelling import number_text
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.choices.options import FILLS, NAS, NONE
from dcent.study.samples.codes import blank_codes

_REMEDY = " If the column holds labels, give it the role category (or ignore) with the option roles."
_DURATION, _LEAST_DURATIONS = re.compile(r"(-?\d+(?:\.\d+)?) (secs|mins|hours|days|weeks)"), 6
_NEVER_NEGATIVE = {"age", "bmi", "weight", "height", "dose", "parity", "education", "rin", "sbp", "dbp"}


def describe(columns: Sequence[Column], reasons: Mapping[str, str], reading: Reading) -> dict[str, np.ndarray]:
    """The cells of each column that is kept. `reasons` say why a column is no feature, where its name does not."""
    kept = {}
    for column in columns:
        column = _as_duration(column, reading)
        role, reason = _role(column, reading)
        reading.assign(column.file, [column.name], role, reasons.get(column.name, reason))
        if role == "covariate":
            kept[column.name] = _numbers(column)
            is_known = vocabulary.covariate_kind(column.header) == "covariate"
            if is_known or (kept[column.name] < 0).any():
                signed = _NEVER_NEGATIVE.isdisjoint(vocabulary.words(column.header)) or not is_known
                blank_codes([(column.name, kept[column.name])], reading, may_be_counts=False, signed=signed)
        elif role != "ignore":
            kept[column.name] = np.asarray(column.labels, dtype=object)
            if role == "category":
                note_case(column.name, column.labels.categories, reading)
                kept[column.name][_named_na(column, reading)] = "NA"
    return kept


def _as_duration(column: Column, reading: Reading) -> Column:
    """With 12.5 for "12.5 days", as R writes a difftime. A few such labels name groups."""
    if column.is_numeric or column.categorical or reading.given.get(column.name, "covariate") != "covariate":
        return column
    found = [match for label in column.labels.categories if (match := _DURATION.fullmatch(label))]
    if len(found) < max(len(column.labels.categories), _LEAST_DURATIONS) or len({match[2] for match in found}) > 1:
        return column
    reading.tell(
        f"Read {column.name} as numbers of {found[0][2]}. For labels, give it the role category with the option roles."
    )
    numbers = np.array([*(float(match[1]) for match in found), np.nan])
    return replace(column, cells=numbers[column.labels.codes], texts=None)


def _named_na(column: Column, reading: Reading) -> np.ndarray:
    """The cells in which NA is a group's name. R writes it for a gap, so that takes some sign."""
    cells, others = np.asarray(column.typed == "NA"), column.labels.value_counts()
    if not cells.any() or column.is_numeric or "NA" in column.spelling.extra:
        return np.zeros(len(cells), bool)
    is_common = 2 * cells.sum() >= others.min()
    like_codes = all(len(label) == 2 and label.isalpha() and label.isupper() for label in others.index)
    usual = "label" if is_common and (like_codes or len(others) == 1 or column.typed.isna().any()) else "missing"
    chosen = reading.options.na or usual
    reading.chose("na", "The label NA", chosen, NAS)
    if reading.options.na is None and is_common:
        taken, other = ("a group's name", "means missing") if usual == "label" else ("missing", "is a group's name")
        reading.tell(f"In {column.name}, NA was taken as {taken}. If it {other}, say so with the option na.")
    return cells & (chosen == "label")


def is_redcap(table: Table) -> bool:
    """Whether the table is an export of REDCap, whose first column is the subject's."""
    return any(name in table.headers for name in ("redcap_event_name", "redcap_repeat_instance", "Event Name"))


def is_stated_once(column: Column, subject: Column) -> bool:
    """Whether no subject has more than one value, though subjects have several rows."""
    owners = subject.labels.codes[~np.isnan(column.numbers) | column.stray]
    return subject.repeats and 0 < len(owners) == len(np.unique(owners))


def tracks_form(column: Column) -> bool:
    """Whether the column says when one of REDCap's forms was filled in, or in which of its three states it is."""
    return vocabulary.is_bookkeeping(column.header) and (not column.is_numeric or len(column.labels.categories) <= 3)


def holds_numbers(column: Column, reading: Reading) -> bool:
    """Whether the column will be read as numbers, so that text in it is an error."""
    return _role(column, reading)[0] == "covariate"


def with_traits(columns: Sequence[Column], subject: Column, reading: Reading) -> list[Column]:
    """The columns, with a fixed trait that a subject states on some of its rows on all of them."""
    subjects, completed = subject.labels.codes.astype(np.int64), {}
    redcap = {table.name for table in reading.tables if is_redcap(table)}
    for column in columns:
        known = np.flatnonzero(column.labels.notna() & (subjects >= 0))
        if len(known) == len(subjects) or reading.given.get(column.name) in ("ignore", "sample"):
            continue
        is_open = not tracks_form(column) and vocabulary.time_rank(column.header) is None
        is_of_subject = is_open and column.file in redcap and is_stated_once(column, subject)
        if not (vocabulary.is_fixed_trait(column.header) or is_of_subject):
            continue
        source = np.full(subjects.max() + 2, -1)
        source[subjects[known]] = known
        rows = source[subjects]
        if (column.cells[rows[known]] == column.cells[known]).all() and np.count_nonzero(rows >= 0) > len(known):
            completed[column] = replace(column, cells=np.where(rows >= 0, column.cells[rows], column.cells))
    if completed:
        reading.chose("fill", "Empty cells", reading.options.fill or "traits", FILLS)
    if not completed or reading.options.fill == NONE:
        return list(columns)
    reading.tell(
        f"Filled empty cells of {listing(column.name for column in completed)} with the subject's only value. "
        "To leave them empty, use the option fill."
    )
    return [completed.get(column, column) for column in columns]


def note_case(name: str, labels: Iterable[str], reading: Reading) -> None:
    """Point out labels that differ in case or a full stop alone. They stay apart, as the genotypes Aa and aa must."""
    spellings = defaultdict(list)
    for label in labels:
        spellings[unicodedata.normalize("NFKC", label).casefold().rstrip(".")].append(label)
    if alike := [" and ".join(group) for group in spellings.values() if len(group) > 1]:
        reading.tell(f"In {name}, labels that nearly match were kept apart. Spell alike any that are one.", alike)


def _role(column: Column, reading: Reading) -> tuple[str, str]:
    given, kind = reading.given.get(column.name), vocabulary.covariate_kind(column.header)
    if given in ("sample", "category"):
        return given, ""
    if given in ("ignore", "annotation", "value", "feature_name"):
        return "ignore", "does not describe the samples"
    if given is None and column.name not in reading.covariates:
        if column.is_empty:
            return "ignore", "is empty"
        if tracks_form(column):
            return "ignore", "tracks a form"
        if column.is_row_count:
            return "ignore", "numbers the rows"
        if not column.header and column.is_numeric:
            reading.tell(f"Left out {column.name} of {column.file}, which has numbers but no name.")
            return "ignore", "has no name"
        if vocabulary.is_sample(column.header):
            return "sample", "by its name"
    is_label = kind == "category" or vocabulary.subject_rank(column.header) is not None
    if column.categorical or (not column.is_numeric and (is_label or not _has_slip(column, kind))):
        return "category", "holds labels"
    if is_label and given is None and len(column.labels.categories) > 2:
        return "category", "its name says that the numbers are labels"
    return "covariate", "by its name" if vocabulary.describes_sample(column.header) else "describes the samples"


def _has_slip(column: Column, kind: str | None) -> bool:
    """Whether a column with some text is one of numbers in which the text is a slip, rather than one of labels."""
    if vocabulary.time_rank(column.header) is not None or {"stage", "grade"} & set(vocabulary.words(column.header)):
        return False
    numbers, strays = int((~np.isnan(column.numbers)).sum()), int(column.stray.sum())
    return numbers >= strays if kind == "covariate" else numbers >= 4 * strays


def _numbers(column: Column) -> np.ndarray:
    numbers = column.strict_numbers(_REMEDY).copy()
    # A code of 0 for missing measurements says nothing of a covariate's zeros.
    numbers[np.isin(numbers, [code for code in column.spelling.missing_numbers if code])] = np.nan
    for i in np.flatnonzero(np.isinf(numbers))[:1]:
        raise not_a_number(column.file, column.rows[i], column.name, number_text(numbers[i]))
    return numbers
