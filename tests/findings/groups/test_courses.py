"""Whole courses by group, and when they part."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, ttest_ind

import dcent
from dcent.export.findings.groups_methods import group_methods
from dcent.figures.groups.charts import group_course_chart, onset_chart
from dcent.figures.groups.paragraphs import group_sentences
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.courses import course_differences, parted_by
from dcent.findings.groups.means import testable as only_testable
from dcent.findings.groups.membership import membership
from dcent.findings.groups.views import gaps_in_sds
from dcent.model import Settings
from dcent.model.common.design import measurements
from dcent.model.running.tasks import Runner
from tests.findings.groups.cohorts import compared, group, read, together
from tests.findings.groups.test_adjusted import reopened
from tests.findings.groups.test_units import caged


def courses(table, unit=None, covariates=(), capping=True):
    """Without the rest of a comparison."""
    study, runner = read(table, covariates), Runner(serial=True)
    cohort = cohort_of(study, membership(study, "arm", None, None, unit), "all", Settings(capping=capping))
    data = only_testable(measurements(cohort.study, cohort.design, study.features, runner), cohort)
    return course_differences(data, cohort, pd.Index(study.features), runner)


def passing(table, size=3.0):
    """F2 is higher at time 2, and lower by half as much at times 1 and 3: neither level nor slope changes."""
    return table.assign(F2=table["F2"] + size * table["time"].map({1: -0.5, 2: 1, 3: -0.5}).fillna(0))


def irregular(table, seed=0):
    rng = np.random.default_rng(seed)
    table = table.assign(time=table["time"] + rng.uniform(-0.5, 0.5, len(table)))
    return table[rng.random(len(table)) < 0.8]


@pytest.mark.parametrize("unit", [None, "cage"])
def test_with_common_visits_it_is_simes_over_welchs_t_tests(unit):
    table = together(passing(caged("a", 8, 3, shared=3), 6), caged("b", 8, 3, shared=3))
    found, gaps = courses(table, unit, capping=False)
    ratios = []
    for place, name in enumerate(found.index):
        wide = table.pivot_table(name, ["arm", unit or "subject"], "time")
        a, b = wide.loc["a"].to_numpy(), wide.loc["b"].to_numpy()
        families = np.ones((5, 1)), np.arange(-2, 3)[:, None], np.eye(5), np.eye(5) - 0.2
        each = [false_discovery_control(ttest_ind(a @ one, b @ one, equal_var=False).pvalue).min() for one in families]
        ratios.append(found.loc[name, "course_p"] / false_discovery_control(each).min())
        assert gaps.sizes[0, place] * table[name].std(ddof=0) == pytest.approx(a.mean(axis=0) - b.mean(axis=0))
    # The model's own test can only raise a p.
    assert min(ratios) == pytest.approx(1, rel=1e-4) and np.median(ratios) < 1.3


@pytest.fixture(scope="module")
def fit():
    late = passing(group("a", 40, level=3))
    return dcent.fit(read(together(late.assign(F3=late["F3"] + 4 * (late["time"] >= 3)), group("b", 40))))


@pytest.fixture(scope="module")
def groups(fit):
    return dcent.compare_groups(fit, "arm")


def test_a_constant_a_passing_and_a_late_gap_are_found_with_their_onsets(groups):
    found = groups.features
    assert found["onset"].dropna().to_dict() == {"F0": 0, "F2": 1, "F3": 3}
    assert list(found.index[found["course_q"] <= 0.05]) == ["F0", "F2", "F3"]
    assert found.loc["F2", ["level_q", "slope_q"]].min() > 0.05
    said = group_sentences(groups, {}, {})[3]
    assert "3 of 8 features differ" in said and "1 is apart from the start (F0); 2 are surely apart later" in said
    assert "free at each of the 5 visits" in " ".join(group_methods(groups))


def test_the_charts_mark_the_onsets(fit, groups):
    layout = group_course_chart(groups, fit.study.table["F3"], "F3", 3.0).layout
    assert (layout.shapes[-1].x0, layout.annotations[-1].text) == (3, "Apart from time 3")
    steps = onset_chart(groups).data[0]
    assert (steps.x, steps.y) == ((0, 1, 3, 4), (1, 2, 3, 3))


def test_gaps_are_zero_unless_the_course_differs_and_unknown_outside_the_compared_time(fit, groups):
    times, table = [2, 2.5, 3, 9], fit.study.table
    gaps = gaps_in_sds(groups, times)
    means = table["F3"].groupby([fit.study.sample_info["arm"], table["time"]]).mean()
    plain = np.interp(times[:3], range(5), (means["a"] - means["b"]) / table["F3"].std())
    assert gaps[3, :3] == pytest.approx(plain, abs=0.03)
    assert not gaps[4:, :3].any() and np.isnan(gaps[:, 3]).all()
    np.testing.assert_array_equal(gaps_in_sds(reopened(groups, fit), times, (1, 0)), -gaps)


def test_a_comparison_that_was_saved_without_courses_says_nothing_of_them(fit, groups):
    old = reopened(replace(groups, features=groups.features.iloc[:, :-3], _gaps=None), fit)
    assert "whole course" not in " ".join([*group_sentences(old, {}, {}), *group_methods(old)])
    assert np.isnan(gaps_in_sds(old, [1])).all()


def test_irregular_times_get_a_spline_and_one_of_three_groups_is_enough():
    table = irregular(together(group("a"), group("b"), group("c")))
    table["F1"] += 4 * (table["arm"] == "b") * (table["time"] - 2).clip(0)
    found, gaps = courses(table)
    assert not gaps.by_visit and list(found.index[found["course_q"] <= 0.05]) == ["F1"]
    assert 2 < found.loc["F1", "onset"] < 4


@pytest.mark.parametrize(
    ("sizes", "spread", "alter"),
    [((8, 8), 1, None), ((6, 40), 3, None), ((40, 6), 3, None), ((10, 30), 2, irregular)],
)
def test_where_nothing_differs_p_is_about_as_chance_gives(sizes, spread, alter):
    table = together(group("a", sizes[0], 1500, spread=spread), group("b", sizes[1], 1500))
    table = alter(table) if alter else table
    table.iloc[:, :1500] += 3 * np.sin(2 * table[["time"]].to_numpy())
    p = courses(table)[0]["course_p"]
    assert p.count() == 1500 and (p <= 0.05).mean() <= 0.065 and (p <= 0.005).mean() <= 0.012


def test_a_visit_that_a_group_missed_or_that_has_its_own_plate_is_not_compared():
    table = together(group("a", 20), group("b", 20))
    odd = (table["arm"] == "b") & (table["time"] == 2)
    plated = table.assign(F0=table["F0"] + 9 * odd, plate=np.where(odd, "p2", "p1"))
    for found, gaps in courses(table[~odd]), courses(plated, covariates=["plate"]):
        assert (np.isnan(gaps.sizes) == (np.arange(5) == 2)).all() and found["course_q"].min() > 0.05


def test_one_sample_a_subject_has_no_course():
    groups = compared(group("a", 20, level=3), group("b", 20), window=(2, 2))
    assert groups.features[["course_p", "course_q", "onset"]].isna().all(axis=None)
    assert "whole course" not in " ".join(group_sentences(groups, {}, {}))


def test_an_onset_is_corrected_for_the_times_up_to_it_and_is_seldom_early():
    p = np.array([[[0.5, 0.02, 0.5, 1e-4], [0.5, 0.02, 1e-4, 0.5], [np.nan, 0.04, 1e-4, 0.5], [0.02, 0.5, 0.5, 0.5]]])
    assert parted_by(p).sum(axis=1).tolist() == [1, 3, 3, 0]
    p = np.random.default_rng(0).random((1, 20_000, 8)) * (np.arange(8) < 4)
    assert parted_by(p)[:, :4].any(axis=1).mean() == pytest.approx(1 - (1 - 0.05 / 4) ** 4, abs=0.005)
