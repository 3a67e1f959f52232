"""Technical causes are removed from the start, and every cause has one switch."""

import pandas as pd

import dcent
from dcent.cli import main
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.export.command import repeat_arguments
from dcent.export.results import Results
from dcent.study import Upload
from tests.dashboard.apps import after_searches, control, fit_and_go_back, open_page, texts
from tests.dashboard.test_data_page import on_tab
from tests.model import artefacts
from tests.model.artefacts import NAMES, false_edges
from tests.study.test_detection import ASSAYS, TABLE


def refitted(app):
    space = app.session_state["workspace"]
    assert FIT_JOB not in space.jobs or space.jobs[FIT_JOB].wait(60)
    after_searches(app.run())
    assert space.stale is None
    return space.fit


def test_the_plate_goes_by_itself_the_arm_by_a_switch_and_both_come_back():
    table, plates = artefacts.arms(0), artefacts.plates(0)
    table = artefacts.shifted(table, plates[NAMES] - artefacts.plain(0)[0][NAMES], plate=plates["plate"])
    app = open_page("model", study=dcent.read_study(Upload("study.csv", table.to_csv(index=False).encode())))
    assert refitted(fit_and_go_back(app)).settings.adjust == "technical"
    assert "adjusted for plate" in texts(app.markdown) and "differ by arm" in texts(app.warning)
    fit = refitted(control(app.button_group, "arm").set_value("Within groups").run())
    assert false_edges(fit) <= 3 and not app.warning

    record = texts(open_page("export", space=app.session_state["workspace"]).text)
    assert "arm (with its interaction with time)" in record and "plate" in record.partition("As a result")[2]
    assert "--adjust technical --adjust arm" in record
    app = open_page("networks", space=app.session_state["workspace"])
    fit = refitted(control(app.button_group, "plate").set_value("Left in").run())
    assert fit.settings.adjust == "arm" and false_edges(fit) > 15


def test_undetected_assays_are_dropped_by_a_box_or_a_flag(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("study.csv", index=False)
    pd.DataFrame({"feature": ASSAYS, "lod": [1, 2, 9]}).to_csv("limits.csv", index=False)
    app = open_page("data", study=dcent.read_study("study.csv", annotation="limits.csv"))
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.checkbox, "Leave out 1 undetected assay").check())
    prepared = app.session_state["workspace"].prepared
    assert prepared.features == ["IL6", "TNF"]
    assert "--drop-undetected" in (words := repeat_arguments(Results(dcent.fit(prepared))))
    assert main(words[1:]) == 0 and pd.read_csv("dcent_results/nodes.csv")["feature"].tolist() == ["IL6", "TNF"]
