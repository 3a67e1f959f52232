"""A Plotly chart on the page."""

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
    "toImageButtonOptions": {"scale": 3},
}


def show_chart(figure: go.Figure, key: str, description: str, *, height: int = 380, simulated: bool = False) -> None:
    """Draw a chart. The mark of simulated data is inside it, so that a saved picture keeps the mark."""
    if simulated:
        place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yanchor": "bottom"}
        figure = go.Figure(figure).add_annotation(text="Simulated data", showarrow=False, opacity=0.7, **place)
    # Without a height of its own, the figure is drawn at Plotly's default first and then again.
    figure.update_layout(height=height)
    st.plotly_chart(figure, key=key, height=height, config=_CONFIG, alt=description)
