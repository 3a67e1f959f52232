"""The answer with which a page opens."""

from collections.abc import Sequence

import streamlit as st

from dcent.dashboard.widgets.text import md


def show_headline(sentences: Sequence[str], key: str) -> None:
    """The first sentence in bold, and its caveat after it."""
    answer, *caveats = map(md, sentences)
    st.container(key=key).markdown(" ".join([f"**{answer}**", *caveats]))
