"""The fonts, colours and margins of every chart, written into its layout: dark text on white, as for print."""

from typing import Any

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
    "title": {"x": 0, "xanchor": "left", "pad": {"l": 4}, "font": {"weight": 600}},
    "margin": {"pad": 6},
}
# Plotly widens a margin that is too small for an axis by drawing the whole chart again. These suit most axes.
_ROOM = {"xaxis": ("b", 58), "yaxis": ("l", 68)}


def with_look(layout: Layout) -> Layout:
    """A figure's layout without a template, and with whatever it leaves open filled in."""
    own = {name: value for name, value in layout.items() if name != "template"}
    axes = {name: _AXES[name[0]] for name in [*_ROOM, *own] if name[1:5] == "axis"}
    whole = _merged(_LAYOUT | axes, own)
    for axis, (side, room) in _ROOM.items():
        if "text" in whole[axis]["title"]:
            whole["margin"] = {**whole["margin"], side: max(whole["margin"].get(side, 0), room)}
    return whole


def _merged(defaults: Layout, own: Layout) -> Layout:
    both = {name: _merged(defaults[name], own[name]) for name in own if isinstance(defaults.get(name), dict)}
    return defaults | own | both
