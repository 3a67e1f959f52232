"""Networks: which features change together, which are the hubs, and the evidence behind each edge."""

import streamlit as st

from dcent.dashboard.explore import networks
from dcent.dashboard.explore.controls import show_filter_warnings
from dcent.dashboard.explore.details import show_details
from dcent.dashboard.explore.edges import show_edges
from dcent.dashboard.explore.suggestions import offer_courses, suggest_networks
from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.explore.view import picked
from dcent.dashboard.widgets.guards import require_fit
from dcent.dashboard.widgets.module_search import show_search
from dcent.dashboard.widgets.refits import show_warnings

fit = require_fit()
answer = st.container()
current = networks.choose_network(fit)
with answer:
    networks.show_answer(current)

picture, side = st.columns([2.1, 1])
with picture:
    networks.show_network(current)
with side:
    search = st.container()
    if picked(fit):
        show_details(current, dashed=True)
    else:
        if is_empty := current.unfiltered.network().links.empty:
            offer_courses(current)
        networks.offer_modules(current)
        show_warnings(fit.notices, "edges", current.kind)
        show_filter_warnings(current.verdicts, current.network().links.empty and not is_empty)
        if not current.network().links.empty:
            networks.show_bubbles(current)
        elif is_empty:
            suggest_networks(current.whole)
    with search:
        show_search(current.kind, current.found)

tabs = {
    "Edges": lambda: show_edges(current),
    "Features": lambda: networks.show_features(current),
    "Hubs": lambda: networks.show_hubs(current),
    "Heat map": lambda: networks.show_heat_map(current),
    "Choose a cut-off": lambda: networks.show_cutoffs(current),
}
if current.direct:
    open_tab({"Direct links": tabs["Edges"], "Hubs": tabs["Hubs"], "Heat map": tabs["Heat map"]}, key="direct_tab")
else:
    open_tab(tabs, key="networks_tab")
