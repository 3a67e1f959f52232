"""What a fit was adjusted for, in words."""

from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.causes.removal import removed_causes
from dcent.model.results.fit import fitted_model


def adjusted_for(fit: Fit) -> list[str]:
    """The covariates, and then the causes that were removed."""
    return list(dict.fromkeys([*fit.study.covariates, *map(called, removed_causes(fit))]))


def has_curve(fit: Fit) -> bool:
    return fitted_model(fit).design.fixed.trend_columns > 2
