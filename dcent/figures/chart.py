"""What the charts of networks share: margins, legends and notes."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import plotly.graph_objects as go

from dcent.figures.text import shorten

MOST_LABELS = 200  # for zooming in on
SCREEN_ONLY = "screen only"  # the `meta` of a trace that a saved figure leaves out
_DEFAULTS = {
    "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
    "showlegend": False,
    "legend": {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
    "hovermode": "closest",
}


def styled(traces: Sequence[Any], **layout: Any) -> go.Figure:
    """A figure of these traces."""
    return go.Figure(list(traces), {**_DEFAULTS, **layout})


def band(x: list[float], low: list[float], high: list[float], fill: str) -> list[go.Scatter]:
    """The two traces that shade an interval along x."""
    edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    return [go.Scatter(y=low, **edge), go.Scatter(y=high, fill="tonexty", fillcolor=fill, **edge)]


def note(text: str, **place: Any) -> dict[str, Any]:
    """An annotation, placed in shares of the plot's width and height."""
    return {"text": text, "xref": "paper", "yref": "paper", "showarrow": False, **place}


def point_labels(x: Iterable[float], y: Iterable[float], names: Iterable[str]) -> dict[str, Any]:
    """A scatter's `meta`, which names its points. Give the most important first, and the names as typed.

    The browser knows the plot's size, so it draws as many as suit that, where none overlaps: assets/charts/labels.js.

    >>> point_labels([1], [2], ["IL6"])
    {'labels': [{'x': 1.0, 'y': 2.0, 'text': 'IL6'}]}
    """
    points = islice(zip(x, y, names, strict=True), MOST_LABELS)
    return {"labels": [{"x": float(a), "y": float(b), "text": shorten(name)} for a, b, name in points]}


def rule(**place: Any) -> dict[str, Any]:
    """A dotted line across the plot, at `x` or at `y`."""
    ((axis, value),) = place.items()
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": value, f"{axis}1": value, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"}
    return {"type": "line", "line": {"color": "gray", "width": 1, "dash": "dot"}, **ends}


def message_chart(message: str) -> go.Figure:
    """A chart with nothing to plot, which says why."""
    hidden = {"visible": False}
    return styled([], height=160, xaxis=hidden, yaxis=hidden, annotations=[note(message, x=0.5, y=0.5)])
