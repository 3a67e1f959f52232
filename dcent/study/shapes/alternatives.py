"""The readings that are worth trying after one has been refused."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column, groups_of
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.choices.offers import Options
from dcent.study.choices.options import ORDER, SEPARATORS
from dcent.study.choices.preview import Choice, Untidy
from dcent.study.files.header import is_number
from dcent.study.files.layout import Layout
from dcent.study.samples.dates import parse_date
from dcent.study.samples.keys import named_as
from dcent.study.samples.visit_labels import are_visits
from dcent.study.shapes.detect import turned

_OF_LAYOUT = ("subject", "time", "sheet", "shape", "header_row", "separator", "ids", "feature_column", "value_column")
_BEFORE_LAYOUT = ("sheet", "samples_sheet", "decimal", "quantity")
_MOST_ANSWERS, _MOST_PAIRS, _SEARCHED_COLUMNS, _SEARCHED_ROWS = 8, 4, 40, 8


def alternatives(options: Options, question: Choice | None, reading: Reading, is_first: bool) -> Iterator[Options]:
    """These options, each time with one more thing settled or changed. `reading` is as far as they got."""
    asked = question.option if question else None
    if isinstance(question, Untidy):
        if question.texts and not is_first:  # else the refusal names the cell, and says as much
            yield {**options, "missing": [*options.get("missing", ()), *question.texts]}
    elif asked == "split_by" and not is_first:  # a guessed subject whose sex changes was guessed wrong
        return
    elif question and asked not in ("subject", "time"):
        # Any two tables of one length pair by their order, so a sound study says nothing for that.
        answers = [answer for answer in question.choices if answer != ORDER]
        yield from ({**options, question.option: answer} for answer in answers[:_MOST_ANSWERS])
    if (is_understood(reading) and asked not in ("subject", "time", "time_map")) or asked in _BEFORE_LAYOUT:
        return
    if is_first:
        yield from ({k: v for k, v in options.items() if k != name} for name in _OF_LAYOUT if name in options)
    for change in _changes(reading, asked):
        if change and options.keys().isdisjoint(change):
            yield {**options, **change}


def is_understood(reading: Reading) -> bool:
    """Whether the subject and the time, or a long table's values, were found. What fails later is not the layout."""
    return "value_column" in reading.choices or {"subject", "time"} <= {role for role, _ in reading.roles.values()}


def _changes(reading: Reading, asked: str | None) -> Iterator[Options]:
    for table in reversed(reading.tables):
        yield from _keys(table, reading)
    if asked == "time_map":
        return
    yield from ({"header_row": row} for row in _header_rows(reading))
    if not reading.tables:
        head = "".join(reading.heads.get(False, pd.DataFrame()).to_numpy().ravel())
        yield from ({"separator": mark} for mark in SEPARATORS if mark in head)
        return
    table = reading.tables[0]
    if len(reading.tables) > 1 and reading.shape is None:  # the files were not linked
        labels = (table.column(name) for name in table.names[:_SEARCHED_COLUMNS])
        ids = [column for column in labels if _is_label(column) and not column.repeats]
        yield from ({"roles": {column.name: "sample"}} for column in ids[:2])
    elif table.names[0] in table.text and len(reading.tables) == 1 and not table.column(table.names[0]).repeats:
        top = Layout(table.some_rows(np.arange(min(len(table), _SEARCHED_ROWS))), "")
        yield from _keys(turned(top, replace(reading, notices=[], choices={})).table, reading)
    # Any numbered columns can be stacked as visits, so that is tried only where the reader asks about it.
    shapes = ("long", "features_in_rows", "wide")
    yield from ({"shape": shape} for shape in shapes if shape != reading.shape)


def _header_rows(reading: Reading) -> list[int]:
    """Rows of words that stand right above numbers, or are the fullest."""
    rows = reading.heads.get(False, pd.DataFrame()).to_numpy().tolist()
    numbers = [sum(map(is_number, row)) for row in rows]
    words = [sum(map(bool, row)) - count for row, count in zip(rows, numbers, strict=True)]
    used = reading.choices["header_row"].value if "header_row" in reading.choices else None
    found = [i + 1 for i in range(len(rows) - 1) if words[i] > max(numbers[i], 1) and numbers[i + 1] > numbers[i]]
    return [row for row in found if row != used][-2:]


def _keys(table: Table, reading: Reading) -> list[Options]:
    """Pairs of columns that behave like a subject and a time, whatever they are called. The most subjects first."""
    columns = [table.column(name) for name in dict.fromkeys([*table.names[:_SEARCHED_COLUMNS], *table.names[-5:]])]
    named = {role: named_as(role, [column.name for column in columns], reading) for role in ("subject", "time")}
    subjects = [c for c in columns if c.name not in named["time"] and _may_be_subject(c)]
    subjects = [c for c in subjects if c.name in named["subject"]] or subjects
    subjects.sort(key=lambda column: (column.is_numeric, not _is_like_ids(column), -len(column.labels.categories)))
    pairs = [(s, t) for s in subjects[:_MOST_PAIRS] for t in columns if t is not s and _may_be_time(t, s)]
    pairs = [(s, t) for i, (s, t) in enumerate(pairs) if (t, s) not in pairs[:i]]
    if len(named["time"]) > 1:
        pairs.sort(key=lambda pair: pair[1].name not in named["time"])
    return [
        {role: c.name for role, c in (("subject", s), ("time", t)) if [c.name] != named[role]}
        for s, t in pairs[:_MOST_PAIRS]
    ]


def _is_label(column: Column) -> bool:
    return column.is_whole or not column.is_mostly_numbers


def _are_times(labels: Sequence[str]) -> bool:
    dates = (parse_date(label, "dmy") or parse_date(label, "mdy") for label in labels)
    return are_visits(labels) >= 2 or all(dates)


def _may_be_subject(column: Column) -> bool:
    if not _is_label(column) or vocabulary.covariate_kind(column.name) or vocabulary.names_features(column.name):
        return False
    labels = column.labels.categories
    return 3 <= len(labels) <= len(column.rows) / 1.5 and not _are_times(list(labels[:20]))


def _is_like_ids(column: Column) -> bool:
    """Counts recur too, but neither in runs nor equally often."""
    labels, codes = column.labels.categories, column.labels.codes
    runs, sizes = np.count_nonzero(np.diff(codes)) + 1, np.bincount(np.bincount(codes[codes >= 0]))
    return bool(not column.is_numeric or runs <= 1.2 * len(labels) or sizes[2:].max(initial=0) >= 0.6 * len(labels))


def _may_be_time(time: Column, subject: Column) -> bool:
    """Subjects share their times, or each one's rise down the file. A measurement does neither."""
    subjects, labels = subject.labels.codes, time.labels.categories
    visits = groups_of([subject, time])
    count = len(subject.labels.categories)
    is_covariate = vocabulary.covariate_kind(time.name) and vocabulary.time_rank(time.name) is None
    if len(labels) < 2 or visits.max() + 1 < 1.5 * count or is_covariate:
        return False
    if not _is_like_ids(subject) and visits.max() + 1 < len(visits):
        return False
    if not time.is_numeric and _are_times(list(labels[:20])):
        return True
    sizes = np.bincount(np.bincount(visits))
    if sizes.max() < 0.8 * sizes.sum():  # a visit has as many rows as the next
        return False
    is_shared = visits.max() + 1 >= 0.6 * count * len(labels)
    if not time.is_numeric:
        return is_shared and len(labels) < count
    steps = pd.Series(time.numbers).groupby(subjects).diff().dropna()
    starts_again = bool((np.diff(time.numbers) < 0).any())  # which a row's or a tube's number does not
    return is_shared or (len(steps) >= 8 and (steps >= 0).mean() > 0.95 and starts_again)
