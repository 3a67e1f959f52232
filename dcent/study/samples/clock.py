"""Times of day, and hours and minutes since a start, as hours."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dcent.study.cells.column import Column

_CLOCK = re.compile(r"([-+]?)(\d{1,5})[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?|h|uhr)?", re.I)
# As pandas and Python print a duration, where the sign is the days' alone; and as ISO 8601 and CDISC write one.
_DAYS_FIRST = re.compile(r"(-?\d+) days?,? \+?(.+)")
_ISO = re.compile(r"(-?)P(?=.*\d)(?:(#)W)?(?:(#)D)?(?:T(?:(#)H)?(?:(#)M)?(?:(#)S)?)?".replace("#", r"\d+(?:\.\d+)?"))


def clock_hours(labels: Sequence[str]) -> dict[str, float]:
    """The hours of those labels that are clock times or durations.

    >>> clock_hours(["08:30", "26:15", "12:30 AM", "-0:15", "Day 1", "1 days 02:00:00", "PT90M"])
    {'08:30': 8.5, '26:15': 26.25, '12:30 AM': 0.5, '-0:15': -0.25, '1 days 02:00:00': 26.0, 'PT90M': 1.5}
    """
    hours = {}
    for label in labels:
        days, clock = found.groups() if (found := _DAYS_FIRST.fullmatch(label)) else (0, label)
        if found := _CLOCK.fullmatch(clock):
            sign, hour, minute, second, half = found.groups()
            whole = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
            within = (whole + int(minute) / 60 + float(second or 0) / 3600) * (-1 if sign == "-" else 1)
            hours[label] = 24 * int(days) + within
        elif found := _ISO.fullmatch(label):
            seconds = np.dot([float(part or 0) for part in found.groups()[1:]], [604800, 86400, 3600, 60, 1])
            hours[label] = float(seconds) / (-3600 if found[1] else 3600)
    return hours


def is_clock(column: Column) -> bool:
    """Whether all the column's labels are clock times."""
    return not column.is_numeric and all(map(_CLOCK.fullmatch, column.labels.categories))


def passes_midnight(hours: np.ndarray, subjects: np.ndarray) -> bool:
    """Whether the clock, in the file's order, falls back within subjects as it does overnight."""
    known = pd.Series(hours).dropna()
    if known.max() >= 24 or known.min() < 0:
        return False
    steps = known.groupby(subjects[known.index]).diff().dropna()
    # Overnight the clock goes on by under half a day. Rows that are merely out of order fall back by any amount.
    overnight = (steps < -12).groupby(subjects[steps.index]).any()
    return bool(len(overnight)) and bool(overnight.mean() >= 0.5)
