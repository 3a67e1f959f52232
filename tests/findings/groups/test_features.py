"""Differences in level and in slope."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ttest_ind

import dcent
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.means import limited, mean_differences
from dcent.findings.groups.membership import membership
from dcent.model.common.design import measurements
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from tests.findings.groups.cohorts import compared, group, read, together


@pytest.mark.parametrize("covariates", [(), ("age",)])
def test_they_agree_with_the_mixed_model_of_statsmodels(covariates):
    table = together(group("a", 90, 4, level=0.5, slope=0.3), group("b", 70, 4))
    table["age"] = table["subject"].map(lambda name: 30 + sum(name.encode()) * 7 % 23 + 4 * (name[0] == "a"))
    table = table.assign(F0=table["F0"] + 0.03 * table["age"]).sample(frac=0.85, random_state=0)
    groups = dcent.compare_groups(dcent.fit(read(table, covariates), capping=False), "arm")
    table = table.assign(t=table["time"] - groups.at, first=(table["arm"] == "a").astype(float))
    mean = "C(time) + first + first:t" + " + age + age:t" * bool(covariates)
    for name, ours in groups.features.iterrows():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs = smf.mixedlm(f"{name} ~ {mean}", table, groups=table["subject"], re_formula="~t").fit()
        for effect, term in ("level", "first"), ("slope", "first:t"):
            assert ours[f"{effect}_difference"] == pytest.approx(theirs.params[term], abs=0.02 * theirs.bse[term])
            reach = (ours[f"{effect}_ci_high"] - ours[f"{effect}_ci_low"]) / 2
            assert 1 <= reach / (1.96 * theirs.bse[term]) < 1.1
            assert np.log(ours[f"{effect}_p"]) == pytest.approx(np.log(theirs.pvalues[term]), rel=0.2, abs=0.03)


def test_with_one_sample_a_subject_it_is_a_t_test():
    table = together(group("a", 30, level=1, times=[2]), group("b", 30, times=[2]))
    groups = dcent.compare_groups(dcent.fit(read(table), "dcent2", capping=False), "arm")
    a, b = (table[table["arm"] == name].filter(like="F") for name in "ab")
    assert groups.features["level_difference"].to_numpy() == pytest.approx(a.mean() - b.mean())
    assert groups.features["level_p"].to_numpy() == pytest.approx(ttest_ind(a, b).pvalue, rel=1e-4)
    assert groups.features["slope_p"].isna().all() and groups.overall.empty
    assert "only levels are compared" in " ".join(groups.notices)


def test_a_group_that_leaves_early_has_no_slope_of_its_own_in_the_shared_time():
    table = together(group("a", times=range(9)), group("b", times=range(3)))
    table.iloc[:, :8] += 20 * np.log1p(table[["time"]].to_numpy())
    groups = compared(table)
    assert groups.window == (0, 2) and (groups.features.filter(like="_q") > 0.05).all(axis=None)
    assert compared(table, window="all").window == (0, 8)
    assert compared(table, window=(0.5, 5)).window == (1, 5)


def test_a_covariate_that_differs_between_the_groups_is_not_their_difference():
    table = together(group("a"), group("b"))
    table["age"] = table["subject"].str[1:].astype(int) % 20 + 10 * (table["arm"] == "a")
    table["F3"] += 0.3 * table["age"]
    table["F4"] += 0.1 * table["age"] * (table["time"] - 2)
    plain, adjusted = (compared(table, covariates=chosen).features for chosen in ((), ("age",)))
    assert plain.loc["F3", "level_q"] < 1e-6 and plain.loc["F4", "slope_q"] < 1e-6
    assert (adjusted.filter(like="_q") > 0.05).all(axis=None)


def test_one_odd_subject_makes_no_difference_and_hides_none():
    table = together(group("a", 20, level=2), group("b", 20))
    table.loc[table["subject"] == "b003", ["F0", "F5"]] += 200
    q = compared(table).features["level_q"]
    assert list(q.index[q <= 0.05]) == ["F0"]


def test_three_groups_get_one_test_that_names_the_surest_pair_and_any_pair_gets_its_own():
    groups = group("a", level=1.5), group("b"), group("c", level=-1.5)
    row = compared(*groups).features.loc["F0"]
    assert (row["level_first"], row["level_second"]) == ("a", "c") and row["level_ci_low"] < 3 < row["level_ci_high"]
    pair = compared(*groups, levels=["c", "b"])
    assert pair.sizes == {"c": 60, "b": 60}
    assert pair.features.loc["F0", "level_ci_low"] < -1.5 < pair.features.loc["F0", "level_ci_high"] < 0


def test_intervals_cover_the_truth_where_a_small_group_varies_more():
    found = compared(group("a", 8, 400, spread=3), group("b", 60, 400)).features
    for effect in "level", "slope":
        assert 0.92 < ((found[f"{effect}_ci_low"] < 0) & (found[f"{effect}_ci_high"] > 0)).mean() < 0.985


def test_false_differences_stay_rare_where_six_subjects_vary_three_times_as_much_as_forty():
    table = together(group("a", 6, 2000, spread=3), group("b", 40, 2000))
    study, runner = read(table), Runner(serial=True)
    cohort = cohort_of(study, membership(study, "arm", None, None, None), "shared", Settings())
    data = limited(measurements(study, cohort.design, study.features, runner), cohort, runner)
    p = mean_differences(data, cohort, runner)[["level_p", "slope_p"]].to_numpy()
    assert 0.04 < (p <= 0.05).mean() < 0.07


@settings(max_examples=6)
@given(st.integers(0, 999), st.floats(1e-3, 1e3), st.floats(0.1, 30))
def test_units_and_the_order_of_rows_change_nothing_and_the_order_of_groups_only_the_sign(seed, unit, per_time):
    table = together(group("a", 15, seed=seed, level=1), group("b", 11, seed=seed))
    other = table.assign(F0=unit * (table["F0"] + 5), time=per_time * table["time"]).sample(frac=1, random_state=seed)
    one, two = compared(table), compared(other, levels=["b", "a"])
    pd.testing.assert_frame_equal(*(found.features.filter(regex="_[pq]$") for found in (one, two)), rtol=1e-3)
    expected = -one.features.loc["F0", ["level_difference", "slope_difference"]] * [unit, unit / per_time]
    assert two.features.loc["F0", expected.index].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-3)
