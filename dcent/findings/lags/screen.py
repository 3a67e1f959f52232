"""The first test, of all pairs: do the subjects agree that A(now)·B(next) differs from B(now)·A(next)?"""

from functools import partial

import numpy as np
from scipy.special import stdtr, stdtrit

from dcent.findings.lags.departures import ROUNDING, Departures
from dcent.findings.lags.steps import Steps
from dcent.model.algebra.arrays import Floats, ratio, spans
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.design import FEWEST_SUBJECTS
from dcent.model.running.tasks import Runner

ROWS_PER_TASK = 50
FEWEST_DEGREES = 2


def screen(departures: Departures, steps: Steps, runner: Runner) -> tuple[Floats, float]:
    """Each pair's p in the order of `np.triu_indices`, NaN if untested; and what a lone lag needs to be significant.

    That is the difference between its two lagged correlations, for the median pair.
    """
    tiles = spans(len(departures.values), ROWS_PER_TASK)
    shared = *steps.ends(departures.values), departures.free, steps
    p, error, degrees = np.hstack(list(runner.run_with(shared, [partial(_tile, one) for one in tiles], len(tiles))))
    if not (tested := ~np.isnan(p)).any():
        return p, np.nan
    critical = -stdtrit(np.median(degrees[tested]), USUAL_RATE / 2 / tested.sum())
    return p, float(critical * np.median(error[tested]))


def error_of_sum(total: Floats, squares: Floats, subjects: Floats, free: Floats) -> Floats:
    """The standard error of a sum over subjects. Departures from a fitted mean are smaller than from the true one."""
    return np.sqrt(ratio(np.maximum(squares - ratio(total**2, subjects), 0) * subjects, (subjects - 1) * free))


def degrees_of_freedom(subjects: Floats, free: Floats) -> Floats:
    """NaN where too few subjects are left for a test."""
    degrees = subjects * free - 1
    return np.where((subjects >= FEWEST_SUBJECTS) & (degrees >= FEWEST_DEGREES - 1e-9), degrees, np.nan)


def p_value(total: Floats, error: Floats, degrees: Floats) -> Floats:
    """Two-sided for a positive total, and one for any other. Two copies of a feature differ only by rounding."""
    return np.minimum(2 * stdtr(degrees, -total / np.maximum(error, ROUNDING)), 1)


def _tile(rows: slice, shared: tuple[Floats, Floats, Floats, Steps]) -> Floats:
    """p, the standard error as a correlation, and the degrees of freedom, of these features with all later ones."""
    now, then, free, steps = shared
    rest = slice(rows.start, None)
    total, squares = np.zeros((2, len(now[rows]), len(now[rest])))
    for start, stop in zip(steps.starts, [*steps.starts[1:], None], strict=True):
        a, b = now[rest, start:stop], then[rest, start:stop]
        own = np.hstack([a, b])[: len(total)] @ np.hstack([b, -a]).T
        total += own
        squares += np.square(own, out=own)
    seen, power = ((now[rest] != 0) | (then[rest] != 0)).astype(float), (now[rest] ** 2 + then[rest] ** 2) / 2
    present, later = (steps.sum(seen) > 0).astype(float), np.triu(np.ones(total.shape, dtype=bool), 1)
    subjects, share = (present[: len(total)] @ present.T)[later], np.minimum.outer(free[rows], free[rest])[later]
    scale = np.sqrt((power[: len(total)] @ seen.T) * (seen[: len(total)] @ power.T))[later]
    error = error_of_sum(total[later], squares[later], subjects, share)
    degrees = np.where(scale > 0, degrees_of_freedom(subjects, share), np.nan)
    return np.array([p_value(np.abs(total[later]), error, degrees), ratio(error, scale), degrees])
