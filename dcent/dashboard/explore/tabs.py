"""Tabs that compute only what is open."""

from collections.abc import Callable, Mapping

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import plain_errors


def open_tab(tabs: Mapping[str, Callable[[], None]], key: str) -> None:
    """Show the titles, and call the function of the open one."""
    view = workspace().view

    def keep() -> None:
        view.update(tabs={**(view.tabs or {}), key: st.session_state[key]})

    if key not in st.session_state and (title := (view.tabs or {}).get(key)) in list(tabs):
        st.session_state[key] = title
    for tab, show in zip(st.tabs(list(tabs), key=key, on_change=keep), tabs.values(), strict=True):
        if tab.open:
            with tab, plain_errors():
                show()
