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
    clear, added = _chi_squares(remainders, basis, 1)[:, 0] > CLEAR_CARRY_OVER**2, np.zeros(len(errors))
    if clear.any():
        added = 2 * ratio((_chi_squares(remainders, basis, len(visits.layers) - 1) - 1).sum(axis=1), spare)
    # The mean curve takes one subject's worth of the slow fluctuations, and so leaves fewer independent values still.
    subjects = (basis.count > 3).sum(axis=1)
    return np.maximum(added, 0) * clear * ratio(subjects, np.maximum(subjects - 1, 1))


def _chi_squares(remainders: Floats, basis: LineBasis, lags: int) -> Floats:
    """(features, lags) of the autocorrelations, beyond those that removing a line leaves. Chance gives one."""
    visits, counts = basis.visits, basis.count > 3
    used = visits.spread(counts) & (basis.level > 0)
    total = sum(_lagged_sums(part * used, visits, lags) for part in (remainders, basis.level, basis.trend))
    freedom = _lagged_sums(used * visits.spread(np.sqrt(counts * ratio(basis.count - 2, basis.count))), visits, lags)
    known = freedom > 0.1  # one pair of samples gives a half
    return ratio(total**2, freedom * known) + ~known


def _lagged_sums(values: Floats, visits: Visits, lags: int) -> Floats:
    """(features, lags) the sums of the products of one subject's samples that lie 1, 2, ... places apart."""
    if lags == 1:
        earlier, later = visits.samples[:, :-1].T[visits.samples[:, 1:].T >= 0], slice(visits.subjects, None)
        return np.einsum("ks,ks->k", values[:, earlier], values[:, later])[:, None]
    # All lags at once by the Fourier transform, for subjects of about one length together.
    sums, padded = np.zeros((len(values), lags + 1)), np.pad(values, [(0, 0), (0, 1)])
    lengths = 2 ** np.ceil(np.log2((visits.samples >= 0).sum(axis=1))).astype(int)
    for length in np.unique(lengths):
        power = np.abs(np.fft.rfft(padded[:, visits.samples[lengths == length, :length]], 2 * length)) ** 2
        sums[:, :length] += np.fft.irfft(power.sum(axis=1))[:, : min(length, lags + 1)]
    return sums[:, 1:]
