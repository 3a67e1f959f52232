"""The groups' networks: their tests as wholes, side by side, and the links that differ."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import show_unfiltered
from dcent.dashboard.explore.current_network import touching
from dcent.dashboard.explore.tables import focused_name, show_focus, show_rows
from dcent.dashboard.explore.view import focus, network_view, picked
from dcent.dashboard.groups.pair import show_evidence
from dcent.dashboard.groups.question import bound_choice, group_choices
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.text import md
from dcent.export.findings.groups_export import with_groups
from dcent.figures.groups.networks import MOST_PANELS, differing_links, shared_pairs, side_by_side
from dcent.figures.groups.wording import two_names, unseen_links, whole_p
from dcent.figures.modules.networks import module_numbers
from dcent.figures.view.payload import Payload, coloured
from dcent.findings.groups.compare import Groups
from dcent.kinds import KINDS, MARGINAL, static_kind
from dcent.model import Fit
from dcent.network.significance import SIGNIFICANT

T = TypeVar("T")

_PICTURES = {"side": "Side by side", "differ": "Links that differ"}
_WHOLE_HELP = (
    "Each p tests all of that network's correlations at once, by shuffling the groups 999 times. "
    "It can find many small differences where no single link is significant."
)


def show_networks(fit: Fit, groups: Groups) -> None:
    if groups.overall.empty:
        st.info(
            "The networks could not be compared; a notice under “The results in full” says why.", icon=":material/info:"
        )
        return
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        kind = _kind(groups)
        static = static_kind(kind)
        found = groups.edges(static, SIGNIFICANT)
        picture = _picture() if len(found) and not KINDS[kind].needs_time else "side"
    payload = _differing(fit, groups, kind) if picture == "differ" else _side_by_side(fit, groups, kind)
    if payload is not None:
        modules = modules_of(kind) if static in fit.kinds else None
        network_view(coloured(payload, modules and module_numbers(modules)), f"groups_{picture}", own_time=True)
        st.caption(_caption(groups, kind, picture))
    show_unfiltered("a second study checks no difference between groups.")
    if workspace().selection.layers:
        st.caption("**Between layers** chooses the strongest edges. Differences are tested and shown for all pairs.")
    if len(pair := picked(fit)) == 2:
        show_evidence(fit, groups, static, (pair[0], pair[1]))
    _show_links(fit, groups, static, found)


def _kind(groups: Groups) -> str:
    """It starts on the network that differs most surely."""
    view, p = workspace().view, groups.overall["p"]
    offered = [*p.index, MARGINAL.key]
    usual = p.fillna(1).idxmin()
    kind = str(view.groups_kind if view.groups_kind in offered else usual)

    def named(one: str) -> str:
        if KINDS[one].needs_time:
            return "Over time"
        return f"{KINDS[one].label} ({'untested' if pd.isna(p[one]) else whole_p(p[one])})"

    choice = bound("groups_kind", kind, lambda one: view.update(groups_kind=one))
    label = "Network, and whether it differs as a whole"
    st.segmented_control(label, offered, format_func=named, required=True, help=_WHOLE_HELP, **choice)
    return kind


def _picture() -> str:
    hint = "The same pairs in each group, or only those whose ρ differs significantly."
    choice = bound_choice("picture", picture := group_choices().picture)
    st.segmented_control("Picture", _PICTURES, format_func=_PICTURES.__getitem__, required=True, help=hint, **choice)
    return picture


def _remembered(groups: Groups, key: Hashable, compute: Callable[[], T]) -> T:
    return workspace().memo(("groups", groups.question, key), compute)


def _differing(fit: Fit, groups: Groups, kind: str) -> Payload:
    return _remembered(groups, ("differ", kind), lambda: differing_links(fit, groups, kind))


def _side_by_side(fit: Fit, groups: Groups, kind: str) -> Payload | None:
    selection = workspace().selection
    pairs = _remembered(groups, ("pairs", kind, selection), lambda: shared_pairs(fit, groups, kind, selection))
    if pairs.empty:
        st.info("This network has no edge that can be estimated within each group, so there is nothing to draw.")
        return None
    return _remembered(groups, ("side", kind, selection), lambda: side_by_side(fit, groups, kind, pairs))


def _caption(groups: Groups, kind: str, picture: str) -> str:
    click = "Click a line to see the evidence in each group, below."
    if picture == "differ":
        return click + " The table names the two groups of each link." * (len(groups.levels) > 2)
    more = f" Only {MOST_PANELS} groups are drawn: choose others above." * (len(groups.levels) > MOST_PANELS)
    moving = " A group's ρ is pooled over all times unless its change is significant." * KINDS[kind].needs_time
    return (
        "Every panel draws the same pairs: the links that differ, and the strongest edges of all subjects together. "
        f"Lines can look different by chance, so go by the tests.{moving} {click}{more}"
    )


def _show_links(fit: Fit, groups: Groups, kind: str, found: pd.DataFrame) -> None:
    if not found.attrs["tested"]:
        st.markdown("**No single link could be tested**: too few features vary within each group.")
        return
    if found.empty:
        st.markdown(f"**No single link differs significantly.** {md(unseen_links(groups, [kind]))}")
        return
    st.markdown(f"**Links that differ in the {KINDS[kind].name} network** (q ≤ {SIGNIFICANT})")
    number = st.column_config.NumberColumn
    first, second = two_names(groups)
    headings: dict[str, Any] = {
        "first": st.column_config.Column("First group", help="Of the pair of groups that differs most surely."),
        "second": st.column_config.Column("Second group"),
        "rho_first": number(f"ρ in {first}", format="%+.2f"),
        "rho_second": number(f"ρ in {second}", format="%+.2f"),
        "difference": number("Difference", format="%+.2f", help="The first ρ less the second."),
    }
    if (feature := focus(fit)) is not None:
        show_focus(fit, feature)
        found = touching(found, feature)
    name = focused_name(fit, f"group_{kind}_links", feature)
    key = f"groups_{hash(groups.question)}_{kind}_{feature}"
    show_rows(fit, found, name, key=key, whole=lambda: with_groups(found, groups), **headings)
