"""The control that splits a chart of a module or a shape by a group of subjects."""

from collections.abc import Collection

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound


def split_control(field: str, offered: Collection[str], strongest: str, what: str) -> str | None:
    """Tied to a `field` of the view. Until the user chooses, it is on the trait that goes with `what` most."""
    view = workspace().view
    wanted = strongest if getattr(view, field) is None else getattr(view, field)
    by = wanted if wanted in offered else ""
    hint = (
        "Any column that has one value a subject. A number is split at its median. "
        f"It starts on the trait that goes with {what} most, if one does so significantly."
    )
    st.selectbox(
        "Split by",
        ["", *offered],
        format_func=lambda trait: trait or "Nothing",
        disabled=not offered,
        help=hint if offered else "The study has no column that puts its subjects in groups.",
        **bound(field, by, lambda trait: view.update(**{field: trait})),
    )
    return by or None
