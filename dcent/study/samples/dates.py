"""Calendar dates as the time: days since each subject's first sample."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.study.cells.column import Column
from dcent.study.choices.decisions import Reading
from dcent.study.choices.options import DATE_ORDERS

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?)?(?: ?(?:utc|gmt))?"
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)" + _CLOCK, re.I)
_DAY, _NAME = r"(\d\d?)(?:st|nd|rd|th)?", f"({'|'.join(_MONTHS)})[a-z]*"
_WEEKDAY, _GAP, _YEAR = r"(?:[a-z]{3,9},? )??", r"[-/., ]*", r"(\d{4}|\d\d)"
_DAY_FIRST = re.compile(_WEEKDAY + _DAY + _GAP + _NAME + _GAP + _YEAR + _CLOCK, re.I)
_MONTH_FIRST = re.compile(_WEEKDAY + _NAME + _GAP + _DAY + r"[-/., ]+" + _YEAR + _CLOCK, re.I)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_MIDNIGHT = re.compile(r"(\d{4}-\d\d-\d\d)[T ]00:00(?::00)?(Z|[-+]\d\d:?\d\d)")
# A date cell, as the reader or a spreadsheet writes it.
_STORED = re.compile(r"\d{4}-\d\d-\d\d.*|\d{5}(?:\.\d+)?")
# With fewer date cells than this, it may be chance that none has a day above 12.
_LEAST_STORED = 5
# Programs' day zero, and what people enter for a date that they do not know.
_PLACEHOLDER = re.compile(r"0.*|1[0-8].*|190[0-4].*|19[67]0-01-01|19[56]9-12-31|2099.*|2999.*|[3-9].*")
_DECADE = timedelta(days=3652)


def parse_date(text: str, order: str, *, serial: bool = False) -> datetime | None:
    """The date that a text spells, if any. `order` settles 03/04/2021; `serial` allows a spreadsheet's day number.

    >>> [str(parse_date(text, "dmy"))[:10] for text in ("03/04/2021", "3-Apr-21", "April 3, 2021", "20210403")]
    ['2021-04-03', '2021-04-03', '2021-04-03', '2021-04-03']
    """
    with suppress(ValueError, OverflowError):
        if serial and re.fullmatch(r"[2-6]\d{4}(\.\d+)?", text):
            return _SPREADSHEET_EPOCH + timedelta(days=float(text))
        if found := _NUMERIC.fullmatch(text):
            first, _, second, third, *clock = found.groups()
            if len(first) == 4:
                return _date(first, second, third, clock)
            if len(third) > 1:
                return _date(third, *((second, first) if order == "dmy" else (first, second)), clock)
        elif found := _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text):
            first, second, year, *clock = found.groups()
            day, month = (first, second) if first.isdigit() else (second, first)
            return _date(year, str(_MONTHS.index(month.lower()) + 1), day, clock)
        elif re.match(r"(19|20)\d\d(\d{4}$|-\d\d-\d\d[T ])", text):
            date = datetime.fromisoformat(text)
            return date.astimezone(UTC).replace(tzinfo=None) if date.tzinfo else date
    return None


def read_dates(labels: Sequence[str], where: dict[str, str], is_named: bool, reading: Reading) -> list[datetime] | None:
    """A date for each label, or None if they are not dates. `where` gives each label's place in the file."""
    texts = _without_zones(labels, reading)
    readings = {order: [parse_date(text, order, serial=is_named) for text in texts] for order in DATE_ORDERS}
    failures = {order: dates.count(None) for order, dates in readings.items()}
    if 2 * min(failures.values()) > len(labels) or (min(failures.values()) and all(map(str.isdigit, labels))):
        return None
    differ = [label for label, a, b in zip(labels, *readings.values(), strict=True) if a != b]
    order = reading.options.date_order or min(failures, key=failures.__getitem__)
    if differ and not reading.options.date_order and not any(failures.values()) and "." not in differ[0][:3]:
        cause = f"{where[differ[0]]}: the date {differ[0]}, like the others, can be read in two ways."
        raise reading.ask("date_order", cause, "Does the day or the month come first?", DATE_ORDERS)
    if differ:
        reading.chose("date_order", "Order of dates", order, DATE_ORDERS)
    if failures[order]:
        label = labels[readings[order].index(None)]
        raise InputError(
            f'{where[label]}: "{label}" is not a date like the others. Correct it, add it to the option missing, '
            "or check the option date_order."
        )
    dates = [date for date in readings[order] if date]
    example_at = labels.index(differ[0]) if differ else 0
    example = f"{labels[example_at]} was read as {dates[example_at].day} {dates[example_at]:%B %Y}"
    reading.tell("Dates were turned into days since each subject's first sample.", [example])
    return dates


def unswapped(
    labels: Sequence[str], dates: list[datetime], codes: np.ndarray, subjects: np.ndarray, name: str, reading: Reading
) -> list[datetime]:
    """The dates, mended where a spreadsheet of the other convention took their days for months.

    It can do that only up to day 12, and leaves later days as text. The wrong dates scatter a subject's visits.
    """
    typed = [date for label, date in zip(labels, dates, strict=True) if _is_typed(label)]
    stored = [i for i, label in enumerate(labels) if _STORED.fullmatch(label)]
    doubtful = [i for i in stored if dates[i].day <= 12 and dates[i].day != dates[i].month]
    if not typed or not doubtful:
        return dates
    swapped = list(dates)
    for i in doubtful:
        swapped[i] = dates[i].replace(month=dates[i].day, day=dates[i].month)
    rows = np.isin(subjects, subjects[np.isin(codes, doubtful)]) & (codes >= 0)
    as_stored, mended = (
        _follow_up(np.array(x, "datetime64[s]")[codes[rows]], subjects[rows]) for x in (dates, swapped)
    )
    cause = f"In {name}, a spreadsheet seems to have swapped day and month in the cells that it stored as dates."
    if any(date.day <= 12 for date in typed) or any(dates[i].day > 12 for i in stored):
        if mended < as_stored / 2:
            reading.tell(f"{cause} They were read as stored: check them, or give the times with the option time_map.")
        return dates
    if mended >= 1.1 * as_stored:
        return dates
    if not reading.options.suspects and (len(doubtful) < _LEAST_STORED or mended > 0.9 * as_stored):
        answers = {"set_aside": "Yes: swap them back", "keep": "No: keep them as stored"}
        raise reading.ask("suspects", cause, "Are they wrong (set_aside), or right (keep)?", answers)
    if not reading.sets_aside():
        return dates
    example = f"{labels[doubtful[0]]} was read as {swapped[doubtful[0]].day} {swapped[doubtful[0]]:%B %Y}"
    reading.tell(f"{cause} They were swapped back. To keep them as stored, use the option suspects.", [example])
    return swapped


def days_of(dates: Sequence[datetime], codes: np.ndarray, subjects: pd.Categorical, reading: Reading) -> pd.Series:
    """Each sample's days since `dates[0]`. A placeholder such as 1900-01-01 has none; an odd year is pointed out."""
    days = np.array([*((date - dates[0]).total_seconds() / 86400 for date in dates), np.nan])
    usual = [date for date in dates if not _PLACEHOLDER.fullmatch(str(date.date()))]
    first, last = min(usual or dates), max(usual or dates)
    far = [i for i, date in enumerate(dates) if max(first - date, date - last) > _DECADE]
    if far and reading.sets_aside():
        days[far] = np.nan
        found = listing(dict.fromkeys(dates[i].date() for i in far))
        reading.tell(f"Read {found} as no date, for it lies far from all others. To keep it, use the option suspects.")
    own = pd.Series(days[codes]).groupby(subjects, observed=True)
    spans = own.max() - own.min()
    if len(odd := spans.index[spans > 300 + 3 * spans[spans > 0].quantile(0.75, "lower")]):
        reading.tell("Some subjects' dates lie much further apart than the others'. Check their years.", odd)
    return pd.Series(days[codes])


def rises_with(column: Column, counts: np.ndarray, subjects: np.ndarray) -> bool:
    """Whether the column holds dates that nearly always advance from one numbered visit of a subject to its next."""
    for order in () if column.is_numeric else DATE_ORDERS:
        if not all(parse_date(label, order) for label in column.labels.categories):
            continue
        dates = np.array([*(parse_date(label, order) for label in column.labels.categories), None], "datetime64[s]")
        visits = pd.Series(dates[column.labels.codes]).groupby([subjects, counts]).min().dropna()
        steps = visits.groupby(level=0).diff().dropna()
        if len(steps) and (steps > pd.Timedelta(0)).mean() >= 0.9:
            return True
    return False


def _is_typed(label: str) -> bool:
    return bool(_NUMERIC.fullmatch(label)) and not label[:4].isdigit()


def _follow_up(moments: np.ndarray, subjects: np.ndarray) -> int:
    """The seconds from each subject's first date to its last, summed."""
    own = pd.Series(moments.astype(np.int64)).groupby(subjects)
    return int((own.max() - own.min()).sum())


def _without_zones(labels: Sequence[str], reading: Reading) -> Sequence[str]:
    """Midnights are dates. With their zones, a week in which summer time begins would last 6.96 days."""
    found = [match for label in labels if (match := _MIDNIGHT.fullmatch(label))]
    if len(found) < len(labels) or len({match[2] for match in found}) < 2 or not reading.sets_aside():
        return labels
    reading.tell("Every time is a local midnight, so whole days were counted. To count hours, use the option suspects.")
    return [match[1] for match in found]


def _date(year: str, month: str, day: str, clock: Sequence[str | None]) -> datetime:
    hour, minute, second = (int(part or 0) for part in clock[:3])
    if half := clock[3]:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    if (hour, minute, second) == (24, 0, 0):
        return datetime(full_year, int(month), int(day)) + timedelta(days=1)
    return datetime(full_year, int(month), int(day), hour, minute, second)
