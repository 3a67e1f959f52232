import threading

import numpy as np
import pytest

from dcent.dashboard.data import checks
from dcent.dashboard.session import layer
from tests.browser.support.studies import as_file, study_frame
from tests.dashboard.apps import control, open_page, texts


def upload(app, file, label="Measurements"):
    control(app.file_uploader, label).set_value((*file, "text/csv")).run()
    assert not app.exception
    return app.session_state["workspace"]


def on_tab(app, tab, widget=None):
    """AppTest does not send the open tab back as a browser does."""
    app.session_state["data_tab"] = tab
    (widget or app).run()
    assert not app.exception


def counts(app):
    return {metric.label: metric.value for metric in app.metric}


@pytest.fixture
def app():
    return open_page("data")


def test_an_upload_is_summarised(app):
    frame = study_frame().iloc[1:].copy()
    frame.loc[1:24, "IL6"] = np.nan
    upload(app, as_file(frame))
    assert counts(app) == {
        "Subjects": "60",
        "Samples": "239",
        "Visits each": "3 to 4",
        "Features": "6",
        "Missing": "1.7%",
    }
    assert "can be adjusted for age, sex" in texts(app.caption)


def test_a_sample_sheet_may_come_before_the_measurements(app):
    frame = study_frame().assign(sample=lambda f: [f"S{row}" for row in f.index])
    upload(app, as_file(frame[["sample", "subject", "time"]], "sheet.csv"), "Sample sheet")
    assert "Now upload the measurements" in texts(app.info)
    rows = frame.set_index("sample")[["IL6", "TNF", "CRP"]].T.rename_axis("gene").reset_index()
    assert upload(app, as_file(rows)).study.features == ["IL6", "TNF", "CRP"]


def test_text_in_a_feature_is_named_and_can_be_declared_missing(app):
    frame = study_frame().astype({"TNF": object})
    frame.loc[5, "TNF"] = "clotted"
    space = upload(app, as_file(frame))
    assert all(word in texts(app.error) for word in ("TNF", "clotted", "Other text that means a missing value"))
    control(app.text_input, "Other text").set_value("clotted; lost").run()
    assert space.study.table["TNF"].isna().sum() == 1


def test_the_earlier_data_can_be_returned_to(app):
    space = upload(app, as_file(study_frame()))
    study = space.study
    upload(app, as_file(study_frame().drop(columns="time")))
    assert not counts(app)
    control(app.button, "Back to the earlier data").click().run()
    assert (space.study, counts(app)["Samples"]) == (study, "240")


def test_a_damaged_analysis_changes_nothing(app):
    space = upload(app, as_file(study_frame()))
    study = space.study
    upload(app, ("analysis.dcent", b"PK not really"), "Or a saved analysis")
    assert "analysis.dcent was not opened" in texts(app.error)
    assert space.study is study


def test_columns_found_by_name_get_one_role_and_it_can_be_undone(app):
    space = upload(app, as_file(study_frame([f"gene{number}" for number in range(1200)], subjects=6)))
    on_tab(app, "How it was read")
    on_tab(app, "How it was read", control(app.text_input, "Find columns").set_value("GENE119"))
    on_tab(app, "How it was read", control(app.selectbox, "Role for the 11 found").set_value("ignore"))
    assert len(space.study.features) == 1189
    assert "gene1199" not in space.study.features
    on_tab(app, "How it was read", control(app.button, "Undo my corrections").click())
    assert len(space.study.features) == 1200


def test_a_transform_is_suggested_and_applied_only_on_a_click(app):
    frame = study_frame()
    logs = frame.iloc[:, 4:].copy()
    frame[logs.columns] = 2**logs
    space = upload(app, as_file(frame))
    assert "skewed" in texts(app.warning)
    assert space.prepared is space.study
    control(app.button, "Apply log2").click().run()
    np.testing.assert_allclose(space.prepared.table[logs.columns], logs)
    on_tab(app, "Prepare")
    assert control(app.selectbox, "Transform").value == "log2"


def test_the_filters_change_the_summary_and_last_across_pages(app):
    space = upload(app, as_file(study_frame()))
    on_tab(app, "Prepare")
    for kind, label, value in [
        ("text_area", "Keep only these", "il6, TNF\nCRP\nXYZ"),
        ("number_input", "To time", 4),
        ("selectbox", "Keep a subset by", "sex"),
        ("multiselect", "Values to keep", ["female"]),
    ]:
        on_tab(app, "Prepare", control(getattr(app, kind), label).set_value(value))
    assert [counts(app)[name] for name in ("Subjects", "Samples", "Features")] == ["30", "90", "3"]
    assert "XYZ" in texts(app.info)
    preparation = space.preparation
    app.switch_page("pages/model.py").run().switch_page("pages/data.py")
    on_tab(app, "Prepare")
    assert space.preparation == preparation
    on_tab(app, "Prepare", control(app.button, "Undo all preparation").click())
    assert counts(app)["Samples"] == "240"


def test_a_subject_is_left_out_of_every_layer(app):
    upload(app, as_file(study_frame()))
    upload(app, as_file(study_frame("AB", subjects=30), "cells.csv"), "Other assays")
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.multiselect, "Leave out subjects").set_value(["P01", "P50"]))
    assert (counts(app)["Subjects"], counts(app)["Features"]) == ("58", "8")


def test_a_filter_that_leaves_nothing_is_refused(app):
    space = upload(app, as_file(study_frame()))
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.number_input, "Least visits").set_value(9))
    assert "No sample is left" in texts(app.error)
    assert space.prepared is space.study


def test_an_outlying_sample_is_pointed_out_and_can_be_left_out(app):
    frame = study_frame()
    frame.iloc[7, 4:] += 30
    space = upload(app, as_file(frame))
    assert "1 sample stands apart" in texts(app.warning)
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.button, "Leave out").click())
    assert space.preparation.exclude_samples == (("P01", 6.0),)
    assert counts(app)["Samples"] == "239"


def test_files_that_come_together_are_one_table_until_they_are_called_assays(app):
    files = [(*as_file(study_frame(names), f"{names}.csv"), "text/csv") for names in ("AB", "XY")]
    control(app.file_uploader, "Measurements").set_value(files).run()
    space = app.session_state["workspace"]
    assert (space.prepared.layers.empty, counts(app)["Features"]) == (True, "4")
    control(app.button, "They are different assays").click().run()
    assert space.prepared.layers.tolist() == ["AB", "AB", "XY", "XY"]
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.number_input, "To time").set_value(4))
    assert counts(app)["Samples"] == "240"
    on_tab(app, "Prepare", control(app.button, "Choose the same in every layer").click())
    assert counts(app)["Samples"] == "180"
    app.button(key="remove_layer").click().run()
    assert (space.prepared.features, len(app.radio)) == (["A", "B"], 0)


def test_a_large_study_is_shown_before_its_checks_end(app, monkeypatch):
    go = threading.Event()
    monkeypatch.setattr(checks, "MOST_VALUES_AT_ONCE", 100)
    monkeypatch.setattr(checks, "suggest_transform", lambda study: go.wait(60) and ("log2", "They are skewed."))
    space = upload(app, as_file(study_frame()))
    assert (counts(app)["Samples"], texts(app.warning)) == ("240", "")
    assert "Checking the values" in texts(app.caption)
    go.set()
    assert all(job.wait(60) for job in space.jobs.values())
    assert "They are skewed" in texts(app.run().warning)


def test_a_search_reaches_any_feature_of_a_long_list(app):
    upload(app, as_file(study_frame([f"gene{number}" for number in range(1600)], subjects=6)))
    control(app.text_input, "Find by any name").set_value("E1599").run()
    assert control(app.selectbox, "Feature").value == "gene1599"


def out_of_memory(*arguments, **keywords):
    raise MemoryError


def test_a_lack_of_memory_while_reading_is_a_message_and_keeps_the_data(app, monkeypatch):
    study = upload(app, as_file(study_frame())).study
    monkeypatch.setattr("dcent.dashboard.session.draft.preview_study", out_of_memory)
    assert upload(app, as_file(study_frame(seed=1))).study is study
    assert "ran out of memory" in texts(app.error)
    control(app.button, "Back to the earlier data").click().run()
    assert counts(app)["Samples"] == "240"


def test_a_lack_of_memory_while_preparing_is_a_message(app, monkeypatch):
    upload(app, as_file(study_frame()))
    monkeypatch.setattr(layer, "prepare", out_of_memory)
    on_tab(app, "Prepare")
    on_tab(app, "Prepare", control(app.selectbox, "Transform").set_value("log2"))
    assert "ran out of memory" in texts(app.error)


def test_the_example_asks_before_it_replaces_an_upload(app):
    space = upload(app, as_file(study_frame()))
    control(app.button, "Try the example").click().run()
    assert control(app.button, "Keep my data")
    assert not space.study.simulated


@pytest.mark.parametrize("tab", ["Overview", "How it was read", "Prepare"])
def test_every_control_has_help(app, tab):
    upload(app, as_file(study_frame()))
    on_tab(app, tab)
    controls = [*app.button, *app.selectbox, *app.number_input, *app.text_input, *app.text_area, *app.file_uploader]
    assert len(controls) > 5
    assert [one.label for one in controls if not one.help] == []
