"""A progress bar for the times when a page's question makes a large fit go through all its pairs again."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from dcent.dashboard.session.background import time_left
from dcent.dashboard.widgets.progress import describe_progress
from dcent.dashboard.widgets.text import md
from dcent.model.running.passes import PASS

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_ADVICE = "This choice reaches below the pairs that the fit keeps at hand. To stop, raise the cut-off or change page."
_REPORT_SECONDS = 0.4


class PassBar:
    """Shows a pass's reports. At each, Streamlit can end a run that the visitor has left, and the pass with it."""

    def __init__(self, place: DeltaGenerator) -> None:
        self._place = place
        self._bar: DeltaGenerator | None = None
        self._started = self._last_drawn = 0.0

    def __call__(self, fraction: float, stage: str) -> None:
        now = time.monotonic()
        if fraction == 0:
            self._started = now
        elif fraction < 1 and now - self._last_drawn < _REPORT_SECONDS:
            return
        if self._bar is None:
            self._bar = self._place.empty()
        self._last_drawn = now
        left = time_left(fraction, now - self._started)
        advice = _ADVICE if stage == PASS else "To stop, undo your last choice or change page."
        self._bar.progress(fraction, md(f"{describe_progress(stage, fraction, left)}. {advice}"))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.empty()
