"""How far each value lies from the mean course, from all that the fit adjusts for, and from its subject's own line."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from dcent.findings.lags.steps import FEWEST_SAMPLES
from dcent.model.algebra.arrays import Floats, Indices, Mask, distinct_rows, orthonormal_rows, ratio, spans
from dcent.model.common.design import BATCH_CELLS, Design
from dcent.model.common.fixed_effects import curve_basis
from dcent.model.common.visits import LineBasis, Visits
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.observed import fitted_values
from dcent.model.running.tasks import Runner

SHARED_TIME, FEWEST_SHARING = 0.1, 3  # of the subjects, for a time to have a mean of its own
BEND_LEVEL = 0.01
PRIOR_DEGREES = 10  # of freedom, with which the pooled variance enters a subject's own
ROUNDING = 1e-7  # in SDs of a feature


@dataclass(frozen=True, eq=False)
class Departures:
    """Arrays are (features, samples), with NaN at missing cells and in subjects who have too few.

    Attributes:
        values: the departures, in each subject's own SDs.
        expected: the bend of the mean that was taken from them; zero where that may be chance.
        free: (features,) the share of the degrees of freedom that the mean leaves.
    """

    values: Floats
    expected: Floats
    free: Floats

    @classmethod
    def of(cls, fit: Fit, features: Indices, runner: Runner) -> "Departures":
        fitted = fitted_model(fit)
        visits, columns = fitted.design.visits, _mean_columns(fitted.design)
        values = about_own_lines(fitted_values(fitted, fit.study, features), visits)
        expected, free = np.zeros(values.shape), np.zeros(len(values))
        firsts, pattern = distinct_rows(np.isnan(values))
        for number, first in enumerate(firsts):
            runner.report(number / len(firsts))
            alike, seen = pattern == number, ~np.isnan(values[first])
            if not seen.any():
                continue
            span = orthonormal_rows(
                np.nan_to_num(about_own_lines(np.where(seen, columns, np.nan), visits)), 1e-10 * len(seen)
            )
            mean = np.nan_to_num(values[alike]) @ span.T @ span
            values[alike] -= mean
            total = seen.sum() - 2 * np.count_nonzero(visits.sum(seen))
            free[alike] = (left := total - len(span)) / total
            f = ratio(left * (mean**2).sum(axis=1), len(span) * np.nansum(values[alike] ** 2, axis=1))
            expected[alike] = mean * (fdtrc(max(len(span), 1), max(left, 1), f) <= BEND_LEVEL)[:, None]
            # Scaled departures no longer cancel over the subjects, so the mean is taken from them again.
            scaled = _on_one_scale(values[alike], visits)
            values[alike] = scaled - np.nan_to_num(scaled) @ span.T @ span
        return cls(values, expected, free)


def about_own_lines(values: Floats, visits: Visits) -> Floats:
    """(rows, samples) less each subject's least-squares line."""
    observed = ~np.isnan(values)
    basis, filled = LineBasis.of(visits, observed), np.where(observed, values, 0)
    enough: Mask = observed & visits.spread(basis.count >= FEWEST_SAMPLES)
    return np.where(enough, filled - basis.combine(*basis.project(filled)), np.nan)


def most_moving(fit: Fit, features: Indices, most: int) -> Indices:
    """Of more than `most`, those that vary most about the subjects' own lines, in the units of the study."""
    if len(features) <= most:
        return features
    fitted = fitted_model(fit)
    visits = fitted.design.visits
    batches = (features[batch] for batch in spans(len(features), BATCH_CELLS // len(visits.time)))
    sizes = [
        fitted.sd[some] * _size(about_own_lines(fitted_values(fitted, fit.study, some), visits)) for some in batches
    ]
    return features[np.sort(np.argsort(-np.concatenate(sizes).astype(np.float32), kind="stable")[:most])]


def _on_one_scale(values: Floats, visits: Visits) -> Floats:
    """Each subject's departures over their own moderated SD, so that a few restless subjects do not drown the rest."""
    squares, degrees = visits.sum(np.nan_to_num(values) ** 2), np.maximum(visits.sum(~np.isnan(values)) - 2, 0)
    pooled = ratio(squares.sum(axis=1), degrees.sum(axis=1))[:, None]
    variance = (squares + PRIOR_DEGREES * pooled) / (degrees + PRIOR_DEGREES)
    return ratio(values, visits.spread(np.sqrt(variance) * (pooled > ROUNDING**2)))


def _mean_columns(design: Design) -> Floats:
    """The fit's fixed effects, and a free mean even if the fit's is straight.

    Any bend that is left in is the same in every subject, and so would give the surest lags of all.
    """
    time = design.visits.time
    times, counts = np.unique(time, return_counts=True)
    shared = times[counts >= max(FEWEST_SHARING, SHARED_TIME * design.visits.subjects)]
    return np.vstack([design.fixed.matrix, curve_basis(time), time == shared[:, None]])


def _size(values: Floats) -> Floats:
    return np.sqrt(ratio(np.nansum(values**2, axis=1), (~np.isnan(values)).sum(axis=1)))
