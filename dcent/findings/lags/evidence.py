"""The points behind one arrow."""

import numpy as np
import pandas as pd

from dcent.findings.lags.departures import Departures
from dcent.findings.lags.pairs import Sides
from dcent.findings.lags.steps import Steps
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Runner


def lag_points(fit: Fit, source: str, target: str) -> pd.DataFrame:
    """One row a step: subject, time, and source_now, target_next, target_now and source_next, in SDs of the departures.

    A next value is less what the feature's own value now foretells, so the first two give `rho`.
    """
    fitted = fitted_model(fit)
    design, steps = fitted.design, Steps.of(fitted.design)
    values = Departures.of(fit, fitted.positions([source, target]), Runner()).values
    sides = Sides.of(values[:1], values[1:], steps)
    (source_now, target_now), (source_next, target_next) = sides.now[:, 0], sides.news[:, 0]
    columns = {
        "subject": design.labels[design.visits.subject[steps.earlier]],
        "time": design.times[steps.earlier],
        "source_now": source_now,
        "target_next": target_next,
        "target_now": target_now,
        "source_next": source_next,
    }
    return pd.DataFrame(columns)[np.any(sides.now[:, 0], axis=0)].reset_index(drop=True)
