"""A force-directed embedding of one connected group: links pull, and all nodes push each other away."""

import numpy as np
from scipy import sparse

_STEPS = 160
_UNTANGLING_STEPS = 100
# Pairs of nodes that push each other in one step. A larger group is pushed by a fresh sample of its nodes each step.
_PAIRS = 25_000
_FEWEST_PUSHERS = 16
_GRAVITY = 0.12


def embed(affinity: sparse.csr_array, aspect: float, rng: np.random.Generator) -> np.ndarray:
    """Points (n, 2) in arbitrary units, about `aspect` times as wide as high, with linked nodes close together."""
    count = affinity.shape[0]
    # Without this, a strongly linked core collapses to a point while weakly linked nodes drift off.
    damping = sparse.diags_array(affinity.sum(axis=1) ** -0.3)
    springs = damping @ affinity @ damping
    springs = (springs * (count / springs.sum())).astype(np.float32)
    stiffness = springs.sum(axis=1)[:, None]
    gravity = _GRAVITY * np.array([1 / aspect, aspect], dtype=np.float32) ** 0.6
    pushers = min(count, max(_FEWEST_PUSHERS, _PAIRS // count))

    points = _untangled(springs, stiffness, rng)
    for progress in np.linspace(0, 1, _STEPS).tolist():
        push = _GRAVITY * _repulsion(points, points[rng.choice(count, pushers, replace=False)])
        balanced = (springs @ points + push) / (stiffness + gravity)
        points += (0.9 - 0.8 * progress**2) * (balanced - points)
    return points.astype(float)


def _untangled(springs: sparse.csr_array, stiffness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Random points, averaged over neighbours many times: near the spectral layout, with no solver that can fail."""
    points = rng.standard_normal((springs.shape[0], 2))
    for _ in range(_UNTANGLING_STEPS // 10):
        for _ in range(10):
            points = 0.3 * points + 0.7 * (springs @ points) / stiffness
        points = np.linalg.qr(points - points.mean(axis=0))[0] * np.sqrt(len(points)) / 2
    return (points + 0.02 * rng.standard_normal(points.shape)).astype(np.float32)


def _repulsion(points: np.ndarray, pushers: np.ndarray) -> np.ndarray:
    """The mean push on each point, falling as one over the distance."""
    across, down = points[:, 0] - pushers[:, :1], points[:, 1] - pushers[:, 1:]
    closeness = 1 / (across * across + down * down + 0.05 / len(pushers))
    return np.column_stack([(across * closeness).mean(axis=0), (down * closeness).mean(axis=0)])
