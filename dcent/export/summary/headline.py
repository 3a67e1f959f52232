"""One thing that a study shows, and whatever can tell one."""

from __future__ import annotations

from abc import ABC
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import plotly.graph_objects as go

if TYPE_CHECKING:
    from dcent.export.results import Results


@dataclass(frozen=True, eq=False)
class Headline:
    """All its text is plain.

    Attributes:
        finding: the key of what tells it.
        section: the name of the report's section that says more.
        caveat: what must be read with the sentence.
        figure: makes a small chart, which holds no one subject's data.
        kind, name: the network, and the shape or module, that it is about.
    """

    finding: str
    section: str
    sentence: str
    caveat: str = ""
    figure: Callable[[], go.Figure] | None = None
    kind: str | None = None
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.sentence} {self.caveat}".strip()


@dataclass(eq=False)
class Summarised(ABC):
    """A part of the results that has a place in the summary. `key` names it in notices and headlines."""

    key: ClassVar[str]

    results: Results

    def headlines(self) -> Iterable[Headline]:
        return ()
