"""The tests, intervals and responses against plain dense versions and statsmodels, and their error rates."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from scipy.interpolate import CubicSpline
from statsmodels.stats.anova import AnovaRM

from dcent.findings.courses.basis import TimeBasis
from dcent.findings.courses.changes import find_changes
from dcent.findings.courses.contrast import Contrast
from dcent.findings.courses.find import shape_courses
from dcent.findings.courses.mirrors import calibrated
from dcent.findings.courses.subjects import shape_traits
from dcent.model.algebra.multiplicity import q_values
from dcent.model.results.fit import fitted_model
from dcent.model.running.tasks import Runner
from tests.findings.courses.responding import (
    ARM,
    DAYS,
    DRUG,
    EARLY,
    courses_of,
    fitted,
    responding,
    usual_courses,
    usual_fit,
    with_gaps,
)


def dense(y, subject, tested, others, combination):
    """p, a combination's estimate and half its interval, from matrices of samples by samples."""
    nuisance = np.column_stack([subject[:, None] == np.unique(subject), others]).astype(float)
    outside = np.eye(len(y)) - nuisance @ np.linalg.pinv(nuisance)
    x = outside @ tested
    residual_maker = outside - x @ np.linalg.pinv(x)
    residuals, blocks = residual_maker @ y, [subject == one for one in np.unique(subject)]

    def sandwich(weights):
        parts = [weights * block for block in blocks if np.abs(weights * block).max() > 1e-9]
        own = np.array([np.square(part).sum() for part in parts])
        kept = np.array([np.trace(part @ residual_maker @ part.T) for part in parts])
        scores = np.array([part @ residuals for part in parts]) * np.sqrt(own / kept)[:, None]
        return scores.T @ scores, own.sum() * kept.sum() / np.square(own).sum()

    whitened = np.linalg.qr(x)[0].T
    (cov, subjects), explained = sandwich(whitened), np.square(whitened @ y).sum()
    directions, spare = np.trace(cov) ** 2 / np.trace(cov @ cov), np.trace(residual_maker)
    robust = stats.f.sf(explained / np.trace(cov), directions, directions * subjects)
    plain = stats.f.sf(explained / x.shape[1] / (residuals @ residuals / spare), x.shape[1], spare)
    weights = combination @ np.linalg.pinv(x)
    variance, subjects = sandwich(weights[None])
    return max(robust, plain), weights @ y, stats.t.ppf(0.975, subjects) * np.sqrt(variance.item())


def test_with_every_visit_p_is_the_corrected_anova_and_the_interval_is_the_paired_t():
    table, courses = responding(), usual_courses()
    for name in "E0", "L1", "N0", "N1":
        wide = table.pivot(index="subject", columns="day", values=name)
        anova = AnovaRM(table, name, "subject", ["day"]).fit().anova_table.iloc[0]
        cov = np.cov(wide.sub(wide.mean(axis=1), axis=0).T)
        freedom = np.trace(cov) ** 2 / np.trace(cov @ cov)
        corrected = stats.f.sf(anova["F Value"], freedom, freedom * 39)
        assert courses.features["p"][name] == pytest.approx(max(corrected, anova["Pr > F"]), rel=1e-6, abs=0)
        curve = courses.curves.query("feature == @name").set_index("time")
        for day in DAYS[1:]:
            paired = stats.ttest_rel(wide[day], wide[0]).confidence_interval()
            assert curve.loc[day, ["ci_low", "ci_high"]].tolist() == pytest.approx(list(paired))
    assert courses.features["q"].to_numpy() == pytest.approx(stats.false_discovery_control(courses.features["p"]))


@pytest.mark.parametrize("jitter", [0, 0.4])
def test_gaps_a_covariate_and_a_spline_match_the_dense_version(jitter):
    rng, table = np.random.default_rng(1), with_gaps(responding(30))
    table["day"] += jitter * rng.random(len(table))
    table["dose"] = rng.normal(size=len(table)) + table["day"] / 10
    courses = courses_of(table, covariates=["dose", "sex"])
    knots = np.quantile(table["day"], np.linspace(0, 1, 6), method="nearest") if jitter else DAYS
    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
    for name in "E0", "L0", "N3":
        rows, found = table.dropna(subset=name), courses.features.loc[name]
        start = courses.curves.query("feature == @name")["time"].min()
        combination = spline(found["peak_time"]) - spline(start)
        columns = rows["subject"].to_numpy(), spline(rows["day"]), rows["dose"]
        p, change, reach = dense(rows[name].to_numpy(), *columns, combination)
        expected = [p, change, change - reach, change + reach]
        assert found[["p", "peak_change", "ci_low", "ci_high"]].tolist() == pytest.approx(expected, rel=1e-6, abs=0)
        if not jitter:
            fixed = smf.ols(f"{name} ~ C(subject) + C(day) + dose", rows).fit().params
            assert found["peak_change"] == pytest.approx(fixed[f"C(day)[T.{found['peak_time']}]"])


def test_the_same_contrast_compares_the_courses_of_groups():
    design = fitted_model(usual_fit()).design
    table, time = responding().iloc[design.rows], TimeBasis.of(design).columns
    values, arm = table[["E0", "L0"]].to_numpy().T, (table[ARM] == DRUG).to_numpy()
    p = Contrast.of(design.visits, ~np.isnan(values), time * arm, time).p_values(values)
    plain = [dense(y, design.visits.subject, (time * arm).T, time.T, np.ones(4))[0] for y in values]
    assert p == pytest.approx(plain, rel=1e-6, abs=0)
    assert p[0] < 1e-10 and p[1] > 0.01


def test_a_feature_that_no_subject_changes_in_has_p_of_one_and_one_seen_once_a_subject_has_none():
    design = fitted_model(usual_fit()).design
    levels = design.visits.subject / 7
    values = np.array([levels, np.where(design.times == 1, levels, np.nan)])
    p = find_changes(values, TimeBasis.of(design), values[:0], 0, Runner(serial=True)).p
    assert p == pytest.approx([1, np.nan], nan_ok=True)


def test_calibration_is_the_share_of_copies_and_never_less_than_the_share_that_are_no_copy():
    p, copies = np.array([0.5, 1e-9, 0.02, 1e-6]), np.array([[0.01, 0.6], [0.9, 0.015], [0.3, np.nan], [0.7, 0.8]])
    assert calibrated(p, copies, np.full(4, 6)) == pytest.approx([0.5, 1 / 32 / 4, 2 / 7, 2 / 32 / 4])


@pytest.mark.parametrize(
    ("subjects", "gaps", "skewed"), [(6, 0, False), (9, 0.15, False), (14, 0, True), (40, 0.2, True)]
)
def test_mirrored_responses_seldom_give_a_false_course(subjects, gaps, skewed):
    design, rng = fitted_model(fitted(responding(subjects))).design, np.random.default_rng(subjects)
    basis, subject, shape = TimeBasis.of(design), design.visits.subject, (60, len(design.rows))
    studies_with_any = 0
    for seed in range(20):
        values = 3 * (design.times == 1) + rng.normal(size=shape)
        values = np.where(rng.random(shape) < gaps, np.nan, np.exp(values) if skewed else values)
        values -= pd.DataFrame(values.T).groupby(subject).transform("mean").to_numpy().T
        values *= rng.choice([-1, 1], (60, subjects))[:, subject] / np.nanstd(values)
        p = find_changes(values, basis, np.empty((0, shape[1])), seed, Runner(serial=True)).p
        studies_with_any += (q_values(p) <= 0.05).any()
    assert studies_with_any <= 3


def test_intervals_cover_and_p_is_no_smaller_than_it_should_be_when_subjects_have_slopes_and_leave():
    rng, table = np.random.default_rng(0), responding(30)
    design = fitted_model(fitted(table[(table["day"] < 7) | (table["subject"] < "P12")])).design
    values = rng.normal(size=(2000, 30))[:, design.visits.subject] * design.visits.time
    values += 0.3 * rng.normal(size=values.shape)
    changes = find_changes(values, TimeBasis.of(design), values[:0], 0, Runner(serial=True))
    assert 0.02 < (changes.p <= 0.05).mean() < 0.065
    assert (np.abs(changes.change) <= changes.reach)[:, 1:].mean(axis=0) == pytest.approx(0.95, abs=0.02)


def test_a_response_is_the_slope_on_the_shapes_course_and_its_trait_link_is_a_rank_correlation():
    table, courses = responding(), usual_courses()
    standard = ((table[EARLY] - table[EARLY].mean()) / table[EARLY].std(ddof=0)).mean(axis=1)
    course = standard.groupby(table["day"]).mean()
    assert shape_courses(courses).loc["S1"].to_numpy() == pytest.approx(course - course[0])
    slopes = standard.groupby(table["subject"]).agg(lambda own: np.polyfit(course, own, 1)[0])
    assert courses.responses["S1"].to_dict() == pytest.approx(slopes.to_dict())
    assert slopes.mean() == pytest.approx(1)
    link, placebo = shape_traits(courses).shapes.iloc[0], table.groupby("subject")[ARM].first() == "placebo"
    assert link[["shape", "trait", "group"]].tolist() == ["S1", ARM, "placebo"]
    assert link["r"] == pytest.approx(stats.spearmanr(slopes, placebo).statistic)
    assert (shape_traits(courses).shapes["q"] <= 0.05).sum() == 1
