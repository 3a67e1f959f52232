"""The edges that are gained and lost between two times."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.tables import show_rows
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound_slider
from dcent.dashboard.widgets.text import md
from dcent.figures.times import time_names
from dcent.figures.view.panels import followed_steps, slider_times
from dcent.model.results.fit import with_survival
from dcent.network import turnover
from dcent.network.dynamics import LEAST_CHANGE
from dcent.network.follow_up import subjects_followed
from dcent.network.significance import SIGNIFICANT


def show_turnover(current: CurrentNetwork) -> None:
    """The edges gained, lost and reversed between two times."""
    fit, times = current.fit, slider_times(current.fit).tolist()
    label, names = fit.study.time_label, dict(zip(times, time_names(fit, times), strict=True))
    view, (first, last) = workspace().view, followed_steps(fit)
    start, end = times[first], times[last]
    if view.turnover and set(view.turnover) <= set(times):
        start, end = sorted(view.turnover)
    key = f"turnover_{times[0]}_{times[-1]}_{len(times)}"
    # A slider has two thumbs only if it is given two as its default.
    choice: dict[str, Any] = {"value": (start, end)} | bound_slider(
        key, (start, end), lambda ends: view.update(turnover=ends)
    )
    st.select_slider(
        "Between two times" + ("" if label.lower() == "time" else f" ({md(label)})"),
        times,
        format_func=names.__getitem__,
        help="The network at the first time is compared with the network at the second. "
        "It starts at the first and the last time with enough subjects.",
        **choice,
    )
    table = current.memo(
        ("turnover", current.selection, start, end), lambda: turnover(fit, current.selection, start, end)
    )
    meanings = {
        "gained": "An edge at the second time only.",
        "lost": "An edge at the first time only.",
        "reversed": "An edge at both times, with opposite signs.",
    }
    with st.container(horizontal=True):
        for change, meaning in meanings.items():
            st.metric(change.capitalize(), f"{(table['change'] == change).sum():,}", help=meaning, width=140)
    before, after = subjects_followed(fit, np.array([start, end]))
    counted = (
        f"A pair counts if its correlation changes significantly (q ≤ {SIGNIFICANT}), and between these two times by "
        f"{LEAST_CHANGE} or more and beyond its error (p ≤ {SIGNIFICANT})."
        if fit.has_tests
        else f"These counts are untested: with DCENt 1 and 2, a pair counts if ρ moves by {LEAST_CHANGE} or more, "
        "which can be chance."
    )
    st.caption(f"{counted} Subjects followed: {before:,} at the first time, {after:,} at the second.")
    if table.empty:
        return
    # An edge is judged at the later time, unless it is lost by then.
    lost, unmarked = table["change"] == "lost", table
    table = current.memo(
        ("marked turnover", current.selection, start, end),
        lambda: pd.concat(
            with_survival(fit, unmarked[rows], current.kind, t)
            for rows, t in ((~lost, end), (lost, start))
            if rows.any()
        ),
    )
    number = st.column_config.NumberColumn
    headings: dict[str, Any] = {
        "change": st.column_config.Column("Change", help="Whether the edge was gained, lost or reversed."),
        "rho_from": number("ρ before", format="%.3f", help="At the first time. Empty if the pair was no edge."),
        "rho_to": number("ρ after", format="%.3f", help="At the second time. Empty if the pair was no edge."),
        "difference": number("Difference", format="%+.3f", help="ρ at the second time minus ρ at the first."),
        "p": number("p", format="%.2g", help="Of this difference alone, before allowing for the number of pairs."),
    }
    key = f"turnover_{current.selection}_{start}_{end}"
    show_rows(fit, table, f"edges_changed_{names[start]}_to_{names[end]}", key=key, **headings)
