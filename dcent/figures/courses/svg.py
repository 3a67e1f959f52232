"""The report's pictures of courses, as small inline SVG. They hold means only, and take the page's text colour."""

from html import escape

import numpy as np
import pandas as pd

from dcent.figures.courses.charts import by_peak, colour_reach, shape_colour
from dcent.figures.courses.wording import time_names
from dcent.figures.palette import FALL, RISE
from dcent.figures.text import shorten
from dcent.figures.times import round_ticks
from dcent.findings.courses.find import Courses

MOST_ROWS = 40
_NAMES, _CELL, _ROW = 230, 38, 14  # pixels
_LEFT, _WIDTH, _TOP, _HEIGHT = 64, 380, 10, 100


def heat_map_svg(courses: Courses) -> str:
    """The largest changes. Some feature must change."""
    table, study, names = by_peak(courses, MOST_ROWS), courses.fit.study, time_names(courses)
    reach, marks = colour_reach(table), [_text(_NAMES - 6, 11, shorten(study.time_label, 28), "end")]
    marks += [_text(_NAMES + _CELL * (at + 0.5), 11, names[time]) for at, time in enumerate(table)]
    for row, (feature, changes) in enumerate(table.iterrows(), 1):
        top = _ROW * row + 2
        marks.append(_text(_NAMES - 6, top + 11, shorten(study.labels[str(feature)], 28), "end"))
        marks += [
            f'<rect x="{_NAMES + _CELL * at}" y="{top}" width="{_CELL}" height="{_ROW}" '
            f'fill="{RISE if change > 0 else FALL}" opacity="{min(abs(change) / reach, 1):.2f}"/>'
            for at, change in enumerate(changes)
            if abs(change) > 0
        ]
    bottom = _ROW * (len(table) + 2) + 4
    marks.append(_text(0, bottom, f"Purple is up and green is down; the full colour is {reach:g} SD or more.", "start"))
    width = max(_NAMES + _CELL * table.shape[1], 420)
    return _svg(width, bottom + 6, "The largest mean changes, by feature and time", marks)


def shape_svg(course: pd.Series, time_label: str) -> str:
    """A row of `shape_courses`."""
    course = course.dropna()
    times, changes = course.index.to_numpy(dtype=float), course.to_numpy()
    low, high, base = changes.min(), changes.max(), _TOP + _HEIGHT

    def x(time: float) -> float:
        return _LEFT + _WIDTH * (time - times[0]) / np.ptp(times)

    def y(change: float) -> float:
        return _TOP + _HEIGHT * (high - change) / (high - low)

    points = " ".join(f"{x(time):.1f},{y(change):.1f}" for time, change in zip(times, changes, strict=True))
    peak = changes[np.abs(changes).argmax()]
    marks = [
        f'<path d="M{_LEFT} {y(0):.1f}h{_WIDTH}" stroke="currentColor" opacity="0.4" stroke-dasharray="2 3"/>',
        f'<polyline points="{points}" fill="none" stroke="{shape_colour(str(course.name))}" stroke-width="2.5"/>',
        _text(_LEFT - 6, y(0) + 4, "0", "end"),
        _text(_LEFT - 6, y(peak) + 4, f"{peak:+.2f} SD", "end"),
        *(_text(x(time), base + 16, f"{time:g}") for time in round_ticks(times[0], times[-1])),
        _text(_LEFT + _WIDTH / 2, base + 30, time_label),
    ]
    return _svg(_LEFT + _WIDTH + 24, base + 36, f"The mean course of {course.name}", marks)


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'


def _svg(width: int, height: int, description: str, marks: list[str]) -> str:
    return (
        f'<svg role="img" aria-label="{escape(description)}" viewBox="0 0 {width} {height}" width="{width}" '
        f'style="max-width:100%" font-size="11" fill="currentColor">{"".join(marks)}</svg>'
    )
