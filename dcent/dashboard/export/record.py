"""The record of the analysis, to copy: the methods paragraph and the command that repeats it."""

import streamlit as st

from dcent.dashboard.export.on_screen import settings_key
from dcent.dashboard.server import styles
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.export.command import data_source, repeat_command
from dcent.export.contents import ANALYSIS_FILE
from dcent.export.methods.paragraph import methods_text
from dcent.export.results import Results


def show_record(results: Results) -> None:
    methods, command, source = workspace().memo(
        ("export", "record", settings_key(results)),
        lambda: (methods_text(results), repeat_command(results), data_source(results.fit)),
    )
    st.html(f"<style>{styles.COMMAND}</style>")
    with st.container(gap="xsmall"):
        st.subheader("For your methods section", anchor=False)
        st.caption("Written from the settings of this analysis.")
        copy_box(methods, "Copy the text", "methods")
    with st.container(gap="xsmall"):
        st.subheader("Repeat it from a terminal", anchor=False)
        if source == ANALYSIS_FILE:
            st.caption("No one file leads to this fit. Save the analysis, then run this in its folder.")
        else:
            st.caption("It writes the same tables." + (" Run it in the folder of your files." if source else ""))
        copy_box(command, "Copy the command", "command")
