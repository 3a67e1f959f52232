"""Charts against time: the correlation of chosen pairs, and the degree of hubs."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, rule, styled
from dcent.figures.palette import NEUTRAL, series_colour, translucent
from dcent.figures.text import axis_name, chart_text

# The usual legend makes its own room, for which Plotly draws the chart again. That of a few curves needs two lines.
_FEW = 4
UNTESTED = "as estimated, untested"
_ROOM_FOR_LEGEND = {
    "legend": {"orientation": "h", "y": -0.21, "yanchor": "top"},
    "margin": {"l": 10, "r": 14, "t": 24, "b": 112},
}


def curves_chart(
    curves: pd.DataFrame,
    time_label: str,
    observed: pd.DataFrame | None = None,
    followed: tuple[float, float] | None = None,
) -> go.Figure:
    """ρ(t) of each pair in `Fit.curves`, and for one pair the `Fit.observed_correlation` at each visit.

    The band and the test of change belong to the estimate before thresholding, so that is the line where a fit has
    them. Where the test has flattened or shrunk it, the curve as estimated is dashed. `followed` is the span
    with enough subjects; the times outside it are shaded.
    """
    traces = []
    for index, ((a, b), curve) in enumerate(curves.groupby(["source", "target"], sort=False)):
        traces += _curve(curve, _pair_name(a, b) if observed is None else None, series_colour(index), str(index))
    if observed is not None:
        traces.append(
            go.Scatter(
                x=observed["time"].to_numpy(),
                y=observed["rho"].to_numpy(),
                customdata=observed[["subjects", "ci_low", "ci_high"]].to_numpy(),
                error_y={
                    "array": (observed["ci_high"] - observed["rho"]).to_numpy(),
                    "arrayminus": (observed["rho"] - observed["ci_low"]).to_numpy(),
                    "color": translucent(NEUTRAL, 0.6),
                    "thickness": 1,
                    "width": 0,
                },
                name="At each visit",
                mode="markers",
                marker={"color": NEUTRAL, "size": 9, "symbol": "diamond"},
                hovertemplate="Plain ρ = %{y:.2f} in %{customdata[0]} subjects<br>"
                "95% interval %{customdata[1]:.2f} to %{customdata[2]:.2f}<extra></extra>",
            )
        )
    return styled(
        traces,
        showlegend=True,
        xaxis={"title": chart_text(time_label), "zeroline": False},
        yaxis={
            "title": "Correlation ρ" if "rho_raw" in curves else "Thresholded ρ",
            "range": [-1.03, 1.03],
            "zeroline": False,
        },
        shapes=[rule(y=0), *_thin_ends(curves["time"], followed)],
        annotations=[_key(curves)] if observed is None and _has_two_lines(curves) else [],
        **(_ROOM_FOR_LEGEND if observed is None and curves.groupby(["source", "target"]).ngroups <= _FEW else {}),
    )


def _pair_name(a: str, b: str) -> str:
    """On two lines where one would be too long for the legend of a narrow chart."""
    return f"{axis_name(a)} –{'<br>' if len(a + b) > 44 else ' '}{axis_name(b)}"


def _has_two_lines(curves: pd.DataFrame) -> bool:
    return "rho_untested" in curves and bool(
        curves["pooled"].any() or not np.allclose(curves["rho_raw"], curves["rho_untested"])
    )


def _key(curves: pd.DataFrame) -> dict[str, Any]:
    """Within the chart, so that a saved picture says it too."""
    solid = "pooled" if curves["pooled"].all() else "tested, or pooled if flat" if curves["pooled"].any() else "tested"
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom"}
    return {"text": f"Solid: {solid}. Dashed: {UNTESTED}", "showarrow": False, "font": {"size": 11}, **place}


def _curve(curve: pd.DataFrame, pair: str | None, colour: str, group: str) -> list[go.Scatter]:
    """The legend names the `pair`; without one, it names each line."""
    shared = {"x": curve["time"].to_numpy(), "mode": "lines", "legendgroup": group if pair else None}

    def line(column: str, label: str, when: str, listed: bool, **style: object) -> go.Scatter:
        hover = f"{f'{pair}<br>' if pair else ''}ρ = %{{y:.2f}}{when}<extra></extra>"
        look = {"name": pair or label, "showlegend": listed, "line": {"color": colour, **style}}
        return go.Scatter(y=curve[column].to_numpy(), hovertemplate=hover, **look, **shared)

    at = " at %{x:.4~g}"
    if "rho_raw" not in curve:
        return [line("rho", UNTESTED.capitalize(), at, True, width=2.5)]
    if curve["pooled"].any():
        lines = [line("rho_raw", "Pooled", ", pooled over all times", True, width=2.5)]
    else:
        lines = [line("rho_raw", "Tested", at, True, width=2.5)]
    if _has_two_lines(curve):
        lines.append(line("rho_untested", UNTESTED.capitalize(), f"{at}, {UNTESTED}", not pair, width=1.8, dash="dash"))
    edge = {"line": {"width": 0}, "name": pair, "showlegend": False, "hoverinfo": "skip", **shared}
    return [
        *lines,
        go.Scatter(y=curve["untested_low"].to_numpy(), **edge),
        go.Scatter(y=curve["untested_high"].to_numpy(), fill="tonexty", fillcolor=translucent(colour, 0.13), **edge),
    ]


def _thin_ends(times: pd.Series, followed: tuple[float, float] | None) -> list[dict[str, Any]]:
    """Shading over the first and the last times, where few subjects were followed."""
    if followed is None or times.empty:
        return []
    first, last = times.min(), times.max()
    look = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    label = {"text": "few subjects", "textposition": "bottom center", "font": {"size": 10}}
    return [
        {**look, "x0": start, "x1": end, "fillcolor": translucent(NEUTRAL, 0.14)}
        | ({"label": label} if end - start > 0.22 * (last - first) else {})
        for start, end in ((first, followed[0]), (followed[1], last))
        if start < end
    ]


def degree_chart(degrees: pd.DataFrame, time_label: str, followed: tuple[float, float] | None = None) -> go.Figure:
    """One line a feature, from `degree_over_time`. The times outside `followed` are shaded."""
    if degrees.empty:
        return message_chart("No feature has an edge at any time. Lower the cut-off.")
    traces = [
        go.Scatter(
            x=rows["time"].to_numpy(),
            y=rows["degree"].to_numpy(),
            name=axis_name(feature),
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
    shapes = _thin_ends(degrees["time"], followed)
    # Lines of equal degree hide each other, so hovering lists them all.
    return styled(traces, showlegend=True, hovermode="x unified", xaxis=xaxis, yaxis=yaxis, shapes=shapes)
