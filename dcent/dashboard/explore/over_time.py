"""The parts of the Over time page."""

import numpy as np
import streamlit as st

from dcent.dashboard.explore.colours import (
    choose_colours,
    coloured_network,
    colouring_answer,
    show_colour_source,
    what_changes,
)
from dcent.dashboard.explore.controls import bound_to_view, selection_controls, show_unfiltered
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.curves import changing_count
from dcent.dashboard.explore.view import network_view, slider_step
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.guards import send_to
from dcent.dashboard.widgets.headline import show_headline
from dcent.dashboard.widgets.module_search import modules_of, show_search
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.figures.over_time import degree_chart
from dcent.figures.provenance import of_fit
from dcent.kinds import MARGINAL, has_slopes
from dcent.model import Fit
from dcent.network import degree_over_time
from dcent.network.follow_up import well_followed

_DEGREE_STEPS = 20


def require_times(fit: Fit) -> None:
    """End the page, with the reason, if the fit knows nothing of change."""
    if not has_slopes(fit):
        send_to(
            "networks",
            "hub",
            "Each subject was sampled once, so this study cannot show change over time. "
            "Its one network is on the Networks page.",
        )


def choose_moment(fit: Fit) -> CurrentNetwork:
    """The row of controls, and the network at the slider's time."""
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        selection = selection_controls(fit)
        choose_colours()
        show_unfiltered("a second study checks no network at one time.")
    found = modules_of(MARGINAL.key)
    return CurrentNetwork(fit, workspace().memo, MARGINAL.key, selection, slider_step(fit), found=found)


def show_answer(fit: Fit) -> None:
    """What changes: the features' means, once they are known, and the pairs' correlations."""
    features, pairs = what_changes(), changing_count(fit)
    said = f"{features.removesuffix('.')}, and {pairs}." if features else f"Over time, {pairs}."
    show_headline([said], "over_time_headline")


def show_moving_network(current: CurrentNetwork) -> None:
    """The network with its slider."""
    answer = colouring_answer()
    network_view(coloured_network(current, answer), key="over_time")
    st.caption(
        "An edge is how alike two features' measurements are at one time (ρ marginal). "
        "Drag the slider or press play. The shading above it shows how many subjects were followed."
    )
    show_colour_source(current.fit, answer)
    show_search(current.kind, current.found)
    if current.selection.fdr is None and current.fit.time_notice:
        st.warning(md(current.fit.time_notice), icon=":material/warning:")


def show_hub_degrees(current: CurrentNetwork) -> None:
    """The degree of the hubs against time."""
    fit, selection, followed = current.fit, current.selection, well_followed(current.fit)
    hint = "Few subjects were followed at the ends of this study, so the networks there are less sure."
    whole = followed == fit.time_range or st.toggle(
        "Include the times with few subjects", help=hint, **bound_to_view("all_hub_times")
    )
    between = None if whole else followed
    # The steps span the whole study, so a part of it needs more of them.
    steps = _DEGREE_STEPS * (1 if whole else min(round(np.ptp(fit.time_range) / np.ptp(followed)), 5))
    degrees = current.memo(
        ("degrees", selection, between), lambda: degree_over_time(fit, selection, steps=steps, between=between)
    )
    figure = degree_chart(
        degrees.assign(feature=degrees["feature"].map(fit.study.labels)), fit.study.time_label, followed
    )
    show_chart(figure, "hub_degrees", "The hubs' number of edges over time", of_fit(fit, selection))
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(degrees, "hub_degrees.csv", simulated=fit.study.simulated)
        st.caption("The features with the most edges at any time.")
