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
    return communities_among(network, np.ones(len(network.features), dtype=bool), seed)


def communities_among(network: Network, chosen: np.ndarray, seed: int = 0) -> pd.Series:
    """The same from only the edges between the `chosen` features. A huge network is not copied for that."""
    linked = int(np.count_nonzero(network.degree() * chosen))
    partners = int(np.clip(_EDGES // max(linked, 1), _FEWEST_PARTNERS, _MOST_PARTNERS))
    strongest = strongest_per_node(_contenders(network, chosen, partners).adjacency(), partners)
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


def _contenders(network: Network, chosen: np.ndarray, most: int) -> Network:
    """The edges among the chosen; of a huge network, without most that cannot be among a feature's `most` strongest.

    A feature's edge of that rank within a sample is no stronger than its edge of that rank among all.
    """
    step = int(np.sqrt(len(network.links) / (2 * most * len(network.features))))
    least = np.zeros(len(network.features))
    if step >= _WORTH_SAMPLING:
        sample = network.take(slice(None, None, step))
        sample = sample.take(np.flatnonzero(chosen[sample.ends[0]] & chosen[sample.ends[1]]))
        sampled = strongest_per_node(sample.adjacency(), most)
        full = np.flatnonzero(np.diff(sampled.indptr) == most)
        least[full] = sampled.data[sampled.indptr[full, None] + np.arange(most)].min(axis=1)
    least[~chosen] = np.inf
    contends = [size >= np.minimum(least.take(one), least.take(other)) for one, other, size in edge_pieces(network)]
    rows = np.flatnonzero(np.concatenate([np.empty(0, dtype=bool), *contends]))
    return network.take(rows[chosen[network.ends[0][rows]] & chosen[network.ends[1][rows]]])


def cluster_order(matrix: pd.DataFrame) -> list[str]:
    """The labels of a square correlation matrix with similar features side by side (average linkage on 1 − ρ)."""
    if len(matrix) < 3:
        return list(matrix.index)
    distance = squareform(1 - np.clip(np.nan_to_num(matrix.to_numpy(dtype=float)), -1, 1), checks=False)
    tree = hierarchy.linkage(distance, "average", optimal_ordering=len(matrix) <= _MOST_FOR_OPTIMAL_ORDER)
    return list(matrix.index[hierarchy.leaves_list(tree)])
