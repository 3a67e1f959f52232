"""Each subject's own level and slope in a score, with how surely they are known."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dcent.model.algebra.arrays import Floats, Mask, ratio
from dcent.model.common.cause import Cause
from dcent.model.common.design import Design
from dcent.model.common.first_step import first_step
from dcent.model.common.fixed_effects import curve_basis
from dcent.model.common.visits import LineBasis
from dcent.model.running.tasks import Runner


@dataclass(frozen=True, eq=False)
class Lines:
    """(scores, subjects) values, and weights that are zero where a subject has none."""

    values: Floats
    weights: Floats


def covariate_columns(design: Design) -> tuple[Floats, Mask]:
    """(columns, samples) all that the fit adjusts for, without interactions, and which vary within subjects."""
    visits, fixed = design.visits, design.fixed
    columns = fixed.matrix[fixed.trend_columns :][~fixed.moves[fixed.trend_columns :]]
    return columns, np.abs(columns - visits.spread(columns[:, visits.layers[0]])).max(axis=1, initial=0) > 1e-9


def columns_of(design: Design, causes: Iterable[Cause]) -> Mask:
    """Which of the design's fixed effects remove these causes."""
    fixed, place = design.fixed, np.arange(len(design.fixed.matrix))
    theirs = np.vstack([np.empty((0, len(design.rows))), *(cause.columns[:, design.rows] for cause in causes)])
    theirs = ratio(theirs - theirs.mean(axis=1, keepdims=True), theirs.std(axis=1, keepdims=True))
    is_same = (fixed.matrix @ theirs.T / len(design.rows) > 1 - 1e-9).any(axis=1)
    return is_same & (place >= fixed.trend_columns) & (place < fixed.own_columns)


def subject_lines(scores: Floats, design: Design) -> dict[str, Lines]:
    """The "level" over a subject's own samples, and the "slope", about a mean that is free to bend.

    About a straight mean, subjects who were followed for longer would seem to have other slopes. Covariates that vary
    within subjects, such as a plate, are taken out here; those that do not are left for the comparison of subjects.
    """
    visits, fixed, observed = design.visits, design.fixed, ~np.isnan(scores)
    basis = LineBasis.of(visits, observed)
    if design.most_visits == 1:
        return {"level": Lines(np.nan_to_num(scores), observed.astype(float))}
    covariates, varying = covariate_columns(design)
    columns = np.vstack([fixed.matrix[:2], curve_basis(visits.time), covariates[varying]])
    first = first_step(scores, columns, visits, Runner(serial=True))
    level, trend = basis.project(np.nan_to_num(scores - first.coefficients @ columns))
    of_level, _, of_trend = basis.strata(np.arange(visits.subjects)).covariance(first.own)
    return {
        "level": Lines(ratio(level, basis.root_count), ratio(basis.count, of_level)),
        "slope": Lines(ratio(trend, basis.root_spread), ratio(basis.root_spread**2, of_trend)),
    }
