"""Noise that carries over from visit to visit makes a pair's covariance vary more than the model says."""

from functools import partial

import numpy as np

from dcent.model.algebra.arrays import Floats, ratio, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.visits import LineBasis, Visits
from dcent.model.running.tasks import Runner

CLEAR_CARRY_OVER = 3.0  # standard errors of the autocorrelation from one sample to the next


def carry_over(errors: Floats, visits: Visits, runner: Runner) -> Floats:
    """(features,) what autocorrelation adds to the variance of the visit covariance of two features like each one.

    That is Bartlett's 2 Σ r², over all lags, of what is left about the subjects' own lines; zero unless it is clear.
    `errors` are the scores' (features, samples), which are zero at missing cells.
    """
    if len(visits.layers) < 4:  # three samples leave one value about their line
        return np.zeros(len(errors))
    batches = spans(len(errors), BATCH_CELLS // 4 // len(visits.time))
    tasks = (partial(_of_batch, errors[batch], visits) for batch in batches)
    return np.concatenate(list(runner.locally().run(tasks, len(batches))))


def _of_batch(errors: Floats, visits: Visits) -> Floats:
    basis = LineBasis.of(visits, errors != 0)
    remainders = errors - basis.combine(*basis.project(errors))
    spare = np.maximum(basis.count - 2, 0).sum(axis=1)
    remainders *= np.sqrt(ratio(spare, np.einsum("ks,ks->k", remainders, remainders)))[:, None]
    clear, added = _chi_square(remainders, basis, 1) > CLEAR_CARRY_OVER**2, np.zeros(len(errors))
    for lag in range(1, len(visits.layers) if clear.any() else 0):
        added += 2 * ratio(_chi_square(remainders, basis, lag) - 1, spare)  # chance gives one
    # The mean curve takes one subject's worth of the slow fluctuations, and so leaves fewer independent values still.
    subjects = (basis.count > 3).sum(axis=1)
    return np.maximum(added, 0) * clear * ratio(subjects, np.maximum(subjects - 1, 1))


def _chi_square(remainders: Floats, basis: LineBasis, lag: int) -> Floats:
    """(features,) of the autocorrelation at one lag, beyond that which removing a line leaves; one without samples."""
    visits = basis.visits
    earlier, later = visits.samples[:, :-lag].T[visits.samples[:, lag:].T >= 0], slice(visits.layers[lag].start, None)
    products, level, trend = (part[:, earlier] * part[:, later] for part in (remainders, basis.level, basis.trend))
    free = ((basis.count > 3) * ratio(basis.count - 2, basis.count))[:, visits.subject[later]] * (level > 0)
    total, freedom = ((products + level + trend) * (free > 0)).sum(axis=1), free.sum(axis=1)
    return ratio(total**2, freedom) + (freedom == 0)
