"""The fixed-effects matrix X: a line in time, perhaps a curve, the causes that are removed, and the covariates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import BSpline

from dcent.errors import InputError, listing
from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.common.cause import COURSE, IN_SHAPE, IN_SLOPE, Cause
from dcent.model.settings import Settings

MOST_FREE_TIMES = 12
MOST_LEVELS = 200


@dataclass(frozen=True, eq=False)
class FixedEffects:
    """X, transposed: the line's columns, then the curve's, the removed causes' and the covariates'.

    Attributes:
        matrix: (p, samples).
        trend_columns: how many columns the line and the curve take.
        own_columns: how many come before the covariates', and so are never shared between features.
        moves: (p,) whether a column is a function of time, or an interaction with it.
        intercept, slope: (p,) the weights on the coefficients that give the line at standardised time zero, with
            numeric covariates at zero and the others at their first level, as lme4 reports it.
    """

    matrix: Floats
    trend_columns: int
    own_columns: int
    moves: np.ndarray
    intercept: Floats
    slope: Floats


class _Column(NamedTuple):
    """`name` is for an error; `intercept` and `slope` are its weights in the line."""

    name: str
    values: Floats
    moves: bool = False
    intercept: float = 0
    slope: float = 0


def fixed_effects(
    time: Floats,
    covariates: pd.DataFrame,
    settings: Settings,
    curved: bool,
    causes: Sequence[Cause] = (),
    *,
    strict: bool = True,
) -> FixedEffects:
    """The `causes` are those to remove, with their columns in the order of `time`.

    Covariates that repeat each other are refused if `strict`, and else left out.
    """
    if unknown := [name for name in settings.interactions if name not in covariates]:
        raise InputError(f"{listing(unknown)} cannot interact with time without being a covariate. Add it as one.")
    trend = [_Column("the intercept", np.ones_like(time), intercept=1)]
    if time.any():
        trend.append(_Column("time", time, moves=True, slope=1))
    if curved:
        trend += [_Column("the mean curve over time", bend, moves=True) for bend in curve_basis(time)]
    given = list(_covariate_columns(time, covariates, settings))
    given = given if strict else _independent(given, trend)
    _refuse_collinear([*trend, *given])
    trend += _new_columns([cause for cause in causes if cause.source == COURSE], [*trend, *given])
    found = _new_columns([cause for cause in causes if cause.source != COURSE], [*trend, *given])
    _, matrix, moves, intercept, slope = (np.array(part) for part in zip(*trend, *found, *given, strict=True))
    return FixedEffects(
        matrix, len(trend), len(trend) + len(found), moves, intercept.astype(float), slope.astype(float)
    )


def _covariate_columns(time: Floats, covariates: pd.DataFrame, settings: Settings) -> Iterator[_Column]:
    for name, values in covariates.items():
        for coded in _coded(str(name), values):
            scaled, zero = (coded - coded.mean()) / coded.std(), -coded.mean() / coded.std()
            yield _Column(str(name), scaled, intercept=zero)
            if name in settings.interactions:
                yield _Column(f"{name} × time", scaled * time, moves=True, slope=zero)


def _new_columns(causes: Sequence[Cause], others: list[_Column]) -> list[_Column]:
    """The causes' columns, standardised, less those that the earlier ones hold already, as a cage holds its diet."""
    columns = [
        _Column(cause.name, ratio(values - values.mean(), values.std()), moves=effect in (IN_SLOPE, IN_SHAPE))
        for cause in causes
        for effect, values in zip(cause.effects, cause.columns, strict=True)
    ]
    return _independent(columns, others)


def _independent(columns: list[_Column], others: list[_Column]) -> list[_Column]:
    if not columns:
        return []
    span, kept = np.linalg.qr(np.transpose([column.values for column in others]))[0].T, []
    for column in columns:
        left = column.values - span @ column.values @ span
        if np.mean(left**2) > 1e-6:
            span = np.vstack([span, left / np.linalg.norm(left)])
            kept.append(column)
    return kept


def curve_basis(time: Floats) -> Floats:
    """(columns, samples): what a curve adds to a line. A mean for each visit, or a cubic spline for many times."""
    distinct = np.unique(time)
    if len(distinct) <= MOST_FREE_TIMES:
        curves = (time[:, None] == distinct).astype(float)
    else:
        curves = spline(time, np.quantile(distinct, [0, 0.25, 0.5, 0.75, 1]))
    line = np.column_stack([np.ones_like(time), time])
    bends, sizes, _ = np.linalg.svd(curves - line @ np.linalg.lstsq(line, curves, rcond=None)[0], full_matrices=False)
    return bends[:, sizes > 1e-8].T * np.sqrt(len(time))


def spline(time: Floats, knots: Floats) -> Floats:
    """(samples, columns) cubic B-splines. The first and the last knot are the ends of the range."""
    return BSpline.design_matrix(time, np.pad(knots, 3, mode="edge"), 3).toarray()


def _coded(name: str, values: pd.Series) -> list[Floats]:
    """A numeric covariate as it is, and any other as one indicator for each level but the first."""
    if values.nunique() < 2:
        raise InputError(f"The covariate {name} is the same in every sample, so it explains nothing. Leave it out.")
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.to_numpy(dtype=float)
        if not np.isfinite(numbers).all():
            raise InputError(f"The covariate {name} holds an infinite value. Correct it, or leave the covariate out.")
        return [numbers]
    codes, levels = pd.factorize(values.astype(str), sort=True)
    if len(levels) > min(MOST_LEVELS, len(values) / 2):
        raise InputError(
            f"The covariate {name} has {len(levels):,} categories in {len(values):,} samples, too many to adjust for. "
            "Leave it out, or merge its categories."
        )
    return [(codes == level).astype(float) for level in range(1, len(levels))]


def _refuse_collinear(columns: list[_Column]) -> None:
    matrix, names = np.array([column.values for column in columns]), np.array([column.name for column in columns])
    gram = matrix @ matrix.T / matrix.shape[1]
    sizes, directions = np.linalg.eigh(gram)
    if sizes[0] > 1e-10:
        return
    involved = np.abs(directions[:, sizes <= 1e-10]).max(axis=1) > 1e-4
    culprits = [name for name in dict.fromkeys(names[involved]) if name != "the intercept"]
    raise InputError(
        f"These are collinear, so their effects cannot be told apart: {listing(culprits)}. "
        "Leave one of the covariates out."
    )
