"""Groups: what differs between cases and controls, or any other groups of subjects."""

import streamlit as st

from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.groups.features import show_features
from dcent.dashboard.groups.modules import show_modules
from dcent.dashboard.groups.networks import show_networks
from dcent.dashboard.groups.question import choose_question
from dcent.dashboard.groups.summary import require_answer, show_searches, show_summary
from dcent.dashboard.widgets.guards import require_fit
from dcent.dashboard.widgets.module_search import modules_of

fit = require_fit()
groups = require_answer(choose_question(fit))
pending = [kind for kind in fit.kinds if modules_of(kind) is None]
show_summary(fit, groups)
searches = st.container()
open_tab(
    {
        "Features": lambda: show_features(fit, groups),
        "Modules": lambda: show_modules(fit, groups),
        "Networks": lambda: show_networks(fit, groups),
    },
    key="groups_tab",
)
with searches:
    show_searches(pending)
