"""The first screen."""

import streamlit as st

from dcent.dashboard.data.sketch import sketch_figure
from dcent.dashboard.server.preload import preload
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.example import example_button

_STEPS = [
    (
        ":material/table: 1. Open your study",
        "Upload measurements taken in the same subjects at several visits. Missed visits and irregular times are fine.",
    ),
    (
        ":material/hub: 2. Explore the networks",
        "Find the hubs, watch links grow and fade over time, see which can be trusted and which are known already.",
    ),
    (
        ":material/download: 3. Take it to a paper",
        "Leave with figures, edge tables, files for Cytoscape, and a paragraph for your methods section.",
    ),
]


def show_welcome(space: Workspace) -> None:
    st.title("Which proteins change together over time?", anchor=False)
    st.markdown(
        "DCENt turns repeated measurements of proteins, genes or metabolites into co-expression networks, "
        "and shows how those networks shift from the first visit to the last."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        example_button()
        st.caption("A simulated study of 42 proteins at four visits. Or upload your own under Measurements.")
    if space.draft.samples is not None:
        st.info("The sample sheet is here. Now upload the measurements.", icon=":material/info:")
    # Drawing it also has the browser load Plotly, which would hold up the first page that has a chart.
    description = "A sketch of four subjects' lines in three proteins"
    st.plotly_chart(sketch_figure(), height=190, config={"staticPlot": True}, alt=description)
    st.caption("A sketch, one colour a subject. Those who rise fastest in A also do in B, so A and B get an edge.")
    for column, (title, text) in zip(st.columns(len(_STEPS), border=True), _STEPS, strict=True):
        column.markdown(f"**{title}**\n\n{text}")
    st.caption(
        ":material/lock: Your data stay on the computer that runs DCENt, and nothing is sent to the internet.  \n"
        "An independent implementation of the model of Ozminkowski, Hou, Jacobs and Jiang, "
        "*Dynamic Co-Expression Network Estimation via Multivariate Mixed-Effects Models*."
    )
    preload()
