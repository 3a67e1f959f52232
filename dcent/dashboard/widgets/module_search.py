"""The search for modules on a page: it starts by itself, shows its progress, and can be cancelled."""

from functools import partial

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import was_asked
from dcent.dashboard.session.modules import known_modules, start_search
from dcent.dashboard.widgets.progress import show_pending
from dcent.export.findings.modules import ModulesFinding
from dcent.findings.modules.find import Modules
from dcent.kinds import KINDS, static_kind


def modules_of(kind: str) -> Modules | None:
    """A network's modules, if they are known yet. The level modules serve the network at one time."""
    return known_modules(workspace(), static_kind(kind))


def show_search(kind: str, found: Modules | None) -> None:
    """If the page was drawn without modules, search for them: by itself the first time, and then on a click.

    Call it after the page's picture, which the search would slow down.
    """
    space, kind = workspace(), static_kind(kind)
    with st.container(key="module_search"):
        if found is not None:
            return
        if not was_asked(space, ModulesFinding, kind):
            start_search(space, kind)
        hint = "Search for groups of features that go together, and test them. You can use other pages meanwhile."
        label = f"Find the {KINDS[kind].name} modules"
        start = partial(start_search, space, kind)
        show_pending(ModulesFinding.slot(kind), "The modules were not found.", label, hint, start)
