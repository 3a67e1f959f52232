"""A Plotly chart on the page, drawn once.

Streamlit hands each chart to Plotly a second time, as a copy. Plotly draws that too, unless the figure has no template
(so no Streamlit theme), its arrays are plain lists, `datarevision` says that they are the same, and its width is a
whole number of pixels.
"""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from plotly.io.json import to_json_plotly

from dcent.dashboard.session.current import workspace
from dcent.figures.look import plain_figure
from dcent.figures.provenance import Provenance
from dcent.figures.view.scripts import asset, bundled

# On screen a chart takes the page's colours, light or dark. A saved picture stays dark on white.
STYLE = """
[class*="st-key-chart_"] { width: round(down, 100%, 1px); }
.stPlotlyChart .main-svg { background: transparent !important; }
.stPlotlyChart .main-svg > :not(.hoverlayer) text { fill: currentColor !important; fill-opacity: 0.8 !important; }
.stPlotlyChart .modebar-group { background: Canvas !important; }
.stPlotlyChart { position: relative; }
.stPlotlyChart:has(.dcent-save) .modebar { right: 80px; }
.dcent-save {
  position: absolute; top: 2px; right: 2px; z-index: 1001; width: 74px; padding: 2px 0; opacity: 0; font-size: 12px;
  border: 1px solid rgba(128, 132, 149, 0.4); border-radius: 6px; background: Canvas; color: inherit;
}
.stPlotlyChart:hover .dcent-save, .dcent-save:focus-visible { opacity: 1; }
.st-key-save_charts { display: none; }
"""

_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
}


class _PlainFigure(go.Figure):
    """Leaves out the step of `to_dict` that packs arrays in base64."""

    def __init__(self, traces: list[dict[str, Any]], layout: dict[str, Any]) -> None:
        super().__init__()
        self._plain = {"data": traces, "layout": layout}

    def to_dict(self) -> dict[str, Any]:
        return self._plain


def equip_charts() -> None:
    """Send the one script that saves the page's charts and names their points. Streamlit sends it only once."""
    st.components.v2.component("dcent_charts", js=_script(), isolate_styles=False)(key="save_charts")


@cache
def _script() -> str:
    return "\n".join(
        [bundled("../charts/page.js"), f"export default () => watchCharts({json.dumps(asset('view.css'))});"]
    )


def show_chart(
    figure: go.Figure,
    key: str,
    description: str,
    provenance: Provenance,
    *,
    height: int = 380,
    from_fit: bool = True,
    on_click: Callable[[Any], None] | None = None,
) -> None:
    """Draw a chart. Where it comes from is written inside it, so that a saved picture says so too.

    A chart `from_fit` also says if that is out of date. `on_click` is given the `customdata` of a clicked point, before
    the page runs.
    """
    provenance = provenance.marked(workspace().stale if from_fit else None)
    traces, layout = plain_figure(figure, description, provenance, height).values()
    revision = hashlib.sha256(to_json_plotly(traces).encode()).hexdigest()[:16]
    plain = _PlainFigure(traces, layout | {"datarevision": revision})

    def clicked() -> None:
        if on_click and (points := st.session_state[f"chart_{key}"].selection.points):
            on_click(points[0]["customdata"])

    choice: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"} if on_click else {}
    st.plotly_chart(plain, key=f"chart_{key}", height=height, theme=None, config=_CONFIG, alt=description, **choice)
