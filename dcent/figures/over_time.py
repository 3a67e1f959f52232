"""Charts against time: the correlation of chosen pairs, and the degree of hubs."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, rule, styled
from dcent.figures.palette import NEUTRAL, series_colour, translucent
from dcent.figures.text import chart_text, shorten

# The usual legend makes its own room, for which Plotly draws the chart again. That of a few curves needs two lines.
_FEW = 4
_ROOM_FOR_LEGEND = {
    "legend": {"orientation": "h", "y": -0.21, "yanchor": "top"},
    "margin": {"l": 10, "r": 14, "t": 24, "b": 112},
}


def curves_chart(curves: pd.DataFrame, time_label: str, observed: pd.DataFrame | None = None) -> go.Figure:
    """ρ(t) of each pair in `Fit.curves`, and for one pair the `Fit.observed_correlation` at each visit.

    The band and the test of change belong to the estimate before thresholding, so that is the line where a fit has
    them. Thresholding can bend a curve out of its band; the chart of one pair dots that curve in where it differs.
    """
    traces = []
    for index, ((a, b), curve) in enumerate(curves.groupby(["source", "target"], sort=False)):
        name = chart_text(f"{shorten(a, 16)} – {shorten(b, 16)}") if observed is None else "Model"
        traces += _curve(curve, name, series_colour(index), str(index), alone=observed is not None)
    if observed is not None:
        traces.append(
            go.Scatter(
                x=observed["time"].to_numpy(),
                y=observed["rho"].to_numpy(),
                customdata=observed["subjects"].to_numpy(),
                name="Observed (raw)",
                mode="markers",
                marker={"color": NEUTRAL, "size": 9, "symbol": "diamond"},
                hovertemplate="Observed r = %{y:.2f} in %{customdata} subjects<extra></extra>",
            )
        )
    return styled(
        traces,
        showlegend=True,
        xaxis={"title": chart_text(time_label), "zeroline": False},
        yaxis={"title": "Correlation ρ", "range": [-1.03, 1.03], "zeroline": False},
        shapes=[rule(y=0)],
        **(_ROOM_FOR_LEGEND if observed is None and curves.groupby(["source", "target"]).ngroups <= _FEW else {}),
    )


def _curve(curve: pd.DataFrame, name: str, colour: str, group: str, *, alone: bool) -> list[go.Scatter]:
    shared = {"x": curve["time"].to_numpy(), "mode": "lines", "legendgroup": group}

    def line(column: str, label: str, **style: object) -> go.Scatter:
        hover = f"{label}<br>ρ = %{{y:.2f}} at %{{x:.4~g}}<extra></extra>"
        look = {"color": colour, **style}
        return go.Scatter(y=curve[column].to_numpy(), name=label, line=look, hovertemplate=hover, **shared)

    if "rho_raw" not in curve:
        return [line("rho", name, width=2.5)]
    edge = {"line": {"width": 0}, "name": name, "showlegend": False, "hoverinfo": "skip", **shared}
    traces = [
        line("rho_raw", name, width=2.5),
        go.Scatter(y=curve["ci_low"].to_numpy(), **edge),
        go.Scatter(y=curve["ci_high"].to_numpy(), fill="tonexty", fillcolor=translucent(colour, 0.16), **edge),
    ]
    if alone and not np.allclose(curve["rho"], curve["rho_raw"], atol=0.005, equal_nan=True):
        traces.append(line("rho", "Thresholded", width=1.5, dash="dot"))
    return traces


def degree_chart(degrees: pd.DataFrame, time_label: str) -> go.Figure:
    """One line a feature, from `degree_over_time`."""
    if degrees.empty:
        return message_chart("No feature has an edge at any time. Lower the cut-off.")
    traces = [
        go.Scatter(
            x=rows["time"].to_numpy(),
            y=rows["degree"].to_numpy(),
            name=chart_text(shorten(feature)),
            mode="lines+markers",
            line={"color": series_colour(index)},
            marker={"symbol": index, "size": 7},
            hovertemplate=f"{chart_text(feature)}: %{{y}}<extra></extra>",
        )
        for index, (feature, rows) in enumerate(degrees.groupby("feature", sort=False))
    ]
    whole_numbers = {"dtick": 1} if degrees["degree"].max() < 8 else {}
    yaxis = {"title": "Number of edges", "rangemode": "tozero", **whole_numbers}
    xaxis = {"title": chart_text(time_label), "zeroline": False, "hoverformat": ".4~g"}
    # Lines of equal degree hide each other, so hovering lists them all.
    return styled(traces, showlegend=True, hovermode="x unified", xaxis=xaxis, yaxis=yaxis)
