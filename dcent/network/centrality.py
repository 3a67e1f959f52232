"""Hubs: how central each feature is in a network."""

from collections.abc import Callable
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import sparse

from dcent.model.algebra.arrays import spans
from dcent.model.running.tasks import Runner
from dcent.network.network import MANY_EDGES, Network, edge_pieces
from dcent.study.layers.spans import counts_by_layer

# Edges times starting points. Past this much work, betweenness is estimated from a sample of starting points.
_WORK = 12_000_000
_FEWEST_SOURCES = 32
_MOST_SOURCES = 500
_CELLS_AN_EDGE = 40  # of a full matrix, up to which it is smaller and quicker than a sparse one
_CELLS_AT_ONCE = 2**20

# Passes (linked features, sources) values on to each feature's neighbours; only the rows of the mask need be right.
Spread = Callable[[np.ndarray, np.ndarray], np.ndarray]


def hubs(network: Network, seed: int = 0) -> pd.DataFrame:
    """`degree`, `strength` (the sum of |weight|) and `betweenness` of every feature, highest degree first.

    Betweenness is the share of shortest paths between two other connected features that pass through a feature,
    with every edge one step long. On a large network it is estimated from a seeded sample of starting points;
    `attrs["note"]` of the result then says so in a sentence, and is otherwise empty.

    A study of several layers also gives each feature's `layer`, and in `partners` the layers of its neighbours.
    """
    degree = network.degree()
    strength, spread = _dense(network) if _is_dense(network) else _sparse(network)
    connected = np.flatnonzero(degree)
    count = min(len(connected), int(np.clip(_WORK // max(len(network.links), 1), _FEWEST_SOURCES, _MOST_SOURCES)))
    sources = np.random.default_rng(seed).permutation(len(connected))[:count]

    betweenness = np.zeros(len(degree))
    if len(connected) > 2:
        through = _paths_through(spread, len(connected), np.sort(sources))
        other_sources = count - np.isin(np.arange(len(connected)), sources)
        betweenness[connected] = through / (other_sources * (len(connected) - 2))

    table = degree.to_frame().assign(strength=strength, betweenness=betweenness)
    if network.layers:
        table = table.assign(layer=network.layers, partners=_partners(network))
    table = table.sort_values(["degree", "strength"], ascending=False, kind="stable")
    sampled = f"Betweenness is estimated from paths that start at {count:,} of the {len(connected):,} linked features."
    table.attrs["note"] = sampled if count < len(connected) else ""
    return table


def _partners(network: Network) -> list[str]:
    layer, names = pd.factorize(np.array(network.layers, dtype=object))
    counts = np.zeros(len(layer) * len(names), dtype=int)
    for source, target, _ in edge_pieces(network):
        for own, other in (source, target), (target, source):
            counts += np.bincount(own * len(names) + layer[other], minlength=len(counts))
    return [counts_by_layer(dict(zip(names, row, strict=True))) for row in counts.reshape(len(layer), -1).tolist()]


def _is_dense(network: Network) -> bool:
    edges = len(network.links)
    return edges > MANY_EDGES and int(np.count_nonzero(network.degree())) ** 2 < _CELLS_AN_EDGE * edges


def _sparse(network: Network) -> tuple[np.ndarray, Spread]:
    """The strengths, and the step along the edges."""
    adjacency, connected = network.adjacency(), np.flatnonzero(network.degree())
    linked = adjacency[connected][:, connected]
    steps = sparse.csr_array((np.ones(linked.nnz), linked.indices, linked.indptr), shape=linked.shape)
    return adjacency.sum(axis=1), lambda held, wanted: steps @ held


def _dense(network: Network) -> tuple[np.ndarray, Spread]:
    """The same for a network in which a good part of all pairs are edges."""
    connected = network.degree().to_numpy() > 0
    place, count = np.cumsum(connected) - 1, int(connected.sum())
    width = -(-count // 8)  # a bit for each pair keeps the matrix in the processor's cache
    strength, steps = np.zeros(len(connected)), np.zeros((count, width), dtype=np.uint8)
    for source, target, size in edge_pieces(network):
        strength += np.bincount(source, size, len(strength)) + np.bincount(target, size, len(strength))
        for row, column in permutations([place[source], place[target]]):
            # No edge comes twice, so adding sets its bit, and NumPy has a quick loop for that.
            np.add.at(steps.ravel(), row * width + (column >> 3), 128 >> (column & 7).astype(np.uint8))

    def rows_of(some: np.ndarray) -> np.ndarray:
        return np.unpackbits(steps[some], axis=1, count=count).astype(float)

    def spread(held: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        reached, rows, giving = np.zeros_like(held), np.flatnonzero(wanted), np.flatnonzero(held.any(axis=1))
        if len(giving) * count <= _CELLS_AT_ONCE:
            return rows_of(giving).T @ held[giving]

        def fill(some: np.ndarray) -> None:
            reached[some] = rows_of(some) @ held

        pieces = spans(len(rows), _CELLS_AT_ONCE // count)
        list(Runner().run((partial(fill, rows[at]) for at in pieces), len(pieces)))
        return reached

    return strength, spread


def _paths_through(spread: Spread, count: int, sources: np.ndarray) -> np.ndarray:
    """Brandes's sum of dependencies, with one column a source so that each step outward is one matrix product."""
    paths = np.zeros((count, len(sources)))
    paths[sources, np.arange(len(sources))] = 1

    def passed_on(places: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        held = np.zeros_like(paths)
        held.flat[places] = values
        return spread(held, wanted)

    # A ring holds the places (node, source) that lie one distance from their source.
    rings = [np.flatnonzero(paths)]
    while len(rings[-1]):
        unreached = paths == 0
        reached = passed_on(rings[-1], paths.flat[rings[-1]], unreached.any(axis=1))
        rings.append(np.flatnonzero((reached > 0) & unreached))
        paths.flat[rings[-1]] = reached.flat[rings[-1]]

    dependency = np.zeros_like(paths)
    for outer, inner in zip(rings[-2:1:-1], rings[-3:0:-1], strict=True):
        wanted = np.bincount(inner // len(sources), minlength=count) > 0
        shares = passed_on(outer, (1 + dependency.flat[outer]) / paths.flat[outer], wanted)
        dependency.flat[inner] = paths.flat[inner] * shares.flat[inner]
    return dependency.sum(axis=1)
