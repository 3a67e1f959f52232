"""Choose one feature among up to tens of thousands."""

from collections.abc import Mapping

import streamlit as st

from dcent.dashboard.session.current import fit_labels
from dcent.study.names.labels import beside_name

# A longer list makes the browser's menu slow, so it is narrowed by a search first.
MOST_OPTIONS = 1500


def pick_feature(features: list[str], key: str, labels: Mapping[str, str] | None = None) -> str:
    """A menu of the features, under the fit's labels unless others are given. Call it inside a horizontal container."""
    labels = labels or fit_labels()
    options = {name: beside_name(labels.get(name, name), name) for name in features}
    if len(features) > MOST_OPTIONS:
        hint = f"The menu lists the first {MOST_OPTIONS:,} features whose name or label holds this text."
        text = st.text_input("Narrow the list", key=f"{key}_search", help=hint, persist_state="session").casefold()
        matches = [name for name in features if text in options[name].casefold()]
        if not matches:
            st.caption("No feature has that in its name.")
        features = (matches or features)[:MOST_OPTIONS]
    # The browser keeps the words of the choice, which are out of date once the labels change, unless it is set anew.
    if st.session_state.get(key) in features:
        st.session_state[key] = st.session_state[key]
    hint = "The protein, gene or metabolite to draw. Type to search."
    return st.selectbox(
        "Feature",
        features,
        format_func=lambda name: options.get(name, name),
        key=key,
        help=hint,
        persist_state="session",
    )
