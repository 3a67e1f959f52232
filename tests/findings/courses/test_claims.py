"""What is said of a shape must hold for each member that is named."""

import re

import numpy as np
import pytest
from scipy import stats

import dcent
from dcent.export.findings.courses import CoursesFinding
from dcent.export.results import Results
from dcent.figures.courses.shapes import shape_caption, shape_sentences
from dcent.findings.courses.find import shape_courses
from dcent.findings.courses.shapes import mean_courses
from dcent.findings.courses.subjects import shape_traits
from dcent.findings.courses.words import describe, fit_words, time_phrases
from tests.findings.courses.responding import ARM, DAYS, DRUG, EARLY, FLAT, LATE, courses_of, responding

AT = time_phrases(DAYS, "day")


def said(courses, name):
    return " ".join(shape_sentences(courses, name, shape_traits(courses), None))


def with_placebo_responding(features):
    """These features peak as the other EARLY do, but in the other arm; and highest, so that they lead."""
    table = responding()
    bump = np.where(table[ARM] == DRUG, 0, 4) * table["day"].map(dict(zip(DAYS, [0, 2, 0.8, 0, 0], strict=True)))
    return table.assign(**{name: 0.3 * table[flat] + bump for name, flat in zip(features, FLAT, strict=False)})


def test_a_member_that_moves_in_other_subjects_is_named_as_such_and_never_as_an_example():
    table = with_placebo_responding(["E0"])
    courses = courses_of(table)
    links, text = shape_traits(courses), said(courses, "S1")
    assert "E0" in courses.shapes["leading"][0]
    assert re.search(r"7 of the 8 agree \(such as E[1-7], E[1-7] and E[1-7]\); 1 goes the other way \(E0\)", text)
    caption = shape_caption(courses, "S1", links, None)
    assert "E0" not in caption and caption.endswith(f"stronger in the {DRUG} group (7 of them)")

    course = table.groupby("day")["E0"].mean()
    slopes = table.groupby("subject")["E0"].agg(lambda own: np.polyfit(course, own, 1)[0])
    placebo = table.groupby("subject")[ARM].first() == "placebo"
    link = links.members.set_index(["feature", "trait"]).loc["E0", ARM]
    assert link["r"] == pytest.approx(stats.spearmanr(slopes, placebo).statistic)
    assert link[["median", "median_others"]].tolist() == pytest.approx(slopes.groupby(~placebo).median().tolist())
    listed = Results(courses.fit, answers=[courses]).finding(CoursesFinding).tables()["courses"].set_index("feature")
    assert listed["response"][["E0", "E1"]].tolist() == [f"stronger in the {arm} group" for arm in ("placebo", DRUG)]


def test_links_that_cancel_in_the_shape_are_told_member_by_member():
    table = responding()
    other_arm = table.groupby("day")[EARLY[:4]].transform(lambda own: np.roll(own, 1))
    text = said(courses_of(table.assign(**dict(zip(EARLY[4:], other_arm.to_numpy().T, strict=True)))), "S1")
    assert "did not go significantly" in text
    assert f"in the {DRUG} group for 4 members" in text and "in the placebo group for 4 members" in text


def test_those_who_left_before_the_change_have_no_response_and_their_group_no_test():
    table = responding()
    table.loc[table["day"] == 3, LATE] -= 0.5
    stays = (table[ARM] == DRUG) | (table["subject"] < "P04")
    courses = courses_of(table[stays | (table["day"] < 7)])
    assert set(courses.responses["S2"].dropna().index) == set(table.loc[stays, "subject"])
    assert f"compare them by {ARM} (20 in the {DRUG} group)." in said(courses, "S2")
    assert said(courses, "S2").count(ARM) == 1


def test_no_words_name_a_time_at_which_the_members_were_not_estimated():
    table = responding()
    table.loc[(table["day"] == 14) & (table["subject"] > "P01"), [*LATE, *EARLY[:3]]] = np.nan
    courses = courses_of(table)
    assert courses.shapes["description"].tolist() == ["up at day 1, back by day 7", "down at day 7"]
    assert "day 14" not in said(courses, "S2") and np.isnan(shape_courses(courses).loc["S2", 14])
    table.loc[(table["day"] == 14) & (table["subject"] > "P01"), EARLY + FLAT] = np.nan
    assert any("told from day 0 to day 7" in notice for notice in courses_of(table).notices)


def test_a_shape_does_not_jump_where_a_member_ends():
    changes = np.array([[0, 3, 2.5], [0, 3, 2.5], [0, 0.3, np.nan]])
    assert mean_courses(changes, np.zeros(3, dtype=int))[0] == pytest.approx([0, 2.1, 1.6])


def test_a_member_with_another_end_is_told_in_its_own_words():
    table = responding()
    table["L0"] = 0.2 * table["N0"] - np.where(table["day"] == 7, 3, 0) - np.where(table["day"] == 14, 0.6, 0)
    table.loc[table["day"] == 7, LATE[1:]] -= 0.6
    courses = courses_of(table)
    text = said(courses, "S2")
    assert "L0" not in courses.shapes["leading"][1]
    assert "on average down at day 7, still down at day 14" in text and "That describes 4 of them" in text
    assert "But L0 was down at day 7, back by day 14." in text


@pytest.mark.parametrize(
    ("course", "words"),
    [
        ([0, 0.1, 0.4, 1, 0.9], "up from day 3, highest at day 7, still up at day 14"),
        ([0, 0.9, 0.95, 0.9, 1], "up from day 1, highest at day 14"),
        ([0, 0.7, 0, 0.5, 1], "up at day 1, up again from day 7, highest at day 14"),
        ([0, -1, 0, 0, -0.8], "down at day 1, back at day 3, down again at day 14"),
    ],
)
def test_a_start_a_plateau_and_a_second_wave_are_told(course, words):
    assert describe(np.array(course), AT) == words


def test_any_course_fits_its_own_words_at_any_size_and_its_mirror_does_not():
    rng = np.random.default_rng(0)
    for course in np.vstack([rng.normal(size=(300, 7)), rng.normal(size=(300, 7)).cumsum(axis=1)]):
        course = np.where(rng.random(7) < [0, 0, 0.2, 0.2, 0.2, 0.2, 0.2], np.nan, course - course[0])
        assert fit_words(np.array([course, 4 * course, -course]), course).tolist() == [True, True, False]


def test_a_shape_says_which_layers_it_spans():
    table = responding()
    layers = {"proteins": EARLY[:5] + LATE, "cells": EARLY[5:] + FLAT}
    studies = {name: dcent.read_study(table[["subject", "day", *own]]) for name, own in layers.items()}
    courses = dcent.find_courses(dcent.fit(dcent.join_layers(studies)))
    finding = Results(courses.fit, answers=[courses]).finding(CoursesFinding)
    assert finding.tables()["shapes"]["layers"].tolist() == ["5 proteins and 3 cells", "5 proteins"]
    assert "shape S1: 5 proteins and 3 cells" in list(finding.sections())[1].html()
    assert shape_caption(courses, "S1", shape_traits(courses), None).startswith("5 proteins and 3 cells: ")
