"""The parts of the Networks page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.explore.controls import bound, direct_switch, edge_controls, kind_control
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.tables import NODE_MEASURES, show_rows
from dcent.dashboard.explore.view import bubble_view, network_view, picked
from dcent.dashboard.model.results import feature_headings
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.figures.modules.networks import module_column, with_tested_modules
from dcent.figures.modules.wording import module_number, module_title
from dcent.figures.structure import LONGEST_IN_HEAT_MAP, clustered_matrix, cutoff_chart, heat_map, hubs_chart
from dcent.figures.view.bubbles import bubble_chart, with_layers
from dcent.figures.view.discs import DENSE
from dcent.figures.view.payload import MOST_EDGES, Payload, view_payload
from dcent.figures.wording import power_text
from dcent.findings.modules.traits import reported_modules
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.network import cutoff_curve, hubs, node_table
from dcent.network.significance import controls_fdr

_SPARSE = 30

_MODULE_HELP = (
    "A module is a group of features that go together; each has its own colour. Choose one to see it alone. "
    "These are the modules of the Modules page, and they do not move with the cut-off."
)
_COMMUNITY_HELP = "A community is no module: it is an untested cluster of the edges, and moves with the cut-off."
_HUB_HELP = (
    "**Degree** counts a feature's edges. **Strength** adds up their |ρ|. "
    "**Betweenness** is high for a feature that bridges groups."
)


def choose_network(fit: Fit) -> CurrentNetwork:
    """The row of controls, and the network that they choose."""
    space = workspace()
    with st.container(horizontal=True):
        kind = kind_control(fit)
        selection, direct = edge_controls(fit)
        with st.container(width="content", height=60, border=False, vertical_alignment="bottom"):
            direct_switch(bool(direct))
        found = modules_of(kind)
        titles = {module_number(name): module_title(found, name) for name in reported_modules(found)} if found else {}
        module = next((number for number in titles if space.view.module == (kind, number)), 0)
        st.selectbox(
            "Module",
            [0, *titles],
            format_func=lambda number: titles.get(number, "All"),
            disabled=not titles,
            help=_MODULE_HELP,
            width=170,
            **bound("module", module, lambda number: space.view.update(module=(kind, number))),
        )
    return CurrentNetwork(fit, space.memo, kind, selection, module=module, found=found, direct=direct)


def show_network(current: CurrentNetwork) -> None:
    """The interactive network."""
    fit = current.fit
    around = picked(fit) if len(current.network().links) > MOST_EDGES else ()

    def build() -> Payload:
        panel = replace(current.panel(), module_links=current.module_links())
        if current.module:
            panel = replace(panel, title=f"{panel.title}, module M{current.module}")
            if not current.whole.network().links.empty:
                panel = replace(panel, empty="None of this network's links lies within this module.")
        name, places = current.file_name("network"), current.positions()
        return view_payload(
            fit, [panel], current.modules(), name, module=current.module, picked=around, positions=places
        )

    network_view(current.drawn(("payload", around), build), key="networks")


def offer_modules(current: CurrentNetwork) -> None:
    """Where the modules are most of the picture, the way to their page."""
    if (links := current.module_links()) is not None and len(links):
        count = len(set(current.modules()) - {0})
        with st.container(gap="xsmall"):
            groups = f"{count:,} groups of features change" if count > 1 else "one group of features changes"
            st.markdown(f"Few pairs are significant alone, but **{groups} together** beyond chance.")
            hint = "Each module's members, course over time, biology and traits."
            if st.button("See the modules", type="primary", icon=":material/bubble_chart:", help=hint):
                if current.module:
                    workspace().view.open_module = current.kind, f"M{current.module}"
                st.switch_page("pages/modules.py")


def show_bubbles(current: CurrentNetwork) -> None:
    """The degree bubble chart."""
    st.markdown("**Best connected features**")
    network, study = current.network(), current.fit.study
    chart = current.drawn(
        "bubbles",
        lambda: with_layers(
            bubble_chart(network.degree(), current.modules(), current.coloured_provenance, study.labels), study, network
        ),
    )
    bubble_view(chart, "bubbles", current.file_name("bubbles"), "Features as bubbles, sized by their number of edges")
    hint = "Click a feature for its partners, or an edge in the network for the evidence behind it."
    if current.direct:
        hint += " Direct links are ranked, not tested: chance alone also gives a ranking."
    elif len(current.network().links) > DENSE:
        hint += " To thin the network, switch to direct links or raise the cut-off."
    elif len(current.network().links) < _SPARSE and controls_fdr(current.selection) and not current.module:
        hint += " " + current.memo(("power", current.kind), lambda: power_text(current.fit, current.kind))
    st.caption(hint)


def show_features(current: CurrentNetwork) -> None:
    """The node table, with the modules of every network that has been searched."""
    fit = current.fit
    nodes = current.memo(("node table", current.selection), lambda: node_table(fit, current.selection))
    about = "Each feature's module, its place in every network, then its own fit."
    communities = f"In the download, communities are in {md(f'{current.kind}_module')} and its like."
    st.caption(" ".join([about, *nodes.attrs.get("notes", []), _COMMUNITY_HELP, communities]))
    found = {kind: modules for kind in fit.kinds if (modules := modules_of(kind))}
    table, name = with_tested_modules(nodes, found).assign(module=current.module_names().to_numpy()), "nodes"
    if current.module:
        table, name = table[table["module"] == f"M{current.module}"], current.file_name("nodes")
    show_rows(
        fit,
        table.drop(columns=module_column(fit, current.kind), errors="ignore"),  # it is `module` over again
        name,
        key=f"nodes_{current.key}",
        whole=lambda: table,
        leading=["feature", "module", *(f"{current.kind}_{measure}" for measure in NODE_MEASURES)],
        **feature_headings(fit),
        **_membership_headings(fit),
    )


def _membership_headings(fit: Fit) -> dict[str, Any]:
    headings = {}
    for kind in fit.kinds:
        name = KINDS[kind].name.capitalize()
        hint = "As on the Modules page. Empty if the feature is in none."
        headings[module_column(fit, kind)] = st.column_config.Column(f"{name} module", help=hint)
        hint = "Whether that module still holds together once every cause is removed."
        headings[f"{kind}_module_survives"] = st.column_config.CheckboxColumn(f"{name} module survives", help=hint)
        hint = f"{_COMMUNITY_HELP} 1 is the largest, and 0 is none."
        headings[f"{kind}_module"] = st.column_config.Column(f"{name} community", help=hint)
    return headings


def show_hubs(current: CurrentNetwork) -> None:
    """The most central features, by a measure of the visitor's choice."""
    central = current.derived("hubs", lambda: hubs(current.network()))
    linked = central[central["degree"] > 0]
    if linked.empty:
        st.caption("This network has no edges, so it has no hubs.")
        return
    chart, table = st.columns(2)
    with chart:
        measures = ["degree", "strength", "betweenness"]
        measure = st.segmented_control(
            "Rank by", measures, default="degree", required=True, format_func=str.capitalize, help=_HUB_HELP
        )
        labels = current.fit.study.labels
        figure = hubs_chart(linked.rename(index=labels), measure, current.modules().rename(index=labels))
        show_chart(figure, "hubs", "The most central features", current.coloured_provenance)
    with table:
        ranked = linked.assign(module=current.module_names()).sort_values(measure, ascending=False, kind="stable")
        show_rows(current.fit, ranked.reset_index(), current.file_name("hubs"), key=f"hubs_{current.key}_{measure}")
        if central.attrs["note"]:
            st.caption(central.attrs["note"])


def show_heat_map(current: CurrentNetwork) -> None:
    """The edges as a clustered matrix."""
    matrix = current.drawn("matrix", lambda: clustered_matrix(current.network(), current.modules()))
    linked = int((current.network().degree() > 0).sum())
    blank = "not among the direct links" if current.direct else "no edge: lower the cut-off to fill in more"
    which = f"The {len(matrix)} best connected of {linked:,} linked features. " if linked > len(matrix) else ""
    st.caption(
        f"{which}Linked features lie side by side{', and each frame is a module' * bool(current.modules().any())}. "
        f"A blank cell is {blank}. "
        "Drag across a block to zoom in and read all its names."
    )
    labels = current.fit.study.labels
    letters = min(LONGEST_IN_HEAT_MAP, max((len(labels[name]) for name in matrix.index), default=0))
    height = min(860, 260 + 12 * len(matrix)) + 5 * max(0, letters - 24)
    labelled, modules = matrix.rename(index=labels, columns=labels), current.modules()[matrix.index].tolist()
    scale = ("partial ρ", current.panel().full_weight) if current.direct else ("ρ", 1.0)
    figure = current.drawn("heat map", lambda: heat_map(labelled, modules, *scale))
    with st.container(width=height + 120):
        show_chart(figure, "heat_map", "The edges as a heat map", current.coloured_provenance, height=height)


def show_cutoffs(current: CurrentNetwork) -> None:
    """The size of the network at every cut-off."""
    fit, selection = current.fit, current.selection
    key = "cut-offs", current.kind, selection.fdr, selection.layers
    curve = current.memo(key, lambda: cutoff_curve(fit, current.kind, selection))
    figure = cutoff_chart(curve, selection.cutoff)
    show_chart(figure, "cutoffs", "The number of edges against the cut-off", current.whole.provenance)
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(curve, f"{current.kind}_cutoffs.csv", simulated=fit.study.simulated)
        st.caption("What each cut-off would leave of the whole network. Where the curve is flat, it matters little.")
