"""The step common to all algorithms: one mixed model a feature, and the guard on its variances."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import each_with_its_own, information, invert, variance_of
from dcent.model.common import reml
from dcent.model.common.design import BATCH_CELLS, Design
from dcent.model.common.fixed_effects import FixedEffects
from dcent.model.common.visits import LineBasis, Strata, Visits
from dcent.model.running.tasks import Runner

GUARD = 1.64  # standard errors: a one-sided test at 5%


@dataclass(frozen=True, eq=False)
class FirstStep:
    """Each feature's REML fit, in standardised units with the intercept at the mean time.

    Attributes:
        coefficients: (K, p) fixed effects; `precision` (K, p, p) is X' V⁻¹ X.
        own: (K, 5) variances, as in `contrasts`; `own_cov` (K, 15) is their sampling covariance.
        retained: (K, 3) the share of the subjects' levels, trends and remainders that the fixed effects leave free.
    """

    coefficients: Floats
    precision: Floats
    own: Floats
    own_cov: Floats
    retained: Floats
    observations: Indices
    converged: Mask

    def take(self, features: slice | Indices) -> "FirstStep":
        return FirstStep(*(getattr(self, field.name)[features] for field in fields(self)))

    def with_shared(self, shared: Floats) -> "FirstStep":
        """With the coefficients that all features share after their own; `precision` stays that of their own."""
        return replace(self, coefficients=np.hstack([self.coefficients, np.tile(shared, (len(self.own), 1))]))

    def varies(self, view: View) -> Mask:
        """The guard: whether each feature's variance in this network can be told from zero."""
        if not view.is_guarded:
            return np.ones(len(self.own), dtype=bool)
        return self.own @ view.contrast > GUARD * np.sqrt(variance_of(view.contrast, self.own_cov.T))


def first_step(values: Floats, fixed: Floats, visits: Visits, runner: Runner) -> FirstStep:
    """Fit (features, samples) values on the (p, samples) fixed effects."""
    gappy = np.isnan(values).any(axis=1)
    patterns = visits.patterns()[1]
    rows = np.minimum(np.bincount(patterns), 2 * len(fixed) + 2).sum()
    columns = len(fixed) + 1
    batches = [
        features[batch]
        for features, cells in (
            (np.flatnonzero(~gappy), max(values.shape[1] // 4, 4 * rows * columns, 4 * columns**2)),
            (np.flatnonzero(gappy), max(values.shape[1], 4 * visits.subjects) * columns),
        )
        for batch in spans(len(features), BATCH_CELLS // cells)
    ]
    tasks = (partial(_fit_batch, values[batch], fixed, visits, patterns) for batch in batches)
    return _joined(list(runner.run(tasks, len(batches))), batches)


def _joined(parts: list[FirstStep], batches: list[Indices]) -> FirstStep:
    joined = FirstStep(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(FirstStep)))
    return joined.take(np.argsort(np.concatenate(batches)))


def with_covariates(
    each_feature: Callable[[Floats, Floats, Runner], FirstStep],
    values: Floats,
    design: Design,
    shared: bool,
    runner: Runner,
    layers: Sequence[str] = (),
) -> FirstStep:
    """Run `each_feature` on the design's fixed effects, with one γ for all features if it is `shared`.

    With the features' `layers`, each layer is fitted on its own fixed effects, and has a γ of its own.
    """
    if groups := list(design.by_layer(layers)):
        parts = []
        for at, (own, theirs) in enumerate(groups):
            part = runner.part(runner.stage, at / len(groups), (at + 1) / len(groups))
            first = with_covariates(each_feature, values[own], theirs, shared, part)
            parts.append(_in_terms_of(first, theirs.fixed, design.fixed, shared))
        return _joined(parts, [own for own, _ in groups])
    matrix, split = design.fixed.matrix, design.fixed.own_columns
    if not shared or split == len(matrix):
        return each_feature(values, matrix, runner)
    common = shared_effects(each_feature(values, matrix, runner.part(runner.stage, 0, 0.5)), split)
    rest = values - common @ matrix[split:]
    return each_feature(rest, matrix[:split], runner.part(runner.stage, 0.5, 1)).with_shared(common)


def _in_terms_of(first: FirstStep, own: FixedEffects, whole: FixedEffects, shared: bool) -> FirstStep:
    """A layer's fit with the coefficients of the whole study's columns, so that all residuals are taken alike.

    The directions that the layer lacks are pinned, as those that a feature's gaps leave unknown are.
    """
    mix = np.linalg.lstsq(whole.matrix.T, own.matrix.T, rcond=None)[0].T
    back = np.linalg.pinv(mix[: own.own_columns, : whole.own_columns] if shared else mix, rcond=1e-8)
    pins = reml.pin_aliased((back @ back.T)[None])[0]
    return replace(first, coefficients=first.coefficients @ mix, precision=back @ first.precision @ back.T + pins)


def mixed_models(values: Floats, design: Design, shared: bool, runner: Runner, layers: Sequence[str] = ()) -> FirstStep:
    """The first step of a study with repeated samples."""
    return with_covariates(
        lambda y, x, part: first_step(y, x, design.visits, part), values, design, shared, runner, layers
    )


def shared_effects(separate: FirstStep, split: int) -> Floats:
    """The GLS estimate of one γ for all features, given each one's variances; γ starts at column `split`."""
    weights = np.linalg.inv(np.linalg.inv(separate.precision)[:, split:, split:])
    return np.linalg.solve(weights.sum(axis=0), np.einsum("kab,kb->a", weights, separate.coefficients[:, split:]))


def _fit_batch(values: Floats, fixed: Floats, visits: Visits, patterns: Indices) -> FirstStep:
    observed = ~np.isnan(values)
    basis = LineBasis.of(visits, observed)
    statistics = reml.sufficient_statistics(values, fixed, basis, patterns)
    factor, converged = reml.minimise(statistics)

    gram = reml.deviance(statistics, factor)[2]
    coefficients = np.linalg.solve(gram[:, :-1, :-1], gram[:, :-1, -1:])[..., 0]
    squares = gram[:, -1, -1] - np.einsum("kp,kp->k", coefficients, gram[:, :-1, -1])
    scale = np.maximum(squares / statistics.freedom, reml.SMALLEST_ERROR**2)
    own = reml.relative_variances(factor, statistics.error) * scale[:, None]
    precision = gram[:, :-1, :-1] / scale[:, None, None]

    spare = np.maximum(basis.count - 2, 0).sum(axis=1)
    retained = _retained(statistics, own, precision, observed.sum(axis=1) - statistics.freedom, spare)
    weights = summed_weights(statistics.strata, statistics.weight, spare, own, retained)
    own_cov = information(weights, weights, each_with_its_own)
    invert(own_cov, has_error=spare.any())
    return FirstStep(coefficients, precision, own, 2 * own_cov.T, retained, observed.sum(axis=1), converged)


def _retained(statistics: reml.Statistics, own: Floats, precision: Floats, rank: Floats, spare: Floats) -> Floats:
    """One less the mean leverage of the levels, of the trends and of the remainders."""
    strata = statistics.strata
    by_level, by_cross, by_trend = (part[:, None] for part in strata.precision(own))
    level, trend = statistics.level[:, :-1], statistics.trend[:, :-1]
    covariance = np.linalg.inv(precision)
    on_levels = np.einsum("kpm,kpm->k", covariance @ level, by_level * level + by_cross * trend)
    on_trends = np.einsum("kpm,kpm->k", covariance @ trend, by_cross * level + by_trend * trend)
    leverage = [
        ratio(on_levels, (strata.root_count > 0) @ statistics.weight),
        ratio(on_trends, (strata.root_spread > 0) @ statistics.weight),
        ratio(rank - on_levels - on_trends, spare),
    ]
    return np.clip(1 - np.stack(leverage, axis=-1), 1e-6, 1)


def discounted_precision(strata: Strata, own: Floats, retained: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """V⁻¹ on a subject's level and trend (three entries) and on the remainder, less what the fixed effects took.

    An information is a product of two of these, so each stratum loses its own degrees of freedom. Without covariates,
    and with equal visits, that is the factor (N - 1) / N on levels and trends, and the result is REML's.
    """
    by_level, by_cross, by_trend = strata.precision(own)
    levels, trends, remainders = np.sqrt(retained).T[..., None]
    return by_level * levels, by_cross * np.sqrt(levels * trends), by_trend * trends, remainders / own[:, 4:]


def summed_weights(strata: Strata, weight: Floats, spare: Floats, own: Floats, retained: Floats) -> list[Floats]:
    """What `information` takes, for features that were observed alike. `spare` counts the remainders."""
    root = np.sqrt(weight)
    *between, by_remainder = discounted_precision(strata, own, retained)
    by_level, by_cross, by_trend = (part * root for part in between)
    columns = zip(strata.to_effects(by_level, by_cross), strata.to_effects(by_cross, by_trend), strict=True)
    entries = [by_level, np.sqrt(2) * by_cross, by_trend, by_remainder * np.sqrt(spare)[:, None]]
    return [*strata.sandwich(by_level, by_cross, by_trend), *map(np.hstack, columns), np.hstack(entries)]
