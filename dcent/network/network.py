"""One network of a fit: which edges are chosen, and the graph that they make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from dcent.errors import InputError
from dcent.kinds import SLOPE, STATIC_KINDS
from dcent.model.algebra.arrays import spans
from dcent.model.results.between import Layers, checked_layers
from dcent.model.results.choice import Question, count_edges, rank_together, select
from dcent.model.results.fit import fitted_model

if TYPE_CHECKING:
    from dcent.model import Fit

# With more edges, the names in `links` are categories, and work on the edges is done in pieces.
MANY_EDGES = 2**20


@dataclass(frozen=True)
class Selection:
    """Which pairs count as edges: those with |ρ| above `cutoff` and, if `fdr` is given, q at most `fdr`.

    Without `fdr`, ρ is thresholded. With it, ρ is the estimate that the interval belongs to, and 1 lets every q pass.
    `layers` keeps the links between two named layers, or with `BETWEEN` any two; q is then among those pairs alone.
    """

    cutoff: float = 0.3
    fdr: float | None = None
    layers: Layers = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", checked_layers(self.layers))
        if not 0 <= self.cutoff <= 1:
            raise InputError(f"The cut-off on |ρ| is {self.cutoff}. Give a number from 0 to 1, such as 0.3.")
        if self.fdr is not None and not 0 < self.fdr <= 1:
            raise InputError(
                f"The false discovery rate is {self.fdr}. Give a number above 0 and up to 1, such as 0.05."
            )


@dataclass(frozen=True, eq=False)
class Network:
    """Edges among a set of features. Treat the table as read-only.

    Attributes:
        features: every feature, with or without an edge, in the study's order.
        links: `source`, `target` and the signed `weight`, strongest first.
        kind: a key of `KINDS`, or "reference" for a network that comes from a file.
        t: the time of a marginal network.
        layers: each feature's, in a study of several.
    """

    features: list[str] = field(repr=False)
    links: pd.DataFrame = field(repr=False)
    kind: str = SLOPE.key
    t: float | None = None
    layers: tuple[str, ...] = field(default=(), repr=False)

    @cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Each edge's source and target, as positions in `features`; in a large network, as narrow integers."""
        index = pd.Index(self.features)
        return index.get_indexer(self.links["source"]), index.get_indexer(self.links["target"])

    @cached_property
    def weights(self) -> np.ndarray:
        """Each edge's signed weight."""
        return self.links["weight"].to_numpy(dtype=float)

    def take(self, rows: np.ndarray | slice) -> Network:
        """The network of some of the edges, by position."""
        part = replace(self, links=self.links.iloc[rows])
        vars(part)["ends"] = self.ends[0][rows], self.ends[1][rows]
        return part

    def degree(self) -> pd.Series:
        """The number of edges at every feature."""
        return pd.Series(self._degree, index=pd.Index(self.features, name="feature"), name="degree", copy=True)

    @cached_property
    def _degree(self) -> np.ndarray:
        counts = np.zeros(len(self.features), dtype=np.intp)
        for end, at in product(self.ends, spans(len(self.links), MANY_EDGES // 4)):
            counts += np.bincount(end[at], minlength=len(counts))
        return counts

    def adjacency(self) -> sparse.csr_array:
        """|weight| as a symmetric sparse matrix, features by features, with each row's columns in order."""
        source, target = self.ends
        places = (np.concatenate([source, target]), np.concatenate([target, source]))
        return _in_order(np.tile(np.abs(self.weights), 2), places, (len(self.features),) * 2)

    def graph(self) -> nx.Graph:
        """A new NetworkX graph of every feature, with the signed `weight` on its edges."""
        graph = nx.Graph()
        graph.add_nodes_from(self.features)
        graph.add_weighted_edges_from(
            zip(self.links["source"], self.links["target"], self.weights.tolist(), strict=True)
        )
        return graph


def edge_pieces(network: Network) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The ends and the |weight| of the edges, some at a time."""
    for at in spans(len(network.links), MANY_EDGES // 4):
        yield network.ends[0][at].astype(np.intp), network.ends[1][at].astype(np.intp), np.abs(network.weights[at])


def build_network(fit: Fit, kind: str, selection: Selection, t: float | None = None) -> Network:
    """The slope, level (intercept) or visit network of a fit, or its marginal network at time `t`."""
    t = _time_of(kind, t)
    fitted = fitted_model(fit)
    chosen = select(fitted, fitted.view(kind, t), selection.cutoff, selection.fdr, None, selection.layers)
    if len(chosen) <= MANY_EDGES:
        links = fitted.table(chosen.source, chosen.target, weight=chosen.weight)
        return Network(fit.features, links, kind, t, fitted.layers)
    source, target = (
        pd.Categorical.from_codes(end, fitted.names, validate=False) for end in (chosen.source, chosen.target)
    )
    links = pd.DataFrame({"source": source, "target": target, "weight": chosen.weight}, copy=False)
    network = Network(fit.features, links, kind, t, fitted.layers)
    vars(network)["ends"] = chosen.source, chosen.target
    return network


def question(fit: Fit, kind: str, selection: Selection, t: float | None = None, limit: int | None = None) -> Question:
    """What `build_network` asks of the fit."""
    view = fitted_model(fit).view(kind, _time_of(kind, t))
    return Question(view, selection.cutoff, selection.fdr, limit, selection.layers)


def _time_of(kind: str, t: float | None) -> float | None:
    """A kind that does not exist is for the fit to refuse."""
    return None if kind in STATIC_KINDS else t


def network_size(fit: Fit, kind: str, selection: Selection, t: float | None = None) -> int:
    """The number of edges that `build_network` would give."""
    return count_edges(fitted_model(fit), question(fit, kind, selection, t))


def ask_together(fit: Fit, questions: Iterable[Question]) -> None:
    """Have the fit keep these networks at hand. A large one then goes through all pairs once, not once for each."""
    rank_together(fitted_model(fit), list(questions))


def strongest_per_node(adjacency: sparse.csr_array, most: int) -> sparse.csr_array:
    """Each row's `most` largest entries; between equals, the first. The result is not symmetric."""
    entries = adjacency.tocoo()
    order = np.argsort(entries.row - entries.data / (2 * entries.data.max(initial=1)), kind="stable")
    kept = order[np.arange(len(order)) - adjacency.indptr[entries.row[order]] < most]
    return _in_order(entries.data[kept], (entries.row[kept], entries.col[kept]), adjacency.shape)


def _in_order(values: np.ndarray, places: tuple[np.ndarray, np.ndarray], shape: tuple[int, ...]) -> sparse.csr_array:
    """Not every SciPy sorts a new matrix, and the order of its entries decides ties and the rounding of sums."""
    matrix = sparse.csr_array((values, places), shape=shape)
    matrix.sort_indices()
    return matrix
