"""In a small group, move nodes off the edges of others: an edge that passes through a node reads as two edges."""

import numpy as np
from scipy import sparse

MOST_NODES = 80
_SWEEPS = 4
_CLEARANCE = 24.0
_STEP = 30.0
# A node stays near where the springs put it unless a move clears an edge.
_LEASH = 1 / 250**2
_MOVES = np.concatenate([[0], np.outer([0.35, 0.7, 1], np.exp(2j * np.pi * np.arange(12) / 12)).ravel()]) * _STEP


def clear_edges(points: np.ndarray, affinity: sparse.csr_array, widths: np.ndarray, height: float) -> np.ndarray:
    """The points after each has taken its best small step a few times. No step makes two boxes overlap."""
    edges = sparse.triu(affinity).tocoo()
    one, other, importance = edges.row, edges.col, np.sqrt(edges.data / edges.data.max())
    places = points[:, 0] + 1j * points[:, 1]
    home = places.copy()
    for node in np.tile(np.arange(len(places)), _SWEEPS):
        rest = np.arange(len(places)) != node
        tries = places[node] + _MOVES
        apart = tries[:, None] - places[rest]
        crowded = (np.abs(apart.real) < (widths[node] + widths[rest]) / 2) & (np.abs(apart.imag) < 1.1 * height)
        tries = tries[~crowded.any(axis=1) | (_MOVES == 0)]

        own = (one == node) | (other == node)
        partners = (one + other - node)[own]
        under_others = _closeness(tries[:, None], places[one[~own]], places[other[~own]]) @ importance[~own]
        over_others = _closeness(places[rest], tries[:, None, None], places[partners, None]).sum(axis=2)
        cost = under_others + over_others @ importance[own] + _LEASH * np.abs(tries - home[node]) ** 2
        places[node] = tries[np.argmin(cost)]
    return np.column_stack([places.real, places.imag])


def _closeness(place: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """1 where a place lies on a segment, falling to 0 at the clearance; 0 at the segment's ends and beyond."""
    relative = (place - start) / (end - start)
    between = (relative.real > 1e-6) & (relative.real < 1 - 1e-6)
    return between * np.maximum(0, 1 - np.abs(relative.imag * (end - start)) / _CLEARANCE) ** 2
