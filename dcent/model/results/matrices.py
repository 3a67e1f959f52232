"""A fit's results as whole matrices, and its table of features, in the user's units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.model.adjusted.significance import p_value
from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.contrasts import SLOPE, View, entries, level_at, move_origin
from dcent.model.common.design import design_of, measurements
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import mixed_models
from dcent.model.common.size import require_memory
from dcent.model.paper.blocks import own_blocks
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.study.study import Study


def _square(
    names: pd.Index, batches: Iterable[Pairs], value: Callable[[Pairs], Floats], diagonal: float
) -> pd.DataFrame:
    require_memory(8 * len(names) ** 2, "This matrix", "Ask for the edge table instead.")
    matrix = np.zeros((len(names), len(names)))
    for pairs in batches:
        matrix[pairs.source, pairs.target] = matrix[pairs.target, pairs.source] = value(pairs)
    np.fill_diagonal(matrix, diagonal)
    return pd.DataFrame(matrix, names, names, copy=False)


def correlation_matrix(fitted: Fitted, view: View, features: Sequence[str] | None) -> pd.DataFrame:
    estimate = fitted.estimate

    def rho(pairs: Pairs) -> Floats:
        return np.clip(estimate.correlation(pairs, view), -1, 1)

    if features is None:
        return _square(fitted.names, estimate.candidates(view), rho, 1)
    chosen = np.unique(fitted.positions(features))
    row, column = np.triu_indices(len(chosen), 1)
    pairs = estimate.pairs(chosen[row], chosen[column])
    places = replace(pairs, source=row, target=column)
    return _square(fitted.names.take(chosen), [places], lambda _: rho(pairs), 1).loc[list(features), list(features)]


def p_value_matrix(fitted: Fitted, view: View) -> pd.DataFrame:
    tests = fitted.tests
    return _square(fitted.names, tests.store.all_pairs(), lambda pairs: p_value(tests.pointwise_z(pairs, view)), 0)


def random_effects_cov(fitted: Fitted) -> pd.DataFrame:
    estimate, size = fitted.estimate, len(fitted.features)
    require_memory(32 * size**2, "This matrix", "Ask for the edge table instead.")
    matrix = np.zeros((2 * size, 2 * size))
    units = np.outer(fitted.sd, [1, 1 / fitted.design.scale]).ravel()
    for pairs in estimate.candidates(*entries(estimate.origin)[:4]):
        for entry, values in enumerate(estimate.entries(pairs, estimate.origin)[:4]):
            row, column = 2 * pairs.source + entry // 2, 2 * pairs.target + entry % 2
            matrix[row, column] = matrix[column, row] = values * (units[row] * units[column])
    aa, ab, bb, _ = _variances(fitted, estimate.own, fitted.sd)
    own_blocks(matrix, 2)[:] = np.stack([aa, ab, ab, bb], axis=-1).reshape(size, 2, 2)
    labels = pd.MultiIndex.from_product([fitted.names, ["intercept", "slope"]], names=["feature", "effect"])
    return pd.DataFrame(matrix, labels, labels, copy=False)


def error_var(fitted: Fitted) -> pd.Series:
    return pd.Series(_variances(fitted, fitted.estimate.own, fitted.sd)[3], fitted.names, name="error_var")


def _variances(fitted: Fitted, own: Floats, sd: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    aa, ab, _, bb, error = move_origin(own.T, fitted.estimate.origin) * sd**2
    scale = fitted.design.scale
    return np.maximum(aa, 0), ab / scale, bb / scale**2, error * fitted.design.has_error


def feature_table(fitted: Fitted, study: Study, settings: Settings) -> pd.DataFrame:
    """The fits are of the values as measured. The guard is the networks', which saw the limited ones.

    The mean is a line, as in lme4, unless a curve was asked for by name.
    """
    guard, origin, design = fitted.estimate.first, fitted.estimate.origin, fitted.design
    if settings.trend == "auto" and design.fixed.trend_columns > 2:
        design = design_of(study, replace(settings, trend="line"), fitted.causes or (), (design.centre, design.scale))
    fixed = design.fixed
    first, mean, sd = guard, fitted.mean, fitted.sd
    if len(fitted.limited.value) or design is not fitted.design:
        data = measurements(study, design, fitted.features, Runner())
        first = mixed_models(data.values, design, settings.shared_covariates, Runner(), fitted.layers)
        mean, sd = data.mean, data.sd
    names = ("intercept_var", "intercept_slope_cov", "slope_var", "error_var")
    columns = {
        "intercept": mean + sd * (first.coefficients @ (fixed.intercept + origin * fixed.slope)),
        "slope": sd * (first.coefficients @ fixed.slope) / fitted.design.scale,
        **dict(zip(names, _variances(fitted, first.own, sd), strict=True)),
        "intercept_varies": guard.varies(level_at(origin)),
        "slope_varies": guard.varies(SLOPE),
        "converged": first.converged,
        "observations": first.observations,
    }
    return pd.DataFrame(columns, index=fitted.names.rename("feature"))
