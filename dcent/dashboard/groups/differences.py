"""A difference in level or in slope, of a feature or a module: in a line, and as a table's headings."""

from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.widgets.text import md
from dcent.figures.groups.wording import effects, moment, pair_of, two_names
from dcent.figures.text import tested
from dcent.findings.groups.compare import Groups
from dcent.network.significance import SIGNIFICANT

COURSE_CAPTION = (
    "Thin lines are subjects. Thick lines are plain means of three or more, with a 95% band. They are of the values "
    "as measured, with no covariate taken out, and the bands are no test."
)
ONSET_CAPTION = (
    "A feature's onset is the first time at which the means surely differ, allowing for having looked at every time. "
    "They may have begun to part earlier, and may meet again."
)


def verdict(q: float) -> str:
    return f"{tested('q', q)} {':green-badge[Differs]' if q <= SIGNIFICANT else ':gray-badge[Not significant]'}"


def difference_lines(groups: Groups, row: pd.Series, time_label: str) -> list[str]:
    """Markdown, from a row of `Groups.features`."""
    lines = []
    for effect in effects(groups):
        if pd.isna(row[f"{effect}_q"]):
            lines.append(f"**{effect.capitalize()}**: too few values to compare.")
            continue
        first, second = pair_of(groups, row, effect)
        size, low, high = (row[f"{effect}_{part}"] for part in ("difference", "ci_low", "ci_high"))
        unit = f" per unit of {md(time_label)}" * (effect == "slope")
        lines.append(
            f"**{effect.capitalize()}**, {md(first)} less {md(second)}: {size:+.3g}{unit} "
            f"(95% interval {low:.3g} to {high:.3g}) · {verdict(row[f'{effect}_q'])}"
        )
    return lines


def course_line(groups: Groups, row: pd.Series) -> str:
    if pd.isna(row["course_q"]):
        return "**Whole course**: too few values to compare."
    when = "no single time is sure" if pd.isna(row["onset"]) else f"apart from {md(moment(groups, row['onset']))}"
    return f"**Whole course**: {f'{when} · ' * bool(row['course_q'] <= SIGNIFICANT)}{verdict(row['course_q'])}"


def preview_columns(table: pd.DataFrame, effect: str) -> list[str]:
    names = (f"{effect}_{part}" for part in ("first", "second", "difference", "ci_low", "ci_high", "p", "q"))
    return [name for name in (*names, "onset") if name in table]


def headings(groups: Groups) -> dict[str, Any]:
    first, second = map(md, two_names(groups))
    number = st.column_config.NumberColumn
    found: dict[str, Any] = {
        "course_p": number("Course p", format="%.2g", help="That the means are the same at every time."),
        "course_q": number("Course q", format="%.2g", help="The false discovery rate (Benjamini-Hochberg)."),
        "onset": number("Apart from", format="%g", help=ONSET_CAPTION),
    }
    for effect in effects(groups):
        name = effect.capitalize()
        found |= {
            f"{effect}_first": st.column_config.Column("First group", help="Of the pair that differs most surely."),
            f"{effect}_second": st.column_config.Column("Second group"),
            f"{effect}_difference": number(f"{name} difference", format="%.3g", help=f"In {first} less in {second}."),
            f"{effect}_ci_low": number("95% from", format="%.3g"),
            f"{effect}_ci_high": number("95% to", format="%.3g"),
            f"{effect}_p": number(f"{name} p", format="%.2g", help="Before allowing for the number of tests."),
            f"{effect}_q": number(f"{name} q", format="%.2g", help="The false discovery rate (Benjamini-Hochberg)."),
        }
    return found
