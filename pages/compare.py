"""Known links: the model's network beside FunCoup, STRING or any edge list."""

import streamlit as st

from dcent.dashboard.compare import findings, pictures
from dcent.dashboard.compare.compared import Compared
from dcent.dashboard.compare.controls import choose_networks
from dcent.dashboard.compare.source import ask_for_reference, update_reference
from dcent.dashboard.explore.controls import show_filter_warnings
from dcent.dashboard.explore.details import show_details
from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.guards import require_fit
from dcent.dashboard.widgets.module_search import show_search

fit, space = require_fit(), workspace()
update_reference(fit)
if space.reference is None:
    ask_for_reference(fit)
else:
    answer = st.container()
    current = choose_networks(fit, space.reference)
    compared = Compared(current, space.reference, space.reference_filter)
    with answer:
        findings.show_answer(compared)
    pictures.show_networks(compared)
    with st.container():
        show_details(current)
        show_filter_warnings(current.verdicts, current.network().links.empty)
    with st.container():
        findings.show_overlap(compared)
    pictures.show_bubbles(compared)
    show_search(current.kind, current.found)

    open_tab(
        {
            "Edges": lambda: findings.show_edges(compared),
            "Hubs": lambda: findings.show_hubs(compared),
            "What matched": lambda: findings.show_matches(compared),
        },
        key="compare_tab",
    )
