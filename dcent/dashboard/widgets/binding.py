"""Widgets that show a value of the workspace, and hand a new one back in their callback."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st


def bound(key: str, value: Any, store: Callable[[Any], object], *, typed: bool = False) -> dict[str, Any]:
    """Keywords that make a widget show `value`, and hand a new one to `store` before the page runs.

    If it is `typed` into, what is being typed is left alone.
    """
    if not typed or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


bound_typed = partial(bound, typed=True)


def bound_slider(key: str, value: float | tuple[float, float], store: Callable[[Any], None]) -> dict[str, Any]:
    """As `bound`, for a slider.

    A value that is set anew moves the thumb even in the middle of a drag, and reaches a new slider only after it has
    appeared at its minimum. So the value goes in as the default, and is set only if it was changed elsewhere.
    """
    if st.session_state.get(key, value) != value:
        return bound(key, value, store)
    return {"value": value, "key": key, "on_change": lambda: store(st.session_state[key])}
