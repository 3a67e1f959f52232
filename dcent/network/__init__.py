"""A Fit to networks, their hubs and modules, and their comparison with a reference."""

from dcent.network.centrality import hubs
from dcent.network.communities import cluster_order, modules
from dcent.network.dynamics import degree_over_time, turnover
from dcent.network.network import Network, Selection, build_network
from dcent.network.placement.positions import FONT_SIZE, LABEL_CHARACTERS, NODE_RADIUS, layout
from dcent.network.summaries import cutoff_curve, node_table

__all__ = [
    "FONT_SIZE",
    "LABEL_CHARACTERS",
    "NODE_RADIUS",
    "Network",
    "Selection",
    "build_network",
    "cluster_order",
    "cutoff_curve",
    "degree_over_time",
    "hubs",
    "layout",
    "modules",
    "node_table",
    "turnover",
]
