"""A value along time: each subject's line, and the mean of each group with its band."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, styled
from dcent.figures.palette import NEUTRAL, group_symbol, translucent
from dcent.figures.text import axis_name, chart_text, shorten
from dcent.findings.visit_means import mean_course

MOST_LINES = 150


def course_figure(
    samples: pd.DataFrame, colours: Mapping[str, str], by: str | None, axes: tuple[str, str], subjects: bool = True
) -> go.Figure:
    """The samples of `mean_course`, in the groups and the order of `colours`.

    Without `subjects`, it holds no one subject's data.
    """
    means, sizes = mean_course(samples), samples.groupby("group")["subject"].nunique()
    if means.empty and not subjects:
        return message_chart("No visit has three subjects to take a mean of.")
    everyone = samples["subject"].unique()
    drawn = samples[samples["subject"].isin(np.random.default_rng(0).permutation(everyone)[:MOST_LINES])]
    behind, in_front = [], []
    for index, (group, colour) in enumerate(colours.items()):
        if subjects:
            behind.append(_lines(drawn[drawn["group"] == group], NEUTRAL if by is None else colour, str(index)))
        size = sizes.get(group, 0)
        label = f"{'Mean' if by is None else shorten(str(group))} ({size:,} subject{'s' * bool(size != 1)})"
        *band, mean = _mean(means[means["group"] == group], chart_text(label), colour, index)
        behind += band
        in_front.append(mean)
    title = {"text": "" if by is None else chart_text(shorten(by))}
    return styled(
        [*behind, *in_front],
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "title": title, "traceorder": "normal"},
        margin={"l": 10, "r": 10, "t": 44, "b": 10},
        xaxis={"title": chart_text(axes[0]), "zeroline": False},
        yaxis={"title": axis_name(axes[1]), "zeroline": False},
    )


def _lines(samples: pd.DataFrame, colour: str, group: str) -> go.Scatter:
    """One trace for all subjects, with a gap after each."""
    points: list[tuple[Any, Any, str]] = []
    for subject, own in samples.sort_values("time").groupby("subject", observed=True):
        points += [(time, value, chart_text(subject)) for time, value in zip(own["time"], own["value"], strict=True)]
        points.append((None, None, ""))
    x, y, text = ([point[part] for point in points] for part in range(3))
    return go.Scatter(
        x=x,
        y=y,
        text=text,
        mode="lines+markers",
        line={"color": translucent(colour, 0.25), "width": 1},
        marker={"color": translucent(colour, 0.3), "size": 3},
        legendgroup=group,
        showlegend=False,
        hovertemplate="Subject %{text}<br>%{y:.3~g} at %{x:.4~g}<extra></extra>",
    )


def _mean(means: pd.DataFrame, label: str, colour: str, index: int) -> list[go.Scatter]:
    shared = {"x": means["time"].tolist(), "legendgroup": str(index)}
    edge = {"mode": "lines", "line": {"width": 0}, "showlegend": False, "hoverinfo": "skip", **shared}
    # A band needs two times, and a group with no mean still needs its place in the legend.
    reach = {"error_y": {"array": (means["ci_high"] - means["mean"]).tolist()}} if len(means) == 1 else {}
    return [
        go.Scatter(y=means["ci_low"].tolist(), **edge),
        go.Scatter(y=means["ci_high"].tolist(), fill="tonexty", fillcolor=translucent(colour, 0.2), **edge),
        go.Scatter(
            x=shared["x"] or [None],
            y=means["mean"].tolist() or [None],
            legendgroup=str(index),
            customdata=means["subjects"].tolist(),
            name=label,
            mode="lines+markers",
            line={"color": colour, "width": 3},
            marker={"size": 7, "symbol": group_symbol(index)},
            hovertemplate="Mean %{y:.3~g} of %{customdata} subjects at %{x:.4~g}<extra></extra>",
            **reach,
        ),
    ]
