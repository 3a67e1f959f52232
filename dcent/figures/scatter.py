"""The evidence behind one edge: a point a subject, or a point a sample."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, styled
from dcent.figures.palette import ACCENT, LIMITED_MARK, translucent
from dcent.figures.text import axis_name, chart_text
from dcent.kinds import KINDS, LEVEL, SLOPE, VISIT
from dcent.model.results.fit import fitted_model
from dcent.model.results.observed import subject_lines
from dcent.network.follow_up import fitted_samples

if TYPE_CHECKING:
    from dcent.model import Fit

_FEWEST_POINTS = 3
_ALIKE = 0.1  # a gap between the points' r and ρ that needs no explaining


def pair_points(fit: Fit, kind: str, a: str, b: str, t: float | None = None) -> pd.DataFrame:
    """`subject`, and the raw value of each feature (`x`, `y`) whose correlation the network of this kind estimates.

    `limited` is true where the fit limited a value of either feature in that subject, or that sample. Where ρ leaves
    sample noise out, `x_noise` and `y_noise` are its expected share in the variance of each subject's value.
    """
    points = pd.concat({"x": _raw_values(fit, kind, a, t), "y": _raw_values(fit, kind, b, t)}, axis=1).dropna()
    limited = fit.limited[fit.limited["feature"].isin([a, b])].set_index(points.index.names).index
    points = points.assign(limited=points.index.isin(limited))
    if KINDS[kind].per_subject and fitted_model(fit).design.most_visits > 2:
        shares = {"x_noise": _noise_share(fit, kind, a), "y_noise": _noise_share(fit, kind, b)}
        points = points.assign(**{name: share.reindex(points.index) for name, share in shares.items()})
    return points.reset_index().drop(columns="time", errors="ignore")


def _noise_share(fit: Fit, kind: str, feature: str) -> pd.Series:
    """One less the reliability of each subject's least-squares slope or level, under the feature's own model."""
    samples, own = fitted_samples(fit), fit.feature_table.loc[feature]
    samples = samples[fit.study.table.loc[samples.index, feature].notna()]
    times = (samples["time"] - fit.origin).groupby(samples["subject"])
    spread = times.var(ddof=0) * times.size()
    noise = own["error_var"] * (1 / spread if kind == SLOPE.key else 1 / times.size() + times.mean() ** 2 / spread)
    if kind == LEVEL.key:  # a single sample says nothing of its subject's own slope
        noise = noise.where(times.size() > 1, own["error_var"] + own["slope_var"] * times.mean() ** 2)
    return (noise / (noise + own[f"{kind}_var"])).fillna(1)


def _reliability(points: pd.DataFrame) -> pd.Series:
    return np.sqrt((1 - points["x_noise"]) * (1 - points["y_noise"])) if "x_noise" in points else 0 * points["x"] + 1


def _correlation(points: pd.DataFrame) -> float:
    has_spread = len(points) >= _FEWEST_POINTS and (points[["x", "y"]].nunique() > 1).all()
    return points["x"].corr(points["y"]) if has_spread else np.nan


def scatter_caption(points: pd.DataFrame, kind: str, labels: tuple[str, str], rho: float) -> str:
    """What the points are, their own correlation, and why that is not ρ."""
    said, r, reliability = [f"Each point is {KINDS[kind].point}."], _correlation(points), _reliability(points)
    is_uneven = np.ptp(reliability) > _ALIKE if len(points) else False
    said += ["Larger dots are better measured, and count more in ρ."] * bool(is_uneven)
    if np.isfinite(r):
        said.append(f"The points give r = {r:.2f}.")
    if abs(r - rho) > _ALIKE:
        if "x_noise" in points:
            x, y = points[["x_noise", "y_noise"]].median()
            said.append(
                f"Unlike ρ, they include sample noise: {x:.0%} of the variance for {labels[0]} and {y:.0%} for "
                f"{labels[1]}, in a typical subject. Noise blurs a link, or adds one if it hits both in a sample."
            )
        elif KINDS[kind].needs_time:
            said.append("They are heights of smooth lines, whereas ρ is of single samples, and may be of all times.")
        else:
            said.append("They are raw, whereas ρ is after the mean course, any adjustment and any threshold.")
        if is_uneven and np.isfinite(better := _correlation(points[reliability >= reliability.median()])):
            said.append(f"The better measured half give r = {(r := better):.2f}.")
        if points["limited"].any() and np.isfinite(plain := _correlation(points[~points["limited"]])):
            said.append(f"Without the crosses, all give r = {plain:.2f}.")
            r = np.nanmax([r * np.sign(rho), plain * np.sign(rho)]) * np.sign(rho)
        if r * np.sign(rho) < abs(rho) / 3 and abs(rho) > _ALIKE:
            said.append("So the points do not bear ρ out: it rests on the model. Look for extreme values.")
    said += ["Crosses are drawn as measured, and pull less on ρ."] * bool(points["limited"].any())
    return " ".join(said)


def _raw_values(fit: Fit, kind: str, feature: str, t: float | None) -> pd.Series:
    if kind == VISIT.key:
        return _departures(fit.study.table, feature)
    lines = subject_lines(fitted_model(fit), fit.study, feature, singles=kind == LEVEL.key).set_index("subject")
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
    plain, reliability = points[~points["limited"]], _reliability(points)
    sizes = size * np.sqrt(0.15 + 0.85 * reliability[plain.index].to_numpy() / max(reliability.max(), 1e-9))
    traces = [_points(plain, "", {"color": translucent(ACCENT, 0.6), "size": sizes, "opacity": 1, "line_width": 0})]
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
