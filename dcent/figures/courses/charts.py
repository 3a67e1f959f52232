"""The heat map of all courses, one feature's course, and the subjects' responses."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import band, message_chart, rule, styled
from dcent.figures.courses.wording import changing, time_names
from dcent.figures.palette import ACCENT, CHANGING, NEUTRAL, group_colours, group_symbol, module_colour, translucent
from dcent.figures.text import axis_name, chart_text, shorten
from dcent.findings.courses.find import Courses, standard_changes

MOST_ROWS, MOST_LABELLED = 1000, 36


def shape_colour(name: str) -> str:
    return module_colour(int(name[1:]))


def by_peak(courses: Courses, most: int) -> pd.DataFrame:
    """The largest significant changes, in SDs, as features by times: rises and then falls, each by time of peak."""
    found = changing(courses).head(most)
    order = np.lexsort([found["shape"].fillna("").to_numpy(dtype=str), found["peak_time"], found["peak_change"] < 0])
    return standard_changes(courses).loc[found.index[order]]


def colour_reach(table: pd.DataFrame) -> float:
    """The change that gets the full colour, so that one feature does not make the others pale."""
    return float(f"{table.abs().max(axis=1).quantile(0.9):.2g}")


def heat_map(courses: Courses) -> go.Figure:
    """Some feature must change. A strip at the side has each row's shape."""
    table, study, names = by_peak(courses, MOST_ROWS), courses.fit.study, time_names(courses)
    shapes, reach = courses.features["shape"][table.index], colour_reach(table)
    labels = [chart_text(study.labels[name]) for name in table.index]
    times, columns, rows = [names[time] for time in table], list(range(table.shape[1])), list(range(len(table)))
    cells = go.Heatmap(
        x=columns,
        y=rows,
        z=table.round(2).astype(object).where(table.notna(), None).to_numpy().tolist(),
        text=[[f"{label} at {time}" for time in times] for label in labels],
        zmin=-reach,
        zmax=reach,
        colorscale=CHANGING,
        colorbar={"title": {"text": "Change (SD)", "side": "right"}, "thickness": 10, "outlinewidth": 0, "len": 0.7},
        hoverongaps=False,
        hovertemplate="%{text}: %{z:+.2f} SD<extra></extra>",
    )
    colours = [NEUTRAL, *map(shape_colour, courses.shapes["shape"])]
    strip = go.Heatmap(
        x=[0],
        y=rows,
        z=[[int(shape[1:]) if isinstance(shape, str) else 0] for shape in shapes],
        text=[[f"{label}: {shape}"] for label, shape in zip(labels, shapes.fillna("no shape"), strict=True)],
        zmin=0,
        zmax=len(colours),
        colorscale=[(at / len(colours), colour) for at, colour in enumerate([*colours, NEUTRAL])],
        showscale=False,
        xaxis="x2",
        hovertemplate="%{text}<extra></extra>",
    )
    ticks = {"tickvals": rows, "ticktext": [chart_text(shorten(study.labels[name], 26)) for name in table.index]}
    unnamed = {"showticklabels": False, "title": f"{len(table):,} features, by time of peak"}
    return styled(
        [cells, strip],
        xaxis={"title": chart_text(study.time_label), "tickvals": columns, "ticktext": times, "domain": [0.05, 1]},
        xaxis2={"domain": [0, 0.035], "tickvals": [0], "ticktext": ["Shape"], "anchor": "y", "side": "top"},
        yaxis={"autorange": "reversed", "showgrid": False, "zeroline": False, "anchor": "x2", "tickfont": {"size": 10}}
        | (ticks if len(table) <= MOST_LABELLED else unnamed),
    )


def feature_chart(courses: Courses, feature: str) -> go.Figure:
    """Its mean change with the 95% band, in the study's units."""
    curve, study = courses.curves[courses.curves["feature"] == feature], courses.fit.study
    if curve.empty:
        return message_chart("It was measured at too few times to have a course.")
    x = curve["time"].tolist()
    mean = go.Scatter(
        x=x,
        y=curve["change"].tolist(),
        customdata=curve["subjects"].tolist(),
        mode="lines+markers",
        line={"color": ACCENT, "width": 3},
        hovertemplate="%{y:+.3~g} at %{x:.4~g}, from %{customdata} subjects<extra></extra>",
    )
    return styled(
        [*band(x, curve["ci_low"].tolist(), curve["ci_high"].tolist(), translucent(ACCENT, 0.2)), mean],
        xaxis={"title": chart_text(study.time_label)},
        yaxis={"title": axis_name(f"Change in {study.labels[feature]}"), "zeroline": False},
        shapes=[rule(y=0)],
    )


def responses_chart(responses: pd.Series, groups: pd.Series | None, by: str | None) -> go.Figure:
    """Each subject's response to one shape, from the weakest up, coloured by their `groups`."""
    ordered = responses.dropna().sort_values(kind="stable")
    table = pd.DataFrame({"response": ordered, "rank": np.arange(1, len(ordered) + 1)})
    table["group"] = "" if groups is None else groups.reindex(table.index).fillna("unknown")
    colours = {"": shape_colour(str(responses.name))} if groups is None else group_colours(sorted(groups.unique()))
    traces = [
        go.Scatter(
            x=own["rank"].tolist(),
            y=own["response"].tolist(),
            text=list(map(chart_text, own.index)),
            name=chart_text(shorten(group)),
            mode="markers",
            marker={"color": colour, "size": 9 if len(table) < 100 else 5, "symbol": group_symbol(index)},
            hovertemplate="Subject %{text}: %{y:.2f}<extra></extra>",
        )
        for index, (group, colour) in enumerate((colours | {"unknown": NEUTRAL}).items())
        if len(own := table[table["group"] == group])
    ]
    return styled(
        traces,
        showlegend=groups is not None,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "title": {"text": chart_text(shorten(by or ""))}},
        margin={"l": 10, "r": 10, "t": 44, "b": 10},
        xaxis={"title": "Subjects, from the weakest response up", "showticklabels": False},
        yaxis={"title": f"Response to {responses.name}", "zeroline": False},
        shapes=[rule(y=0), rule(y=1)],
    )
