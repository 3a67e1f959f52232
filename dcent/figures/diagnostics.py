"""Pictures that say whether a fit can be trusted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.palette import ACCENT, NEUTRAL, POSITIVE, translucent
from dcent.kinds import KINDS

if TYPE_CHECKING:
    from dcent.model import Threshold

_MARGIN = {"l": 10, "r": 10, "t": 30, "b": 10}


def threshold_figure(threshold: Threshold) -> go.Figure:
    """The estimated error at each strength that was tried, with the chosen one marked."""
    curve = go.Scatter(
        x=threshold.grid,
        y=threshold.loss,
        mode="lines",
        line_color=ACCENT,
        hovertemplate="λ = %{x:.2f}: %{y:.4~g}<extra></extra>",
    )
    order = np.argsort(threshold.grid)
    chosen = go.Scatter(
        x=[threshold.strength],
        y=[np.interp(threshold.strength, np.asarray(threshold.grid)[order], np.asarray(threshold.loss)[order])],
        mode="markers",
        marker={"color": POSITIVE, "size": 11},
        hovertemplate="Chosen: λ = %{x:.2f}<extra></extra>",
    )
    return go.Figure([curve, chosen]).update_layout(
        title={"text": f"{threshold.entries.capitalize()}: λ = {threshold.strength:.2f}", "font": {"size": 14}},
        xaxis_title="Threshold λ, in standard errors",
        yaxis_title="Estimated error",
        showlegend=False,
        margin=_MARGIN,
    )


def convergence_figure(history: Sequence[float], tolerance: float) -> go.Figure:
    """How much the estimates changed at each iteration, against the tolerance."""
    changes = go.Scatter(
        x=np.arange(1, len(history) + 1),
        y=np.asarray(history),
        mode="lines+markers",
        name="Change",
        line_color=ACCENT,
        hovertemplate="Iteration %{x}: %{y:.2e}<extra></extra>",
    )
    limit = go.Scatter(
        x=[1, len(history)],
        y=[tolerance, tolerance],
        mode="lines",
        name="Tolerance",
        line={"color": NEUTRAL, "dash": "dash"},
    )
    return go.Figure([changes, limit]).update_layout(
        xaxis={"title": "Iteration", "dtick": 1 if len(history) <= 12 else None},
        yaxis={"title": "Change in the estimates", "type": "log", "exponentformat": "power"},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        margin=_MARGIN,
    )


def control_figure(means: pd.DataFrame) -> go.Figure:
    """For each network (a row), its edges in the data (the first column) beside their mean in each kind of copy."""
    bars = [
        go.Bar(
            x=[KINDS[kind].name.capitalize() for kind in means.index],
            y=counts.to_numpy(),
            name=name.capitalize() + " (mean)" * (colour != ACCENT),
            text=["" if np.isnan(count) else f"{count:,.1f}".removesuffix(".0") for count in counts],
            textposition="outside",
            constraintext="none",
            cliponaxis=False,
            marker_color=colour,
            hovertemplate="%{x}: %{y:,} edges<extra></extra>",
        )
        for (name, counts), colour in zip(means.items(), (ACCENT, NEUTRAL, translucent(NEUTRAL, 0.45)), strict=False)
    ]
    axis = {"title": "Edges", "range": [0, 1.12 * max(means.max(axis=None), 4)]}
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}
    return go.Figure(bars).update_layout(yaxis=axis, legend=legend, margin=_MARGIN)
