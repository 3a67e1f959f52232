"""What find_courses says of studies whose truth is known, and of awkward ones."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.findings.courses import changes
from dcent.findings.courses.find import changes_in_sds
from dcent.findings.courses.shapes import MOST_SHAPES, group_shapes
from dcent.findings.courses.words import describe, time_phrases
from tests.findings.courses.responding import (
    ARM,
    DAYS,
    DRUG,
    EARLY,
    FLAT,
    LATE,
    courses_of,
    fitted,
    responding,
    usual_courses,
    usual_fit,
    with_gaps,
)

FEATURES = EARLY + LATE + FLAT
AT = time_phrases(DAYS, "day")


def said(courses):
    return {notice.cause: notice for notice in courses.notices}


def test_planted_courses_have_their_shapes_words_and_responders():
    courses = usual_courses()
    assert courses.features["shape"].dropna().to_dict() == dict.fromkeys(EARLY, "S1") | dict.fromkeys(LATE, "S2")
    assert courses.shapes["description"].tolist() == ["up at day 1, back by day 7", "down from day 7, lowest at day 14"]
    assert courses.features.loc[LATE, "peak_change"].mean() == pytest.approx(-1.5, abs=0.15)
    drug = responding().groupby("subject")[ARM].first() == DRUG
    assert courses.responses["S1"][drug].min() > 1 > 0.3 > courses.responses["S1"][~drug].max()
    assert not courses.notices


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "dcent1"},
        {"algorithm": "dcent2", "trend": "line"},
        {"adjust": "all"},
        {"covariates": [ARM], "interactions": [ARM]},
    ],
)
def test_no_algorithm_interaction_or_removed_group_changes_the_course(options):
    pd.testing.assert_frame_equal(courses_of(responding(), **options).features, usual_courses().features)


def test_a_removed_common_factor_does_not_take_the_course_or_its_error():
    table = responding()
    table[FEATURES] = table[FEATURES].add(np.random.default_rng(0).normal(size=len(table)), axis=0)
    adjusted = fitted(table, adjust="all")
    assert "adjusted:common factor" in {notice.cause for notice in adjusted.notices}
    pd.testing.assert_frame_equal(dcent.find_courses(adjusted).features, courses_of(table).features)


def test_names_units_order_and_the_executor_change_nothing(monkeypatch):
    table = with_gaps(responding(12, size=2), 0.03)
    monkeypatch.setattr(changes, "BATCH_CELLS", 500)
    names = {name: f"x{99 - at}" for at, name in enumerate(FEATURES)}
    other = table.assign(**table[FEATURES] * 1000 + 7).sample(frac=1, random_state=0)
    other = other[[*table.columns[:4], *FEATURES[::-1]]].rename(columns=names)
    first, seen = courses_of(table), []
    with ThreadPoolExecutor(2) as executor:
        second = dcent.find_courses(fitted(other), executor=executor, progress=lambda done, stage: seen.append(done))
    again = second.features.loc[list(names.values())]
    assert again["p"].to_numpy() == pytest.approx(first.features["p"].to_numpy())
    assert again["peak_change"].to_numpy() == pytest.approx(1000 * first.features["peak_change"].to_numpy())
    assert again["shape"].fillna("").tolist() == first.features["shape"].fillna("").tolist()
    pd.testing.assert_frame_equal(first.responses, second.responses)
    assert len(first.shapes) == 2 and seen == sorted(seen) and seen[-1] == 1


def test_a_plate_that_goes_with_time_is_named_or_removed_and_one_that_is_a_visit_is_a_warning():
    rng, table = np.random.default_rng(0), responding(size=0)
    late = rng.random(len(table)) < np.where(table["day"] > 2, 0.85, 0.15)
    table = table.assign(plate=np.where(late, "b", "a"), **table[FEATURES] + np.outer(late, rng.normal(size=25)))
    plain = courses_of(table)
    assert len(plain.shapes)
    assert courses_of(table, **said(plain)["cause:plate"].remedy.settings).shapes.empty
    by_visit = courses_of(table.assign(plate=np.where(table["day"] > 2, "b", "a")))
    assert said(by_visit)["visit-is-batch"].weight.name == "WARNING"


def test_age_at_the_visit_cannot_swallow_the_course():
    table = responding()
    table["age"] = np.repeat(np.linspace(20, 60, 40), 5) + table["day"]
    courses = courses_of(table, covariates=["age"])
    pd.testing.assert_frame_equal(courses.features, usual_courses().features)
    assert "covariate-is-time" in said(courses)


def test_no_peak_is_told_where_few_are_left_and_those_who_stayed_are_named():
    table = responding()
    table = table[(table["day"] < 7) | (table[ARM] == DRUG) & ((table["day"] < 14) | (table["subject"] < "P06"))].copy()
    table.loc[table["day"] == 14, "E0"] += 50
    courses = courses_of(table)
    assert courses.features["peak_time"].max() == courses.curves["time"].max() == 7
    assert "Only 20 of 40 subjects" in said(courses)["dropout"]
    assert f"100% were “{DRUG}” ({ARM}), against 50% of all" in said(courses)["dropout"]
    assert "from day 0 to day 7" in said(courses)["courses-cut"]
    assert courses.responses["S2"].isna().sum() == 20


def test_scattered_visits_are_no_dropout_and_differences_between_subjects_are_no_course():
    rng, table = np.random.default_rng(0), responding(60)
    assert "dropout" not in said(courses_of(table.assign(day=table["day"] + rng.random(len(table)) * 0.9)))
    entry = np.repeat(rng.uniform(0, 100, 60), 5)
    table = responding(60, size=0)
    courses = courses_of(table.assign(day=table["day"] + entry, **table[FEATURES].add(entry / 10, axis=0)))
    assert courses.shapes.empty
    assert "staggered-entry" in said(courses)


def test_a_feature_is_told_only_at_the_times_at_which_it_was_measured():
    table = responding()
    table.loc[table["day"] == 0, "L0"] = np.nan
    table.loc[table["day"] == 3, "E0"] = np.nan
    courses = courses_of(table)
    curves = courses.curves.pivot(index="feature", columns="time", values="change")
    means = table.groupby("day")["L0"].mean()
    assert curves.loc["L0"].to_numpy() == pytest.approx(means - means[1], nan_ok=True)
    assert curves.loc["E0"].isna().tolist() == [False, False, True, False, False]
    assert courses.features.loc[["E0", "L0"], "shape"].tolist() == ["S1", "S2"]


def test_one_time_two_times_five_subjects_and_skewed_values_are_told_their_limits():
    table = responding()
    one = courses_of(table[table["day"] == 0], algorithm="dcent2")
    assert list(said(one)) == ["one-time"] and one.curves.empty and one.features["p"].isna().all()
    assert not changes_in_sds(one, [0, 1]).any()
    two = courses_of(table, window=(0, 1))
    assert {"two-times", "window"} <= set(said(two)) and two.shapes["description"].tolist() == ["up at day 1"]
    five = courses_of(responding(5, size=5))
    assert "none can reach" in said(five)["few-courses"] and five.features["q"].min() == pytest.approx(1 / 16, abs=0.03)
    assert five.shapes.empty
    assert "consider log2" in said(courses_of(table.assign(**np.exp(table[FEATURES]))))["untransformed"]


def test_changes_in_sds_are_interpolated_held_and_zero_where_not_significant():
    table, found = responding(), changes_in_sds(usual_courses(), [-5, 1, 2, 99])
    means = table.groupby("day")["E0"].mean() / table["E0"].std(ddof=0)
    assert found[0] == pytest.approx(np.array([means[0], means[1], (means[1] + means[3]) / 2, means[14]]) - means[0])
    assert found[:13, -1].all() and not found[13:].any()


@pytest.mark.parametrize("seed", range(4))
def test_any_courses_give_few_shapes_with_different_words_in_any_order(seed):
    rng = np.random.default_rng(seed)
    curves, p = rng.normal(size=(150, 5)).cumsum(axis=1) * (DAYS > 0), rng.random(150)
    shape, order = group_shapes(curves, p, DAYS), rng.permutation(150)
    words = [describe(curves[shape == one].mean(axis=0), AT) for one in range(shape.max() + 1)]
    assert 1 < len(set(words)) == len(words) <= MOST_SHAPES
    assert (group_shapes(curves[order], p[order], DAYS) == shape[order]).all()


def test_a_course_that_turns_is_told_in_order():
    assert describe(np.array([0, -0.7, 0.2, 1, 0.4]), AT) == "down at day 1, up at day 7, partly back by day 14"
    assert describe(np.array([0, 1, 0, -0.8, -0.2]), AT) == "up at day 1, down at day 7"


def test_bad_arguments_are_named():
    with pytest.raises(dcent.InputError, match="takes a Fit"):
        dcent.find_courses(usual_fit().study)
    with pytest.raises(dcent.InputError, match="seed"):
        dcent.find_courses(usual_fit(), seed=-1)
