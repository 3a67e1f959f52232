"""The readings of a refused file that give a study, each with a preview and a button."""

import streamlit as st

from dcent.dashboard.data.wording import options_in_words
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.text import md
from dcent.study import Preview


def show_offers(space: Workspace, preview: Preview) -> None:
    """Nothing is chosen until the visitor clicks."""
    if not preview.offers:
        return
    several = len(preview.offers) > 1
    st.markdown(f"**{'Is one of these' if several else 'Is this'} your study?** You can still correct it afterwards.")
    for number, offer in enumerate(preview.offers, 1):
        with st.container(border=True):
            st.markdown(md(options_in_words(offer.options)))
            st.caption(md(offer.summary))
            st.dataframe(offer.corner, hide_index=True, alt=f"The first cells of reading {number}")
            st.button(
                "Read it this way",
                key=f"read_offer_{number}_{space.draft.number}",
                on_click=setattr,
                args=(space, "draft", space.draft.with_options(offer.options)),
            )
