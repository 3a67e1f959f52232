"""Turn an embedding into pixels, with room for every node and its label."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

_STEPS = 80
_NODE_STEPS = 80_000
_CELL = 8


def make_room(
    points: np.ndarray, affinity: sparse.csr_array, widths: np.ndarray, height: float, fill: float
) -> np.ndarray:
    """Points in pixels whose boxes, `widths` by `height`, do not overlap and cover about `fill` of the group's area."""
    area = widths.sum() * height / fill
    centred = points - points.mean(axis=0)
    spread = centred.std(axis=0) + 1e-9
    aspect = float(np.clip(spread[0] / spread[1], 0.7, 1.8))
    size = np.sqrt(area * np.array([aspect, 1 / aspect]))

    # Even spacing keeps labels apart, and the embedding's own gaps show the modules: take some of each.
    evenness = float(np.interp(len(points), [30, 200, 1000], [0.2, 0.6, 0.9]))
    uneven = centred / spread * size / np.sqrt(12)
    points = evenness * _evenly(uneven, widths, size) + (1 - evenness) * uneven
    points = _relax(points, affinity, widths, height, fill)
    return _settle(points, widths, height, np.argsort(-affinity.sum(axis=1), kind="stable"))


def _evenly(points: np.ndarray, widths: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The points spread over a box by halving it again and again along its longer side, keeping their order."""
    count = len(points)
    low, high = np.tile(-size / 2, (count, 1)), np.tile(size / 2, (count, 1))
    cell, rows = np.zeros(count, dtype=int), np.arange(count)
    for _ in range(int(np.ceil(np.log2(count)))):
        axis = np.argmax(high - low, axis=1)
        order = np.lexsort((points[rows, axis], cell))
        sizes = np.bincount(cell)
        rank = np.empty(count, dtype=int)
        rank[order] = rows - (np.cumsum(sizes) - sizes)[cell[order]]
        upper = rank >= sizes[cell] // 2
        lower_share = np.bincount(cell, widths * ~upper)[cell] / np.bincount(cell, widths)[cell]
        cut = low[rows, axis] + lower_share * (high - low)[rows, axis]
        low[rows[upper], axis[upper]] = cut[upper]
        high[rows[~upper], axis[~upper]] = cut[~upper]
        cell = 2 * cell + upper
    return (low + high) / 2


def _relax(
    points: np.ndarray, affinity: sparse.csr_array, widths: np.ndarray, height: float, fill: float
) -> np.ndarray:
    """Push neighbours apart until each has its share of the room, while the links, fading, hold them together."""
    count = len(points)
    roomy = np.sqrt(0.75 / fill)
    half = roomy * np.column_stack([widths, np.full(count, height)]) / 2
    reach = 2 * half.max(axis=0)
    stiffness = affinity.sum(axis=1)[:, None]
    for progress in np.linspace(0, 1, min(_STEPS, _NODE_STEPS // count + 2)):
        pull = (affinity @ points) / stiffness - points
        pull *= np.minimum(1, height / (np.hypot(*pull.T)[:, None] + 1e-9))
        points = points + 0.15 * max(0.0, 1 - 1.4 * progress) * pull

        one, other = KDTree(points / reach).query_pairs(1, output_type="ndarray").T
        apart = points[one] - points[other]
        distance = np.hypot(*(apart / (half[one] + half[other])).T) + 1e-9
        push = 0.45 * apart * np.maximum(1 / distance - 1, 0)[:, None]
        for axis in (0, 1):
            points[:, axis] += np.bincount(one, push[:, axis], count) - np.bincount(other, push[:, axis], count)
    return points


def _settle(points: np.ndarray, widths: np.ndarray, height: float, order: np.ndarray) -> np.ndarray:
    """Give each node in turn the nearest free place on a fine grid. This is what guarantees that none overlap."""
    spans = np.ceil(widths / _CELL).astype(int)
    rows = int(np.ceil(height / _CELL))
    corners = np.rint((points - np.column_stack([widths, np.zeros(len(points))]) / 2) / _CELL).astype(int)
    # So wide a border holds every box even if all of them were wanted at one spot.
    border = int(np.sqrt((spans + spans.max()).sum() * 2 * rows)) + spans.max() + rows
    corners += border - corners.min(axis=0)
    taken = np.zeros(corners.max(axis=0) + 2 * border, dtype=bool)

    for node in order.tolist():
        (x, y), span = corners[node].tolist(), int(spans[node])
        if taken[x : x + span, y : y + rows].any():
            x, y = _nearest_free(taken, x, y, span, rows)
        taken[x : x + span, y : y + rows] = True
        corners[node] = x, y
    return _CELL * (corners + np.column_stack([spans / 2, np.zeros(len(points))]))


def _nearest_free(taken: np.ndarray, x: int, y: int, span: int, rows: int) -> tuple[int, int]:
    """The corner nearest to (x, y) of a free box of `span` by `rows` cells."""
    reach = rows
    while True:
        left, top = max(x - reach, 0), max(y - reach, 0)
        window = taken[left : x + reach + span, top : y + reach + rows]
        sums = np.zeros((window.shape[0] + 1, window.shape[1] + 1), dtype=int)
        sums[1:, 1:] = window.cumsum(axis=0).cumsum(axis=1)
        filled = sums[span:, rows:] - sums[:-span, rows:] - sums[span:, :-rows] + sums[:-span, :-rows]
        xs, ys = np.nonzero(filled == 0)
        if len(xs):
            best = np.argmin((xs + left - x) ** 2 + (ys + top - y) ** 2)
            return int(xs[best] + left), int(ys[best] + top)
        reach *= 2
