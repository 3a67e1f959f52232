"""The two networks side by side, and their bubble charts."""

from functools import partial

import streamlit as st

from dcent.dashboard.compare.compared import Compared
from dcent.dashboard.explore.view import bubble_view, network_view, picked
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import md
from dcent.figures.provenance import Provenance
from dcent.figures.view.bubbles import bubble_chart
from dcent.figures.view.comparison import comparison_panels, reference_name, reference_title, stamped
from dcent.figures.view.payload import MOST_EDGES, Payload, view_payload


def show_networks(compared: Compared) -> None:
    """Both networks on the fit's positions. Pan, zoom and selection are shared."""
    fit, result, overlay = compared.current.fit, compared.result(), workspace().view.compare_overlay
    around = picked(fit) if max(len(result.model.links), len(result.reference.links)) > MOST_EDGES else ()

    def build() -> Payload:
        name, modules = compared.current.file_name("comparison"), compared.current.modules()
        panels = comparison_panels(compared.current.panel(), result, compared.reference, compared.chosen, overlay)
        return stamped(view_payload(fit, panels, modules, name, picked=around), compared.reference)

    network_view(compared.drawn(("payload", overlay, around), build), key="compare")


def show_bubbles(compared: Compared) -> None:
    """Each network's best connected features, under its panel."""
    result, modules = compared.result(), compared.current.modules()
    reference, ours = compared.reference, compared.current.coloured_provenance
    sides = {"model": ("the model", result.model), "reference": (reference_name(reference), result.reference)}
    study = "the simulated study" if ours.simulated else ours.parts[0]
    theirs = Provenance((reference_title(reference, compared.chosen), f"features of {study}"), reference.simulated)
    for column, (side, (title, network)) in zip(st.columns(2), sides.items(), strict=True):
        pack = partial(
            bubble_chart,
            network.degree(),
            modules,
            ours if side == "model" else theirs,
            compared.current.fit.study.labels,
        )
        chart = compared.drawn(("bubbles", side), pack)
        name = compared.current.file_name(f"{side}_bubbles")
        with column:
            st.markdown(f"**Best connected: {md(title)}**")
            bubble_view(chart, f"{side}_bubbles", name, f"Features sized by their edges in {title}")
