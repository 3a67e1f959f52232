"""Anderson acceleration of a fixed-point iteration."""

from collections import deque

import numpy as np

from dcent.model.arrays import Floats

MEMORY = 5


class Extrapolation:
    """Mixes the last few updates so that their changes cancel, and starts afresh when a change grows."""

    def __init__(self) -> None:
        self._updates: deque[Floats] = deque(maxlen=MEMORY + 1)
        self._changes: deque[Floats] = deque(maxlen=MEMORY + 1)

    def __call__(self, before: Floats, after: Floats) -> Floats:
        change = after - before
        if self._changes and change @ change > self._changes[-1] @ self._changes[-1]:
            self._updates.clear()
            self._changes.clear()
        self._updates.append(after)
        self._changes.append(change)
        if len(self._changes) < 2 or not change.any():
            return after
        differences = np.diff(self._changes, axis=0)
        gram = differences @ differences.T
        mix = np.linalg.solve(gram + 1e-6 * (change @ change) * np.eye(len(gram)), differences @ change)
        return after - mix @ np.diff(self._updates, axis=0)
