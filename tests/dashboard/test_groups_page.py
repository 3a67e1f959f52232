"""The Groups page, without its JavaScript."""

import threading

import numpy as np
import pytest

import dcent
from dcent.dashboard.session.findings import answers
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.export.findings.groups import GroupsFinding
from dcent.export.results import Results
from dcent.findings.groups.compare import Groups, Question
from dcent.simulate import example_study
from tests.dashboard.apps import after_searches, control, open_page, texts
from tests.findings.groups.cohorts import group, read, together
from tests.findings.groups.test_units import caged

TABLE = together(group("a", 20, level=3), group("*b*", 20), group("c", 20))
TABLE = TABLE.assign(age=TABLE["subject"].str[-2:].astype(int) + 40, day=np.where(TABLE["time"] > 1, "late", "early"))


def latest(app):
    space = app.session_state["workspace"]
    slots = [slot for slot, question in space.asked.items() if isinstance(question, Question)]
    return space.jobs.get(slots[-1]) if slots else None


def answered(app, job=None):
    job = app.session_state["workspace"].jobs.get(job) if job else latest(app)
    assert job is None or job.wait(120)
    return after_searches(app.run())


def sizes(app):
    return latest(answered(app)).result.sizes


@pytest.fixture
def app():
    return answered(open_page("groups", fit=dcent.fit(read(TABLE))))


def test_the_example_opens_on_its_outcome_and_its_real_difference():
    app = answered(open_page("groups", fit=dcent.fit(example_study())))
    assert "By outcome, the event group (208 subjects)" in texts(app.text)
    assert control(app.selectbox, "Feature").value == "IL6" and "Differs" in texts(app.markdown)
    for tab in "Modules", "Networks":
        app.session_state["groups_tab"] = tab
        assert not after_searches(app.run()).error


def test_a_pair_a_split_and_a_time_can_be_chosen(app):
    assert list(sizes(app)) == ["*b*", "a", "c"]
    control(app.multiselect, "Groups").set_value(["c", "a"]).run()
    assert list(sizes(app)) == ["c", "a"]
    control(app.selectbox, "Compare by").select("age").run()
    control(answered(app).number_input, "Split at").set_value(44.0).run()
    assert sizes(app) == {"over 44": 45, "up to 44": 15}
    control(app.button_group, "Time").set_value("chosen").run()
    control(app.number_input, "To").set_value(2.0).run()
    assert "over time 0 to 2 (as chosen" in texts(answered(app).text)

    export = open_page("export", space=app.session_state["workspace"])
    assert "--groups age --group-split 44 --group-from 0 --group-to 2" in texts(export.text)

    control(app.selectbox, "Compare by").select("arm").run()
    kept = [list(one.sizes) for one in answers(answered(app).session_state["workspace"]) if isinstance(one, Groups)]
    assert ["c", "a"] in kept and ["over 44", "up to 44"] in kept and kept[-1] == ["*b*", "a", "c"]


def test_whole_courses_can_be_listed_with_their_onsets(app):
    control(app.button_group, "Difference in").set_value("course").run()
    assert control(app.selectbox, "Feature").value == "F0" and "apart from time 0" in texts(app.markdown)


def test_cages_are_warned_of_and_become_the_unit_on_one_click():
    app = answered(open_page("groups", fit=dcent.fit(read(together(caged("a", shared=2), caged("b", shared=2))))))
    assert "give cage as the unit" in texts(app.warning)
    control(app.button, "Take cage as the unit").click().run()
    assert "Arm a (30 subjects in 6 units)" in texts(answered(app).text) and not app.warning
    assert control(app.selectbox, "Unit").value == "cage"
    assert "--group-unit cage" in texts(open_page("export", space=app.session_state["workspace"]).text)


def test_the_page_searches_every_network_and_then_says_what_the_export_says():
    table = together(group("a", linked="visit"), group("b", linked="visit"))
    table.iloc[:, 2:6] += (table[["arm"]] == "a").to_numpy()
    fit = dcent.fit(read(table))
    said = texts(answered(open_page("groups", fit=fit)).text)
    exported = Results(fit, answers=[dcent.compare_groups(fit, "arm")]).finding(GroupsFinding).sentences()
    assert "Among the visit modules, M1 differs in level" in said and all(one in said for one in exported)


def test_a_column_that_changes_within_subjects_is_refused_and_stays_out_of_the_export(app):
    control(app.selectbox, "Compare by").select("day").run()
    assert "day changes within 60 of the 60 subjects" in texts(answered(app).error)
    assert "--groups arm" in texts(open_page("export", space=app.session_state["workspace"]).text)


def test_a_cancelled_comparison_waits_for_a_click(monkeypatch):
    release = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(Question, "answer", lambda *given: release.wait(120))
        app = open_page("groups", fit=dcent.fit(read(TABLE)))
        control(app.button, "Cancel").click().run()
        release.set()
    assert latest(app) is None
    control(app.button, "Compare the groups").click().run()
    assert len(sizes(app)) == 3


@pytest.mark.parametrize(
    "view", [{"groups": 3}, {"groups": {"by": "arm", "levels": [1], "window": "chosen", "to": "x"}}]
)
def test_a_saved_view_that_makes_no_sense_gives_way(view, tmp_path):
    dcent.fit(read(TABLE)).save(tmp_path / "a.dcent", view=view)
    assert len(sizes(open_page("groups", fit=dcent.load(tmp_path / "a.dcent")))) == 3


@pytest.mark.parametrize("algorithm", ["dcent1", "dcent2"])
def test_the_papers_algorithms_have_every_tab(algorithm):
    app = answered(open_page("groups", fit=dcent.fit(read(TABLE), algorithm)))
    for tab in "Modules", "Networks":
        app.session_state["groups_tab"] = tab
        assert not after_searches(app.run()).error
    for kind in "visit", "marginal":
        assert not control(app.button_group, "Network, and").set_value(kind).run().exception


def test_a_study_without_groups_is_told_what_it_needs():
    app = open_page("groups", fit=dcent.fit(read(TABLE.drop(columns=["arm", "age", "day"]))))
    assert "no column that puts its subjects in groups" in texts(app.info)


@pytest.mark.parametrize("page", ["networks", "over_time"])
def test_groups_that_drift_apart_are_named_beside_the_edges_that_they_make(page):
    table = together(group("a"), group("b"))
    table.iloc[:, :8] += 2 * (table[["arm"]] == "a").to_numpy() * (table[["time"]].to_numpy() - 2)
    app = after_searches(open_page(page, fit=dcent.fit(read(table))))
    assert "About 100% of the slope edges owe" in texts(app.warning)
    control(app.button, "Adjust for arm").click().run()
    assert answered(app, FIT_JOB).session_state["workspace"].fit.settings.adjust == "arm"
    assert "edges owe" not in texts(app.warning)


def test_the_model_page_offers_to_adjust_for_groups_that_make_edges():
    table = together(group("a"), group("b"))
    table.iloc[:, :8] += 3 * (table[["arm"]] == "a").to_numpy()
    app = open_page("model", fit=dcent.fit(read(table)))
    assert "About 100% of the level edges owe" in texts(app.warning)
    control(app.button_group, "arm").set_value("Within groups").run()
    space = answered(app, FIT_JOB).session_state["workspace"]
    assert (space.fit.settings.adjust, space.stale) == ("arm", None)
    assert not app.warning
