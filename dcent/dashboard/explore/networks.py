"""The parts of the Networks page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.explore.controls import (
    bound_to_view,
    direct_count,
    direct_count_control,
    direct_switch,
    kind_control,
    replicated_switch,
    selection_controls,
)
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.tables import show_rows
from dcent.dashboard.explore.view import bubble_view, network_view, picked
from dcent.dashboard.model.results import feature_headings
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.headline import show_headline
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.errors import counted
from dcent.export.summary.networks import estimate_text
from dcent.figures.modules.networks import module_column, with_tested_modules
from dcent.figures.modules.wording import module_number, module_title
from dcent.figures.structure import LONGEST_IN_HEAT_MAP, clustered_matrix, cutoff_chart, heat_map, hubs_chart
from dcent.figures.survival import dependent_label
from dcent.figures.view.bubbles import bubble_chart, with_layers
from dcent.figures.view.discs import DENSE
from dcent.figures.view.payload import MOST_EDGES, Payload, view_payload
from dcent.figures.wording import power_text, rho_name, selection_rule
from dcent.findings.modules.traits import reported_modules
from dcent.findings.replication.verdicts import NOT_MEASURED
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.model.results.between import between_text
from dcent.network import hubs, node_table
from dcent.network.significance import controls_fdr
from dcent.network.summaries import nodes_of, sizes_by_cutoff
from dcent.saved.display import HUB_MEASURES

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
        direct, verdicts = direct_count(fit), verdicts_on(space, kind)

        def switches() -> None:
            replicated_switch(verdicts)
            direct_switch(bool(direct))

        selection = selection_controls(fit, switches)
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
        direct_count_control(direct)
    return CurrentNetwork(fit, space.memo, kind, selection, None, module, found, direct, verdicts)


def show_answer(current: CurrentNetwork) -> None:
    """How many pairs go together, and which most strongly."""
    selection, kind, links = current.selection, KINDS[current.kind], current.network().links
    if not (total := len(current.unfiltered.network().links)):
        said = f"No pair passes {selection_rule(selection)} in the {kind.name} network"
    elif controls_fdr(selection):
        where = f" {between_text(selection.layers)}" if selection.layers else ""
        pairs = f"{total:,} pairs of features" if total > 1 else "Two features"
        said = f"{pairs}{where} {kind.verb}"
    else:
        doubt = "significant or not" if current.fit.has_tests else "untested"
        said = f"The {kind.name} network has {counted(total, 'pair')} with {selection_rule(selection)}, {doubt}"
    if total and current.is_filtered:
        filters = [
            *[f"in module M{current.module}"] * bool(current.module),
            *["direct"] * bool(current.direct),
            *["replicated"] * current.verdicts.only_replicated,
        ]
        said += f", of which {len(links):,} {'is' if len(links) == 1 else 'are'} " + " and ".join(filters)
    if len(links):
        (source, target, weight), labels = links.iloc[0], current.fit.study.labels
        measure = "partial ρ" if current.direct else rho_name(selection)
        said += f"{'; the strongest is' if len(links) > 1 else ':'} {labels[source]} with {labels[target]}"
        said += f" ({estimate_text(weight, measure)})"
        said += _doubt(current, source, target)
    show_headline([f"{said}.", *_unmeasured(current), *_power(current)], "networks_headline")


def _power(current: CurrentNetwork) -> list[str]:
    """An empty picture says this itself, but not one that shows the modules' links in place of edges."""
    if len(current.network().links) or current.is_filtered or current.selection.layers:
        return []
    links = current.module_links()
    return [] if links is None or links.empty else [power_text(current.fit, current.kind)]


def _doubt(current: CurrentNetwork, source: str, target: str) -> str:
    """The strongest edge is often one that a group or a factor makes."""
    pair = current.memo(("pair", source, target), lambda: current.fit.pair(source, target)).loc[current.kind]
    return "" if pair.get("survives", True) else f", which {dependent_label(current.fit)}"


def _unmeasured(current: CurrentNetwork) -> list[str]:
    """An edge that the second study could not see has not failed there."""
    if not current.verdicts.only_replicated:
        return []
    every = current.unfiltered
    count = every.derived(
        "unmeasured", lambda: (every.verdicts.marked(every.network().links)["verdict"] == NOT_MEASURED).sum()
    )
    return [f"The second study could not measure {count:,}."] * bool(count)


def show_network(current: CurrentNetwork) -> None:
    """The interactive network."""
    fit = current.fit
    around = picked(fit) if len(current.network().links) > MOST_EDGES else ()

    def build() -> Payload:
        panel = replace(current.panel(), module_links=current.module_links())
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
    is_whole = not (current.is_filtered or current.selection.layers)
    if current.direct:
        hint += " Direct links are ranked, not tested: chance alone also gives a ranking."
    elif len(current.network().links) > DENSE:
        hint += " To thin the network, switch to direct links or raise the cut-off."
    elif len(current.network().links) < _SPARSE and is_whole and controls_fdr(current.selection):
        hint += " " + current.memo(("power", current.kind), lambda: power_text(current.fit, current.kind))
    st.caption(hint)


def show_features(current: CurrentNetwork) -> None:
    """The node table, with the modules of every network that has been searched."""
    fit = current.fit
    if current.is_filtered:
        nodes = current.derived("nodes", lambda: nodes_of(fit, (current.of_kind(one).network() for one in fit.kinds)))
    else:
        nodes = current.memo(("node table", current.selection), lambda: node_table(fit, current.selection))
    about = "Each feature's module, its place in every network, then its own fit."
    communities = f"In the download, communities are in {md(f'{current.kind}_module')} and its like."
    st.caption(" ".join([about, *nodes.attrs.get("notes", []), _COMMUNITY_HELP, communities]))
    found = {kind: modules for kind in fit.kinds if (modules := modules_of(kind))}
    table = with_tested_modules(nodes, found).assign(module=current.module_names().to_numpy())
    name = current.file_name("nodes") if current.is_filtered else "nodes"
    if current.module:
        table = table[table["module"] == f"M{current.module}"]
    show_rows(
        fit,
        table.drop(columns=module_column(fit, current.kind), errors="ignore"),  # it is `module` over again
        name,
        key=f"nodes_{current.key}",
        whole=lambda: table,
        leading=["feature", "module", *(f"{current.kind}_{measure}" for measure in HUB_MEASURES)],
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
        measure, choice = workspace().view.hub_measure, bound_to_view("hub_measure")
        st.segmented_control(
            "Rank by", HUB_MEASURES, required=True, format_func=str.capitalize, help=_HUB_HELP, **choice
        )
        labels = current.fit.study.labels
        figure = hubs_chart(linked.rename(index=labels), measure, current.modules().rename(index=labels))
        show_chart(figure, "hubs", "The most central features", current.coloured_provenance)
    with table:
        ranked = linked.assign(module=current.module_names()).sort_values(measure, ascending=False, kind="stable")
        leading = ["feature", *["layer", "degree", "partners"] * ("partners" in ranked)]
        name, key = current.file_name("hubs"), f"hubs_{current.key}_{measure}"
        show_rows(current.fit, ranked.reset_index(), name, key=key, leading=leading)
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
    uncut = replace(current.whole, selection=replace(selection, cutoff=0.0))
    curve = uncut.derived("cut-offs", lambda: sizes_by_cutoff(uncut.network()))
    figure = cutoff_chart(curve, selection.cutoff)
    show_chart(figure, "cutoffs", "The number of edges against the cut-off", current.whole.provenance)
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(curve, f"{uncut.file_name('cutoffs')}.csv", simulated=fit.study.simulated)
        st.caption("What each cut-off would leave of the whole network. Where the curve is flat, it matters little.")
