"""The mean over time and the search for causes, for the methods paragraph."""

from collections.abc import Iterator

import numpy as np

from dcent.errors import series
from dcent.figures.adjustments import has_curve
from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.causes.removal import remaining_causes, removed_causes
from dcent.model.common.cause import BY_SAMPLE, COURSE, FACTOR, IN_LEVEL, IN_SHAPE, IN_SLOPE, SHARES, Cause
from dcent.model.common.fixed_effects import MOST_FREE_TIMES
from dcent.model.results.fit import fitted_model

_INTERACTIONS = {IN_SLOPE: "time", IN_SHAPE: "the mean curve"}
_FACTOR_OF = {BY_SAMPLE: "each sample", IN_LEVEL: "each subject's level", IN_SLOPE: "each subject's slope"}


def mean_trend(fit: Fit) -> str:
    """Such as "a linear mean trend in time"."""
    fitted = fitted_model(fit)
    if not has_curve(fit):
        return "a linear mean trend in time"
    free = fitted.design.fixed.trend_columns
    if free == len(np.unique(fitted.design.times)):
        return "a mean for each time"
    finer = any(one.source == COURSE and one.is_removed_by(fit.settings) for one in fitted.causes or ())
    shape = "flexible" if finer or len(np.unique(fitted.design.times)) <= MOST_FREE_TIMES else "cubic-spline"
    return f"a {shape} mean trend in time ({free - 1} degrees of freedom)"


def cause_methods(fit: Fit) -> Iterator[str]:
    yield (
        "Each annotation of the samples and the time at entry were tested for shifts in many features (score tests, "
        "calibrated by flipping the signs of whole subjects), and the features for a common factor."
        + " Causes were sought, and removed, within each layer."
        * bool(len(fit.study.layers))
    )
    if removed := removed_causes(fit):
        yield f"As a result, each feature was adjusted for {series(list(map(_terms, removed)))}."
    if remaining := remaining_causes(fit):
        yield f"Effects of {series(list(map(called, remaining)))} were found, and were not removed."
    elif not removed:
        yield "None was found."


def _terms(cause: Cause) -> str:
    if cause.source in (FACTOR, SHARES):
        parts = series([words for effect, words in _FACTOR_OF.items() if effect in cause.effects])
        return f"{called(cause)} (weighted means of the standardised residuals, in {parts})"
    others = [words for effect, words in _INTERACTIONS.items() if effect in cause.effects]
    where = f" in {series(list(dict.fromkeys(cause.layers)))}" if cause.layers else ""
    return called(cause) + where + (f" (with its interaction with {series(others)})" if others else "")
