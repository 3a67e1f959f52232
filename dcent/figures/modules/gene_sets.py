"""The gene sets that a module holds most of, as a dot plot."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.figures.chart import message_chart, rule, styled
from dcent.figures.palette import ACCENT, NEUTRAL
from dcent.figures.text import chart_text, shorten, tested
from dcent.findings.modules.find import LEVEL

MOST_SETS = 10
FEWEST_SHARED = 2


def leading_sets(enrichment: pd.DataFrame) -> pd.DataFrame:
    """The sets that share at least two members with the module and are not folded under another, best first."""
    return enrichment[(enrichment["overlap"] >= FEWEST_SHARED) & (enrichment["folded_under"] == "")]


def enrichment_chart(enrichment: pd.DataFrame) -> go.Figure:
    """The first `leading_sets` of an `enrich` table. Only a significant set has a filled dot."""
    top = leading_sets(enrichment).head(MOST_SETS).reset_index(drop=True)
    if top.empty:
        return message_chart("No tested set holds two of the members.")
    evidence, line = -np.log10(top["q"]) + 0.0, -np.log10(LEVEL)
    sizes = np.maximum(20 * np.sqrt(top["overlap"] / top["overlap"].max()), 6)
    hover = pd.Series(
        f"{chart_text(row.set)}<br>{row.overlap} of {row.size} are members, {row.expected:.1f} expected"
        f"<br>{tested('q', row.q)}<br>{chart_text(shorten(row.genes, 80))}"
        for row in top.itertuples()
    )
    traces = [
        go.Scatter(
            x=evidence[rows].tolist(),
            y=top.index[rows].tolist(),
            name=name,
            mode="markers+text",
            text=[f" {row.overlap}/{row.size}" for row in top[rows].itertuples()],
            textposition="middle right",
            marker={"size": sizes[rows].tolist(), "color": colour, "symbol": symbol, "opacity": 1},
            hovertext=hover[rows].tolist(),
            hovertemplate="%{hovertext}<extra></extra>",
        )
        for rows, name, colour, symbol in (
            (top["q"] <= LEVEL, f"Enriched (q ≤ {LEVEL})", ACCENT, "circle"),
            (top["q"] > LEVEL, "Not significant", NEUTRAL, "circle-open"),
        )
        if rows.any()
    ]
    reach = max(evidence.max(), line)
    return styled(
        traces,
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemsizing": "constant"},
        margin={"l": 10, "r": 10, "t": 44, "b": 10},
        xaxis={"title": "Evidence (−log₁₀ q)", "range": [-0.08 * reach, 1.3 * reach]},
        yaxis={
            "tickvals": top.index.tolist(),
            "ticktext": [chart_text(shorten(name, 46)) for name in top["set"]],
            "range": [len(top) - 0.4, -0.6],
            "zeroline": False,
        },
        shapes=[
            rule(x=line)
            | {
                "label": {
                    "text": f" q = {LEVEL}",
                    "textposition": "start",
                    "textangle": 0,
                    "xanchor": "left",
                    "yanchor": "bottom",
                }
            }
        ],
    )
