"""Turn an embedding into pixels, with room for every node and its label."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from dcent.network.placement.groups import Groups

_STEPS = 80
_NODE_STEPS = 80_000


def make_room(
    points: np.ndarray, affinity: sparse.csr_array, groups: Groups, boxes: np.ndarray, fill: float
) -> np.ndarray:
    """Points in pixels, each group around zero, whose `boxes` (width, height) cover about `fill` of its area."""
    members = groups.sizes[groups.of]
    area = groups.mean(boxes.prod(axis=1)) * members / fill
    centred = points - groups.mean(points)
    spread = np.sqrt(groups.mean(centred**2)) + 1e-9
    # A group that fills most of the picture must have the picture's shape.
    aspect = np.clip(spread[:, 0] / spread[:, 1], np.where(members > len(points) / 2, 1.6, 0.7), 1.8)
    extent = np.sqrt(np.column_stack([area * aspect, area / aspect]))

    # Even spacing keeps labels apart, and the embedding's own gaps show the clusters: take some of each.
    evenness = np.interp(members, [30, 200, 1000], [0.2, 0.7, 0.9])[:, None]
    uneven = centred / spread * extent / np.sqrt(12)
    points = evenness * _evenly(uneven, groups, boxes[:, 0], extent) + (1 - evenness) * uneven
    return _relax(points, affinity, groups, boxes * np.sqrt(0.75 / fill))


def _evenly(points: np.ndarray, groups: Groups, widths: np.ndarray, extent: np.ndarray) -> np.ndarray:
    """Each group spread over its extent by halving that again and again along its longer side, keeping the order."""
    low, high = -extent / 2, extent / 2
    cells, rows = groups, np.arange(len(points))
    while cells.sizes.max() > 1:
        axis = np.argmax(high - low, axis=1)
        rank = np.argsort(np.lexsort((points[rows, axis], cells.of))) - cells.starts[cells.of]
        upper = rank >= cells.sizes[cells.of] // 2
        cut = low[rows, axis] + cells.mean(widths * ~upper) / cells.mean(widths) * (high - low)[rows, axis]
        low[rows[upper], axis[upper]] = cut[upper]
        high[rows[~upper], axis[~upper]] = cut[~upper]
        cells = Groups(np.unique(2 * cells.of + upper, return_inverse=True)[1])
    return (low + high) / 2


def _relax(points: np.ndarray, affinity: sparse.csr_array, groups: Groups, room: np.ndarray) -> np.ndarray:
    """Push neighbours apart until each has its room, while the links, fading, hold them together."""
    count, reach = len(points), room.max(axis=0)
    stiffness = affinity.sum(axis=1)[:, None]
    # In a large group the pulls add up, and would crush its core.
    grip = np.interp(groups.sizes[groups.of], [30, 120], [0.12, 0.03])[:, None]
    for progress in np.linspace(0, 1, min(_STEPS, _NODE_STEPS // count + 2)):
        pull = (affinity @ points) / stiffness - points
        pull *= np.minimum(1, reach[1] / (np.hypot(*pull.T)[:, None] + 1e-9))
        points = points + grip * max(0.0, 1 - 1.4 * progress) * pull

        # The third coordinate keeps groups, which all lie around zero, out of each other's reach.
        one, other = KDTree(np.column_stack([points / reach, 2 * groups.of])).query_pairs(1, output_type="ndarray").T
        apart = points[one] - points[other]
        distance = np.hypot(*(2 * apart / (room[one] + room[other])).T) + 1e-9
        push = 0.45 * apart * np.maximum(1 / distance - 1, 0)[:, None]
        for axis in (0, 1):
            points[:, axis] += np.bincount(one, push[:, axis], count) - np.bincount(other, push[:, axis], count)
    return points
