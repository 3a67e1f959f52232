"""What a fit was adjusted for, in words."""

from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.common.cause import COURSE, Cause
from dcent.model.results.fit import fitted_model


def removed_causes(fit: Fit) -> list[Cause]:
    """But for the mean course, which is part of the trend."""
    return [one for one in fitted_model(fit).causes or () if one.source != COURSE and one.is_removed_by(fit.settings)]


def remaining_causes(fit: Fit) -> list[Cause]:
    """Those that `adjust` could still remove."""
    causes = fitted_model(fit).causes or ()
    return [one for one in causes if one.source != COURSE and not one.is_removed_by(fit.settings)]


def adjusted_for(fit: Fit) -> list[str]:
    """The covariates, and then the causes that were removed."""
    return list(dict.fromkeys([*fit.study.covariates, *map(called, removed_causes(fit))]))


def has_curve(fit: Fit) -> bool:
    return fitted_model(fit).design.fixed.trend_columns > 2
