"""A control's change reaches the workspace in its callback, which runs even if the visitor has moved on."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dcent.dashboard.widgets.text import show_error
from dcent.errors import InputError

_REFUSAL = "refused_change"


def attempt(change: Callable[..., object], *arguments: Any) -> None:
    """Make a change, or keep for `show_refusal` why it cannot be made."""
    try:
        change(*arguments)
    except (InputError, MemoryError) as error:
        st.session_state[_REFUSAL] = error.with_traceback(None)


def show_refusal() -> bool:
    """Whether there was one."""
    if error := st.session_state.get(_REFUSAL):
        show_error(error, "This change was not applied.")
        del st.session_state[_REFUSAL]
    return error is not None
