"""Calendar dates as the time: days since each subject's first sample."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from dcent.errors import InputError
from dcent.study.choices.decisions import Reading
from dcent.study.choices.options import DATE_ORDERS

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?)?"
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)" + _CLOCK, re.I)
_DAY, _NAME = r"(\d\d?)(?:st|nd|rd|th)?", f"({'|'.join(_MONTHS)})[a-z]*"
_WEEKDAY, _GAP, _YEAR = r"(?:[a-z]{3,9},? )??", r"[-/., ]*", r"(\d{4}|\d\d)"
_DAY_FIRST = re.compile(_WEEKDAY + _DAY + _GAP + _NAME + _GAP + _YEAR + _CLOCK, re.I)
_MONTH_FIRST = re.compile(_WEEKDAY + _NAME + _GAP + _DAY + r"[-/., ]+" + _YEAR + _CLOCK, re.I)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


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
    readings = {order: [parse_date(label, order, serial=is_named) for label in labels] for order in DATE_ORDERS}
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


def _date(year: str, month: str, day: str, clock: Sequence[str | None]) -> datetime:
    hour, minute, second = (int(part or 0) for part in clock[:3])
    if half := clock[3]:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    return datetime(full_year, int(month), int(day), hour, minute, second)
