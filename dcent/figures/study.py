"""Pictures of a study before the fit: who was sampled when, a feature's trajectories, the spread of the values."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.palette import ACCENT, LIMITED_MARK, NEUTRAL, POSITIVE, series_colour, translucent
from dcent.figures.text import axis_name, chart_text, shorten
from dcent.study.layers.spans import layer_coverage
from dcent.study.prepare.transforms import sampled_values
from dcent.study.study import Study

MOST_SUBJECTS = 100
MOST_SAMPLES = 400
_MOST_BARS = 40
_MOST_VISITS = 10
_MARGIN = {"l": 10, "r": 10, "t": 40, "b": 10}


def design_figure(study: Study) -> go.Figure:
    """A row a subject and a dot a sample, under the number of samples at each time. Each layer has a panel."""
    table = study.table[["subject", "time"]]
    patterns: dict[str, list[float]] = {}
    for name, time in table.sort_values("time").to_numpy(object):
        patterns.setdefault(name, []).append(time)
    order = sorted(patterns, key=lambda name: (patterns[name][-1], len(patterns[name]), patterns[name], name))
    drawn = [order[i] for i in _evenly(len(order), MOST_SUBJECTS)]
    panels = {"": table}
    if not study.layers.empty:
        panels = {str(name): table[has.to_numpy()] for name, has in layer_coverage(study).items()}
    figure, pad = go.Figure(), 0.05 * (np.ptp(table["time"].to_numpy()) or 1)
    for place, (name, samples) in enumerate(panels.items()):
        axis = f"{place + 1}" if place else ""
        for trace in _samples_panel(samples, drawn, series_colour(place) if name else ACCENT, study.time_label):
            figure.add_trace(trace.update(xaxis=f"x{axis}"))
        start, end = place / len(panels), (place + 1) / len(panels) - 0.03 * bool(name)
        title = chart_text(study.time_label) if place == (len(panels) - 1) // 2 else None
        span = [table["time"].min() - pad, table["time"].max() + pad]
        look = {"domain": [start, end], "title": title, "zeroline": False, "range": span, "anchor": "y"}
        figure.update_layout({f"xaxis{axis}": look})
        if name:
            above = {"xref": "paper", "yref": "paper", "yanchor": "bottom", "xanchor": "center", "showarrow": False}
            figure.add_annotation(text=chart_text(shorten(name, 48 // len(panels))), x=(start + end) / 2, y=1, **above)
    # In narrow panels one late visit would squeeze the others together.
    if len(panels) > 1 and len(visits := np.unique(table["time"])) <= _MOST_VISITS:
        ticks = {"tickvals": visits.tolist(), "ticktext": [f"{time:.4g}" for time in visits], "tickfont_size": 10}
        figure.update_xaxes(type="category", categoryarray=visits.tolist(), range=[-0.5, len(visits) - 0.5], **ticks)
        figure.update_traces(width=0.7, selector={"type": "bar"})
    subjects = f"{len(drawn)} of {len(order):,} subjects" if len(drawn) < len(order) else "Subjects"
    names = [chart_text(shorten(name, 14)) for name in drawn] if len(drawn) <= 16 else []
    return figure.update_layout(
        yaxis={
            "domain": [0, 0.78],
            "title": subjects,
            "tickvals": list(range(len(names))),
            "ticktext": names,
            "showgrid": False,
            "zeroline": False,
        },
        yaxis2={"domain": [0.82, 1], "title": "Samples", "nticks": 3},
        showlegend=False,
        margin=_MARGIN,
    )


def _samples_panel(samples: pd.DataFrame, drawn: list[str], colour: str, time_label: str) -> list[go.Bar | go.Scatter]:
    rows = samples[samples["subject"].isin(drawn)]
    position = rows["subject"].map({name: i for i, name in enumerate(drawn)})
    spans = rows["time"].groupby(position).agg(["min", "max"])
    return [
        _samples_over_time(samples["time"].to_numpy(float), colour),
        go.Scatter(
            x=[time for first, last in spans.to_numpy() for time in (first, last, None)],
            y=np.repeat(spans.index.to_numpy(), 3),
            mode="lines",
            line={"color": translucent(NEUTRAL, 0.3), "width": 1},
            hoverinfo="skip",
        ),
        go.Scatter(
            x=rows["time"],
            y=position,
            text=rows["subject"].map(chart_text),
            mode="markers",
            marker={"color": colour, "size": 8 if len(drawn) <= 25 else 4.5},
            hovertemplate=f"%{{text}}, {chart_text(time_label)} %{{x:.4~g}}<extra></extra>",
        ),
    ]


def _samples_over_time(time: np.ndarray, colour: str) -> go.Bar:
    centres, counts = np.unique(time, return_counts=True)
    if len(centres) > _MOST_BARS:
        counts, edges = np.histogram(time, _MOST_BARS)
        centres = (edges[1:] + edges[:-1]) / 2
    span = np.ptp(time) or 1.0
    width = 0.85 * min(np.diff(centres).min(initial=span), span / 25)
    hover = "%{y:,} samples at %{x:.4~g}<extra></extra>"
    return go.Bar(
        x=centres, y=counts, width=max(width, span / 200), yaxis="y2", marker_color=colour, hovertemplate=hover
    )


def trajectories_figure(
    study: Study,
    feature: str,
    colour_by: str | None = None,
    mean: pd.DataFrame | None = None,
    limited: pd.DataFrame | None = None,
) -> go.Figure:
    """One line a subject, coloured by a column of `sample_info`, with the fitted `mean` (time, value) if given.

    The feature's values in `limited`, a table like `Fit.limited`, are marked.
    """
    table = study.table[["subject", "time"]].assign(value=study.table[feature], group="Subjects")
    if colour_by is not None:
        groups = study.sample_info[colour_by].astype(object)
        table["group"] = groups.where(groups.notna(), "not given").map(str).to_numpy()
    table = table.dropna(subset="value").sort_values(["subject", "time"])
    subjects = table["subject"].unique()
    drawn = table[table["subject"].isin(subjects[_evenly(len(subjects), MOST_SUBJECTS)])]
    figure = go.Figure()
    for index, (group, rows) in enumerate(drawn.groupby("group")):
        figure.add_trace(_subject_lines(rows, str(group), series_colour(index), crowded=len(subjects) > 25))
    if mean is not None:
        line = {"color": POSITIVE, "width": 3.5}
        figure.add_scatter(x=mean["time"], y=mean["value"], mode="lines", line=line, name="Fitted mean")
    if limited is not None and len(own := limited[limited["feature"] == feature]):
        figure.add_scatter(
            x=own["time"],
            y=own["value"],
            customdata=own["limit"],
            text=own["subject"].map(chart_text),
            mode="markers",
            marker=LIMITED_MARK,
            name="Limited",
            hovertemplate="%{text}: %{y:.4~g}, limited to %{customdata:.4~g}<extra></extra>",
        )
    if table.empty:
        figure.add_annotation(text="This feature has no values.", showarrow=False)
    part = f" ({MOST_SUBJECTS} of {len(subjects):,} subjects)" if len(subjects) > MOST_SUBJECTS else ""
    return figure.update_layout(
        xaxis={"title": chart_text(study.time_label), "zeroline": False},
        yaxis={"title": axis_name(study.labels[feature], 30) + part, "zeroline": False},
        showlegend=len(figure.data) > 1,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom"},
        margin=_MARGIN,
    )


def _subject_lines(rows: pd.DataFrame, name: str, colour: str, *, crowded: bool) -> go.Scatter:
    """All subjects as one trace, with a gap between each and the next: a trace a subject would be slow to draw."""
    starts = np.flatnonzero(rows["subject"].to_numpy()[1:] != rows["subject"].to_numpy()[:-1]) + 1
    # In a crowd, dots only take time to draw; but a subject with one sample has no line.
    dots = not crowded or not rows["subject"].duplicated(keep=False).all()
    return go.Scatter(
        x=np.insert(rows["time"].to_numpy(float), starts, np.nan),
        y=np.insert(rows["value"].to_numpy(float), starts, np.nan),
        text=np.insert(rows["subject"].map(chart_text).to_numpy(object), starts, ""),
        name=chart_text(shorten(name)),
        mode="lines+markers" if dots else "lines",
        line={"color": translucent(colour, 0.55 if crowded else 0.9), "width": 1 if crowded else 1.5},
        marker={"color": translucent(colour, 0.7), "size": 4},
        hovertemplate="%{text}: %{y:.4~g} at %{x:.4~g}<extra></extra>",
    )


def values_figure(study: Study, title: str, colour: str = ACCENT) -> go.Figure:
    """A histogram of the values, over each sample's median and quartiles in order of the median."""
    values = sampled_values(study)
    measured = np.flatnonzero(np.isfinite(values).any(axis=1))
    figure = go.Figure()
    if len(measured):
        finite = values[np.isfinite(values)]
        counts, edges = np.histogram(finite, np.linspace(finite.min(), finite.max(), 61))
        figure.add_bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=counts,
            marker_color=colour,
            hovertemplate="%{y:,} values near %{x:.3~g}<extra></extra>",
        )
        figure.add_trace(_sample_quartiles(study.table[["subject", "time"]].iloc[measured], values[measured], colour))
    return figure.update_layout(
        title={"text": title, "font": {"size": 14}},
        xaxis={"title": {"text": "Value", "standoff": 4}},
        yaxis={"domain": [0.62, 1], "title": "Count"},
        xaxis2={"anchor": "y2", "title": "Each sample's quartiles", "showticklabels": False},
        yaxis2={"domain": [0, 0.42], "anchor": "x2", "title": "Value", "zeroline": False},
        bargap=0.05,
        showlegend=False,
        margin=_MARGIN,
    )


def _sample_quartiles(samples: pd.DataFrame, values: np.ndarray, colour: str) -> go.Scatter:
    # Evenly through the order, so that the lowest and the highest sample are always among those drawn.
    chosen = np.argsort(np.nanmedian(values, axis=1))[_evenly(len(values), MOST_SAMPLES)]
    low, median, high = np.nanquantile(values[chosen], [0.25, 0.5, 0.75], axis=1)
    bars = {"array": high - median, "arrayminus": median - low, "width": 0, "thickness": 1}
    return go.Scatter(
        y=median,
        error_y={**bars, "color": translucent(colour, 0.35)},
        text=[f"{chart_text(subject)} at {time:g}" for subject, time in samples.iloc[chosen].to_numpy()],
        mode="markers",
        marker={"color": colour, "size": 4},
        hovertemplate="%{text}: median %{y:.4~g}<extra></extra>",
        xaxis="x2",
        yaxis="y2",
    )


def _evenly(count: int, most: int) -> np.ndarray:
    """At most `most` positions out of `count`, the first and the last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)
