"""The mean correlation of some features, of all subjects and without each in turn."""

import numpy as np
from scipy.special import stdtrit

from dcent.model.algebra.arrays import Floats, Mask, ratio

FEWEST_SUBJECTS = 6  # for a pair's correlation
CONSTANT = 1e-9  # a sum of squares of standardised values that is only rounding


def usable_cells(*visits: Floats) -> Mask:
    """(pairs, subjects) who has both features at all these visits, in the pairs that have enough such, and vary.

    A visit is (features, subjects), with NaN where there is no value.
    """
    first, second = np.triu_indices(len(visits[0]), 1)
    known = np.isnan(visits).sum(axis=0) == 0
    cells = known[first] & known[second]
    usable = cells.sum(axis=1) >= FEWEST_SUBJECTS
    for values in visits:
        for end in first, second:
            usable &= np.square(_centred(values[end], cells)).sum(axis=1) > CONSTANT
    return cells & usable[:, None]


def mean_correlation(values: Floats, cells: Mask) -> Floats:
    """(1 + subjects,) Fisher's z of the pairs' mean correlation: first of all subjects, and then without each."""
    used = cells.any(axis=1)
    cells, count = cells[used], cells[used].sum(axis=1, keepdims=True)
    x, y = (_centred(values[end[used]], cells) for end in np.triu_indices(len(values), 1))

    def sums(products: Floats) -> Floats:
        total = products.sum(axis=1, keepdims=True)
        return np.hstack([total, total - products * (count / (count - 1))])

    of_x, of_y = sums(x * x), sums(y * y)
    scale = np.sqrt(np.where(np.minimum(of_x, of_y) > CONSTANT, of_x * of_y, 0))
    return np.arctanh(np.clip(ratio(sums(x * y), scale).mean(axis=0), -1 + 1e-9, 1 - 1e-9))


def standard_error(estimates: Floats, present: Mask) -> float:
    """The jackknife's, from an estimate of all subjects and then without each. Only those `present` bear on it."""
    return float(np.sqrt((present.sum() - 1) * estimates[1:][present].var()))


def interval(estimates: Floats, present: Mask) -> Floats:
    """A `mean_correlation` as a correlation, with its 95% limits."""
    reach = stdtrit(present.sum() - 1, 0.975) * standard_error(estimates, present)
    return np.tanh(estimates[0] + np.array([0, -reach, reach]))


def _centred(values: Floats, cells: Mask) -> Floats:
    values = np.where(cells, values, 0)
    return (values - ratio(values.sum(axis=1), cells.sum(axis=1))[:, None]) * cells
