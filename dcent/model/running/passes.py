"""Who hears of a pass over all pairs, which any question to a large fit may need and which takes as long as the fit."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from dcent.model.running.tasks import Progress, Runner

Answer = TypeVar("Answer")
PASS = "going through all pairs"

_watcher: ContextVar[Progress | None] = ContextVar("watcher", default=None)


@contextmanager
def watching_passes(progress: Progress) -> Iterator[None]:
    """Report each pass that this thread starts within the block, from 0 to 1. An exception from there stops it."""
    token = _watcher.set(progress)
    try:
        yield
    finally:
        _watcher.reset(token)


class _Refused(Exception):
    """Ends a pass before its first tile."""


def if_quick(question: Callable[[], Answer]) -> Answer | None:
    """The answer, or None if it would take a pass."""

    def refuse(fraction: float, stage: str) -> None:
        raise _Refused

    try:
        with watching_passes(refuse):
            return question()
    except _Refused:
        return None


def pass_runner() -> Runner:
    return Runner(_watcher.get(), stage=PASS)
