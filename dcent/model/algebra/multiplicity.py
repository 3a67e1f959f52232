"""Many tests at once. Every q in the package comes from here."""

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices

USUAL_RATE = 0.05  # the false discovery rate that "significant" means where the caller names none


def simes(p: Floats) -> tuple[Floats, Indices]:
    """From (pairs of groups, n) p values with NaN for the untested: p that no pair differs, and the surest pair.

    >>> simes(np.array([[0.04], [0.01], [np.nan]]))
    (array([0.02]), array([1]))
    """
    known = np.where(np.isnan(p), np.inf, p)
    tested = np.isfinite(known).sum(axis=0)
    overall = (np.sort(known, axis=0) * np.maximum(tested, 1) / np.arange(1, len(p) + 1)[:, None]).min(axis=0)
    return np.where(tested > 0, overall, np.nan), known.argmin(axis=0)


def q_values(p: Floats, total: int | None = None) -> Floats:
    """Benjamini-Hochberg q among the p that are not NaN, or among `total` tests of which the rest have larger p."""
    tested = np.flatnonzero(~np.isnan(p))
    falling = tested[np.argsort(-p[tested], kind="stable")]
    q = np.full(len(p), np.nan)
    q[falling] = step_up(p[falling], np.arange(len(falling), 0, -1), total or len(falling))
    return q


def step_up(p: Floats, rank: Indices, total: int) -> Floats:
    """Their step-up rule, for p values in falling order. One p may stand for many, as a histogram's bin does."""
    return np.minimum(np.minimum.accumulate(p * total / np.maximum(rank, 1)), 1)
