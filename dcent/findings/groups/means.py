"""Differences between groups in level and in slope, from one mixed model a feature."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import stdtr, stdtrit

from dcent.findings.groups.cohort import FEWEST_UNITS, Cohort
from dcent.model.adjusted.capping import odd_values
from dcent.model.adjusted.scores import weighted
from dcent.model.algebra.arrays import Floats, ratio, spans
from dcent.model.algebra.multiplicity import q_values, simes
from dcent.model.common.design import BATCH_CELLS, Design, Measurements
from dcent.model.common.first_step import FirstStep, first_step
from dcent.model.common.visits import LineBasis
from dcent.model.paper.cross_section import regress
from dcent.model.running.tasks import Runner

EFFECTS = ("level", "slope")


def testable(data: Measurements, cohort: Cohort) -> Measurements:
    """The features that vary, and were measured often enough in two groups."""
    design, observed = cohort.with_groups, ~np.isnan(data.values)
    counts = design.visits.sum(observed)
    kept = ((cohort.units_with(counts > 0) >= FEWEST_UNITS).sum(axis=1) >= 2) & (data.sd > 0)
    kept &= counts.sum(axis=1) > len(design.fixed.matrix) + 2
    if kept.all():
        return data
    return Measurements(
        list(np.array(data.features, dtype=object)[kept]), data.values[kept], data.mean[kept], data.sd[kept]
    )


def limited(data: Measurements, cohort: Cohort, runner: Runner, design: Design | None = None) -> Measurements:
    """Odd values are judged against their own group's trend, so that a real difference is not limited away."""
    if not cohort.settings.capping or not data.features:
        return data
    groups = cohort.group[cohort.design.visits.subject]
    return odd_values(data.values, design or cohort.with_groups, runner, groups).apply(data)


def mean_differences(data: Measurements, cohort: Cohort, runner: Runner) -> pd.DataFrame:
    """One row a feature. With more than two groups, p is of all pairs, and the rest is of the surest pair."""
    design = cohort.with_groups
    found = np.full((len(EFFECTS), 3, len(cohort.pairs), len(data.features)), np.nan)
    if data.features:
        first = fit_features(data.values, design, runner.part(runner.stage, 0, 0.6))
        batches = spans(len(data.values), BATCH_CELLS // design.fixed.matrix.size)
        tasks = (partial(_test, data.values[at], first.take(at)) for at in batches)
        parts = runner.part(runner.stage, 0.6, 1).run_with(cohort, tasks, len(batches))
        found[: 1 + cohort.has_slopes] = np.concatenate(list(parts), axis=-1)
    columns: dict[str, np.ndarray] = {}
    names = np.array(cohort.levels, dtype=object)[cohort.pairs]
    for effect, (difference, reach, p) in zip(EFFECTS, found, strict=True):
        overall, surest = simes(p)
        difference, reach = (part[surest, np.arange(len(surest))] for part in (difference, reach))
        per_time = 1 / design.scale if effect == "slope" else 1.0
        over_window = (cohort.window[1] - cohort.window[0]) * per_time if effect == "slope" else 1.0
        columns |= {
            f"{effect}_difference": difference * data.sd * per_time,
            f"{effect}_ci_low": (difference - reach) * data.sd * per_time,
            f"{effect}_ci_high": (difference + reach) * data.sd * per_time,
            f"{effect}_in_sds": difference * over_window,
            f"{effect}_p": overall,
            f"{effect}_q": q_values(overall),
        }
        if len(cohort.levels) > 2:
            pair = np.where(np.isnan(overall)[:, None], None, names[surest])  # type: ignore[call-overload]
            columns |= {f"{effect}_first": pair[:, 0], f"{effect}_second": pair[:, 1]}
    return pd.DataFrame(columns, index=pd.Index(data.features, dtype=object))


def fit_features(values: Floats, design: Design, runner: Runner) -> FirstStep:
    """Features that nobody gave twice get least squares, with all that is left as error."""
    fixed, plain = design.fixed.matrix, design.visits.sum(~np.isnan(values)).max(axis=1) < 2
    parts = [first_step(values[~plain], fixed, design.visits, runner)] if not plain.all() else []
    if plain.any():
        first = regress(values[plain], fixed)
        parts.append(replace(first, own=first.own[:, ::-1]))
    joined = FirstStep(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))
    return joined.take(np.argsort(np.argsort(plain, kind="stable")))


def _test(values: Floats, first: FirstStep, cohort: Cohort) -> Floats:
    """(effects, 3, pairs of groups, features): the difference, the reach of its 95% interval, and p."""
    columns, groups = len(cohort.with_groups.fixed.matrix), len(cohort.levels)
    contrasts = Contrasts(values, first, cohort.with_groups, cohort)
    found = np.empty((1 + cohort.has_slopes, 3, len(cohort.pairs), len(values)))
    for effect, out in enumerate(found):
        enough = cohort.units_with(contrasts.basis.count > effect) >= FEWEST_UNITS
        start = len(cohort.design.fixed.matrix) + effect * (groups - 1)
        of_group = np.vstack([np.eye(columns)[start : start + groups - 1], np.zeros(columns)])
        for place, (one, other) in enumerate(cohort.pairs):
            difference, p, errors, freedom = contrasts.test(of_group[one] - of_group[other])
            reach = (stdtrit(freedom, 0.975) * errors).max(axis=0)
            out[:, place] = np.where(enough[:, one] & enough[:, other], [difference, reach, p], np.nan)
    return found


class Tested(NamedTuple):
    """`errors` and `freedom` are (2, features): by the model, and by the units."""

    difference: Floats
    p: Floats
    errors: Floats
    freedom: Floats


class Contrasts:
    """Tests of the coefficients of some features' mixed models, by the model and by the units.

    A test has to pass with both. The model's error is too small where the smaller group varies more, and the units'
    where skewed values left that group without a large one. The latter is a sandwich that is unbiased under the model,
    with Satterthwaite's degrees of freedom, after Bell and McCaffrey. With (kinds, units) `strata`, those are also
    no more than Welch's, which lets each kind of unit have its own variance.
    """

    def __init__(
        self, values: Floats, first: FirstStep, design: Design, cohort: Cohort, strata: Floats | None = None
    ) -> None:
        self.basis = LineBasis.of(design.visits, ~np.isnan(values))
        self._first, self._fixed, self._cohort, self._strata = first, design.fixed.matrix, cohort, strata
        self._residuals = np.nan_to_num(values - first.coefficients @ self._fixed)
        self._covariance = np.linalg.inv(first.precision)
        # From the samples' weights to each subject's weighted sum of each column.
        subject, (column, sample) = design.visits.subject, np.nonzero(self._fixed)
        subjects = design.visits.subjects
        cells = self._fixed[column, sample], (sample, column * subjects + subject[sample])
        self._to_columns = sparse.csr_array(cells, shape=(len(subject), len(self._fixed) * subjects))

    def test(self, contrast: Floats) -> Tested:
        """Of (columns,) or (features, columns) weights on the coefficients."""
        difference = (self._first.coefficients * contrast).sum(axis=1)
        errors, freedom = self._errors(contrast)
        return Tested(difference, (2 * stdtr(freedom, -np.abs(difference) / errors)).max(axis=0), errors, freedom)

    def _errors(self, contrast: Floats) -> tuple[Floats, Floats]:
        basis, covariance = self.basis, self._covariance

        def summed(parts: Floats) -> Floats:
            return self._cohort.by_unit(basis.visits.sum(parts))

        along = (covariance @ contrast[..., None])[..., 0]
        direction = along @ self._fixed * (basis.level > 0)
        has_error = basis.count.max(axis=1, keepdims=True) > 2
        weights = weighted(direction, basis, self._first.own, has_error)[2]  # the difference sums weights x values
        variances, by_subject = summed(weights * direction), np.ascontiguousarray(weights @ self._to_columns)
        on_columns = self._cohort.by_unit(by_subject.reshape(*along.shape, -1))
        fitted_away = np.einsum("kps,kps->ks", on_columns, covariance @ on_columns)
        left = np.clip(1 - ratio(fitted_away, variances), 0.01, 1)
        squares = summed(weights * self._residuals) ** 2 / left
        effective = ratio(variances.sum(axis=1) ** 2, (variances**2 / left).sum(axis=1))
        if self._strata is not None:
            seen, expected, spread = (part @ self._strata.T for part in (squares, variances, variances**2 / left))
            welch = ratio(seen.sum(axis=1) ** 2, (ratio(seen, expected) ** 2 * spread).sum(axis=1))
            effective = np.minimum(effective, welch)
        free = (left * (variances > 0)).sum(axis=1)
        errors = np.sqrt(np.maximum([(along * contrast).sum(axis=1), squares.sum(axis=1)], 1e-24))
        return errors, np.maximum([free, effective], 1)
