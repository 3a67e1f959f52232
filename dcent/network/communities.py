"""Groups of features that belong together: communities of a network, and the order of a heat map."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from dcent.network.network import Network, edge_pieces, strongest_per_node

SMALLEST_COMMUNITY = 3
_MOST_PARTNERS, _FEWEST_PARTNERS = 15, 4
_EDGES = 20_000
_WORTH_SAMPLING = 4
_MOST_FOR_OPTIMAL_ORDER = 400


def find_communities(network: Network, seed: int = 0) -> pd.Series:
    """Each feature's community: 1 is the largest, and 0 means none.

    These are seeded Louvain communities of at least three features, weighted by |ρ|. They are untested, unlike the
    modules of `find_modules`, though the series is named "module". Only each feature's 15 strongest edges count, so
    that the many weak edges of a dense network do not merge everything into one.
    Above 1,333 linked features that number falls, to 4 at the least, which keeps the search quick.
    """
    partners = int(np.clip(_EDGES // max(int(np.count_nonzero(network.degree())), 1), _FEWEST_PARTNERS, _MOST_PARTNERS))
    strongest = strongest_per_node(_contenders(network, partners).adjacency(), partners)
    edges = sparse.triu(strongest.maximum(strongest.T)).tocoo()
    graph = nx.Graph()
    # Louvain's result depends on the order of the edges, and SciPy promises none.
    graph.add_weighted_edges_from(sorted(zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)))
    found = nx.community.louvain_communities(graph, seed=seed) if edges.nnz else []

    numbers = np.zeros(len(network.features), dtype=int)
    large = sorted((sorted(group) for group in found if len(group) >= SMALLEST_COMMUNITY), key=lambda g: (-len(g), g))
    for number, members in enumerate(large, start=1):
        numbers[members] = number
    return pd.Series(numbers, index=pd.Index(network.features, name="feature"), name="module")


modules = find_communities  # the public name


def _contenders(network: Network, most: int) -> Network:
    """A huge network without most of the edges that cannot be among either feature's `most` strongest.

    A feature's edge of that rank within a sample is no stronger than its edge of that rank among all.
    """
    step = int(np.sqrt(len(network.links) / (2 * most * len(network.features))))
    if step < _WORTH_SAMPLING:
        return network
    sampled = strongest_per_node(network.take(slice(None, None, step)).adjacency(), most)
    least = np.zeros(len(network.features))
    full = np.flatnonzero(np.diff(sampled.indptr) == most)
    least[full] = sampled.data[sampled.indptr[full, None] + np.arange(most)].min(axis=1)
    contends = [size >= np.minimum(least[source], least[target]) for source, target, size in edge_pieces(network)]
    return network.take(np.flatnonzero(np.concatenate(contends)))


def cluster_order(matrix: pd.DataFrame) -> list[str]:
    """The labels of a square correlation matrix with similar features side by side (average linkage on 1 − ρ)."""
    if len(matrix) < 3:
        return list(matrix.index)
    distance = squareform(1 - np.clip(np.nan_to_num(matrix.to_numpy(dtype=float)), -1, 1), checks=False)
    tree = hierarchy.linkage(distance, "average", optimal_ordering=len(matrix) <= _MOST_FOR_OPTIMAL_ORDER)
    return list(matrix.index[hierarchy.leaves_list(tree)])
