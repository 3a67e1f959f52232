"""What goes into each GraphML file."""

import pandas as pd

from dcent.export.findings import DIRECT_LINKS
from dcent.export.formats.graphml import graphml_bytes
from dcent.export.results import Results
from dcent.figures.groups.wording import of_groups
from dcent.figures.provenance import of_fit
from dcent.figures.wording import network_title, selection_rule
from dcent.findings.modules.traits import reported_modules
from dcent.network import layout
from dcent.network.significance import SIGNIFICANT

# About 100 MB, and more than Cytoscape or Gephi draws with ease.
MOST_GRAPHML_EDGES = 200_000


def network_graphml(results: Results, kind: str, edges: pd.DataFrame) -> bytes:
    fit, network = results.fit, results.networks[kind]
    if kind == "marginal":
        edges = edges[edges["time"] == results.time]
    edges = edges.head(MOST_GRAPHML_EDGES)
    edges = _weighted(edges, edges["rho"])
    own = pd.concat([results.measures(kind), fit.feature_table], axis=1)
    if kind in fit.kinds:
        members = (found := results.found.modules[kind]).members.set_index("feature")
        members = members[members["module"].isin(reported_modules(found))]
        own = own.join(members.rename(columns={"module": "found_module", "sign": "module_sign"}))
        edges = edges.merge(fit.direct(kind, DIRECT_LINKS).drop(columns="rho"), how="left", on=["source", "target"])
    about = {
        "name": network_title(fit, kind, network.t) + (", simulated data" if fit.study.simulated else ""),
        "provenance": str(of_fit(fit)),
        "selection": selection_rule(results.selection),
        "edges_selected": len(network.links),
        "edges_written": len(edges),
        "simulated": fit.study.simulated,
    }
    return graphml_bytes(_nodes(results, own), edges, about | _stale(results))


def differences_graphml(results: Results, kind: str, links: pd.DataFrame) -> bytes:
    """The links of one network that differ between the groups."""
    assert results.groups is not None
    study = results.fit.study
    links = links[links[["source", "target"]].isin(results.fit.features).all(axis=1)]
    about = {
        "name": f"The {kind} links that differ by {results.groups.by}" + ", simulated data" * study.simulated,
        "provenance": str(of_groups(results.groups, study)),
        "selection": f"q ≤ {SIGNIFICANT}",
        "simulated": study.simulated,
    }
    return graphml_bytes(
        _nodes(results, pd.DataFrame()), _weighted(links, links["difference"]), about | _stale(results)
    )


def _stale(results: Results) -> dict[str, str]:
    return {"out_of_date": results.stale} if results.stale else {}


def _weighted(edges: pd.DataFrame, signed: pd.Series) -> pd.DataFrame:
    """Layouts and community detection in both programs need a weight that is not negative."""
    return edges.assign(weight=abs(signed), sign=["positive" if one > 0 else "negative" for one in signed])


def _nodes(results: Results, own: pd.DataFrame) -> pd.DataFrame:
    fit = results.fit
    nodes = pd.DataFrame.from_dict(layout(fit), orient="index", columns=["x", "y"], dtype=float).join(own)
    if results.by_group:
        nodes = nodes.join(results.by_group.node_attributes())
    nodes = nodes.loc[fit.features].assign(label=[fit.study.labels[name] for name in fit.features])
    return nodes.join(fit.study.annotation.drop(columns=[*nodes.columns, "name"], errors="ignore"))
