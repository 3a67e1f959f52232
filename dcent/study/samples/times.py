"""The time column as numbers: plain numbers, visit labels or dates."""

from __future__ import annotations

from datetime import datetime

import numpy as np
import pandas as pd

from dcent.errors import listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column, not_a_number
from dcent.study.cells.spelling import number_text
from dcent.study.choices.decisions import Reading
from dcent.study.samples.clock import clock_hours, is_clock, passes_midnight
from dcent.study.samples.codes import CODES, blank_codes
from dcent.study.samples.dates import days_of, read_dates, unswapped
from dcent.study.samples.visit_labels import guess_times, is_counted

_EPOCH = datetime(1970, 1, 1)


def read_times(column: Column, owners: pd.Categorical, reading: Reading) -> tuple[np.ndarray, str, np.ndarray | None]:
    """Each sample's time (NaN where it has none), what to call it on an axis, and the date of its time zero if any."""
    given, subjects = reading.options.time_map, owners.codes
    missing = ~column.stray & np.isnan(column.numbers)
    labels = column.typed.copy()
    labels[missing] = np.nan
    labels = labels.remove_unused_categories()
    names, first = list(labels.categories), np.unique(labels.codes, return_index=True)[1][int(missing.any()) :]
    where = {
        name: f"{column.file}, row {column.rows[i]}, column {column.name}" for name, i in zip(names, first, strict=True)
    }
    if unknown := [label for label in given if label not in where]:
        reading.tell(f"The option time_map has labels that {column.name} does not: {listing(unknown)}.")
    mapped = not given.keys().isdisjoint(names)
    if not mapped and names and (dates := read_dates(names, where, "date" in vocabulary.key(column.name), reading)):
        dates = unswapped(names, dates, labels.codes, subjects, column.name, reading)
        days = days_of(dates, labels.codes, owners, reading)
        start = days.groupby(subjects).transform("min")
        return (days - start).to_numpy(), "day", start.to_numpy() + (dates[0] - _EPOCH).total_seconds() / 86400
    numbers = {name: x for name, x in zip(names, column.numbers[first].tolist(), strict=True) if not np.isnan(x)}
    for name in (name for name, x in numbers.items() if np.isinf(x)):
        raise not_a_number(column.file, column.rows[first[names.index(name)]], column.name, name)
    guessed, unit = (numbers, None) if column.is_numeric else guess_times(names)
    if hours := {} if column.is_numeric else clock_hours(names):
        # Beside a clock, "24 h" and "Baseline" are certain, but a bare number is not.
        others, unit = guess_times([name for name in names if name not in hours])
        guessed, unit = hours | {name: x for name, x in others.items() if unit == "hour" or x == 0}, "hour"
    times = {name: given.get(name, guessed.get(name)) for name in names}
    if (
        not column.is_numeric
        or mapped
        or vocabulary.time_rank(column.header) == 4
        or np.isin(column.numbers, CODES[CODES > 0]).any()
    ):
        counts = np.bincount(labels.codes[~missing], minlength=len(names))
        table = pd.DataFrame({"label": names, "time": np.array(list(times.values()), float), "samples": counts})
        reading.times = table.sort_values("time", kind="stable", ignore_index=True)
    if open_labels := [name for name in names if name not in given and name not in guessed]:
        more = f" Nor is that of {listing(open_labels[1:])}." if open_labels[1:] else ""
        cause = f'{where[open_labels[0]]}: the time of "{open_labels[0]}" is not certain.{more}'
        raise reading.ask("time_map", cause, "At what time was each visit?")
    values = np.array([*times.values(), None], float)[labels.codes]
    if hours and not mapped and passes_midnight(values, subjects):
        cause = f"The clock times in {column.name} seem to pass midnight, after which 02:00 would be hour 26."
        raise reading.ask("time_map", cause, "At what time was each visit?")
    if column.is_numeric and not mapped:
        _check_codes(column, values, reading)
    if mapped and any(given[name] not in (None, guessed[name]) for name in guessed if name in given):
        unit = "time"  # the user's own numbers need not be in the labels' unit
    if not column.is_numeric or mapped:
        _tell(reading.times, unit, is_counted(unit) and not mapped, reading)
    return values, unit or vocabulary.time_unit(column.name) or ("time" if mapped else column.name), None


def with_time_of_day(
    days: np.ndarray, subjects: np.ndarray, columns: list[Column], reading: Reading
) -> tuple[np.ndarray, list[Column]]:
    """The days and the other columns. A clock that tells samples of one day apart becomes part of the time."""
    clocks = [c for c in columns if vocabulary.time_rank(c.header) is not None and c.name not in reading.given]
    clock = next(filter(is_clock, clocks), None)
    if clock is None or (days % 1).any():
        return days, columns
    hours = np.array([*clock_hours(clock.labels.categories).values(), np.nan])[clock.labels.codes]
    if np.isnan(hours).any() or pd.Series(hours).groupby([subjects, days]).nunique().max() < 2:
        return days, columns
    reading.tell(f"A subject has several samples a day, so the clock time in {clock.name} was added to the day.")
    reading.assign(clock.file, [clock.name], "covariate", "its clock time is added to the day")
    return days + hours / 24, [column for column in columns if column is not clock]


def _check_codes(column: Column, times: np.ndarray, reading: Reading) -> None:
    """Trials number an unscheduled or a last visit 99 or 201, and a time that is not known may be -999."""
    if (times <= -999).any():
        blank_codes([(column.name, times)], reading, codes=CODES[(CODES <= -99) | (CODES > 100)])  # day -7 is no code
    distinct = np.unique(times[~np.isnan(times)])
    if vocabulary.time_rank(column.header) == 4:
        jumps = np.flatnonzero((distinct[1:] >= 77) & (distinct[1:] > 8 * distinct[:-1].clip(0)))
        odd = distinct[jumps[jumps > 0][0] + 1 :] if (jumps > 0).any() else distinct[:0]
    else:
        odd = (
            distinct[-1:]
            if len(distinct) > 2 and distinct[-1] in CODES[CODES > 0] and distinct[-1] > 5 * distinct[-2]
            else distinct[:0]
        )
    if len(odd):
        reading.tell(
            f"In {column.name}, {listing(map(number_text, odd))} may be a code rather than a time, and would outweigh "
            "the other visits. Give the real times, or leave those samples out, with the option time_map."
        )


def _tell(times: pd.DataFrame, unit: str | None, evenly: bool, reading: Reading) -> None:
    known = times.dropna()
    pairs = listing(
        (f"{label} = {number_text(round(t, 4))}" for label, t in zip(known["label"], known["time"], strict=True)), 12
    )
    scale = f", in {unit}s" if unit and not is_counted(unit) else ""
    caution = " These numbers need not reflect the gaps between visits: give the real times with the option time_map."
    reading.tell(f"Visit labels were read as times{scale}: {pairs}.{caution if evenly else ''}")
