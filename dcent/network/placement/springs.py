"""A force-directed embedding: links pull, and the nodes of a group push each other away."""

import numpy as np
from scipy import sparse

from dcent.network.placement.groups import Groups

_STEPS = 160
_UNTANGLING_ROUNDS = 10
# Pairs of nodes that push each other in one step. A large group is pushed by a fresh sample of its nodes each step.
_PAIRS = 25_000
_FEWEST_PUSHERS, _MOST_PUSHERS = 16, 128
_GRAVITY = 0.12


def embed(affinity: sparse.csr_array, groups: Groups, aspects: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Points (n, 2) in arbitrary units, each group around zero and about its `aspects` times as wide as high.

    Every node must have a link.
    """
    # Without this, a strongly linked core collapses to a point while weakly linked nodes drift off.
    damping = sparse.diags_array(affinity.sum(axis=1) ** -0.3)
    springs = damping @ affinity @ damping
    springs = (sparse.diags_array(1 / groups.mean(springs.sum(axis=1))) @ springs).tocsr().astype(np.float32)
    stiffness = springs.sum(axis=1)[:, None]
    gravity = (_GRAVITY * np.column_stack([1 / aspects, aspects]) ** 0.6).astype(np.float32)[groups.of]
    pushers = int(np.clip(_PAIRS // len(groups.of), _FEWEST_PUSHERS, _MOST_PUSHERS))

    points = _untangled(springs, stiffness, groups, rng)
    for progress in np.linspace(0, 1, _STEPS).tolist():
        shares = (np.arange(pushers) + rng.random()) / pushers
        sample = groups.members[groups.starts + np.outer(shares, groups.sizes).astype(int)]
        balanced = (springs @ points + _GRAVITY * _repulsion(points, sample, groups)) / (stiffness + gravity)
        points += (0.9 - 0.8 * progress**2) * (balanced - points)
    return points.astype(float)


def _untangled(
    springs: sparse.csr_array, stiffness: np.ndarray, groups: Groups, rng: np.random.Generator
) -> np.ndarray:
    """Random points, averaged over neighbours many times: near the spectral layout, with no solver that can fail."""
    points = rng.standard_normal((len(groups.of), 2))
    for _ in range(_UNTANGLING_ROUNDS):
        for _ in range(10):
            points = 0.3 * points + 0.7 * (springs @ points) / stiffness
        x, y = (points - groups.mean(points)).T
        x /= np.sqrt(groups.mean(x * x)) + 1e-12
        y -= x * groups.mean(x * y)
        points = np.column_stack([x, y / (np.sqrt(groups.mean(y * y)) + 1e-12)]) / 2
    return (points + 0.02 * rng.standard_normal(points.shape)).astype(np.float32)


def _repulsion(points: np.ndarray, sample: np.ndarray, groups: Groups) -> np.ndarray:
    """The mean push on each point from its group's column of `sample`, falling as one over the distance."""
    across, down = (axis - axis[sample].take(groups.of, axis=1) for axis in points.T)
    closeness = 1 / (across * across + down * down + 0.05 / len(sample))
    return np.column_stack([(across * closeness).mean(axis=0), (down * closeness).mean(axis=0)])
