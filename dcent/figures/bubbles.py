"""The degree bubble chart: one labelled bubble a feature, its area in proportion to its number of edges."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, note, styled
from dcent.figures.palette import ACCENT, module_colour, translucent
from dcent.figures.text import chart_text, shorten

MOST_BUBBLES = 30
HEIGHT = 410

_SIDE = HEIGHT - 30
_GAP = 0.015
_SMALLEST_FONT, _LARGEST_FONT = 9, 15
# The width of a capital letter, as a share of the font's size.
_LETTER = 0.64


def bubble_chart(degree: pd.Series, modules: pd.Series | None = None, simulated: bool = False) -> go.Figure:
    """The features with the highest `degree`, packed from the centre outward, in their modules' colours."""
    linked = degree[degree > 0].sort_values(ascending=False, kind="stable")
    if linked.empty:
        return message_chart("No feature has an edge, so there are no bubbles.")
    shown = linked.head(MOST_BUBBLES)
    radii = np.sqrt(shown.to_numpy(dtype=float) / shown.iloc[0])
    centres = pack_circles(radii + _GAP)
    low, high = (centres - radii[:, None]).min(axis=0), (centres + radii[:, None]).max(axis=0)
    centres -= (low + high) / 2
    # A few bubbles do not swell to fill the chart.
    reach = max((high - low).max() / 2 + _GAP, 3.0)
    pixels = radii * _SIDE / (2 * reach)

    colours = [ACCENT if modules is None else module_colour(modules.get(name, 0)) for name in shown.index]
    labels, sizes = zip(*map(_label, shown.index, shown, pixels), strict=True)
    trace = go.Scatter(
        x=centres[:, 0],
        y=centres[:, 1],
        mode="markers+text",
        marker={"size": 2 * pixels, "color": colours, "opacity": 0},
        text=labels,
        textfont={"size": sizes},
        hovertext=[f"{chart_text(name)}: {count:,} edge{'s' * (count != 1)}" for name, count in shown.items()],
        hoverinfo="text",
    )
    axis = {"visible": False, "range": [-reach, reach], "fixedrange": True}
    notes = ["Area: number of edges"]
    if len(linked) > len(shown):
        notes.append(f"top {len(shown)} of {len(linked):,}")
    if simulated:
        notes.append("Simulated data")
    return styled(
        [trace],
        annotations=[note(" · ".join(notes), x=0.5, y=0, yanchor="top")],
        height=HEIGHT,
        margin={"l": 0, "r": 0, "t": 0, "b": 30},
        xaxis=axis,
        yaxis={**axis, "scaleanchor": "x"},
        shapes=[_circle(*bubble) for bubble in zip(centres, radii, colours, strict=True)],
    )


def pack_circles(radii: np.ndarray) -> np.ndarray:
    """Centres (n, 2) of circles that do not overlap. Each touches an earlier one, as near the origin as it can."""
    angles = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    directions = np.exp(1j * angles)
    centres = np.zeros(len(radii), dtype=complex)
    for count in range(1, len(radii)):
        apart = radii[:count] + radii[count]
        places = (centres[:count, None] + apart[:, None] * directions).ravel()
        free = places[(np.abs(places[:, None] - centres[:count]) >= apart - 1e-9).all(axis=1)]
        centres[count] = free[np.argmin(np.abs(free))]
    return np.column_stack([centres.real, centres.imag])


def _label(name: str, degree: int, radius: float) -> tuple[str, int]:
    """The text that fits in a bubble of this many pixels, and its size."""
    letters = 1.85 * radius / _LETTER
    # In whole pixels: the browser sets up a font for each size.
    size = int(np.clip(min(letters / len(name), radius / 2), _SMALLEST_FONT, _LARGEST_FONT))
    room = round(letters / size)
    if room < min(len(name), 3):
        return "", size
    text = chart_text(shorten(name, room))
    return (f"{text}<br>{degree:,}" if radius > 1.8 * size else text), size


def _circle(centre: np.ndarray, radius: float, colour: str) -> dict[str, object]:
    (x0, y0), (x1, y1) = centre - radius, centre + radius
    look = {"fillcolor": translucent(colour, 0.35), "line": {"color": colour, "width": 1.2}, "layer": "below"}
    return {"type": "circle", "x0": x0, "y0": y0, "x1": x1, "y1": y1, **look}
