"""Progress, notices and errors, all on standard error."""

import re
import sys
import time
from collections.abc import Iterable

from dcent.commands.inputs import READING
from dcent.export.command import shell_flags
from dcent.export.flags import flag
from dcent.notices import Notice, Weight, by_weight

# How often a long stage reports to a log, where a line cannot be rewritten.
LOG_SECONDS = 10

_OPTION = re.compile(rf"(?<=\boption )({'|'.join(READING)})\b")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """With a file's control characters spelled out, so that a terminal does not act on them."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


class Terminal:
    """Shows progress on one line of a terminal, or on a line a stage in a log."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._stage, self._since, self._width = "", 0.0, 0
        self._said: set[str] = set()

    def progress(self, fraction: float | None, stage: str) -> None:
        """Report on a stage; `fraction` is None where its length is unknown."""
        live = sys.stderr.isatty()
        recent = time.monotonic() - self._since < (0.1 if live else LOG_SECONDS)
        if self._quiet or not stage or fraction == 1 or (stage == self._stage and recent):
            return
        self._stage, self._since = stage, time.monotonic()
        line = stage if fraction is None else f"{stage} ({fraction:.0%})"
        if live:
            self.clear()
            self._width = len(line)
        sys.stderr.write(line if live else f"{line}\n")
        sys.stderr.flush()

    def clear(self) -> None:
        """Remove the line of progress."""
        if self._width:
            sys.stderr.write(f"\r{' ' * self._width}\r")
            self._width = 0

    def notify(self, notices: Iterable[Notice]) -> None:
        """Show notices, the weightiest first, each with the flags of its remedy."""
        for notice in by_weight(notices):
            flags = shell_flags(notice.remedy.settings) if notice.remedy and notice.weight else ""
            self.say(
                "Warning" if notice.weight is Weight.WARNING else "Notice",
                [notice + f" To refit: {flags}" * bool(flags)],
            )

    def say(self, lead: str, messages: Iterable[str]) -> None:
        """Show messages, with the reader's options spelled as flags and a file's control characters made harmless.

        None is shown twice: the fit repeats what was said of the values before it.
        """
        self.clear()
        for message in messages:
            if f"{lead}: {message}" in self._said:
                continue
            self._said.add(f"{lead}: {message}")
            text = printable(_OPTION.sub(lambda match: flag(match[0]), message))
            sys.stderr.write(f"{lead}: {text}\n")
