"""The fonts, colours and margins of every chart, written into its layout: dark text on white, as for print."""

import re
from typing import Any

import plotly.graph_objects as go

from dcent.figures.chart import note
from dcent.figures.modules.wording import MARK
from dcent.figures.provenance import SIMULATED, STALE, UNCONVERGED, Provenance
from dcent.figures.text import chart_text

Layout = dict[str, Any]

_TEXT, _GRID = "#4A4D57", "rgba(128,132,149,0.2)"
_FONT = {"family": '"Source Sans", sans-serif', "size": 12, "color": _TEXT}

_AXIS = {
    "automargin": True,
    "showspikes": False,
    "ticks": "",
    "gridcolor": _GRID,
    "zerolinecolor": _GRID,
    "title": {"font": {"size": 13}, "standoff": 14},
}
_AXES = {"x": {**_AXIS, "showgrid": False, "zeroline": False}, "y": _AXIS}
_LAYOUT = {
    "font": _FONT,
    "paper_bgcolor": "white",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "legend": {"bgcolor": "rgba(0,0,0,0)"},
    "hoverlabel": {"bgcolor": "white", "bordercolor": "#C8CAD0", "font": _FONT},
    "modebar": {"color": "rgba(128,132,149,0.6)", "activecolor": "rgb(128,132,149)"},
    "margin": {"pad": 6},
}
# Plotly widens a margin that is too small for an axis by drawing the whole chart again. These suit most axes.
_ROOM = {"xaxis": ("b", 58), "yaxis": ("l", 68)}
# What the narrowest chart, the one beside the network, has room for.
_LETTERS, _LINE_HEIGHT = 76, 13


def plain_figure(
    figure: go.Figure, description: str, provenance: Provenance | None, height: int, *, small_print: bool = True
) -> dict[str, Any]:
    """Its `data` and `layout` as a browser draws them. Without `small_print`, only a saved figure has that."""
    layout = with_look(figure.layout.to_plotly_json())
    if provenance is not None:
        marked = with_provenance(layout, provenance)
        name = re.sub(r"\W+", "_", f"{'simulated ' * provenance.simulated}{description}").strip("_").lower()
        meta = marked["meta"] | {"name": name, "description": description, "height": height}
        layout = (marked if small_print else layout) | {"meta": meta}
    return {"data": [trace.to_plotly_json() for trace in figure.data], "layout": layout | {"height": height}}


def with_look(layout: Layout) -> Layout:
    """A figure's layout without a template, and with whatever it leaves open filled in."""
    own = {name: value for name, value in layout.items() if name != "template"}
    axes = {name: _AXES[name[0]] for name in [*_ROOM, *own] if name[1:5] == "axis"}
    whole = _merged(_LAYOUT | axes, own)
    for axis, (side, room) in _ROOM.items():
        if "text" in whole[axis]["title"]:
            whole["margin"] = {**whole["margin"], side: max(whole["margin"].get(side, 0), room)}
    return whole


def with_provenance(layout: Layout, provenance: Provenance) -> Layout:
    """A layout `with_look`, under small print that says where it comes from, and with the same for a saved figure.

    assets/charts/paper.js reads `meta`. It may leave the small print out, but never its `warnings`.
    """
    lines, margin = provenance.lines(_LETTERS), layout["margin"]
    text, top = "<br>".join(map(chart_text, lines)), margin.get("t", 0)
    added = _LINE_HEIGHT * len(lines)
    # The title is the one text that can be placed by the picture's corner, wherever the axes put the plot.
    title = {"text": text, "x": 0, "xanchor": "left", "yref": "container", "y": 1, "yanchor": "top"}
    title |= {"pad": {"l": 4, "t": 3 if len(lines) == 1 else 12}, "font": {"size": 10.5}}
    notes = list(layout.get("annotations", []))
    if heading := layout.get("title", {}).get("text"):
        notes.append(note(heading, x=0, y=1, xanchor="left", yanchor="bottom", font={"size": 14, "weight": 600}))
    warnings = [SIMULATED] * provenance.simulated + [
        part for part in provenance.parts if part in (STALE, UNCONVERGED) or part.startswith(MARK)
    ]
    meta = layout.get("meta", {}) | {"provenance": list(provenance.parts), "warnings": warnings, "margin": margin}
    return layout | {"title": title, "annotations": notes, "margin": {**margin, "t": top + added}, "meta": meta}


def _merged(defaults: Layout, own: Layout) -> Layout:
    both = {name: _merged(defaults[name], own[name]) for name in own if isinstance(defaults.get(name), dict)}
    return defaults | own | both
