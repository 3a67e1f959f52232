"""Whether a module's cohesion changes over time, with the subject as the unit.

A few contrasts sum the differences between visits, with errors from the jackknife. Each visit has its own variances.

Those who stay in a study are more alike than all, which lowers their correlation. Among all subjects that looks like a
fall. Among those who have both visits it does not, but looks like a rise if the earlier value decided who stays. So
a change must show in both comparisons, in the same direction.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from dcent.findings.modules.jackknife import mean_correlation, standard_error, usable_cells
from dcent.model.algebra.arrays import Floats, Indices, Mask


class Change(NamedTuple):
    """p, and the two times that show the change best, with the cohesion at each in the subjects who have both."""

    p: float = np.nan
    earlier: float = np.nan
    later: float = np.nan
    before: float = np.nan
    after: float = np.nan
    subjects: float = np.nan


def change_of(values: Floats, times: Floats, *, of_slopes: bool) -> Change:
    """From (visits, members, subjects) signed values and their (visits, subjects) times, NaN where there are none."""
    if not (compared := list(_comparisons(values))):
        return Change()
    ends, present, estimates = (np.array(part) for part in zip(*compared, strict=True))
    counts, differences, tests = present[:, 0].sum(axis=1), estimates[:, :, 1] - estimates[:, :, 0], []
    families = _of_slopes(times, ends, counts) if of_slopes else _of_any_shape(ends, counts)
    for family in families:
        for steps in (one for one in family if np.abs(one).max() > 1e-9):
            weights, involved = steps * counts, np.asarray(present[np.abs(steps) > 1e-9].any(axis=0))
            sums = np.tensordot(weights, differences, 1)
            t = sums[:, 0] / np.maximum([standard_error(sums[way], involved[way]) for way in range(2)], 1e-6)
            p = 2 * stdtr(involved.sum(axis=1) - 1, -t * np.sign(t[0])).max() * len(family) * len(families)
            tests.append((p, np.argmax(np.sign(t[0]) * weights * differences[:, 0, 0])))
    if not tests:
        return Change()
    p, best = min(tests)
    earlier, later = (np.median(times[visit, present[best, 0]]) for visit in ends[best])
    before, after = np.tanh(estimates[best, 0, :, 0])
    return Change(min(p, 1), earlier, later, before, after, counts[best])


def _comparisons(values: Floats) -> Iterator[tuple[tuple[int, int], Mask, list[list[Floats]]]]:
    """Each two visits that can be compared; who takes part; and the `mean_correlation` at each visit.

    The last two come twice: of the subjects who have both visits, and of all.
    """
    own = [usable_cells(visit) for visit in values]
    of_all = {visit: mean_correlation(values[visit], cells) for visit, cells in enumerate(own) if cells.any()}
    for ends in combinations(of_all, 2):
        if (cells := usable_cells(*values[list(ends)])).any():
            present = np.array([cells, own[ends[0]] | own[ends[1]]]).sum(axis=1) > 0
            of_both = [of_all[at] if (cells == own[at]).all() else mean_correlation(values[at], cells) for at in ends]
            yield ends, present, [of_both, [of_all[at] for at in ends]]


def _of_any_shape(ends: Indices, counts: Indices) -> list[list[Floats]]:
    """A trend and a bend in the order of the visits, and each visit against the others.

    A contrast is given by its step between the two visits of each comparison.
    """
    trend = _steps(np.arange(ends.max() + 1), ends)
    if len(ends) == 1:
        return [[trend]]
    bend = _apart_from(_steps(np.arange(ends.max() + 1) ** 2, ends), trend, counts)
    return [[trend], [bend], [_steps(np.eye(ends.max() + 1)[visit], ends) for visit in np.unique(ends)]]


def _of_slopes(times: Floats, ends: Indices, counts: Indices) -> list[list[Floats]]:
    """Only a trend, apart from the rise towards both ends that correlated slopes make and that the search chose."""
    sampled = ~np.isnan(times)
    times = times - np.nanmean(times[:, sampled.sum(axis=0) > 1])
    time = np.nanmedian(times, axis=1) / np.nanstd(times)
    trend, rise = _steps(time, ends), _steps(np.log1p(time**2), ends)  # on Fisher's scale it levels off
    if len(ends) == 1:  # a trend and the rise cannot be told apart, unless there are only these two visits
        return [[trend]] if len(time) == 2 else []
    return [[_apart_from(trend, rise, counts)]]


def _steps(contrast: np.ndarray, ends: Indices) -> Floats:
    return (contrast[ends[:, 1]] - contrast[ends[:, 0]]).astype(float)


def _apart_from(steps: Floats, other: Floats, counts: Indices) -> Floats:
    return steps - other * (counts * other @ steps) / max(counts * other @ other, 1e-12)
