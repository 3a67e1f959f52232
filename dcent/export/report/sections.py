"""A section of the report: a finding in words, its caveats, its pictures and its table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from dcent.errors import counted
from dcent.export.report.charts import Chart
from dcent.export.report.table import table_html
from dcent.figures.view.payload import Payload
from dcent.figures.view.standalone import network_html
from dcent.notices import Notice, Weight, by_weight

MOST_ROWS = 100
_FEW_ROWS = 8  # of a table that needs no fold


@dataclass(frozen=True, eq=False)
class Section:
    """All its text is plain. Its table names features as the study does, and the page gives them their labels.

    Attributes:
        name: its anchor in the page.
        note: the finding, a paragraph a line.
        notices: those that bear on it. The first warning is in sight, and the rest are a click away.
        views: interactive networks, by the titles of their tabs.
        more: paragraphs that are a click away.
        listing: what the table's fold is called. `legend` explains its columns, and `total` counts the rows of which
            it has only the first.
        is_part: whether it is one of many under a section that shows their common warning.
        is_folded: whether it is only a table for looking things up.
    """

    name: str
    title: str
    note: str = ""
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    notices: Sequence[Notice] = ()
    charts: Sequence[Chart] = ()
    views: Mapping[str, Payload] = field(default_factory=dict)
    more: Sequence[str] = ()
    listing: str = "Table"
    legend: str = ""
    total: int = 0
    is_part: bool = False
    is_folded: bool = False

    def html(self, stale: str | None = None, time: float | None = None) -> str:
        """A slider starts at `time`."""
        words = each("p", self.note.split("\n")) + self._caveats()
        if self.is_folded:
            return fold(self.title, words + (self._rows() or "<p>There are none.</p>"), self.name)
        charts = "".join(chart.html(stale) for chart in self.charts)
        views = network_html(self.views, time, with_script=False) if self.views else ""
        more, rows = fold("In full", each("p", self.more)), self._rows()
        if self.is_part or len(self.table) > _FEW_ROWS:
            rows = fold(f"{self.listing} ({max(self.total, len(self.table)):,})", rows)
        return (
            f'<section id="{self.name}" class="{"part" if self.is_part else "finding"}">'
            f"<h3>{escape(self.title)}</h3>{words}"
            f'<div class="charts">{charts}</div>{views}{more}{rows}</section>'
        )

    def _caveats(self) -> str:
        said = by_weight(filter(None, (one.for_reader() for one in self.notices)))
        shown = [one for one in said[:1] if one.weight is Weight.WARNING and not self.is_part]
        rest = said[len(shown) :]
        label = counted(len(rest), "more " * len(shown) + "caveat")
        return each("p", shown, "warning") + fold(label, each("p", rest), style="caveats")

    def _rows(self) -> str:
        if self.table.empty:
            return ""
        part = f"The first {len(self.table):,} of {self.total:,} rows." * (self.total > len(self.table))
        return each("p", [f"{self.legend} {part}".strip()], "quiet") + table_html(self.table)


def bearing_on(notices: Iterable[Notice], finding: str, kind: str | None = None) -> list[Notice]:
    """The warnings and cautions that touch a finding."""
    return [one for one in notices if one.weight and one.touches(finding, kind)]


def fold(title: str, markup: str, name: str = "", style: str = "") -> str:
    """Nothing if there is nothing in it."""
    attributes = f' id="{name}"' * bool(name) + f' class="{style}"' * bool(style)
    return f"<details{attributes}><summary>{escape(title)}</summary>{markup}</details>" if markup else ""


def each(tag: str, texts: Iterable[str], style: str = "") -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return "".join(f"<{opening}>{escape(text)}</{tag}>" for text in texts if text)
