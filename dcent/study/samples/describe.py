"""Who each sample is from and when: the measurements' own columns joined with the sample sheet's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column
from dcent.study.choices.decisions import Reading, counted
from dcent.study.samples.covariates import note_case, with_traits
from dcent.study.samples.id_parts import with_id_parts
from dcent.study.samples.keys import find_subject, find_time, likely_keys
from dcent.study.samples.matching import Link, sheet_rows
from dcent.study.samples.summaries import observed_rows, true_samples
from dcent.study.samples.times import read_times, with_time_of_day


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples that have a subject and a time.

    Attributes:
        kept: their positions among the samples that the file has.
        columns: what else describes them.
        overruled: columns of the measurements that the sample sheet has too, with other values.
        reasons: why a column is no feature, where its name does not say.
        dates: in days since 1970, where the times count from each subject's first date.
        ids_in_file: the subjects' ids as the file has them, where rows of one id were kept apart.
    """

    kept: np.ndarray
    subjects: pd.Categorical
    times: np.ndarray
    time_label: str
    columns: list[Column]
    overruled: list[Column]
    dates: np.ndarray | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    ids_in_file: dict[str, str] = field(default_factory=dict)

    @property
    def from_dates(self) -> bool:
        return self.dates is not None


def identify(own: Sequence[Column], link: Link | None, offered: Sequence[str], reading: Reading) -> Samples:
    """The samples, from the measurements' columns about them and any sheet. `offered` may be chosen as well."""
    if link is None:
        return _with_keys(np.arange(len(own[0].rows) if own else 0), own, [], offered, reading)
    by_name = {column.name: column for column in own}
    rows = sheet_rows(link, [by_name[name] for name in link.data], reading)
    kept = np.flatnonzero(rows >= 0)
    columns = _sheet_columns(link, rows[kept], reading)
    twins, overruled = {vocabulary.key(column.name): column for column in columns}, []
    for column in (column.take(kept) for column in own):
        twin = twins.get(vocabulary.key(column.name)) if column.header else None
        is_chosen = reading.given.get(column.name) not in (None, "sample") or column.name in reading.covariates
        if link.of_subjects and column.name in link.data:
            columns.append(replace(column, header="sample"))
        elif column.name in link.data[:1] and not is_chosen and not _may_be_subject(column):
            reading.assign(column.file, [column.name], "sample", "matches the sample sheet")
        elif twin is None or (is_chosen and twin.name != column.name):
            columns.append(column)
        else:
            reading.assign(column.file, [column.name], "ignore", "is in the sample sheet too")
            if column.name not in link.data and not column.is_empty and not _agree(column, twin):
                overruled.append(column)
    return _with_keys(kept, columns, overruled, [*link.sheet.names, *offered], reading)


def identify_in_sheet(link: Link, rows: np.ndarray, ids: Column, reading: Reading) -> Samples:
    """The samples that have these ids, and are on these rows of the sheet."""
    columns = [ids] * link.of_subjects + _sheet_columns(link, rows, reading)
    return _with_keys(np.arange(len(rows)), columns, [], link.sheet.names, reading)


def _sheet_columns(link: Link, rows: np.ndarray, reading: Reading) -> list[Column]:
    if not len(rows):
        raise InputError(f"No sample with measurements is in {link.sheet.name}. Use the same ids in both files.")
    columns = {name: link.sheet.column(name).take(rows) for name in link.sheet.names}
    for key in (columns[name] for name in link.keys[:1]):
        if not _may_be_subject(key) and key.name not in reading.given:
            columns[key.name] = replace(key, header="subject" if link.of_subjects else "sample")
    return list(columns.values())


def _may_be_subject(link: Column) -> bool:
    """Whether the column that links the files names subjects rather than samples. A bare id does if it repeats."""
    rank = vocabulary.subject_rank(link.header)
    return rank in (0, 1) or (rank is not None and link.repeats)


def _with_keys(
    kept: np.ndarray, columns: Sequence[Column], overruled: list[Column], offered: Sequence[str], reading: Reading
) -> Samples:
    """Find the subject and the time, and leave out the samples that lack either."""
    offered = list(dict.fromkeys(offered))
    if (keys := likely_keys(columns, reading)) and len(rows := true_samples(keys, reading)) < len(kept):
        kept, columns, overruled = kept[rows], [c.take(rows) for c in columns], [c.take(rows) for c in overruled]
    if columns and len(rows := np.flatnonzero(observed_rows(columns, reading))) < len(kept):
        kept, columns, overruled = kept[rows], [c.take(rows) for c in columns], [c.take(rows) for c in overruled]
    columns = with_id_parts(columns, reading)
    subject = find_subject(columns, offered, reading)
    time = find_time(columns, subject, offered, reading)
    named = np.flatnonzero(subject.labels.notna())
    if not len(named):
        raise InputError(f"The column {subject.name} is empty. Fill it in, or choose another with the option subject.")
    times = np.full(len(kept), np.nan)
    times[named], label, starts = read_times(time.take(named), subject.labels[named], reading)
    usable = np.flatnonzero(~np.isnan(times))
    if not len(usable):
        raise InputError(f"The column {time.name} gives no time. Fill it in, or choose another with the option time.")
    if len(usable) < len(kept):
        rows = subject.rows[np.isnan(times)]
        where = f": row {listing(rows)} of {subject.file}" if reading.is_read(subject.name) else ""
        reading.tell(f"Left out {counted(len(rows), 'sample')} with no subject or time{where}.")
    subjects = subject.take(usable).labels
    note_case(subject.name, subjects.categories, reading)
    # A trait may be stated on a row that is no sample, such as that of the enrolment.
    rest = with_traits([column for column in columns if column is not subject and column is not time], subject, reading)
    rest, times = [column.take(usable) for column in rest], times[usable] + 0.0
    if label == "day":
        times, rest = with_time_of_day(times, subjects.codes, rest, reading)
    dates = None if starts is None else starts[np.searchsorted(named, usable)] + times
    if dates is not None:
        times = times - pd.Series(times).groupby(subjects.codes).transform("min").to_numpy()
    return Samples(kept[usable], subjects, times, label, rest, [c.take(usable) for c in overruled], dates)


def _agree(ours: Column, theirs: Column) -> bool:
    if ours.is_numeric and theirs.is_numeric:
        return bool(np.array_equal(ours.numbers, theirs.numbers, equal_nan=True))
    return pd.Series(ours.labels, dtype=object).equals(pd.Series(theirs.labels, dtype=object))
