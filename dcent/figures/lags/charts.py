"""Arrows from one visit to the next, and the points behind an arrow."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import note, styled
from dcent.figures.lags.wording import arrow_name, doubts
from dcent.figures.palette import ACCENT, NEGATIVE, NEUTRAL, POSITIVE, translucent
from dcent.figures.text import axis_name, chart_text, shorten, tested

MOST_ARROWS = 20
_ROW_HEIGHT, _SWEEPS = 24, 4
_SIGNS = {True: ("High, then high", POSITIVE), False: ("High, then low", NEGATIVE)}


def arrow_chart(arrows: pd.DataFrame, labels: Mapping[str, str], chosen: int | None = None) -> go.Figure:
    """Sources on the left and targets on the right. Each arrow's `customdata` is its row."""
    left, right = _heights(arrows)
    marked, traces = doubts(arrows) != "", []
    for row, arrow in enumerate(arrows.itertuples()):
        colour, along = _SIGNS[arrow.rho > 0][1], np.linspace(0.02, 0.98, 13)
        hover = chart_text(f"{arrow_name(arrow, labels)}: ρ = {arrow.rho:.2f}, {tested('q', arrow.q)}")
        head = {"symbol": "arrow", "angleref": "previous", "size": 13, "opacity": [0] * (len(along) - 1) + [1]}
        trace = go.Scatter(
            x=along,
            y=np.interp(along, [0, 1], [left[arrow.source], right[arrow.target]]),
            mode="lines+markers",
            line={
                "color": colour,
                "width": 4 if row == chosen else 1.6,
                "dash": "dot" if marked.iloc[row] else "solid",
            },
            marker=head | {"color": colour, "line": {"width": 0}},
            customdata=[row] * len(along),
            hovertemplate=f"{hover}<extra></extra>",
            showlegend=False,
        )
        traces.append(trace)
    keys = [(name, colour, "solid") for name, colour in _SIGNS.values()]
    for name, colour, dash in keys + [("With a caution", NEUTRAL, "dot")] * bool(marked.any()):
        traces.append(go.Scatter(x=[None], y=[None], mode="lines", name=name, line={"color": colour, "dash": dash}))
    notes = []
    for x, heights, anchor, title in (0, left, "right", "At one visit"), (1, right, "left", "At the next"):
        notes.append(note(f"<b>{title}</b>", x=x, xref="x", y=1, xanchor=anchor, yanchor="bottom"))
        for name, y in heights.items():
            notes.append(note(chart_text(shorten(labels[name], 20)), x=x, y=y, xref="x", yref="y", xanchor=anchor))
    hidden = {"visible": False, "fixedrange": True}
    return styled(
        traces,
        annotations=notes,
        xaxis=hidden | {"range": [0, 1]},
        yaxis=hidden | {"range": [1, 0]},
        margin={"l": 140, "r": 140, "t": 30, "b": 40},
        showlegend=True,
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "itemclick": False},
        height=max(300, 130 + _ROW_HEIGHT * max(len(left), len(right))),
    )


def _heights(arrows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """From 0 to 1 on each side. Each feature is moved towards its partners, so that few arrows cross."""

    def spaced(keys: pd.Series) -> pd.Series:
        return (keys.rank(method="first") - 0.5) / len(keys)

    left = spaced(pd.Series(range(len(arrows))).groupby(arrows["source"].to_numpy(), sort=False).min())
    for _ in range(_SWEEPS):
        right = spaced(arrows["source"].map(left).groupby(arrows["target"], sort=False).mean())
        left = spaced(arrows["target"].map(right).groupby(arrows["source"], sort=False).mean())
    return left, right


def lag_scatter(points: pd.DataFrame, now: str, then: str, names: tuple[str, str], rho: float) -> go.Figure:
    """Two columns of `lag_points`, on axes that suit all four, so that the two directions can be compared."""
    x, y = points[now].to_numpy(), points[then].to_numpy()
    reach = 1.08 * points.drop(columns=["subject", "time"]).abs().max(axis=None)
    dots = go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": translucent(ACCENT, 0.6), "size": float(np.interp(len(x), [50, 1000], [7, 4]))},
        text=[chart_text(f"Subject {row.subject}, from {row.time:g}") for row in points.itertuples()],
        hovertemplate="%{text}<extra></extra>",
    )
    ends = np.array([x.min(), x.max()])
    line = go.Scatter(x=ends, y=ends * (x @ y) / (x @ x), mode="lines", line={"color": NEUTRAL}, hoverinfo="skip")
    first, second = (shorten(name, 30) for name in names)
    return styled(
        [dots, line],
        title=f"ρ = {rho:.2f}",
        xaxis={"title": axis_name(f"{first} now", 30), "range": [-reach, reach]},
        yaxis={"title": axis_name(f"{second} at the next visit", 30), "range": [-reach, reach]},
    )
