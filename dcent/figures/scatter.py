"""The evidence behind one edge: a point a subject, or a point a sample."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, styled
from dcent.figures.palette import ACCENT, LIMITED_MARK, translucent
from dcent.figures.text import axis_name, chart_text
from dcent.kinds import KINDS, VISIT

if TYPE_CHECKING:
    from dcent.model import Fit

_FEWEST_POINTS = 3


def pair_points(fit: Fit, kind: str, a: str, b: str, t: float | None = None) -> pd.DataFrame:
    """`subject`, and the raw value of each feature (`x`, `y`) whose correlation the network of this kind estimates.

    `limited` is true where the fit limited a value of either feature in that subject, or that sample.
    """
    points = pd.concat({"x": _raw_values(fit, kind, a, t), "y": _raw_values(fit, kind, b, t)}, axis=1).dropna()
    limited = fit.limited[fit.limited["feature"].isin([a, b])].set_index(points.index.names).index
    return points.assign(limited=points.index.isin(limited)).reset_index()[["subject", "x", "y", "limited"]]


def _raw_values(fit: Fit, kind: str, feature: str, t: float | None) -> pd.Series:
    if kind == VISIT.key:
        return _departures(fit.study.table, feature)
    lines = fit.subject_lines(feature).set_index("subject")
    if KINDS[kind].needs_time and t is not None:
        return lines["intercept"] + lines["slope"] * (t - fit.origin)
    return lines[kind]


def _departures(table: pd.DataFrame, feature: str) -> pd.Series:
    """How far each sample lies from its subject's own line. A line passes through two samples, so it takes three."""
    values = table.set_index(["subject", "time"])[feature].dropna()
    values = values[values.groupby("subject").transform("size") >= 3]
    time = pd.Series(values.index.get_level_values("time"), index=values.index)
    time, values = (column - column.groupby("subject").transform("mean") for column in (time, values))
    slope = (time * values).groupby("subject").transform("sum") / (time**2).groupby("subject").transform("sum")
    return values - slope * time


def scatter_chart(points: pd.DataFrame, a: str, b: str, quantity: str) -> go.Figure:
    """The points of `pair_points`. `quantity` says on each axis what they are, such as "slope"."""
    if len(points) < _FEWEST_POINTS:
        return message_chart("Too few subjects have enough<br>samples of both features.")
    size = float(np.interp(len(points), [50, 1000], [8, 4]))
    traces = [_points(points[~points["limited"]], "", {"color": translucent(ACCENT, 0.6), "size": size})]
    if points["limited"].any():
        traces.append(_points(points[points["limited"]], "Has a limited value", LIMITED_MARK))
    x, y = ({"title": axis_name(f"{name}: raw {quantity}", 30), "zeroline": False} for name in (a, b))
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom"}
    return styled(traces, xaxis=x, yaxis=y, showlegend=len(traces) > 1, legend=legend)


def _points(points: pd.DataFrame, name: str, marker: dict[str, object]) -> go.Scatter:
    return go.Scatter(
        x=points["x"].to_numpy(),
        y=points["y"].to_numpy(),
        name=name,
        showlegend=bool(name),
        mode="markers",
        marker=marker,
        text=[chart_text(subject) for subject in points["subject"]],
        hovertemplate="Subject %{text}<br>%{x:.3~g}, %{y:.3~g}<extra></extra>",
    )
