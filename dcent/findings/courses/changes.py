"""Each feature's change at each time, with its interval and its test, in batches of features."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dcent.findings.courses.basis import TimeBasis
from dcent.findings.courses.contrast import Contrast
from dcent.findings.courses.mirrors import FEW_SUBJECTS, calibrated, copies_for, mirrored_p
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.order import canonical_order
from dcent.model.running.tasks import Runner


@dataclass(frozen=True, eq=False)
class Changes:
    """In SDs of each feature. The (features, times) arrays are NaN where too few subjects tell of a time.

    Attributes:
        reach: half the 95% interval.
        subjects: how many tell of each time.
    """

    p: Floats
    change: Floats
    reach: Floats
    subjects: Floats


def find_changes(values: Floats, basis: TimeBasis, others: Floats, seed: int, runner: Runner) -> Changes:
    """From standardised (features, samples) values, adjusted for the (columns, samples) `others`."""
    visits, gappy = basis.design.visits, np.isnan(values).any(axis=1)
    subjects = np.full(len(values), np.count_nonzero(visits.sum(np.ones(values.shape[1])) > 1))
    subjects[gappy] = (visits.sum(~np.isnan(values[gappy])) > 1).sum(axis=1)
    few = subjects < FEW_SUBJECTS
    # The values decide which feature gets which random signs, and the names do not.
    order = canonical_order(values.__getitem__, len(values), visits) if few.any() else np.arange(len(values))
    size = 2 * BATCH_CELLS // (values.shape[1] * (len(basis.columns) + len(others)))
    alike = (order[(2 * few + gappy)[order] == sort] for sort in range(4))
    batches: list[Indices] = [some[span] for some in alike for span in spans(len(some), size)]
    copies = copies_for(few.sum())
    tasks = (
        partial(_of_batch, values[batch], copies * few[batch[0]], (seed, number))
        for number, batch in enumerate(batches)
    )
    p, mirrored = np.empty(len(values)), np.full((len(values), copies), np.nan)
    by_time = np.empty((3, len(values), len(basis.times)))
    for found, batch in zip(runner.run_with((basis, others), tasks, len(batches)), batches, strict=True):
        p[batch], mirrored[batch], by_time[:, batch] = found
    if (few := few & ~np.isnan(p)).any():
        p[few] = calibrated(p[few], mirrored[few], subjects[few])
    return Changes(p, *by_time)


def _of_batch(
    values: Floats, copies: int, seed: tuple[int, int], shared: tuple[TimeBasis, Floats]
) -> tuple[Floats, Floats | float, Floats]:
    basis, others = shared
    contrast = Contrast.of(basis.design.visits, ~np.isnan(values), basis.columns, others)
    subjects, enough = basis.attendance(contrast.observed)
    # A feature that was hardly measured at the first time starts at its own first.
    start = basis.at_times.T[enough.argmax(axis=1)]
    change, reach = np.where(enough, contrast.estimates(values, basis.at_times.T - start[:, None]), np.nan)
    p = np.where(np.isfinite(change).sum(axis=1) > 1, contrast.p_values(values), np.nan)
    mirrored = mirrored_p(contrast, values, copies, np.random.default_rng(seed)) if copies else np.nan
    return p, mirrored, np.array([change, reach, np.broadcast_to(subjects, change.shape)])
