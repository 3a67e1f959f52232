"""From a study to a Fit: the steps common to all algorithms."""

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from dcent.errors import InputError, listing
from dcent.model.adjusted.algorithm import adjusted
from dcent.model.adjusted.capping import Limited, odd_values
from dcent.model.adjusted.scores import scores_of
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.thresholding import Threshold
from dcent.model.causes.layers import find_in_layers
from dcent.model.causes.notices import cause_notices
from dcent.model.causes.search import find_causes
from dcent.model.common.cause import ENTRY, FACTOR, SHARES, Cause, in_layer
from dcent.model.common.convergence import Convergence
from dcent.model.common.design import Design, Measurements, design_of, measurements, usable
from dcent.model.common.estimate import Estimate
from dcent.model.common.first_step import FirstStep, mixed_models, with_covariates
from dcent.model.common.order import canonical_order
from dcent.model.common.size import check_patterns, check_size
from dcent.model.paper.cross_section import cross_section, regress
from dcent.model.paper.dcent1 import dcent1
from dcent.model.paper.dcent2 import dcent2
from dcent.model.results.fit import Adjuster, Fit, fitted_model
from dcent.model.results.fitted import Fitted
from dcent.model.results.notices import notices
from dcent.model.results.value_notices import of_layers, of_limited, of_shapes
from dcent.model.running.passes import pass_runner
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import KEYWORDS, Settings
from dcent.notices import by_weight
from dcent.study.layers.spans import layers_of
from dcent.study.study import Study


def fit(
    study: Study,
    algorithm: str = "adjusted",
    origin: float | str | None = None,
    *,
    progress: Progress | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> Fit:
    """Estimate the study's networks.

    Args:
        algorithm: "adjusted", "dcent1" or "dcent2".
        origin: the time of the level network: a time, "first", or None for the mean time of the samples.
        progress: called with the fraction done and the stage. An exception that it raises cancels the fit.
        executor: where independent tasks run; by default on this machine's cores.
        settings: the other fields of `Settings`.
    """
    if not isinstance(study, Study):
        raise InputError("dcent.fit takes a Study. Pass the table or the file through dcent.read_study first.")
    known = [field.name for field in fields(Settings)]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"There is no setting {listing(unknown)}. The settings are: {', '.join(known)}.")
    return fit_with(study, Settings(algorithm, origin, **settings), Runner(progress, executor), causes=None)


def fit_with(
    study: Study,
    settings: Settings,
    runner: Runner,
    held: Sequence[Threshold] = (),
    causes: Sequence[Cause] | None = (),
    ranked: bool = True,
) -> Fit:
    """`held` gives the λs of an earlier fit, in place of new ones. The `causes` are searched for if None.

    Unless its edges will be `ranked`, a large fit is made in less time and memory, and takes longer to rank them.
    """
    started = time.perf_counter()
    design, search = design_of(study, settings, causes or ()), causes is None
    check_size(len(study.features), design, settings.algorithm)
    with one_blas_thread():
        data = measurements(study, design, list(study.features), runner.part("Checking the data", 0, 0.02))
        data, left_out = usable(data, design)
        if causes is None:
            _require_known(study, settings)
            looking = runner.part("Looking for plates, groups and factors", 0.02, 0.06)
            if len(study.layers):
                causes = find_in_layers(study, settings, design, data.features, looking)
            else:
                causes = find_causes(study, design, data, looking)
            if any(cause.is_removed_by(settings) for cause in causes):
                design = design_of(study, settings, causes)
                check_size(len(data.features), design, settings.algorithm)
                data, more = usable(data, design)
                left_out |= {why: [*left_out.get(why, ()), *names] for why, names in more.items()}
        check_patterns(data.values, design, settings.algorithm)
        of_values = list(of_shapes(study, data))
        limited, layers = Limited.nothing(), layers_of(study, data.features)
        if settings.algorithm == "adjusted" and settings.capping:
            limiting = runner.part("Limiting odd values", 0.06, 0.08)
            limited = _odd_values(data.values, design, layers, settings.trend == "line", limiting)
            data = limited.apply(data)
        first = _first_step(data.values, design, layers, settings, runner.part("Fitting each feature", 0.08, 0.2))
        estimate, convergence = _estimate(data, design, first, settings, held, runner.part("", 0.2, 0.97), ranked)
        fitted = Fitted(data.features, data.mean, data.sd, design, estimate, limited, tuple(causes), layers)
        unconverged = tuple(fitted.names[~first.converged])
        convergence = replace(convergence, unconverged_features=unconverged, seconds=time.perf_counter() - started)
        of_causes = list(cause_notices(fitted, study, settings)) if search else []
        said = (
            *of_causes,
            *of_values,
            *of_layers(study, layers),
            *notices(fitted, study, data.values, left_out, settings, convergence),
            *of_limited(fitted),
        )
    runner.part("Done", 1, 1).report(1)
    return Fit(study, settings, convergence, tuple(by_weight(said)), fitted)


@Adjuster.register
def fully_adjusted(fit: Fit, runner: Runner | None = None) -> Fit | None:
    """The fit that `adjust="all"` would give, made once. None if this is it, or if the study is too small for it."""
    fitted, settings = fitted_model(fit), replace(fit.settings, adjust="all", origin=fit.origin)
    if all(cause.is_removed_by(fit.settings) == cause.is_removed_by(settings) for cause in fitted.causes or ()):
        return None

    def refit() -> list[Fit]:
        with suppress(InputError):
            return [fit_with(fit.study, settings, runner or pass_runner(), causes=fitted.causes or (), ranked=False)]
        return []

    return next(iter(fitted.refits("fully adjusted", refit)), None)


def _require_known(study: Study, settings: Settings) -> None:
    known = [*KEYWORDS, *map(str, study.sample_info), ENTRY, FACTOR, SHARES]
    known += [in_layer(source, layer) for layer in study.layers.unique() for source in (FACTOR, SHARES)]
    if unknown := [name for name in settings.adjusted_for if name not in known]:
        raise InputError(f"There is no {listing(unknown)} to adjust for. Choose from: {listing(known, 20)}.")


def _odd_values(values: Floats, design: Design, layers: Sequence[str], flatten: bool, runner: Runner) -> Limited:
    """Each layer's are judged about its own fixed effects."""
    if not layers:
        return odd_values(values, design, runner, flatten=flatten)
    found = [(own, odd_values(values[own], one, runner, flatten=flatten)) for own, one in design.by_layer(layers)]
    return Limited(*map(np.concatenate, zip(*((own[x.feature], x.sample, x.value) for own, x in found), strict=True)))


def _first_step(values: Floats, design: Design, layers: Sequence[str], settings: Settings, runner: Runner) -> FirstStep:
    if design.most_visits == 1:
        return with_covariates(
            lambda y, x, _: regress(y, x), values, design, settings.shared_covariates, runner, layers
        )
    return mixed_models(values, design, settings.shared_covariates, runner, layers)


def _estimate(
    data: Measurements,
    design: Design,
    first: FirstStep,
    settings: Settings,
    held: Sequence[Threshold],
    runner: Runner,
    ranked: bool,
) -> tuple[Estimate, Convergence]:
    if settings.algorithm == "adjusted":
        scores = scores_of(data.values, design, first, runner.part("Scoring each subject", 0, 0.1))
        order, runner = _order(data, design, settings), runner.part("Testing all pairs", 0.1, 1)
        return adjusted(scores, design, first, order, settings, held, runner, ranked), Convergence()
    residuals = data.values - first.coefficients @ design.fixed.matrix
    settings = replace(settings, strength=held[0].strength) if held else settings
    if design.most_visits == 1:
        return cross_section(residuals, design, first, settings, runner), Convergence()
    own_columns = design.fixed.matrix[: first.precision.shape[1]]
    algorithm = dcent1 if settings.algorithm == "dcent1" else dcent2
    return algorithm(residuals, own_columns, design, first, settings, runner)


def _order(data: Measurements, design: Design, settings: Settings) -> Indices:
    """From which features are sampled. A line is asked for to repeat earlier releases, which sorted them by name."""
    if settings.trend == "line":
        return np.argsort(data.features)
    return canonical_order(data.values.__getitem__, len(data.values), design.visits)
