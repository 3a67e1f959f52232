"""Over time: the network at any time, and the pairs whose association changes."""

import streamlit as st

from dcent.dashboard.explore import curves, over_time
from dcent.dashboard.explore.details import show_details
from dcent.dashboard.explore.edges import show_edges
from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.explore.turnover import show_turnover
from dcent.dashboard.explore.view import picked
from dcent.dashboard.lags.tab import show_lags
from dcent.dashboard.modules.cohesion import show_cohesion
from dcent.dashboard.widgets.guards import require_fit
from dcent.dashboard.widgets.refits import show_warnings

fit = require_fit()
over_time.require_times(fit)
over_time.show_answer(fit)
current = over_time.choose_moment(fit)

picture, side = st.columns([2.1, 1])
with picture:
    over_time.show_moving_network(current)
with side:
    if picked(fit):
        show_details(current)
    else:
        show_warnings(fit.notices, "edges")
        curves.show_leading_changes(fit)

open_tab(
    {
        "Edges at this time": lambda: show_edges(current, offer_stability=False),
        "Curves": lambda: curves.show_chosen_curves(fit),
        "Changing pairs": lambda: curves.show_changes(fit),
        "What comes first": lambda: show_lags(fit),
        "Modules over time": lambda: show_cohesion(fit),
        "Hubs over time": lambda: over_time.show_hub_degrees(current),
        "Gained and lost": lambda: show_turnover(current),
    },
    key="over_time_tab",
)
