"""What an empty network offers: the courses, nearby choices that have edges, and the strongest leads."""

from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.tables import lead_headings, pickable_table
from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.widgets.text import md
from dcent.errors import counted
from dcent.kinds import KINDS, has_slopes
from dcent.model.running.passes import if_quick
from dcent.network.significance import FDR_OFF, SIGNIFICANT, controls_fdr

_LEADS = 5
_ENOUGH_EDGES = 10
_UNPROVEN = "Show unproven edges too, in grey"


def offer_courses(empty: CurrentNetwork) -> None:
    """Features can change plainly without any two doing so together."""
    if has_slopes(empty.fit):
        st.page_link("pages/courses.py", label="See which features change, and when", icon=":material/show_chart:")


def suggest_networks(empty: CurrentNetwork) -> None:
    """A button for each nearby choice that has edges, and the pairs that came nearest to being edges."""
    space = workspace()
    choices = [(label, other, _edge_count(other)) for label, other in _alternatives(empty)]
    offered = [choice for choice in choices if choice[2] != 0]
    best = next((label for label, _, count in offered if (count or 0) >= _ENOUGH_EDGES and label != _UNPROVEN), None)
    with st.container(gap="xsmall"):
        st.markdown("**What to try**")
        for label, other, count in offered:
            st.button(
                label if count is None else f"{label}: {counted(count, 'edge')}",
                type="primary" if label == best else "secondary",
                help="Sets the controls above. It needs no new fit.",
                on_click=_switch_to,
                args=[space, other],
            )
        if not offered:
            st.page_link("pages/model.py", label="Check the fit on the Model page", icon=":material/tune:")
    if len(leads := empty.leads().head(_LEADS)):
        with st.container(gap="xsmall"):
            st.markdown("**Strongest leads** :gray-badge[Unproven]")
            columns = ["source", "target", "rho", "q"]
            pickable_table(
                leads,
                f"leads_{empty.kind}" + f"_{empty.selection.layers}" * bool(empty.selection.layers),
                columns[:2],
                columns=columns,
                **lead_headings(digits=2),
            )
            st.caption(
                "Chance alone gives pairs like these, so treat them as ideas to test. Tick one for its evidence."
            )
    elif not empty.fit.has_tests:
        reasons = [one for one in empty.fit.notices if one.cause == "low-power" and one.touches("edges", empty.kind)]
        st.caption(md(" ".join(["No edge does not mean no link.", *reasons])))


def _edge_count(current: CurrentNetwork) -> int | None:
    """None where counting would take as long as the fit."""
    return if_quick(lambda: len(current.network().links))


def _alternatives(empty: CurrentNetwork) -> Iterator[tuple[str, CurrentNetwork]]:
    fit, selection = empty.fit, empty.selection
    strongest = fit.links(empty.kind, 0.0, fdr=selection.fdr, limit=_ENOUGH_EDGES, layers=selection.layers)
    if len(strongest):
        cutoff = int(strongest["weight"].abs().min() * 20) / 20
        yield f"Lower the cut-off to {cutoff:g}", replace(empty, selection=replace(selection, cutoff=cutoff))
    if selection.fdr is None and fit.has_tests:
        by_tests = replace(selection, fdr=SIGNIFICANT)
        yield f"Choose by a false discovery rate of {SIGNIFICANT:.0%}", replace(empty, selection=by_tests)
    if selection.layers:
        yield "Show the edges within layers too", replace(empty, selection=replace(selection, layers=None))
    for kind in fit.kinds:
        if kind != empty.kind:
            yield f"Show the {KINDS[kind].name} network", empty.of_kind(kind)
    if controls_fdr(selection):
        yield _UNPROVEN, replace(empty, selection=replace(selection, fdr=FDR_OFF))


def _switch_to(space: Workspace, other: CurrentNetwork) -> None:
    space.view.kind, space.selection = other.kind, other.selection
