"""Which column is the subject and which the time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from dcent.errors import InputError, listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column, groups_of
from dcent.study.choices.decisions import Reading, find_name
from dcent.study.samples.clock import is_clock
from dcent.study.samples.dates import rises_with
from dcent.study.samples.visit_labels import guess_times, is_counted


def find_subject(columns: Sequence[Column], offered: Sequence[str], reading: Reading) -> Column:
    """The subject's column. `offered` are the names that a user may choose from."""
    found = _candidates(columns, "subject", vocabulary.subject_rank, reading, lambda column: column.repeats)
    if not found:
        raise _lacking("subject", "who was sampled", columns, offered, reading)
    return _one(found, "subject", "Subject", offered, reading)


def find_time(columns: Sequence[Column], subject: Column, offered: Sequence[str], reading: Reading) -> Column:
    """The time's column: of those named so, the best that changes between a subject's samples."""

    def can_be_time(column: Column) -> bool:
        return bool(groups_of([subject, column]).max() >= len(subject.typed.categories))

    def is_best_kind(column: Column) -> bool:
        """A clock is the time only where no day or visit is."""
        return can_be_time(column) and (not is_clock(column) or not any(not is_clock(c) for c in changing))

    others = [column for column in columns if column is not subject]
    changing = [c for c in others if vocabulary.time_rank(c.header) is not None and can_be_time(c)]
    found = _candidates(others, "time", vocabulary.time_rank, reading, is_best_kind)
    if not found:
        raise _lacking("time", "when each sample was taken", columns, offered, reading)
    if len(found) == 1 and found[0].name not in reading.given:
        dated = _date_of_visits(found[0], others, subject, reading)
        found, changing = ([dated], [*changing, dated]) if dated else (found, changing)
    time = _one(found, "time", "Time", offered, reading)
    passed = [column.name for column in changing if column is not time and not is_clock(column)]
    if passed and time.name not in reading.given and vocabulary.time_rank(time.header) != 0:
        reading.tell(
            f"Time is taken from the column {time.name}, not from {listing(passed)}. The option time chooses another."
        )
    return time


def _date_of_visits(time: Column, columns: Sequence[Column], subject: Column, reading: Reading) -> Column | None:
    """Where `time` only counts the visits, the column that dates them all. Any other such date is pointed out."""
    counts = _visit_numbers(time)
    if counts is None:
        return None
    dated = [c for c in columns if c.name not in reading.given and rises_with(c, counts, subject.labels.codes)]
    sure = [c for c in dated if vocabulary.dates_sample(c.header) and c.labels.notna()[~np.isnan(counts)].all()]
    if len(sure) == 1 and vocabulary.time_rank(time.header):
        return sure[0]
    if dated:
        reading.tell(
            f"{time.name} seems only to count the visits, so their gaps are taken to be equal. If "
            f"{listing(c.name for c in dated)} says when the samples were taken, choose it with the option time."
        )
    return None


def _visit_numbers(time: Column) -> np.ndarray | None:
    """The column's numbers, if they go 1, 2, 3, and have no unit."""
    if time.is_numeric:
        numbers, has_unit = time.numbers, bool(vocabulary.time_unit(time.header))
    else:
        times, unit = guess_times(list(time.labels.categories))
        numbers = np.array([*(times.get(label, np.nan) for label in time.labels.categories), np.nan])[time.labels.codes]
        has_unit = not is_counted(unit)
    steps = np.diff(np.unique(numbers[np.isfinite(numbers)]))
    return numbers if len(steps) > 1 and (steps == 1).all() and not has_unit else None


def named_as(role: str, names: Sequence[str], reading: Reading) -> list[str]:
    """The columns that the user makes the subject or the time, or else those that are named so, the surest first."""
    if given := reading.named(role):
        return [found for name in given if (found := find_name(name, names))]
    rank_of = vocabulary.subject_rank if role == "subject" else vocabulary.time_rank
    ranks = {name: rank for name in names if name not in reading.given and (rank := rank_of(name)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def likely_keys(columns: Sequence[Column], reading: Reading) -> list[Column]:
    """The columns that the user, their names or their place make a subject, a sample or a time."""
    names = [column.name for column in columns]
    keys = {*named_as("subject", names, reading)[:1], *named_as("time", names, reading)[:1], *reading.named("sample")}
    ids = [c for c in columns if not c.header or vocabulary.is_sample(c.header) or c.name == reading.tables[0].names[0]]
    return [c for c in columns if c.name in keys or (c in ids and c.name not in reading.given and not c.repeats)]


def _candidates(
    columns: Sequence[Column],
    role: str,
    rank_of: Callable[[str], int | None],
    reading: Reading,
    plausible: Callable[[Column], bool],
) -> list[Column]:
    if given := [column for column in columns if reading.given.get(column.name) == role]:
        if len(given) > 1:
            raise InputError(f"Only one column can be the {role}, not {listing(c.name for c in given)}. Choose one.")
        return given
    if named := reading.named(role):
        raise InputError(f"The column {named[0]} cannot be the {role}: it does not describe the samples.")
    ranks = {column: rank_of(column.header) for column in columns if column.name not in reading.given}
    order = {
        c: (not plausible(c), rank, c.name != c.header)
        for c, rank in ranks.items()
        if rank is not None and not c.is_empty
    }
    return [column for column, place in order.items() if place == min(order.values())]


def _one(found: Sequence[Column], role: str, label: str, offered: Sequence[str], reading: Reading) -> Column:
    first = found[0]
    same = [np.array_equal(groups_of([first]), groups_of([other])) for other in found[1:]]
    if not all(same):
        cause = f"The {role} could be in any of the columns {listing(column.name for column in found)}."
        raise reading.ask(role, cause, f"Which one is the {role}?", [column.name for column in found])
    if reading.is_read(first.name):
        reading.chose(role, f"{label} column", first.name, offered)
    reading.assign(first.file, [first.name], role, "by its name")
    return first


def _lacking(
    role: str, meaning: str, columns: Sequence[Column], offered: Sequence[str], reading: Reading
) -> InputError:
    names = " or ".join(table.name for table in reading.tables)
    cause = f"No {role} column was found in {names}."
    rank_of = vocabulary.subject_rank if role == "subject" else vocabulary.time_rank
    if empty := [column.name for column in columns if rank_of(column.header) is not None and column.is_empty]:
        cause += f" The column {empty[0]} is empty."
    if len(reading.tables) == 1:
        ids = next((column for column in columns if vocabulary.is_sample(column.header)), None)
        cause += f" If it has sample ids alone ({ids.example}), add" if ids else " If it is in another file, add"
        cause += " a sample sheet (the option samples) with the columns sample, subject and time."
    return reading.ask(role, cause, f"Which column says {meaning}?", offered)
