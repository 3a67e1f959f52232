"""The step that guarantees that no node or label overlaps another."""

import numpy as np

_CELL = 8


def settle(points: np.ndarray, widths: np.ndarray, height: float, order: np.ndarray) -> np.ndarray:
    """Give each node, in this order, the nearest place on a fine grid where its box is free."""
    spans = np.ceil(widths / _CELL).astype(int)
    rows = int(np.ceil(height / _CELL))
    corners = np.rint((points - np.column_stack([widths, np.zeros(len(points))]) / 2) / _CELL).astype(int)
    # So wide a border holds every box even if all of them were wanted at one spot.
    border = int(np.sqrt((spans + spans.max()).sum() * 2 * rows)) + spans.max() + rows
    shift = border - corners.min(axis=0)
    corners += shift
    taken = np.zeros(corners.max(axis=0) + 2 * border, dtype=bool)

    for node in order.tolist():
        (x, y), span = corners[node].tolist(), int(spans[node])
        if taken[x : x + span, y : y + rows].any():
            x, y = _nearest_free(taken, x, y, span, rows)
        taken[x : x + span, y : y + rows] = True
        corners[node] = x, y
    return _CELL * (corners - shift + np.column_stack([spans / 2, np.zeros(len(points))]))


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
