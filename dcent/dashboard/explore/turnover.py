"""The edges that are gained and lost between two times."""

import numpy as np
import pandas as pd
import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.tables import show_rows
from dcent.dashboard.widgets.text import md
from dcent.figures.times import time_names
from dcent.figures.view.panels import followed_steps, slider_times
from dcent.model.results.fit import with_survival
from dcent.network import turnover
from dcent.network.follow_up import subjects_followed
from dcent.network.significance import SIGNIFICANT


def show_turnover(current: CurrentNetwork) -> None:
    """The edges gained, lost and reversed between two times."""
    fit, times = current.fit, slider_times(current.fit).tolist()
    label, names = fit.study.time_label, dict(zip(times, time_names(fit, times), strict=True))
    start, end = st.select_slider(
        "Between two times" + ("" if label.lower() == "time" else f" ({md(label)})"),
        times,
        tuple(times[step] for step in followed_steps(fit)),
        format_func=names.__getitem__,
        key=f"turnover_{times[0]}_{times[-1]}_{len(times)}_{followed_steps(fit)}",
        help="The network at the first time is compared with the network at the second. "
        "It starts at the first and the last time with enough subjects.",
        persist_state="session",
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
        f"Only pairs whose correlation changes significantly (q ≤ {SIGNIFICANT}) are counted."
        if fit.has_tests
        else "These counts are untested: with DCENt 1 and 2, a pair near the cut-off can cross it by chance."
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
    heading = st.column_config.Column("Change", help="Whether the edge was gained, lost or reversed.")
    key = f"turnover_{current.selection}_{start}_{end}"
    show_rows(fit, table, f"edges_changed_{names[start]}_to_{names[end]}", key=key, change=heading)
