"""Find which features change over time, in what shapes, and in whom."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.findings.courses.basis import TimeBasis, adjustments
from dcent.findings.courses.changes import Changes, find_changes
from dcent.findings.courses.notices import ONE_TIME, course_notices
from dcent.findings.courses.responses import responses_from, sums_along
from dcent.findings.courses.shapes import filled, group_shapes, likeness, mean_courses
from dcent.findings.courses.words import describe, fit_words, peak_of, time_phrases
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
            none, and `likeness` is their cosine with it. They have their own `description`, and `fits_shape` says
            whether the shape's holds for them too. A change over `sd` is in standard deviations.
        curves: feature, time, change, ci_low, ci_high, and the `subjects` who tell of that time.
        shapes: S1, S2, ... from the largest down: shape, size, peak_time, peak_change (the members' mean, in SDs),
            description, and up to three `leading` members that it fits. They describe, and carry no p.
        responses: indexed by subject, one column a shape: 1 is the typical response, and 0 is none. Those who
            left before most of the change have none.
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
            # Features with gaps may all end before the samples do.
            told = ~np.isnan(changes.change + changes.p[:, None]).all(axis=0)
            shown = replace(basis, times=times[told], at_times=basis.at_times[:, told]) if told.any() else basis
            notices = by_weight(course_notices(fit, shown, lost_covariate, int(np.isnan(changes.p).sum())))
        runner.part("Grouping the courses", 0.9, 1).report(0)
        q, shape = q_values(changes.p), np.full(len(data.sd), -1)
        found = q <= USUAL_RATE
        shape[found] = group_shapes(changes.change[found], changes.p[found], times)
        means, by_subject = mean_courses(changes.change, shape), []
        for at, mean in enumerate(means):
            batches = sums_along(mean[None], times, np.flatnonzero(shape == at), data.values, basis, others)
            by_subject.append(responses_from(np.sum([sums.sum(axis=1) for sums in batches], axis=0)))
    names = [f"S{number}" for number in range(1, len(means) + 1)]
    features = _features(fitted.names, data.sd, changes, times).assign(
        shape=np.array([*names, None], dtype=object)[shape],
        likeness=np.where(shape < 0, np.nan, likeness(changes.change, np.vstack([means, 0 * times])[shape])),
        sd=data.sd,
    )
    features.insert(1, "q", q)
    subjects = pd.Index(design.labels, name="subject")
    responses, weights = (
        pd.DataFrame({name: one[part] for name, one in zip(names, by_subject, strict=True)}, subjects).sort_index()
        for part in (0, 1)
    )
    curves = _curves(fitted.names, data.sd, changes, times)
    features = with_words(features, curves, fit.study.time_label)
    shapes = _shapes(fit, features, names, means, times)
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
    return filled(table.to_numpy(), own) @ shares * (courses.features["q"].to_numpy() <= USUAL_RATE)[:, None]


def standard_changes(courses: Courses) -> pd.DataFrame:
    """Features by the courses' own times: changes in SDs, with NaN where too few subjects tell of one."""
    return _in_sds(courses.features, courses.curves)


def shape_courses(courses: Courses) -> pd.DataFrame:
    """Shapes by the courses' own times: the members' mean change in SDs, with NaN where most were not estimated."""
    table, names = standard_changes(courses), pd.Index(courses.shapes["shape"])
    means = mean_courses(table.to_numpy(), names.get_indexer(courses.features["shape"]))
    return pd.DataFrame(means, names, table.columns)


def members_of(features: pd.DataFrame, shape: str) -> pd.DataFrame:
    """A shape's rows of `features`, from the one that shows most of it down."""
    members = features[features["shape"] == shape]
    prominence = members["likeness"] * members["peak_change"].abs() / members["sd"]
    return members.iloc[np.argsort(-prominence.to_numpy(), kind="stable")]


def leading(members: pd.DataFrame, peak_time: float) -> tuple[str, ...]:
    """Examples among rows of `members_of` that the shape's words fit: if possible with a sure peak, and at its time."""
    fitting = members[members["fits_shape"]]
    merit = 2 * (fitting["ci_low"] * fitting["ci_high"] > 0) + (fitting["peak_time"] == peak_time)
    return tuple(fitting.index[merit == merit.max()][:LEADING])


def with_words(features: pd.DataFrame, curves: pd.DataFrame, time_label: str) -> pd.DataFrame:
    """With each significant course's own `description`, and `fits_shape`."""
    table, found = _in_sds(features, curves), (features["q"] <= USUAL_RATE).to_numpy()
    changes, shape = table.to_numpy(), pd.factorize(features["shape"])[0]
    words, fits = np.full(len(table), None), np.zeros(len(table), dtype=bool)
    at = time_phrases(table.columns.to_numpy(dtype=float), time_label) if found.any() else []
    words[found] = [describe(course, at) for course in changes[found]]
    for one, mean in enumerate(mean_courses(changes, shape)):
        fits[shape == one] = fit_words(changes[shape == one], mean) | (words[shape == one] == describe(mean, at))
    return features.assign(description=words, fits_shape=fits)


def _in_sds(features: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    table = curves.pivot(index="feature", columns="time", values="change").reindex(features.index)
    return table.div(features["sd"], axis=0)


def _features(names: pd.Index, sd: Floats, changes: Changes, times: Floats) -> pd.DataFrame:
    peak: Indices = peak_of(changes.change)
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
    members, peak = [members_of(features, name) for name in names], peak_of(means)
    at = time_phrases(times, fit.study.time_label)
    return pd.DataFrame(
        {
            "shape": pd.Series(names, dtype=object),
            "size": np.array([len(one) for one in members], dtype=int),
            "peak_time": times[peak],
            "peak_change": means[np.arange(len(means)), peak],
            "description": pd.Series([describe(mean, at) for mean in means], dtype=object),
            "leading": pd.Series(list(map(leading, members, times[peak])), dtype=object),
        }
    )
