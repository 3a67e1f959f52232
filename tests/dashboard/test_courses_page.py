"""The Courses page."""

import threading

import numpy as np
import pytest

import dcent
from dcent.dashboard.courses import together
from dcent.export.findings import courses as finding
from dcent.figures.courses.shapes import shape_sentences
from dcent.findings.courses.subjects import shape_traits
from tests.dashboard.apps import control, open_page, texts
from tests.findings.courses.responding import ARM, DRUG, LATE, fitted, responding, usual_fit


def settled(app, job="courses", tab=None):
    if running := app.session_state["workspace"].jobs.get(job):
        assert running.wait(120)
    if tab:
        app.session_state["courses_tab"] = tab
    app.run()
    assert not app.exception and not app.error, (app.exception, app.error)
    return app


def test_the_page_opens_with_the_answer_and_each_tab_follows_the_chosen_shape():
    app = settled(open_page("courses", fit=usual_fit()))
    assert "13 of 25 features change over time" in texts(app.markdown)
    assert f"seen almost only in the {DRUG} group" in texts(app.text)
    assert app.selectbox(key="shape_by").value == ARM
    assert settled(app, tab="Who responds").dataframe[-1].value["trait"].iloc[0] == f"{ARM}: placebo"
    app.radio(key="open_shape").set_value("S2")
    assert sorted(settled(app, tab="Members").dataframe[-1].value["feature"]) == LATE
    assert "down from day 7" in texts(app.text)
    assert "No set could be tested" in texts([*settled(app, tab="Gene sets").info, *app.markdown])
    settled(app, tab="All features").text_input(key="course_search").set_value("n1")
    assert sorted(settled(app, tab="All features").dataframe[-1].value["feature"]) == ["N1", "N10", "N11"]
    app.text_input(key="course_search").set_value("(")
    assert "No feature is called" in texts(settled(app, tab="All features").caption)


def test_the_network_of_the_rise_leaves_the_fit_alone_until_it_is_made_the_main_one():
    tab = "Who responds together"
    app = settled(open_page("courses", fit=usual_fit()), tab=tab)
    space = app.session_state["workspace"]
    assert "S1 rises from day 0 to 1" in texts(settled(app, together.JOB, tab).markdown)
    assert "No subject has more than two samples" in texts(app.warning)
    edges = app.dataframe[-1].value
    assert (edges["source"].str[0] + edges["target"].str[0] == "EE").sum() == 28
    assert space.fit is usual_fit() and "13 of 25" in texts(app.markdown)
    control(app.button, "Make this the main fit").click()
    settled(settled(settled(app, tab=tab), "fit"))
    assert space.fit.settings.window == (0, 1) and "Two times show" in texts(app.caption)
    assert control(app.button, "Fit all times")


@pytest.mark.parametrize(("days", "words"), [(5, "known to within ±0."), (1, "Courses need a second sample")])
def test_an_empty_page_says_what_the_study_could_have_found(days, words):
    table = responding(size=0).groupby("subject").head(days)
    app = settled(open_page("courses", fit=fitted(table, "dcent2")))
    assert words in texts(app.info)
    assert len(app.dataframe) == (days > 1)


def test_the_work_can_be_cancelled_and_started_again(monkeypatch):
    release, find = threading.Event(), finding.find_courses
    monkeypatch.setattr(finding, "find_courses", lambda *a, **k: release.wait(60) and find(*a, **k))
    app = open_page("data", fit=usual_fit()).switch_page("pages/courses.py").run()
    app.button(key="cancel_courses").click().run()
    release.set()
    assert "courses" not in app.session_state["workspace"].jobs
    control(app.button, "Find the courses").click().run()
    assert "13 of 25" in texts(settled(app).markdown)


@pytest.mark.parametrize("names", [("a", "b"), ("b", "a")])
def test_r_is_of_the_group_that_the_sentence_names(names):
    table = responding()
    courses = dcent.find_courses(
        dcent.fit(dcent.read_study(table.assign(**{ARM: np.where(table[ARM] == DRUG, *names)})))
    )
    said = " ".join(shape_sentences(courses, "S1", shape_traits(courses), None))
    assert f"{ARM} = {names[0]} (" in said and "r = 0." in said


def test_those_who_left_before_a_shapes_peak_are_not_counted_as_showing_it():
    table = responding()
    left = table["subject"].isin(table["subject"].unique()[:10])
    table.loc[table["day"] == 14, LATE] -= 1
    time = next(name for name in table if name in ("day", "time"))
    courses = dcent.find_courses(dcent.fit(dcent.read_study(table[~left | (table[time] < table[time].max())])))
    (late,) = courses.shapes.loc[courses.shapes["peak_time"] == table[time].max(), "shape"]
    assert "30 of 30 subjects followed to day 14" in " ".join(
        shape_sentences(courses, late, shape_traits(courses), None)
    )
