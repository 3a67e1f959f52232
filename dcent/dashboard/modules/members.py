"""The chosen module's members, and its own network."""

import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.details import show_details
from dcent.dashboard.explore.tables import pickable_table
from dcent.dashboard.explore.view import network_view, picked
from dcent.dashboard.modules.chosen import Chosen
from dcent.dashboard.modules.course import scores_button
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, rows_note
from dcent.figures.modules.networks import module_payload
from dcent.kinds import has_slopes

_HEIGHT = 580
_HEADINGS = {
    "feature": st.column_config.Column("Feature", help="The protein, gene or metabolite.", width=130),
    "direction": st.column_config.Column("Direction", help="A member that is opposite falls as the score rises."),
    "membership": st.column_config.NumberColumn(
        "Membership",
        format="%.2f",
        help="The correlation with the rest of the module, after reversing an opposite member. "
        "The search chose the members for it, so it runs high.",
    ),
}


def show_members(chosen: Chosen) -> None:
    fit, members = chosen.modules.fit, chosen.members
    picture, side = st.columns([1.55, 1])
    with picture:
        payload = chosen.derived("network", lambda: module_payload(chosen.modules, chosen.name))
        network_view(payload | {"height": _HEIGHT}, key="module_network")
    with side:
        if (names := picked(fit)) and set(names) <= set(payload["nodes"]["name"]):
            space, kind = workspace(), chosen.modules.kind
            show_details(CurrentNetwork(fit, space.memo, kind, space.selection, verdicts=chosen.verdicts))
            st.caption("Partners are those of the Networks page. This picture has only each member's strongest links.")
            return
        listed = members.head(MOST_ROWS).assign(direction=members["sign"].map({1: "same", -1: "opposite"}))
        height, columns = 35 * min(len(listed), 12) + 38, ["feature", "membership", "direction"]
        pickable_table(listed, chosen.file_name("members"), ["feature"], columns=columns, height=height, **_HEADINGS)
        with st.container(horizontal=True):
            file_name = chosen.file_name("members.csv")
            table = chosen.verdicts.marked(chosen.marked(members))
            csv_button(table, file_name, simulated=chosen.simulated, label="Members (CSV)")
            if not has_slopes(fit):
                scores_button(chosen)
        hint = "Strongest members first. Tick one for its values, or click a link for its evidence."
        st.caption(f"{rows_note(len(members))} {hint}")
