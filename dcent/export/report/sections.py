"""A section of the report: a title, its warnings, a note, a picture and a table."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from dcent.figures.text import is_p, p_text
from dcent.notices import Notice

MOST_ROWS = 100

_HEADINGS = {
    "source": "Feature",
    "target": "Partner",
    "rho": "ρ",
    "rho_thresholded": "Thresholded ρ",
    "interval": "95% interval",
    "rho_untested": "ρ at this time, untested",
    "untested_interval": "Its 95% interval",
    "time_from": "From",
    "time_to": "To",
    "rho_from": "ρ before",
    "rho_to": "ρ after",
    "partial": "Partial ρ",
    "rho_adjusted": "Adjusted ρ",
    "partial_adjusted": "Adjusted partial ρ",
    "bounded": "Estimate beyond ±1",
    "p": "p",
    "q": "q",
    "ci_low": "95% from",
    "ci_high": "95% to",
    "in_first": "ρ in the first",
    "in_second": "ρ in the second",
    "rho_q": "q of the ρ",
}


@dataclass(frozen=True, eq=False)
class Section:
    """`name` is its anchor in the page. All text is plain; the `picture` is SVG markup."""

    name: str
    title: str
    note: str = ""
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: Sequence[Notice] = ()
    is_open: bool = False
    picture: str = ""

    def html(self) -> str:
        table = self.table
        if "bounded" in table and not table["bounded"].any():
            table = table.drop(columns="bounded")
        head = each("th", (_HEADINGS.get(column, column.replace("_", " ").capitalize()) for column in table))
        cells = (each("td", map(_cell, table.columns, row)) for row in table.itertuples(index=False, name=None))
        rows = "\n".join(f"<tr>{row}</tr>" for row in cells)
        body = (
            f'<div class="rows" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'
        )
        warnings = "".join(f'<p class="warning">{escape(one.without_names())}</p>' for one in self.warnings)
        return (
            f'<details id="{self.name}"{" open" * self.is_open}><summary>{escape(self.title)}</summary>'
            f"{warnings}{each('p', filter(None, [self.note]))}{self.picture}{body if len(table) else ''}</details>"
        )


def first_rows(listed: int, total: int, file: str, written: int | None = None) -> str:
    """Where the rest of a table is, if only a part is listed."""
    held = "them all" if written in (None, total) else f"the strongest {written:,}"
    return f"The first {listed:,} of {total:,} rows; {file} holds {held}." if listed < total else ""


def _cell(column: str, value: object) -> str:
    if value is pd.NA or value is None:
        return ""
    if column == "survives":
        return "yes" if value else "no"
    if isinstance(value, bool):
        return "yes" if value else ""
    if not isinstance(value, float):
        return str(value)
    if value != value:
        return ""
    if is_p(column):
        return p_text(value)
    if column == "peak_time":
        return f"{value:.6g}"
    return f"{value:.3g}" if column.endswith(("difference", "peak_change", "ci_low", "ci_high")) else f"{value:.2f}"


def each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
