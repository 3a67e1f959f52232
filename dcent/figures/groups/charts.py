"""Charts of a comparison: all features at once, one value's course, and one pair's points."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import SCREEN_ONLY, message_chart, point_labels, rule, styled
from dcent.figures.groups.wording import differing, leading_effect, moment, named
from dcent.figures.palette import NEUTRAL, group_colours, group_symbol, translucent
from dcent.figures.scatter import pair_points
from dcent.figures.subject_lines import course_figure
from dcent.figures.summary import small_means
from dcent.figures.text import axis_name, chart_text, shorten, tested
from dcent.findings.groups.compare import Groups, group_fits
from dcent.findings.groups.views import compared_samples
from dcent.findings.visit_means import mean_course
from dcent.network.significance import SIGNIFICANT
from dcent.study import Study

MOST_GREY = 3000  # a browser draws more slowly, and they lie on top of each other
_ENDS = ("first", "second")
_WAYS = {"level": "Higher", "slope": "More upward"}


def volcano_chart(groups: Groups, effect: str, labels: Mapping[str, str], chosen: str | None = None) -> go.Figure:
    """Each feature's difference against its p. A point's `customdata` is the feature's row in `groups.features`."""
    columns = {f"{effect}_in_sds": "x", f"{effect}_p": "p", f"{effect}_q": "q"}
    points = groups.features[list(columns)].rename(columns=columns).assign(row=range(len(groups.features)))
    points = points.dropna().sort_values("p", kind="stable")
    if points.empty:
        return message_chart(f"No feature's {effect} could be compared.")
    points = points.assign(y=-np.log10(points["p"].clip(1e-300)), label=[labels.get(one, one) for one in points.index])
    first, second = (groups.features.get(f"{effect}_{end}", groups.levels[at]) for at, end in enumerate(_ENDS))
    points = points.assign(first=first, second=second)
    points["higher"] = points["first"].where(points["x"] > 0, points["second"])
    found, rest = points[points["q"] <= SIGNIFICANT], points[points["q"] > SIGNIFICANT]
    traces = [_dots(rest.iloc[:: -(-len(rest) // MOST_GREY) or 1], translucent(NEUTRAL, 0.45))]
    for level, colour in group_colours(groups.levels).items():
        name = chart_text(f"{_WAYS[effect]} in {shorten(named(groups, level), 36)}")
        traces.append(
            _dots(found[found["higher"] == level], translucent(colour, 0.8)).update(name=name, showlegend=True)
        )
    ring = points[points.index == chosen]
    circled = {"size": 15, "line": {"width": 2, "color": NEUTRAL}}
    traces.append(_dots(ring, "rgba(0,0,0,0)").update(marker=circled, meta=SCREEN_ONLY))
    marked = pd.concat([ring, found[found.index != chosen]])
    reach, unit = 1.25 * points["x"].abs().max(), "SDs" + " over the compared time" * (effect == "slope")
    return styled(
        traces,
        xaxis={
            "title": f"Difference in {effect} ({unit})",
            "range": [-reach, reach],
        },
        yaxis={"title": "−log₁₀ p", "rangemode": "tozero"},
        shapes=[rule(x=0), *([rule(y=float(found["y"].min()) * 0.98)] if len(found) else [])],
        meta=point_labels(marked["x"], marked["y"], marked["label"]),
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        margin={"l": 10, "r": 10, "t": 44, "b": 10},
    )


def _dots(points: pd.DataFrame, colour: str) -> go.Scatter:
    return go.Scatter(
        x=points["x"].tolist(),
        y=points["y"].tolist(),
        customdata=points["row"].tolist(),
        text=[
            f"{chart_text(label)}<br>{tested('q', q)}" for label, q in zip(points["label"], points["q"], strict=True)
        ],
        mode="markers",
        marker={"color": colour, "size": 7},
        showlegend=False,
        unselected={"marker": {"opacity": 1}},
        hovertemplate="%{text}<extra></extra>",
    )


def group_course_chart(
    groups: Groups, values: pd.Series, title: str, onset: float = np.nan, *, subjects: bool = True
) -> go.Figure:
    """The compared samples of a feature or a module's score, from values that are indexed like the study's table."""
    axes = groups.cohort.study.time_label, title
    figure = course_figure(compared_samples(groups, values), group_colours(groups.levels), groups.by, axes, subjects)
    if not np.isnan(onset):
        side = "left" if onset < np.mean(groups.window) else "right"
        figure.add_shape(rule(x=onset), line_width=2)
        text = chart_text(f"Apart from {moment(groups, onset)}")
        figure.add_annotation(x=onset, y=1, yref="paper", xanchor=side, yanchor="top", text=text, showarrow=False)
    return figure


def surest_chart(groups: Groups, study: Study) -> go.Figure:
    """A small chart of the groups' means in the feature that differs most surely. `study` is the whole one."""
    feature = differing(groups, leading_effect(groups)).index[0]
    means = mean_course(compared_samples(groups, study.table[feature]))
    return small_means(means, group_colours(groups.levels), study.time_label, study.labels[feature])


def onset_chart(groups: Groups) -> go.Figure:
    """How many features have parted by each time."""
    onsets = groups.features["onset"].value_counts().sort_index()
    if onsets.empty:
        return message_chart("No feature's means are surely<br>apart at any one time.")
    parted = onsets.reindex(sorted({*groups.window, *onsets.index}), fill_value=0).cumsum()
    steps = go.Scatter(
        x=parted.index.tolist(),
        y=parted.tolist(),
        mode="lines+markers",
        line={"shape": "hv", "color": NEUTRAL},
        hovertemplate="%{y:,} by %{x:.4~g}<extra></extra>",
    )
    xaxis = {"title": chart_text(groups.cohort.study.time_label), "zeroline": False}
    return styled([steps], xaxis=xaxis, yaxis={"title": "Features that have parted", "rangemode": "tozero"})


def group_scatter_chart(groups: Groups, kind: str, pair: tuple[str, str], titles: tuple[str, str]) -> go.Figure:
    """The `pair_points` of every group that has both features."""
    traces, colours = [], group_colours(groups.levels)
    for index, (level, fit) in enumerate(group_fits(groups).items()):
        if set(pair) <= set(fit.features):
            points = pair_points(fit, kind, *pair)
            traces.append(
                go.Scatter(
                    x=points["x"].tolist(),
                    y=points["y"].tolist(),
                    text=list(map(chart_text, points["subject"])),
                    name=chart_text(shorten(level)),
                    mode="markers",
                    marker={"color": translucent(colours[level], 0.65), "size": 7, "symbol": group_symbol(index)},
                    hovertemplate="Subject %{text}<br>%{x:.3~g}, %{y:.3~g}<extra></extra>",
                )
            )
    if not traces:
        return message_chart("No group has enough<br>samples of both features.")
    x, y = ({"title": axis_name(title, 30), "zeroline": False} for title in titles)
    return styled(traces, xaxis=x, yaxis=y, showlegend=True, legend={"orientation": "h", "y": 1, "yanchor": "bottom"})
