"""The controls that choose a network and its edges. The workspace holds their values, so they last across pages."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import Verdicts, verdicts_on
from dcent.dashboard.widgets.binding import bound, bound_slider
from dcent.dashboard.widgets.refits import show_warnings
from dcent.dashboard.widgets.text import md
from dcent.export.findings.replication import ReplicationFinding
from dcent.figures.replication.wording import MEANINGS
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.network import BETWEEN, Selection
from dcent.network.significance import FDR_OFF
from dcent.notices import Weight
from dcent.saved.display import DIRECT_COUNTS
from dcent.study.layers.spans import layer_names

_RATES = (0.01, 0.05, 0.1, 0.2, FDR_OFF)
# A select box takes None for no choice, so the thresholded view goes by a rate that no selection has.
_THRESHOLDED = 0.0
_RATE_NAMES = {FDR_OFF: "Off", _THRESHOLDED: "Off, thresholded ρ"}

_CUTOFF_HELP = (
    "A pair is an edge if its correlation ρ is stronger than this, whether positive or negative. "
    "Raise it to thin out a dense network. It needs no new fit, and holds on every page."
)
_FDR_HELP = (
    "Keep only the significant pairs (q at most this rate), so that about this share of the edges is false at worst. "
    "Set the cut-off to 0 to choose by significance alone.\n\n"
    "**Off** adds the other pairs, in grey: they may be chance.\n\n"
    "**Off, thresholded ρ** is the paper's way. The Model page's threshold rule sets weak estimates to zero and "
    "shrinks others, so this ρ is smaller and has no interval."
)
_DIRECT_HELP = (
    "Thin a dense network to its backbone: keep the edges that are among the pairs most correlated given all other "
    "measured features (partial ρ). This is a ranking, with no p, and something unmeasured may still lie between two "
    "features. It is not offered for the network at one time."
)
_BETWEEN_HELP = (
    "Keep only the edges that join two layers. The false discovery rate then holds among these pairs alone, so the "
    "many strong edges within a layer cannot carry them. It holds on every page, and in the exports."
)
_REPLICATED_HELP = (
    "Keep only the edges, modules and courses that replicated in the second study: on Networks, Modules, Courses and "
    f"Known links, and in what you download there.\n\n{MEANINGS}"
)
VERDICT_COLUMN = st.column_config.Column("Second study", help=f"{MEANINGS} Empty if it was no finding here.")
_NO_FDR_HELP = "Only the visit-adjusted algorithm tests its edges. Choose it on the Model page to use this."


def kind_control(fit: Fit) -> str:
    """Which of the fit's static networks to show."""
    view = workspace().view
    kind = view.network_kind(fit)
    st.segmented_control(
        "Network",
        fit.kinds,
        format_func=lambda one: KINDS[one].label,
        required=True,
        help="\n\n".join(f"**{KINDS[one].full_name.capitalize()}**: {KINDS[one].meaning}." for one in fit.kinds),
        **bound("network_kind", kind, lambda chosen: view.update(kind=chosen)),
    )
    return kind


def direct_count(fit: Fit) -> int:
    """Among how many direct links an edge must be; 0 while the switch is off. By default, about one a feature."""
    view = workspace().view
    usual = max(count for count in DIRECT_COUNTS if count <= max(len(fit.features), DIRECT_COUNTS[0]))
    return (view.direct_count or usual) if view.direct else 0


def direct_count_control(count: int) -> None:
    """While the switch is on."""
    if count:
        view, hint = workspace().view, "How far down the ranking of all pairs to go. No place in it is a natural end."
        choice = bound("direct_count", count, lambda chosen: view.update(direct_count=chosen))
        st.selectbox("Strongest direct links", DIRECT_COUNTS, help=hint, width=185, **choice)


def replicated_switch(verdicts: Verdicts) -> None:
    """Only where a second study gave verdicts."""
    if verdicts.second is not None:
        st.toggle("Only replicated", help=_REPLICATED_HELP, **bound_to_view("only_replicated"))


def show_filter_warnings(verdicts: Verdicts, is_empty: bool = False) -> None:
    """What a verdict cannot rule out; and if the filter leaves nothing, why the second study may not have told."""
    if verdicts.second is None or not verdicts.only_replicated:
        return
    notices, key = verdicts.second.notices, ReplicationFinding.key
    show_warnings(notices, key, verdicts.kind)
    for notice in notices:
        if is_empty and notice.weight is Weight.CAUTION and notice.touches(key, verdicts.kind):
            st.caption(md(notice))


def show_unfiltered(reason: str) -> None:
    """Where the switch is on, and does not apply."""
    if verdicts_on(workspace()).only_replicated:
        st.caption(f"**Only replicated** does not apply here: {reason}")


def direct_switch(is_on: bool, *, disabled: bool = False) -> None:
    """Between the edges and the direct links."""
    view = workspace().view
    switch = bound("direct", is_on, lambda on: view.update(direct=on))
    st.toggle("Direct links", disabled=disabled, help=_DIRECT_HELP, **switch)


def selection_controls(fit: Fit, switches: Callable[[], None] = lambda: None) -> Selection:
    """The cut-off and the false discovery rate; then, one above the other, the switch for layers and any others."""
    space = workspace()
    selection = space.selection

    def change(**fields: Any) -> None:
        space.selection = replace(space.selection, **fields)

    with st.container(horizontal=True, width="content", vertical_alignment="bottom"):
        st.slider(
            "Cut-off on |ρ|",
            0.0,
            1.0,
            step=0.01,
            help=_CUTOFF_HELP,
            width=190,
            **bound_slider("cutoff", float(selection.cutoff), lambda value: change(cutoff=round(value, 2))),
        )
        st.selectbox(
            "False discovery rate",
            [*sorted({*_RATES, selection.fdr or FDR_OFF}), _THRESHOLDED],
            format_func=lambda rate: _RATE_NAMES.get(rate, f"{100 * rate:g}%"),
            disabled=not fit.has_tests,
            help=_FDR_HELP if fit.has_tests else _NO_FDR_HELP,
            width=185,
            **bound("fdr", selection.fdr or _THRESHOLDED, lambda rate: change(fdr=rate or None)),
        )
        with st.container(width="content", gap=None):
            if len(layer_names(fit.study)) > 1:
                switch = bound("between", bool(selection.layers), lambda on: change(layers=BETWEEN if on else None))
                st.toggle("Between layers", help=_BETWEEN_HELP, **switch)
            switches()
    return selection


def bound_to_view(name: str) -> dict[str, Any]:
    """As `bound`, for a widget that shows one field of `Display` as it is."""
    view = workspace().view
    return bound(name, getattr(view, name), lambda value: view.update(**{name: value}))
