"""Set disconnected groups side by side in a landscape box."""

import numpy as np

from dcent.network.placement.groups import Groups

_MARGIN = 30


def pack(points: np.ndarray, groups: Groups, boxes: np.ndarray, aspect: float) -> np.ndarray:
    """The points with each group moved as a whole: the widest on the left, single nodes on the right."""
    low, high = groups.reduce(np.minimum, points - boxes / 2), groups.reduce(np.maximum, points + boxes / 2)
    sizes = high - low + np.where(groups.sizes > 1, 2 * _MARGIN, _MARGIN / 3)[:, None]
    order = np.lexsort((-sizes[:, 0], groups.sizes == 1))

    # Columns waste some room, so try a few heights and keep the one that can be shown largest.
    ideal = np.sqrt(sizes.prod(axis=1).sum() / aspect)
    heights = np.unique(np.maximum(ideal * np.linspace(0.8, 1.6, 9), sizes[:, 1].max()))
    centres, box = min(
        (_columns(sizes[order], limit) for limit in heights), key=lambda packed: max(packed[1] / [aspect, 1])
    )
    return points + (centres[np.argsort(order)] - box / 2 - (low + high) / 2)[groups.of]


def _columns(sizes: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """Centres of boxes stacked, in order, in columns at most `limit` high; and the size of the whole."""
    starts, used = [0], 0.0
    for position, height in enumerate(sizes[:, 1].tolist()):
        if used + height > limit:
            starts.append(position)
            used = 0.0
        used += height

    columns = np.split(sizes, starts[1:])
    tallest = max(column[:, 1].sum() for column in columns)
    centres, left = [], 0.0
    for column in columns:
        width, heights = column[:, 0].max(), column[:, 1]
        middles = np.cumsum(heights) - heights / 2 + (tallest - heights.sum()) / 2
        centres.append(np.column_stack([np.full(len(column), left + width / 2), middles]))
        left += width
    return np.concatenate(centres), np.array([left, tallest])
