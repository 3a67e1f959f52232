"""A Fit to networks, their hubs and communities, and their comparison with a reference."""

from dcent.model.results.between import BETWEEN
from dcent.network.centrality import hubs
from dcent.network.communities import cluster_order, modules
from dcent.network.comparison import Comparison, compare
from dcent.network.dynamics import degree_over_time, turnover
from dcent.network.network import Network, Selection, build_network
from dcent.network.placement.positions import FONT_SIZE, LABEL_CHARACTERS, NODE_RADIUS, layout
from dcent.network.reference.columns import EVIDENCE
from dcent.network.reference.read import read_reference
from dcent.network.reference.reference import Reference, ReferenceFilter
from dcent.network.summaries import cutoff_curve, node_table
from dcent.study.names.identifiers import gene_of_accession

__all__ = [
    "BETWEEN",
    "EVIDENCE",
    "FONT_SIZE",
    "LABEL_CHARACTERS",
    "NODE_RADIUS",
    "Comparison",
    "Network",
    "Reference",
    "ReferenceFilter",
    "Selection",
    "build_network",
    "cluster_order",
    "compare",
    "cutoff_curve",
    "degree_over_time",
    "gene_of_accession",
    "hubs",
    "layout",
    "modules",
    "node_table",
    "read_reference",
    "turnover",
]
