"""Hubs: how central each feature is in a network."""

import numpy as np
import pandas as pd
from scipy import sparse

from dcent.network.network import Network

# Edges times starting points. Past this much work, betweenness is estimated from a sample of starting points.
_WORK = 12_000_000
_FEWEST_SOURCES = 32
_MOST_SOURCES = 500


def hubs(network: Network, seed: int = 0) -> pd.DataFrame:
    """`degree`, `strength` (the sum of |weight|) and `betweenness` of every feature, highest degree first.

    Betweenness is the share of shortest paths between two other connected features that pass through a feature,
    with every edge one step long. On a large network it is estimated from a seeded sample of starting points;
    `attrs["note"]` of the result then says so in a sentence, and is otherwise empty.
    """
    degree = network.degree()
    adjacency = network.adjacency()
    connected = np.flatnonzero(degree)
    count = min(len(connected), int(np.clip(_WORK // max(len(network.links), 1), _FEWEST_SOURCES, _MOST_SOURCES)))
    sources = np.random.default_rng(seed).permutation(len(connected))[:count]

    betweenness = np.zeros(len(degree))
    if len(connected) > 2:
        through = _paths_through(adjacency[connected][:, connected], np.sort(sources))
        other_sources = count - np.isin(np.arange(len(connected)), sources)
        betweenness[connected] = through / (other_sources * (len(connected) - 2))

    table = degree.to_frame().assign(strength=adjacency.sum(axis=1), betweenness=betweenness)
    table = table.sort_values(["degree", "strength"], ascending=False, kind="stable")
    sampled = f"Betweenness is estimated from paths that start at {count:,} of the {len(connected):,} linked features."
    table.attrs["note"] = sampled if count < len(connected) else ""
    return table


def _paths_through(adjacency: sparse.csr_array, sources: np.ndarray) -> np.ndarray:
    """Brandes's sum of dependencies, with one column a source so that each step outward is one matrix product."""
    steps = sparse.csr_array((np.ones(adjacency.nnz), adjacency.indices, adjacency.indptr), shape=adjacency.shape)
    paths = np.zeros((steps.shape[0], len(sources)))
    paths[sources, np.arange(len(sources))] = 1

    # A ring holds the places (node, source) that lie one distance from their source.
    rings = [np.flatnonzero(paths)]
    while len(rings[-1]):
        reached = _spread(steps, rings[-1], paths.flat[rings[-1]], paths.shape)
        rings.append(np.flatnonzero((reached > 0) & (paths == 0)))
        paths.flat[rings[-1]] = reached.flat[rings[-1]]

    dependency = np.zeros_like(paths)
    for outer, inner in zip(rings[-2:1:-1], rings[-3:0:-1], strict=True):
        shares = _spread(steps, outer, (1 + dependency.flat[outer]) / paths.flat[outer], paths.shape)
        dependency.flat[inner] = paths.flat[inner] * shares.flat[inner]
    return dependency.sum(axis=1)


def _spread(steps: sparse.csr_array, places: np.ndarray, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Pass the values at these places on to each node's neighbours."""
    held = np.zeros(shape)
    held.flat[places] = values
    return steps @ held
