"""Which of a fit's causes it removed, and which it left in."""

from dcent.model.common.cause import COURSE, Cause
from dcent.model.results.fit import Fit, fitted_model


def removed_causes(fit: Fit) -> list[Cause]:
    """But for the mean course, which is part of the trend."""
    return [one for one in fitted_model(fit).causes or () if one.source != COURSE and one.is_removed_by(fit.settings)]


def remaining_causes(fit: Fit) -> list[Cause]:
    """Those that `adjust` could still remove."""
    causes = fitted_model(fit).causes or ()
    return [one for one in causes if one.source != COURSE and not one.is_removed_by(fit.settings)]
