"""The data behind an edge, with as little of the model in it as possible."""

import numpy as np
import pandas as pd

from dcent.model.adjusted.capping import Limited
from dcent.model.adjusted.intervals import NORMAL_95
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.common.design import measurements
from dcent.model.common.nominal import nominal_visits
from dcent.model.common.visits import LineBasis
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.study.study import Study

FEWEST_FOR_CORRELATION = 4


def _less_effects(fitted: Fitted, study: Study, features: list[str], start: int) -> Floats:
    """(features, samples) unlimited values in the fit's units, less the fixed effects from column `start` on."""
    at = fitted.positions(features)
    coefficients = fitted.estimate.first.coefficients[at, start:]
    data = measurements(study, fitted.design, features, Runner())
    values = (data.values * data.sd[:, None] + (data.mean - fitted.mean[at])[:, None]) / fitted.sd[at, None]
    return values - coefficients @ fitted.design.fixed.matrix[start:]


def fitted_values(fitted: Fitted, study: Study, features: Indices) -> Floats:
    """(features, samples) the standardised values that the networks were fitted to, odd ones limited."""
    data, limited = measurements(study, fitted.design, list(fitted.names[features]), Runner()), fitted.limited
    row = pd.Index(features).get_indexer(limited.feature)
    return Limited(row[row >= 0], limited.sample[row >= 0], limited.value[row >= 0]).apply(data).values


def limited_values(fitted: Fitted, study: Study) -> pd.DataFrame:
    def build() -> pd.DataFrame:
        limited, design = fitted.limited, fitted.design
        features, row = np.unique(limited.feature, return_inverse=True)
        data = measurements(study, design, list(fitted.names[features]), Runner())
        columns = {
            "feature": fitted.names.take(limited.feature),
            "subject": design.labels[design.visits.subject[limited.sample]].astype(object),
            "time": design.times[limited.sample],
            "value": study.table[data.features].to_numpy(dtype=float)[design.rows[limited.sample], row],
            "limit": data.mean[row] + data.sd[row] * limited.value,
        }
        order = np.lexsort([columns["time"], columns["subject"].astype(str), limited.feature])
        return pd.DataFrame(columns).iloc[order].reset_index(drop=True)

    return fitted.remember("limited", build).copy()


def subject_lines(fitted: Fitted, study: Study, feature: str, singles: bool = False) -> pd.DataFrame:
    """With `singles`, a subject with one sample has a level too: that sample, moved along the mean line."""
    design, at = fitted.design, fitted.positions([feature])[0]
    values = _less_effects(fitted, study, [feature], min(2, design.fixed.trend_columns))
    basis = LineBasis.of(design.visits, ~np.isnan(values))
    level, trend = basis.project(np.nan_to_num(values))
    slope = ratio(trend, basis.root_spread)
    if singles and design.most_visits > 1:
        slope = np.where(basis.count > 1, slope, fitted.estimate.first.coefficients[at, 1])
    intercept = ratio(level - basis.shift * slope, basis.root_count) + fitted.estimate.origin * slope
    needed = 1 if singles else min(design.most_visits, 2)
    columns = {
        "subject": design.labels,
        "intercept": np.where(basis.count >= needed, fitted.mean[at] + fitted.sd[at] * intercept, np.nan)[0],
        "slope": np.where(basis.count >= 2, fitted.sd[at] * slope / design.scale, np.nan)[0],
    }
    return pd.DataFrame(columns).sort_values("subject", ignore_index=True)


def mean_curve(fitted: Fitted, feature: str) -> pd.DataFrame:
    design, at = fitted.design, fitted.positions([feature])[0]
    times, samples = np.unique(design.times, return_index=True)
    trend = slice(design.fixed.trend_columns)
    values = fitted.estimate.first.coefficients[at, trend] @ design.fixed.matrix[trend, samples]
    return pd.DataFrame({"time": times, "value": fitted.mean[at] + fitted.sd[at] * values})


def observed_correlation(fitted: Fitted, study: Study, first: str, second: str) -> pd.DataFrame:
    design = fitted.design
    nominal = nominal_visits(design.visits)
    residuals = _less_effects(fitted, study, [first, second], 0)
    residuals[:, np.isnan(residuals).any(axis=0)] = np.nan
    # One sample a subject and visit: means of several would correlate more strongly than measurements do.
    cell = nominal.visit * design.visits.subjects + design.visits.subject
    offset = np.abs(design.visits.time - nominal.time[nominal.visit]) + np.isnan(residuals[0]) * 1e9
    nearest = np.argsort(offset, kind="stable")
    chosen = nearest[np.unique(cell[nearest], return_index=True)[1]]
    chosen = chosen[~np.isnan(residuals[0, chosen])]
    rows = []
    for visit in range(len(nominal.time)):
        samples = chosen[nominal.visit[chosen] == visit]
        if len(samples) >= FEWEST_FOR_CORRELATION and np.ptp(residuals[:, samples], axis=1).all():
            rows.append(
                (np.median(design.times[samples]), np.asarray(np.corrcoef(residuals[:, samples]))[0, 1], len(samples))
            )
    table = pd.DataFrame(rows, columns=["time", "rho", "subjects"])
    rho, margin = table["rho"].astype(float), np.tanh(NORMAL_95 / np.sqrt(table["subjects"].astype(float) - 3))
    # Fisher's tanh(arctanh ρ ± z), in a form that holds at ρ = ±1.
    return table.assign(ci_low=(rho - margin) / (1 - rho * margin), ci_high=(rho + margin) / (1 + rho * margin))
