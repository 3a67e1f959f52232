"""The summary's small charts. None holds one subject's data."""

from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import rule, styled
from dcent.figures.palette import NEGATIVE, POSITIVE, group_symbol
from dcent.figures.text import chart_text, shorten

MOST_BARS = 5
_MARGIN = {"l": 10, "r": 10, "t": 4, "b": 10}


def small_lines(lines: Mapping[str, pd.Series], colours: Sequence[str], x: str, y: str) -> go.Figure:
    """Named values by time."""
    traces = [
        go.Scatter(
            x=values.dropna().index.tolist(),
            y=values.dropna().tolist(),
            name=chart_text(shorten(name, 42 // max(len(lines), 2))),
            mode="lines+markers",
            line={"color": colour, "width": 2},
            marker={"size": 5, "symbol": group_symbol(index)},
        )
        for index, ((name, values), colour) in enumerate(zip(lines.items(), colours, strict=False))
    ]
    return styled(
        traces,
        showlegend=len(lines) > 1,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "font": {"size": 10}},
        margin=_MARGIN | {"t": 24 if len(lines) > 1 else 4},
        xaxis={"title": {"text": chart_text(x), "standoff": 2}},
        yaxis={"title": {"text": chart_text(shorten(y, 16)), "standoff": 8}, "nticks": 4},
    )


def small_means(means: pd.DataFrame, colours: Mapping[str, str], x: str, y: str) -> go.Figure:
    """A `mean_course`, in the groups and the order of `colours`."""
    lines = {group: means[means["group"] == group].set_index("time")["mean"] for group in colours}
    return small_lines(lines, list(colours.values()), x, y)


def small_bars(names: Sequence[str], values: Sequence[float], colours: Sequence[str], x: str) -> go.Figure:
    """From the top down."""
    rows = list(range(len(names)))
    return styled(
        [go.Bar(x=list(values), y=rows, orientation="h", marker={"color": list(colours)})],
        margin=_MARGIN,
        xaxis={"title": {"text": x, "standoff": 2}, "nticks": 5},
        yaxis={"tickvals": rows, "ticktext": list(map(chart_text, names)), "autorange": "reversed", "showgrid": False},
        shapes=[rule(x=0)],
    )


def signed_bars(names: Sequence[str], values: Sequence[float], x: str) -> go.Figure:
    return small_bars(names, values, [POSITIVE if value > 0 else NEGATIVE for value in values], x)


def pair_bars(pairs: pd.DataFrame, labels: Mapping[str, str], joint: str = "–") -> go.Figure:
    """The ρ of the first few rows of source, target and rho."""
    rows = list(pairs.head(MOST_BARS).itertuples())
    names = [f"{shorten(labels[row.source], 14)} {joint} {shorten(labels[row.target], 14)}" for row in rows]
    return signed_bars(names, [row.rho for row in rows], "ρ")
