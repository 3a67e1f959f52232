"""Open a study, check how it was read, and prepare it."""

import streamlit as st

from dcent.dashboard.data.changes import show_refusal
from dcent.dashboard.data.files import file_controls, open_analysis
from dcent.dashboard.data.names import name_controls, read_annotation
from dcent.dashboard.data.overview import show_study
from dcent.dashboard.data.reading import show_problem
from dcent.dashboard.data.welcome import show_welcome
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import md
from dcent.errors import listing

space = workspace()
files, main = st.columns([1, 3.4], gap="large")

with files:
    names = file_controls(space)

with main:
    with st.container(key="reading_status"):
        open_analysis(space)
        if unread := [layer.draft.measurements for layer in space.layers if layer.is_unread]:
            with st.spinner(f"Reading {md(listing(file.name for file in unread if file))}", show_time=True):
                space.read_draft()
            if len(space.layers) > 1:
                space.chosen = next((layer for layer in space.layers if layer.has_problem), space.layer).key
                st.rerun()  # the list of layers was drawn before they were read
        read_annotation(space)
    with names:
        name_controls(space)
    if space.draft.preview is not None and space.layer.has_problem:
        show_refusal()
        show_problem(space, space.draft.preview)
    elif space.prepared is not None:
        show_study(space, space.prepared)
    else:
        show_welcome(space)
