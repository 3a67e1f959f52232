"""Adaptive thresholding (Cai and Liu 2011): the five rules, and λ by cross-validation over subjects."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio
from dcent.model.running.tasks import Runner

SCAD_REACH, MCP_REACH = 3.7, 3.0
GRID = np.linspace(0, 5, 51)

# What each rule takes off a size that is over λ.
_PENALTIES: dict[str, Callable[[Floats, float], Floats | float]] = {
    "hard": lambda size, strength: 0.0,
    "soft": lambda size, strength: strength,
    "scad": lambda size, strength: np.clip((SCAD_REACH * strength - size) / (SCAD_REACH - 2), 0, strength),
    "mcp": lambda size, strength: np.maximum((MCP_REACH * strength - size) / (MCP_REACH - 1), 0),
    "adaptive_lasso": lambda size, strength: strength * np.square(np.square(strength / size)),
}


@dataclass(frozen=True, eq=False)
class Threshold:
    """λ (`strength`) for one set of entries, how it was chosen, and the loss at each λ tried."""

    entries: str
    strength: float
    criterion: str = "set by the user"
    grid: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    loss: Floats = field(default_factory=lambda: np.empty(0), repr=False)


def threshold(values: Floats, errors: Floats | float, strength: float, rule: str) -> Floats:
    """Zero what is within `strength` standard errors of zero, and shrink the rest by the rule.

    >>> threshold(np.array([-3.0, 0.5, 2.0]), 1.0, 1.0, "soft")
    array([-2.,  0.,  1.])
    """
    size = np.abs(values) / np.maximum(errors, 1e-60)
    survives = np.flatnonzero(size > strength)  # places, which are read several times as fast as a mask
    kept, result = size.take(survives), np.zeros(size.size)
    result[survives] = values.take(survives) * (1 - _PENALTIES[rule](kept, strength) / kept)
    return result.reshape(size.shape)


def kept_share(z: Floats, strength: float, rule: str) -> Floats:
    """The share that `threshold` leaves of a value that is so many standard errors from zero.

    >>> kept_share(np.array([4.0, 0.5, 0.0]), 1.0, "soft")
    array([0.75, 0.  , 0.  ])
    """
    if strength == np.inf:
        return np.zeros_like(z)
    size = z.clip(max(strength, 1e-60), np.inf)
    return (1 - _PENALTIES[rule](size, strength) / size) * (z > strength)


def lowest(grid: Floats, loss: Floats) -> float:
    """The λ of least loss; of several that tie, the largest."""
    return float(grid[np.flatnonzero(loss <= loss.min() + 1e-10 * np.ptp(loss))[-1]])


def sample_covariance(data: Floats) -> tuple[Floats, Floats]:
    """The pairwise-complete covariance of (variables, subjects) data, and each entry's standard error.

    Each variable is centred on its own mean. An entry that fewer than two subjects inform is zero.
    """
    observed = ~np.isnan(data)
    if observed.all():
        centred, count = data - data.mean(axis=1, keepdims=True), np.array(float(data.shape[1]))
    else:
        filled, present = np.where(observed, data, 0), observed.astype(float)
        centred = present * (filled - ratio(filled.sum(axis=1), present.sum(axis=1))[:, None])
        count = present @ present.T
    squares = centred**2
    products, share = centred @ centred.T, ratio(1, count)
    # Two products can agree by chance, and must not pass for certainty: one average product joins them.
    typical = ratio(np.diag(products), observed.sum(axis=1))
    spread = np.maximum(squares @ squares.T - products**2 * share, 0) + np.outer(typical, typical)
    return ratio(products, count - 1), np.sqrt(spread) * share


def between_features(features: int, each: int) -> Mask:
    """The entries that join two features, where each feature has `each` consecutive variables."""
    owner = np.repeat(np.arange(features), each)
    return owner[:, None] != owner


def choose_strength(
    data: Floats, free: Mask, folds: Indices, rule: str, strength: float | None, entries: str, runner: Runner
) -> Threshold:
    """The user's λ, or the one whose estimate is nearest, on the `free` entries, to the held-out subjects'."""
    if strength is not None:
        return Threshold(entries, strength)
    upper = np.flatnonzero(np.triu(free, 1))
    count, loss = folds.max() + 1, np.zeros(len(GRID))
    for fold in range(count):
        runner.report(fold / count)
        values, errors = (part.take(upper) for part in sample_covariance(data[:, folds != fold]))
        held_out = sample_covariance(data[:, folds == fold])[0].take(upper)
        size = np.abs(values) / np.maximum(errors, 1e-60)
        loss += held_out @ held_out
        for step, trial in enumerate(GRID):  # each λ needs only the entries that survived the last
            survives = np.flatnonzero(size > trial)
            size, values, held_out = size[survives], values[survives], held_out[survives]
            shrunk = values * (1 - _PENALTIES[rule](size, trial) / size)
            loss[step] += shrunk @ (shrunk - 2 * held_out)
    loss *= 2 / count
    return Threshold(entries, lowest(GRID, loss), "cross-validated Frobenius loss", GRID, loss)
