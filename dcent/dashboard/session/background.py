"""Long work on a thread of its own, with progress and a way to stop it."""

import threading
import time
import traceback
from collections.abc import Callable, Hashable
from typing import Any

Progress = Callable[[float, str], None]

# A job's first steps are quick, and say little of the pace to come.
_FIRST_STEPS, _PATIENCE_SECONDS = 0.25, 30


def time_left(fraction: float, elapsed: float) -> float | None:
    """The seconds left at the pace so far, or None while it is too early to say."""
    if fraction < 0.02 or elapsed < 1:
        return None
    return elapsed * (1 - fraction) / fraction


class _Cancelled(Exception):
    """Raised inside the work, at its next report of progress."""


class Job:
    """Runs `work(progress)` at once. `key` says what the result is for. The work must not call Streamlit."""

    def __init__(self, work: Callable[[Progress], Any], key: Hashable = None) -> None:
        self.key = key
        self.fraction = 0.0
        self.stage = "Starting"
        self.result: Any = None
        self.error: Exception | None = None
        self._started = time.monotonic()
        self._reported = self._started
        self._stage_start = self._started, 0.0
        self._cancel = threading.Event()
        self._done = threading.Event()
        threading.Thread(target=self._run, args=(work,), name="dcent-job", daemon=True).start()

    @classmethod
    def finished(cls, result: Any, key: Hashable = None) -> "Job":
        """For a result that is known already."""
        job = cls(lambda progress: result, key)
        job._done.wait()
        return job

    def wait(self, seconds: float = 0) -> bool:
        """Whether the work has ended, after waiting at most this long."""
        return self._done.wait(seconds)

    def cancel(self) -> None:
        self._cancel.set()

    def seconds_left(self) -> float | None:
        """At the pace of the present stage, unless the whole job has been slower."""
        (since, done_before), elapsed = self._stage_start, self._reported - self._started
        whole, in_stage = time_left(self.fraction, elapsed), self._reported - since
        if whole is None or in_stage < 1 or (self.fraction < _FIRST_STEPS and elapsed < _PATIENCE_SECONDS):
            return None
        gained = self.fraction - done_before
        return max(whole, in_stage * (1 - self.fraction) / gained) if gained > 0 else whole

    def _report(self, fraction: float, stage: str = "") -> None:
        if self._cancel.is_set():
            raise _Cancelled
        self.fraction, self._reported = min(max(fraction, 0.0), 1.0), time.monotonic()
        if stage != self.stage:
            self.stage, self._stage_start = stage, (self._reported, self.fraction)

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.result = work(self._report)
        except _Cancelled:
            pass
        except Exception as error:
            # The traceback's frames would keep the failed work's arrays alive.
            traceback.clear_frames(error.__traceback__)
            self.error = error
        finally:
            self._done.set()
