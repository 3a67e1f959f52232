"""Work that starts without a click takes turns, and pauses for every page, since all share one interpreter."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from dcent.dashboard.session.background import Progress

T = TypeVar("T")

# After this, work goes ahead beside the other: a small study must not wait for a whole proteome.
MOST_WAIT_SECONDS = 20.0

MOST_PAUSE_SECONDS = 2.0  # at one report of progress, for a page may itself be waiting for the work

_running = threading.Lock()
_pages: set[int] = set()
_page_ended = threading.Condition()


@contextmanager
def page_running() -> Iterator[None]:
    _pages.add(threading.get_ident())
    try:
        yield
    finally:
        with _page_ended:
            _pages.discard(threading.get_ident())
            _page_ended.notify_all()


def run_queued(work: Callable[[Progress], T], progress: Progress) -> T:
    """Run the work when no other is running here. It can be cancelled while it waits."""

    def pausing(fraction: float, stage: str) -> None:
        with _page_ended:
            _page_ended.wait_for(lambda: not _pages, MOST_PAUSE_SECONDS)
        progress(fraction, stage)

    until = time.monotonic() + MOST_WAIT_SECONDS
    while not _running.acquire(timeout=0.1):
        if time.monotonic() > until:
            return work(pausing)
        progress(0, "waiting for another search to end")
    try:
        return work(pausing)
    finally:
        _running.release()
