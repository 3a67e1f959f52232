"""Modules: which features move as a group, what that group is, and what it goes with."""

import streamlit as st

from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.modules import overview
from dcent.dashboard.modules.biology import show_biology
from dcent.dashboard.modules.course import show_course
from dcent.dashboard.modules.members import show_members
from dcent.dashboard.modules.traits import show_traits
from dcent.dashboard.widgets.guards import require_fit
from dcent.dashboard.widgets.refits import show_warnings
from dcent.kinds import has_slopes

fit = require_fit()
modules = overview.require_modules(fit)

listed, main = st.columns([1, 3], gap="medium")
with listed:
    chosen = overview.choose_module(modules)
with main:
    overview.show_summary(chosen)
    show_warnings(modules.notices, "modules")
    open_tab(
        {
            **({"Course over time": lambda: show_course(chosen)} if has_slopes(fit) else {}),
            "Members": lambda: show_members(chosen),
            "Biology": lambda: show_biology(chosen),
            "Traits": lambda: show_traits(chosen),
            "All modules": lambda: overview.show_relations(chosen),
        },
        key="modules_tab",
    )
