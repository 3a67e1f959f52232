"""Take the groups' means and spreads away, so that only their correlations can tell them apart.

Subjects who are centred on one mean share its error, and over thousands of pairs that passes for a network of their
own. So each group is dealt into folds with a mean course each, and only subjects of different folds are compared.
"""

import numpy as np

from dcent.findings.groups.cohort import Cohort
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.common.design import Design
from dcent.model.common.first_step import first_step
from dcent.model.running.tasks import Runner

MOST_FOLDS, FEWEST_IN_FOLD = 4, 5
SAMPLES_PER_COLUMN = 2
MOST_RESCALING = 3.0  # beyond it, a feature is as good as absent from a group, and its few values would rule


def folds_of(cohort: Cohort, seed: int) -> Indices:
    """(subjects,) a unit's subjects share a fold. Units that hold the same groups are dealt out evenly.

    Each fold costs a group one unit's worth of information, and few folds leave few pairs to compare.
    """
    kind, rng = kinds_of_unit(cohort), np.random.default_rng(seed)
    fold = np.empty(len(kind), dtype=np.intp)
    for one in range(kind.max() + 1):
        units = rng.permutation(np.flatnonzero(kind == one))
        count = min(max(len(units) // FEWEST_IN_FOLD, 2), MOST_FOLDS, max(len(units) // 2, 1))
        fold[units] = one * MOST_FOLDS + np.arange(len(units)) % count
    return np.unique(fold, return_inverse=True)[1][cohort.unit]


def kinds_of_unit(cohort: Cohort) -> Indices:
    """(units,) the same number for units that hold the same groups."""
    holds = np.zeros((cohort.unit.max() + 1, len(cohort.levels)))
    holds[cohort.unit, cohort.group] = 1
    return np.unique(holds, axis=0, return_inverse=True)[1].ravel()


def fold_design(cohort: Cohort, fold: Indices) -> Design:
    """With a curve for each group's part of each fold, or a line where the samples are too few for that."""
    part, fixed = np.unique(fold * len(cohort.levels) + cohort.group, return_inverse=True)[1], cohort.design.fixed
    can_bend = len(cohort.design.rows) >= SAMPLES_PER_COLUMN * (part.max() + 1) * fixed.trend_columns
    return cohort.with_courses(part, fixed.trend_columns if can_bend else 2)


def equal_spreads(values: Floats, design: Design, cohort: Cohort, runner: Runner) -> Floats:
    """From (features, samples) values to their residuals, scaled alike in the groups."""
    fixed, visits = design.fixed.matrix, design.visits
    left = values - first_step(values, fixed, visits, runner).coefficients @ fixed
    return left / visits.spread(_spreads(left, cohort)[:, cohort.group])


def _spreads(left: Floats, cohort: Cohort) -> Floats:
    """(features, groups) each group's spread against the others', shrunk toward its usual one as far as chance goes.

    A group that varies more would otherwise all but decide the pooled correlations, and so seem to agree with them.
    """
    visits, members = cohort.design.visits, cohort.members.T
    counts = visits.sum(~np.isnan(left))
    squares, subjects = ratio(visits.sum(np.nan_to_num(left) ** 2), counts), (counts > 0) @ members
    means = ratio(squares @ members, subjects)
    known = (subjects > 1) & (means > 0)
    noise = ratio(ratio((squares**2) @ members, subjects * means**2) - 1, subjects - 1) * known
    logs = np.log(np.where(known, means, 1))
    logs = (logs - ratio(logs.sum(axis=1), known.sum(axis=1))[:, None]) * known
    noise = ratio(noise.sum(axis=1), known.sum(axis=1))[:, None] * (1 - 1 / len(cohort.levels))
    usual = ratio(logs.sum(axis=0), known.sum(axis=0))
    real = max(float(ratio((((logs - usual) ** 2 - noise) * known).sum(), known.sum())), 0)
    reach = np.log(MOST_RESCALING) / 2
    return np.exp(np.clip((usual + (logs - usual) * known * ratio(real, real + noise)) / 2, -reach, reach))
