"""The record of the analysis, to copy: the methods paragraph and the command that repeats it."""

import streamlit as st

from dcent.dashboard.export.on_screen import settings_key
from dcent.dashboard.state import workspace
from dcent.export.command import data_source, repeat_command
from dcent.export.contents import ANALYSIS_FILE
from dcent.export.methods import methods_text
from dcent.export.results import Results

_PROSE = '<style>.st-key-methods pre * { font: 1rem/1.5 "Source Sans", sans-serif !important; }</style>'


def show_record(results: Results) -> None:
    """Both are code blocks, which show the user's names as typed and have a button to copy them."""
    methods, command, source = workspace().memo(
        ("export", "record", settings_key(results)),
        lambda: (methods_text(results), repeat_command(results), data_source(results.fit.study)),
    )
    st.html(_PROSE)
    with st.container(key="methods", gap="xsmall"):
        st.subheader("For your methods section", anchor=False)
        st.caption("Written from the settings of this analysis. A button to copy it appears when you point at it.")
        st.code(methods, language=None, wrap_lines=True)
    with st.container(key="command", gap="xsmall"):
        st.subheader("Repeat it from a terminal", anchor=False)
        if source == ANALYSIS_FILE:
            st.caption("No one file leads to this study. Save the analysis, then run this in its folder.")
        else:
            st.caption("It writes the same tables." + (" Run it in the folder of your files." if source else ""))
        st.code(command, language=None, wrap_lines=True)
