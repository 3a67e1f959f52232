"""The button that opens the simulated example, fitted."""

import streamlit as st

from dcent import model
from dcent.dashboard.state import workspace
from dcent.simulate import example_study


def example_button(label: str = "Try the example") -> None:
    """One click fits the example and shows its network."""
    hint = "Fit a simulated study of 35 proteins at four visits, and show its network."
    if st.button(label, type="primary", icon=":material/play_arrow:", help=hint, key="example"):
        workspace().open_fit(model.fit(example_study()))
        st.switch_page("pages/networks.py")
