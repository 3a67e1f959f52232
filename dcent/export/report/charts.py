"""The dashboard's Plotly charts in a file that needs no internet: their data, and the library that draws them."""

import base64
import gzip
from dataclasses import dataclass
from functools import cache
from html import escape

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from dcent.figures.look import plain_figure
from dcent.figures.provenance import Provenance


@dataclass(frozen=True, eq=False)
class Chart:
    """The figure must hold no one subject's data. One with a `provenance` has a caption, and can be saved."""

    figure: go.Figure
    description: str
    provenance: Provenance | None = None
    height: int = 320

    def html(self, stale: str | None = None) -> str:
        provenance = self.provenance and self.provenance.marked(stale)
        plain = plain_figure(self.figure, self.description, provenance, self.height, small_print=False)
        data = to_json_plotly(plain, engine="json").replace("<", "\\u003c")
        words = escape(self.description)
        return (
            f'<figure><div class="chart" style="height:{self.height}px"><div role="img" aria-label="{words}"></div>'
            f'<script type="application/json">{data}</script></div>'
            f"{f'<figcaption>{words}</figcaption>' * bool(provenance)}</figure>"
        )


@cache
def packed_plotly() -> str:
    """The installed plotly.js in well under half its size. assets/report/report.js unpacks it."""
    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()
