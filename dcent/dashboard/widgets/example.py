"""The button that opens the simulated example, fitted."""

import streamlit as st

from dcent import model
from dcent.dashboard.session.current import workspace
from dcent.simulate import example_study


def example_button(*, primary: bool = True) -> None:
    """One click fits the example and shows its network. It asks first if that would replace the visitor's own work."""
    hint = "Fit a simulated study of 42 proteins at four visits, and show its network."
    if st.button(
        "Try the example",
        type="primary" if primary else "secondary",
        icon=":material/play_arrow:",
        help=hint,
        key="example",
    ):
        if workspace().has_work:
            _confirm()
        else:
            _open()


@st.dialog("Replace your data with the example?")
def _confirm() -> None:
    st.markdown("Your data and your fit will be closed. To keep a fit, save the analysis on the Export page first.")
    with st.container(horizontal=True):
        if st.button("Keep my data", type="primary", help="Change nothing."):
            st.rerun()
        if st.button("Open the example", help="Close your data and show the example's network."):
            _open()


def _open() -> None:
    workspace().open_fit(model.fit(example_study()))
    st.switch_page("pages/networks.py")
