"""Find which features change over time, in what shapes, and in whom."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.findings.courses.basis import TimeBasis, adjustments
from dcent.findings.courses.changes import Changes, find_changes
from dcent.findings.courses.notices import ONE_TIME, course_notices
from dcent.findings.courses.responses import responses_to
from dcent.findings.courses.shapes import describe, group_shapes, likeness, mean_courses
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.multiplicity import USUAL_RATE, q_values
from dcent.model.common.design import measurements
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import require_count
from dcent.notices import Notice, by_weight

LEADING = 3


@dataclass(frozen=True, eq=False)
class Courses:
    """Each feature's mean change from the first time, within subjects, in the study's units.

    Attributes:
        features: indexed by feature. `p` and `q` are of any change at all. `peak_time` and `peak_change` are of the
            largest, with its 95% interval `ci_low`, `ci_high`. Those with q ≤ 0.05 have a `shape`, unless they are like
            none, and `likeness` is their cosine with it. A change over `sd` is in standard deviations.
        curves: feature, time, change, ci_low, ci_high, and the `subjects` who tell of that time.
        shapes: S1, S2, ... from the largest down: shape, size, peak_time, peak_change (the members' mean, in SDs),
            description, and the three `leading` members. They describe, and carry no p.
        responses: indexed by subject, one column a shape: 1 is the typical response, and 0 is none.
        notices: what the user should know, in sentences.
    """

    fit: Fit = field(repr=False)
    seed: int
    features: pd.DataFrame = field(repr=False)
    curves: pd.DataFrame = field(repr=False)
    shapes: pd.DataFrame
    responses: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(repr=False)
    _weights: pd.DataFrame = field(repr=False)


def response_weights(courses: Courses) -> pd.DataFrame:
    """How much each response counts in a comparison of subjects. An attribute would be public."""
    return courses._weights  # noqa: SLF001


def find_courses(
    fit: Fit, seed: int = 0, *, progress: Progress | None = None, executor: Executor | None = None
) -> Courses:
    """The mean courses of the fit's features, with its covariates. The seed matters only with under 25 subjects."""
    if not isinstance(fit, Fit):
        raise InputError("dcent.find_courses takes a Fit. Pass the study through dcent.fit first.")
    fitted, seed = fitted_model(fit), require_count("seed", seed, 0)
    design, runner = fitted.design, Runner(progress, executor, stage="Following each feature")
    with one_blas_thread():
        data = measurements(fit.study, design, fitted.features, runner.part(runner.stage, 0, 0.1))
        if design.most_visits == 1:
            times, notices = design.times[:1], [ONE_TIME]
            changes = Changes(np.full(len(data.sd), np.nan), *np.full((3, len(data.sd), 1), np.nan))
        else:
            basis = TimeBasis.of(design)
            times, (others, lost_covariate) = basis.times, adjustments(fit, basis)
            changes = find_changes(data.values, basis, others, seed, runner.part(runner.stage, 0.1, 0.9))
            notices = by_weight(course_notices(fit, basis, lost_covariate, int(np.isnan(changes.p).sum())))
        runner.part("Grouping the courses", 0.9, 1).report(0)
        q, shape = q_values(changes.p), np.full(len(data.sd), -1)
        found, filled = q <= USUAL_RATE, _filled(changes.change, times)
        shape[found] = group_shapes(filled[found], changes.p[found], times)
        means = mean_courses(filled, shape)
        by_subject = [
            responses_to(mean, np.flatnonzero(shape == at), data.values, basis, others) for at, mean in enumerate(means)
        ]
    names = [f"S{number}" for number in range(1, len(means) + 1)]
    features = _features(fitted.names, data.sd, changes, times).assign(
        shape=np.array([*names, None], dtype=object)[shape],
        likeness=likeness(filled, np.vstack([means, np.full(len(times), np.nan)])[shape]),
        sd=data.sd,
    )
    features.insert(1, "q", q)
    subjects = pd.Index(design.labels, name="subject")
    responses, weights = (
        pd.DataFrame({name: one[part] for name, one in zip(names, by_subject, strict=True)}, subjects).sort_index()
        for part in (0, 1)
    )
    curves, shapes = _curves(fitted.names, data.sd, changes, times), _shapes(fit, features, names, means, times)
    runner.part("Done", 1, 1).report(1)
    return Courses(fit, seed, features, curves, shapes, responses, tuple(notices), weights)


def changes_in_sds(courses: Courses, times: Sequence[float] | Floats) -> Floats:
    """(the fit's features, times) mean changes in SDs, and zero for the features with q > 0.05.

    Between the courses' own times they are interpolated, and beyond them they stay as they were.
    """
    table = standard_changes(courses)
    own = table.columns.to_numpy(dtype=float)
    if not len(own):
        return np.zeros((len(table), len(times)))
    shares = np.array([np.interp(times, own, one) for one in np.eye(len(own))])
    return _filled(table.to_numpy(), own) @ shares * (courses.features["q"].to_numpy() <= USUAL_RATE)[:, None]


def standard_changes(courses: Courses) -> pd.DataFrame:
    """Features by the courses' own times: changes in SDs, with NaN where too few subjects tell of one."""
    features = courses.features
    table = courses.curves.pivot(index="feature", columns="time", values="change").reindex(features.index)
    return table.div(features["sd"], axis=0)


def shape_courses(courses: Courses) -> pd.DataFrame:
    """Shapes by the courses' own times: the members' mean change, in SDs."""
    table = standard_changes(courses)
    filled = _filled(table.to_numpy(), table.columns.to_numpy(dtype=float))
    means = pd.DataFrame(filled, table.index, table.columns).groupby(courses.features["shape"]).mean()
    return means.reindex(courses.shapes["shape"])


def members_of(features: pd.DataFrame, shape: str) -> pd.DataFrame:
    """A shape's rows of `features`, from the one that shows most of it down."""
    members = features[features["shape"] == shape]
    prominence = members["likeness"] * members["peak_change"].abs() / members["sd"]
    return members.iloc[np.argsort(-prominence.to_numpy(), kind="stable")]


def _filled(changes: Floats, times: Floats) -> Floats:
    filled, known = np.nan_to_num(changes), ~np.isnan(changes)
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        filled[row] = np.interp(times, times[known[row]], changes[row, known[row]])
    return filled


def _features(names: pd.Index, sd: Floats, changes: Changes, times: Floats) -> pd.DataFrame:
    peak: Indices = np.nan_to_num(np.abs(changes.change), nan=-1).argmax(axis=1)
    tested = np.where(np.isnan(changes.p), np.nan, 1)
    change, reach = (part[np.arange(len(sd)), peak] * sd * tested for part in (changes.change, changes.reach))
    columns = {"p": changes.p, "peak_time": times[peak] * tested, "peak_change": change}
    return pd.DataFrame({**columns, "ci_low": change - reach, "ci_high": change + reach}, names.rename("feature"))


def _curves(names: pd.Index, sd: Floats, changes: Changes, times: Floats) -> pd.DataFrame:
    feature, time = told = np.nonzero(~np.isnan(changes.change + changes.p[:, None]))
    change, reach = (part[told] * sd[feature] for part in (changes.change, changes.reach))
    band = {"ci_low": change - reach, "ci_high": change + reach, "subjects": changes.subjects[told].astype(int)}
    return pd.DataFrame({"feature": names.take(feature), "time": times[time], "change": change, **band})


def _shapes(fit: Fit, features: pd.DataFrame, names: list[str], means: Floats, times: Floats) -> pd.DataFrame:
    members, peak = [members_of(features, name).index for name in names], np.abs(means).argmax(axis=1)
    return pd.DataFrame(
        {
            "shape": pd.Series(names, dtype=object),
            "size": np.array([len(one) for one in members], dtype=int),
            "peak_time": times[peak],
            "peak_change": means[np.arange(len(means)), peak],
            "description": pd.Series([describe(mean, times, fit.study.time_label) for mean in means], dtype=object),
            "leading": pd.Series([tuple(one[:LEADING]) for one in members], dtype=object),
        }
    )
