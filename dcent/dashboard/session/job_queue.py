"""Work that starts without a click takes turns, so that several visitors' jobs leave room for their pages."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from dcent.dashboard.session.background import Progress

T = TypeVar("T")

# After this, work goes ahead beside the other: a small study must not wait for a whole proteome.
MOST_WAIT_SECONDS = 20.0

_running = threading.Lock()


def run_queued(work: Callable[[Progress], T], progress: Progress) -> T:
    """Run the work when no other is running here. It can be cancelled while it waits."""
    until = time.monotonic() + MOST_WAIT_SECONDS
    while not _running.acquire(timeout=0.1):
        if time.monotonic() > until:
            return work(progress)
        progress(0, "waiting for another search to end")
    try:
        return work(progress)
    finally:
        _running.release()
