"""The two networks side by side, and their bubble charts."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dcent.dashboard.compare.compared import Compared
from dcent.dashboard.explore.view import bubble_view, network_view, picked
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import md
from dcent.figures.provenance import of_study
from dcent.figures.view.bubbles import bubble_chart
from dcent.figures.view.panels import Panel, mark_edges, reference_panel
from dcent.figures.view.payload import MOST_EDGES, Payload, view_payload
from dcent.network import EVIDENCE
from dcent.network.reference.scope import model_labels


def show_networks(compared: Compared) -> None:
    """Both networks on the fit's positions. Pan, zoom and selection are shared."""
    fit, result, overlay = compared.current.fit, compared.result(), workspace().view.compare_overlay
    around = picked(fit) if max(len(result.model.links), len(result.reference.links)) > MOST_EDGES else ()

    def build() -> Payload:
        name, modules = compared.current.file_name("comparison"), compared.current.modules()
        return view_payload(fit, _panels(compared, overlay), modules, name, compared.simulated, picked=around)

    network_view(compared.drawn(("payload", overlay, around), build), key="compare")


def show_bubbles(compared: Compared) -> None:
    """Each network's best connected features, under its panel."""
    result, modules = compared.result(), compared.current.modules()
    sides = {"model": ("the model", result.model), "reference": (compared.reference_title, result.reference)}
    ours = replace(compared.current.coloured_provenance, simulated=compared.simulated)
    theirs = replace(ours, parts=(_reference_title(compared), *of_study(compared.current.fit.study).parts))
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


def _reference_title(compared: Compared) -> str:
    reference, chosen = compared.reference, compared.chosen
    rules = [f"{reference.score_name} ≥ {chosen.score:g}"] if reference.score_name else []
    rules += [EVIDENCE[chosen.evidence]] if chosen.evidence else []
    return f"{compared.reference_title} ({', '.join(rules)})" if rules else compared.reference_title


def _panels(compared: Compared, overlay: bool) -> list[Panel]:
    result, reference = compared.result(), compared.reference
    links, measure = result.reference.links, reference.score_name or "score"
    if (top := reference.highest_score) > 1:
        links, measure = links.assign(weight=links["weight"] / top), f"{measure} / {top:g}"
    ours = compared.current.panel()
    theirs = reference_panel(_reference_title(compared), links, measure)
    if not overlay:
        return [ours, theirs]
    return [
        mark_edges(ours, result, model_labels(reference, compared.chosen)),
        mark_edges(theirs, result, ("also in the model", "reference only")),
    ]
