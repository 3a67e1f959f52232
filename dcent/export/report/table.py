"""A table of the report, with headings and numbers for reading."""

from html import escape

import pandas as pd

from dcent.figures.text import is_p, p_text
from dcent.kinds import KINDS

_HEADINGS = {
    "kind": "Network",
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


def table_html(table: pd.DataFrame) -> str:
    if "bounded" in table and not table["bounded"].any():
        table = table.drop(columns="bounded")
    headings = (_HEADINGS.get(column, column.replace("_", " ").capitalize()) for column in table)
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    rows = "\n".join(
        f"<tr>{''.join(f'<td>{escape(text)}</td>' for text in map(_cell, table.columns, row))}</tr>"
        for row in table.itertuples(index=False, name=None)
    )
    return f'<div class="rows" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>'


def _cell(column: str, value: object) -> str:
    if value is pd.NA or value is None:
        return ""
    if column == "kind":
        return KINDS[str(value)].name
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
