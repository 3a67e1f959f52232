"""Whether the groups' means, or their spreads, clearly differ over all features together."""

import numpy as np

from dcent.findings.groups.cohort import Cohort
from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio
from dcent.model.paper.cross_section import regress

SHUFFLES, CLEAR = 999, 0.005


def moments_differ(values: Floats, cohort: Cohort, seed: int) -> bool:
    """From (features, samples) values that owe nothing to the labels, so that shuffling them is exact."""
    fixed, visits = cohort.design.fixed.matrix, cohort.design.visits
    left = np.nan_to_num(values - regress(values, fixed).coefficients @ fixed)
    counts = visits.sum(~np.isnan(values))
    level, trend, square = (ratio(visits.sum(part), counts) for part in (left, left * fixed[1], left**2))
    shuffled = np.random.default_rng(seed).permuted(np.tile(cohort.group, (SHUFFLES, 1)), axis=1)
    labels = np.vstack([cohort.group, shuffled])
    means, spreads = (
        np.vstack([_standard(part, counts > 0) for part in parts]) for parts in ([level, trend], [np.sqrt(square)])
    )
    return _stands_out(means, labels) or _stands_out(spreads, labels)


def _standard(summaries: Floats, known: Mask) -> Floats:
    centred = (summaries - ratio(summaries.sum(axis=1), known.sum(axis=1))[:, None]) * known
    return ratio(centred, np.linalg.norm(centred, axis=1, keepdims=True))


def _stands_out(summaries: Floats, labels: Indices) -> bool:
    """By the sum of squares between the groups, of the first row of labels among all."""
    groups = (labels == group for group in range(labels.max() + 1))
    between = sum(np.square(summaries @ inside.T).sum(axis=0) / inside.sum(axis=1) for inside in groups)
    return bool(np.mean(between >= np.take(between, 0) - 1e-9) <= CLEAR)
