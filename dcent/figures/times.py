"""Times as a reader wants them: the slider's steps, round ticks, and no more digits than tell steps apart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dcent.figures.view.steps import visit_steps, visits_among
from dcent.model.results.fit import fitted_model

if TYPE_CHECKING:
    from dcent.model import Fit

LARGE_FIT = 1000

_MOST_TICKS = 7


def slider_times(fit: Fit) -> np.ndarray:
    """The slider's steps, from the first time to the last. Every visit is one."""
    # Each step is a pass over the pairs, of which a large fit has millions.
    allowed = range(50, 181) if len(fit.features) <= LARGE_FIT else range(20, 41)
    return visit_steps(*fit.time_range, visit_times(fit), allowed)


def visit_times(fit: Fit) -> list[float]:
    return visits_among(fitted_model(fit).design.times)


def time_names(fit: Fit, times: Sequence[float]) -> list[str]:
    """Times of a fit, each rounded as it is on every page."""
    first, last = fit.time_range
    step = min((last - first) / 100, np.diff(slider_times(fit)).min()) if last > first else 0
    return [rounded_time(time, step) for time in times]


def moment(fit: Fit, time: float) -> str:
    """Such as "week 22.2"."""
    return f"{fit.study.time_label} {time_names(fit, [time])[0]}"


def rounded_time(time: float, step: float) -> str:
    """With the decimals that tell times a step apart, unless it is short already.

    >>> rounded_time(22.1834, 0.2), rounded_time(0.25, 3), rounded_time(2019.5271, 0.05), rounded_time(-0.01234, 1)
    ('22.2', '0.25', '2019.53', '0')
    """
    if step and not _is_short(time):
        time = round(time, max(0, math.ceil(-math.log10(step) - 1e-9)))
    return f"{time + 0.0:.12g}"


def round_ticks(first: float, last: float, visits: Sequence[float] = ()) -> list[float]:
    """The visits, if they are short numbers; else multiples of 1, 2 or 5 times a power of ten.

    >>> round_ticks(8.14, 40.3), round_ticks(15, 30, [15, 20, 25, 30])
    ([10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0], [15, 20, 25, 30])
    """
    if len(visits) and all(map(_is_short, visits)):
        return list(visits)
    least = (last - first) / _MOST_TICKS
    step = next(size for factor in (1, 2, 5, 10) if (size := factor * 10 ** math.floor(math.log10(least))) >= least)
    counts = range(math.ceil(first / step - 1e-9), math.floor(last / step + 1e-9) + 1)
    return [float(f"{count * step:.12g}") for count in counts]


def _is_short(time: float) -> bool:
    return time == round(time) or float(f"{time:.3g}") == time
