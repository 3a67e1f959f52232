"""What goes into each GraphML file."""

import pandas as pd

from dcent.export.findings.protocol import Graph
from dcent.export.formats.graphml import graphml_bytes
from dcent.export.results import Results
from dcent.export.tables import DIRECT_LINKS
from dcent.figures.provenance import of_fit
from dcent.figures.survival import survival_note
from dcent.figures.wording import network_title, selection_rule
from dcent.kinds import KINDS
from dcent.network import layout

# About 100 MB, and more than Cytoscape or Gephi draws with ease.
MOST_GRAPHML_EDGES = 200_000


def network_graphml(results: Results, kind: str, edges: pd.DataFrame) -> bytes:
    fit, network = results.fit, results.networks[kind]
    if KINDS[kind].needs_time:
        edges = edges[edges["time"] == results.time]
    edges = edges.head(MOST_GRAPHML_EDGES)
    edges = _weighted(edges, edges["rho"])
    if kind in fit.kinds:
        direct = fit.direct(kind, DIRECT_LINKS)[["source", "target", "partial"]]
        edges = edges.merge(direct, how="left", on=["source", "target"])
    about = {
        "name": network_title(fit, kind, network.t) + (", simulated data" if fit.study.simulated else ""),
        "provenance": str(of_fit(fit)),
        "selection": selection_rule(results.selection),
        "edges_selected": len(network.links),
        "edges_written": len(edges),
        "simulated": fit.study.simulated,
    }
    if "survives" in edges:
        about["survival"] = survival_note(fit)
    return graphml_bytes(_nodes(results, kind), edges, about | _stale(results))


def finding_graphml(results: Results, graph: Graph) -> bytes:
    fit = results.fit
    links = graph.links[graph.links[["source", "target"]].isin(fit.features).all(axis=1)]
    about = {
        "name": graph.title + ", simulated data" * fit.study.simulated,
        "provenance": graph.provenance,
        "selection": graph.selection,
        "simulated": fit.study.simulated,
    }
    return graphml_bytes(_nodes(results, None), _weighted(links, links[graph.signed]), about | _stale(results))


def _stale(results: Results) -> dict[str, str]:
    return {"out_of_date": results.stale} if results.stale else {}


def _weighted(edges: pd.DataFrame, signed: pd.Series) -> pd.DataFrame:
    """Layouts and community detection in both programs need a weight that is not negative."""
    return edges.assign(weight=abs(signed), sign=["positive" if one > 0 else "negative" for one in signed])


def _nodes(results: Results, kind: str | None) -> pd.DataFrame:
    fit = results.fit
    nodes = pd.DataFrame.from_dict(layout(fit), orient="index", columns=["x", "y"], dtype=float)
    found = [table for finding in results.findings for table in finding.node_attributes(kind)]
    for table in *found, *([results.measures(kind), fit.feature_table] if kind else []):
        nodes = nodes.join(table)
    nodes = nodes.loc[fit.features].assign(label=[fit.study.labels[name] for name in fit.features])
    return nodes.join(fit.study.annotation.drop(columns=[*nodes.columns, "name"], errors="ignore"))
