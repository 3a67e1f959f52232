"""ρ against ρ, and the same edges in both studies."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dcent.errors import counted
from dcent.figures.chart import message_chart, rule, styled
from dcent.figures.palette import ACCENT, NEUTRAL, SERIES
from dcent.figures.replication.wording import names, of_replication
from dcent.figures.text import capitalised, chart_text
from dcent.figures.view.panels import Panel
from dcent.figures.view.payload import Payload, view_payload
from dcent.findings.replication.edges import ENDS
from dcent.findings.replication.replicate import Replication, origin_of
from dcent.findings.replication.verdicts import CONTRADICTED, REPLICATED, UNDECIDED
from dcent.network import Network
from dcent.network.placement.positions import arrange

MOST_POINTS, MOST_DRAWN = 3000, 100
_MARKS = {UNDECIDED: (NEUTRAL, "circle-open"), REPLICATED: (ACCENT, "circle"), CONTRADICTED: (SERIES[8], "x")}


def estimated(second: Replication, kind: str) -> pd.DataFrame:
    """The edges that have a ρ in both studies."""
    return second.edges(kind).dropna(subset="rho_other")


def rho_chart(second: Replication, kind: str) -> go.Figure:
    """Of many edges an even sample by rank, since the strongest alone would flatter."""
    edges, labels = estimated(second, kind), second.fit.study.labels
    if edges.empty:
        return message_chart("No edge of this network has an estimate in both studies.")
    step = -(-len(edges) // MOST_POINTS)
    traces = [go.Scatter(x=[-1, 1], y=[-1, 1], mode="lines", line={"color": NEUTRAL, "width": 1}, showlegend=False)]
    for verdict, (colour, symbol) in _MARKS.items():
        if len(some := edges[::step].loc[lambda rows, verdict=verdict: rows["verdict"] == verdict]):
            dots = go.Scatter(
                x=some["rho"].round(3).tolist(),
                y=some["rho_other"].round(3).tolist(),
                mode="markers",
                name=verdict.capitalize(),
                marker={"color": colour, "symbol": symbol, "size": 8 if len(edges) < 300 else 5, "opacity": 0.7},
                text=[chart_text(f"{labels[a]} and {labels[b]}") for a, b in some[ENDS].to_numpy()],
                hovertemplate="%{text}: %{x:.2f}, then %{y:.2f}<extra></extra>",
            )
            traces.append(dots)
    x, y = ({"title": f"ρ in {name}", "range": [-1.05, 1.05]} for name in names(second))
    legend = {"title": f"One edge in {step}:" * (step > 1), "x": 0.01, "y": 0.99, "bgcolor": "rgba(0,0,0,0)"}
    return styled(traces, xaxis=x, yaxis=y, shapes=[rule(x=0), rule(y=0)], showlegend=True, legend=legend)


def side_by_side(second: Replication, kind: str) -> Payload | None:
    """The first study's strongest edges in one layout. In the second panel, those that are undecided are faint."""
    edges = estimated(second, kind).head(MOST_DRAWN)
    if edges.empty:
        return None
    features = list(pd.unique(edges[ENDS].to_numpy().ravel()))
    positions = arrange([Network(features, edges[ENDS].assign(weight=edges["rho"].abs().clip(0.5, 1)))])
    panels: list[Panel] = []
    for name, subjects, column in zip(names(second), origin_of(second).subjects, ("rho", "rho_other"), strict=True):
        links = edges.assign(weight=edges[column]).sort_values("weight", key=np.abs, ascending=False, kind="stable")
        faint = (links["verdict"] == UNDECIDED).to_numpy() if panels else None
        title, network = f"{capitalised(name)} ({counted(subjects, 'subject')})", Network(list(positions), links, kind)
        panels.append(Panel(title, network, "", noun="pair", uncertain=faint, faded=UNDECIDED))
    source = of_replication(second)
    payload = view_payload(second.fit, panels, None, f"{kind}_replication", source.simulated, positions=positions)
    return payload | {"provenance": str(source)}
