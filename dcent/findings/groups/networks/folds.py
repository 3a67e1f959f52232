"""Take the groups' means and spreads away, so that only their correlations can tell them apart.

Subjects who are centred on one mean share its error, and over thousands of pairs that passes for a network of their
own. So each group is dealt into folds with a mean course each, and only subjects of different folds are compared.
"""

import numpy as np

from dcent.findings.groups.cohort import Cohort, indicators
from dcent.model.adjusted.scores import weighted
from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.first_step import first_step
from dcent.model.common.visits import LineBasis, Visits
from dcent.model.running.tasks import Runner

MOST_FOLDS, FEWEST_IN_FOLD = 4, 5
SAMPLES_PER_COLUMN = 2
CAUTION = 2.0  # times chance: a feature's own spread serves all folds, and so ties them together
MOST_RESCALING = 3.0  # beyond it, a feature is as good as absent from a group, and its few values would rule


def folds_of(cohort: Cohort, seed: int) -> Indices:
    """(subjects,) a unit's subjects share a fold. Units that hold the same groups are dealt out evenly.

    Each fold costs a group one unit's worth of information, and few folds leave few pairs to compare.
    """
    kind, rng = cohort.unit_kind, np.random.default_rng(seed)
    fold = np.empty(len(kind), dtype=np.intp)
    for one in range(kind.max() + 1):
        units = rng.permutation(np.flatnonzero(kind == one))
        count = min(max(len(units) // FEWEST_IN_FOLD, 2), MOST_FOLDS, max(len(units) // 2, 1))
        fold[units] = one * MOST_FOLDS + np.arange(len(units)) % count
    return np.unique(fold, return_inverse=True)[1][cohort.unit]


def centred(values: Floats, cohort: Cohort, fold: Indices, runner: Runner) -> Floats:
    """From (features, samples) values to their residuals about their fold's course, scaled alike in the groups."""
    design, visits = cohort.with_groups, cohort.design.visits
    first = first_step(values, design.fixed.matrix, visits, runner)
    left = values - first.coefficients @ design.fixed.matrix
    part = indicators(np.unique(fold * len(cohort.levels) + cohort.group, return_inverse=True)[1])
    shapes = design.fixed.matrix[: design.fixed.trend_columns]
    if len(visits.time) < SAMPLES_PER_COLUMN * len(part) * len(shapes):
        shapes = shapes[:2]  # curves would leave nothing
    for at in spans(len(left), BATCH_CELLS // shapes.size):
        left[at] -= _courses(left[at], first.own[at], shapes, visits, visits.spread(part) > 0)
    return left / visits.spread(_spreads(left, cohort, part)[:, cohort.group])


def _courses(values: Floats, own: Floats, shapes: Floats, visits: Visits, parts: Mask) -> Floats:
    """Each part's fit to the (shapes, samples), by generalised least squares with the features' `own` variances."""
    observed, fitted = ~np.isnan(values), np.empty_like(values)
    basis = LineBasis.of(visits, observed)
    has_error = basis.count.max(axis=1, keepdims=True) > 2
    weights = np.stack([weighted(shape * observed, basis, own, has_error)[2] for shape in shapes], axis=1)
    for at in parts:
        gram, sums = weights[..., at] @ shapes[:, at].T, weights[..., at] @ np.nan_to_num(values[:, at, None])
        fitted[:, at] = (np.linalg.pinv(gram, rtol=1e-10, hermitian=True) @ sums)[..., 0] @ shapes[:, at]
    return fitted


def _spreads(left: Floats, cohort: Cohort, part: Floats) -> Floats:
    """(features, groups) each group's spread against the others', shrunk toward its usual one as far as chance goes.

    A group that varies more would otherwise all but decide the pooled correlations, and so seem to agree with them.
    """
    visits, members = cohort.design.visits, cohort.members.T
    counts = visits.sum(~np.isnan(left))
    squares, subjects = ratio(visits.sum(np.nan_to_num(left) ** 2), counts), (counts > 0) @ members
    means = ratio(squares @ members, subjects)
    known = (subjects > 1) & (means > 0)
    # A few subjects understate how far their squares scatter, so all of them judge that.
    free = np.maximum(subjects - ((counts > 0) @ part.T > 0) @ (part @ members > 0).astype(float), 1)
    scatter = (ratio((squares**2) @ members, means**2) - subjects) * known
    noise = ratio(scatter.sum(axis=1), (free * known).sum(axis=1))[:, None] / free * known
    logs = np.log(np.where(known, means, 1))
    logs = (logs - ratio(logs.sum(axis=1), known.sum(axis=1))[:, None]) * known
    noise = ratio(noise.sum(axis=1), known.sum(axis=1))[:, None] * (1 - 1 / len(cohort.levels))
    own = (logs - ratio(logs.sum(axis=0), known.sum(axis=0))) * known
    real = max(float(ratio(((own**2 - CAUTION * noise) * known).sum(), known.sum())), 0)
    scales = np.exp(own * ratio(real, real + noise))
    relative = ratio(means / scales, ratio(squares.sum(axis=1), subjects.sum(axis=1))[:, None]) * known
    usual = ratio(relative.sum(axis=0), known.sum(axis=0))
    return np.sqrt(np.clip(scales * usual, MOST_RESCALING**-2, MOST_RESCALING**2))
