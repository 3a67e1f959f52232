"""The Summary page."""

import threading
from dataclasses import replace

from dcent.dashboard.session.findings import answers
from dcent.export import results
from dcent.export.findings import modules as finding
from dcent.export.findings.groups import GroupsFinding
from dcent.export.summary.outline import headlines
from dcent.findings.groups.compare import Question
from tests.dashboard.apps import control, open_page, texts
from tests.findings.courses.responding import usual_fit


def filled(app):
    while running := [one.key.removeprefix("cancel_") for one in app.button if (one.key or "").startswith("cancel_")]:
        assert app.session_state["workspace"].jobs[running[0]].wait(120)
        app.run()
    assert not app.exception and not app.error
    return app


def said(app):
    return texts([*app.markdown, *app.caption]).replace("\u00a0", " ").replace("\u2060", "")


def test_the_page_says_what_an_export_does_and_a_card_opens_its_shape():
    app = filled(open_page("summary", fit=usual_fit()))
    space = app.session_state["workspace"]
    expected = headlines(results.Results(space.fit, answers=answers(space)).answered())
    assert len(expected) == sum((one.key or "").startswith("open_") for one in app.button) >= 5
    assert all(one.sentence in said(app) and one.caveat in said(app) for one in expected)
    app.button(key="open_2").click().run()
    assert app.radio(key="open_shape").value == "S2"


def test_cancel_stops_all_that_follows_until_it_is_asked_for(monkeypatch):
    release, find = threading.Event(), finding.find_modules
    app = open_page("courses", fit=usual_fit())
    monkeypatch.setattr(finding, "find_modules", lambda *a, **k: release.wait(60) and find(*a, **k))
    space = app.switch_page("pages/summary.py").run().session_state["workspace"]
    assert all(job.wait(60) for name, job in space.jobs.items() if not name.startswith("modules"))
    app.run().button(key="cancel_modules_slope").click().run()
    release.set()
    assert "13 of 25" in said(app) and not [name for name in space.jobs if name.startswith(("modules", "lags"))]
    assert "module" in said(filled(control(app.button, "Find the rest").click().run()))


def test_a_large_study_gets_its_courses_and_edges_and_the_rest_on_a_click(monkeypatch):
    monkeypatch.setattr(results, "MOST_SEARCHED", 10)
    app = filled(open_page("summary", fit=usual_fit()))
    assert list(app.session_state["workspace"].asked) == ["courses"] and "pairs of features" in said(app)
    assert "module" in said(filled(control(app.button, "Find the rest").click().run()))


def test_a_comparison_that_suited_only_the_earlier_study_gives_way_to_the_evident_one():
    app = open_page("data", fit=usual_fit())
    space = app.session_state["workspace"]
    assert space.ask(GroupsFinding, Question("a column that is gone")).wait(60)
    assert "What differs between groups" in said(filled(app.switch_page("pages/summary.py").run()))


def test_a_refit_from_another_page_stays_there():
    space = open_page("data", fit=usual_fit()).session_state["workspace"]
    space.settings = replace(space.settings, seed=1)
    app = control(open_page("courses", space=space).button, "Fit again").click().run()
    assert filled(app).radio(key="open_shape") and space.fit.settings.seed == 1
