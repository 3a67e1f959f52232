"""Visitors' work, kept in memory while they are away, within bounds."""

import gc
import secrets
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from dcent.dashboard.server.footprint import footprint
from dcent.dashboard.session.workspace import Workspace
from dcent.study.memory import total_memory

KEPT_SECONDS = 24 * 3600
SAFE_SECONDS = 180  # a reload, or a short break in the network, never costs work
MOST_IDLE = 100
SWEEP_SECONDS = 30
COLLECT_AFTER_SECONDS = (3, 30)


def idle_budget() -> int:
    """The bytes that absent visitors may hold together: a third of the memory, or 4 GiB where that is unknown."""
    total = total_memory()
    return 4 * 2**30 if total is None else total // 3


@dataclass(eq=False)
class Stored:
    """`is_open` tells whether the one tab that has this work is connected. `size` is known once the work rests."""

    space: Workspace
    is_open: Callable[[], bool]
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    away_since: float | None = None
    size: int | None = None


class WorkspaceStore:
    """Finds work by its token alone. Safe to use from any thread."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._kept: dict[str, Stored] = {}
        self._lock = threading.Lock()

    def keep(self, space: Workspace, is_open: Callable[[], bool]) -> Stored:
        kept = Stored(space, is_open)
        with self._lock:
            self._kept[kept.token] = kept
        return kept

    def claim(self, token: object, is_open: Callable[[], bool], *, take_over: bool) -> Stored | None:
        """Hand work to another tab. Without `take_over`, only if the tab that has it is gone."""
        with self._lock:
            kept = self._kept.get(token) if isinstance(token, str) else None
            if kept is None or (kept.is_open() and not take_over):
                return None
            kept.is_open, kept.away_since, kept.size = is_open, None, None
            return kept

    def find(self, tokens: Iterable[str]) -> list[Stored]:
        """The work of those tokens that is still here, in their order."""
        with self._lock:
            return [self._kept[token] for token in tokens if token in self._kept]

    def holds(self, kept: Stored) -> bool:
        return kept.token in self._kept

    def release(self, kept: Stored) -> None:
        """Stop its jobs, and let go of its data and its token."""
        with self._lock:
            self._kept.pop(kept.token, None)
        kept.space.release()
        _collect_soon()

    def sweep(self) -> None:
        """Release idle work that is too old; then, oldest first, what is over the bounds, but never the newest."""
        now, room, full, released = self._clock(), idle_budget(), False, False
        for place, (since, kept) in enumerate(self._idle(now)):
            room -= self._size(kept)
            full = full or (place > 0 and (room < 0 or place >= MOST_IDLE))
            if now - since > KEPT_SECONDS or (full and now - since > SAFE_SECONDS):
                with self._lock:  # its visitor may have come back while it was measured
                    if kept.away_since != since or kept.is_open() or self._kept.pop(kept.token, None) is None:
                        continue
                kept.space.release()
                released = True
        if released:
            gc.collect()

    def _idle(self, now: float) -> list[tuple[float, Stored]]:
        """With the time since which each has been away, newest first."""
        with self._lock:
            for kept in self._kept.values():
                if kept.is_open():
                    kept.away_since = kept.size = None
                elif kept.away_since is None:
                    kept.away_since = now
            idle = [(kept.away_since, kept) for kept in self._kept.values() if kept.away_since is not None]
        return sorted(idle, key=lambda one: -one[0])

    def _size(self, kept: Stored) -> int:
        at_rest = all(job.wait() for job in list(kept.space.jobs.values()))
        size = footprint(kept.space) if kept.size is None else kept.size
        kept.size = size if at_rest else None
        return size


def _collect_soon() -> None:
    """A fit refers to itself, so only a collection frees it; and only once the page and its jobs have let go."""
    for seconds in COLLECT_AFTER_SECONDS:
        timer = threading.Timer(seconds, gc.collect)
        timer.daemon = True
        timer.start()


_store: WorkspaceStore | None = None
_starting = threading.Lock()


def workspace_store() -> WorkspaceStore:
    """The server's one store, which sweeps by itself."""
    global _store
    with _starting:
        if _store is None:
            _store = WorkspaceStore()
            threading.Thread(target=_sweep_for_ever, args=(_store,), name="dcent-store", daemon=True).start()
        return _store


def _sweep_for_ever(kept: WorkspaceStore) -> None:
    while True:
        time.sleep(SWEEP_SECONDS)
        kept.sweep()
