"""A file of feature names on the Data page, and labels on the others."""

import pytest

import dcent
from dcent.dashboard.session.workspace import Workspace
from dcent.network import layout
from dcent.study import Upload
from dcent.study.prepare import Preparation
from tests.browser.support.studies import as_file, study_frame
from tests.dashboard.apps import control, open_page, texts

CODES = ["X101", "X102", "X103"]
STUDY = as_file(study_frame(CODES))
NAMES = "names.csv", b"Target,Gene,Code\nInterleukin 6,IL6,X101\n*Cachectin*,TNF,X102\nLeptin,LEP,X103\n"


def upload(app, file, label):
    control(app.file_uploader, label).set_value((*file, "text/csv")).run()
    assert not app.exception


def labels(study):
    return list(study.labels.values())


@pytest.fixture
def space():
    space = Workspace()
    space.draft = space.draft.with_measurements(Upload(*STUDY))
    space.read_draft()
    return space


def test_names_may_come_before_the_measurements_and_stay_while_they_name_them():
    app = open_page("data")
    upload(app, NAMES, "Feature names")
    upload(app, STUDY, "Measurements")
    assert control(app.selectbox, "Feature").options == ["IL6 (X101)", "TNF (X102)", "LEP (X103)"]
    upload(app, as_file(study_frame(CODES), "other.csv"), "Measurements")
    assert control(app.selectbox, "Feature").options[0] == "IL6 (X101)"
    upload(app, as_file(study_frame(["A", "B"]), "third.csv"), "Measurements")
    assert control(app.selectbox, "Feature").options == ["A", "B"]
    assert "names.csv names none" in texts(app.info)


def test_a_fit_takes_names_as_it_is_and_a_bad_file_changes_nothing(space):
    space.set_fit(fit := dcent.fit(space.prepared), space.recipe)
    places = layout(fit)
    app = open_page("data", space=space)
    upload(app, NAMES, "Feature names")
    assert "names.csv describes 3 of 3 features, by its column Code." in texts(app.caption)
    control(app.selectbox, "Label features by").set_value("Target").run()
    upload(app, ("wrong.csv", b"a,b\nY1,IL6\n"), "Feature names")
    assert "wrong.csv names none of the study's features" in texts(app.error)
    assert (labels(space.fit.study), space.stale) == (["Interleukin 6", "*Cachectin*", "Leptin"], None)
    assert layout(space.fit) == places

    space.view.update(picked=CODES[:2])
    networks = open_page("networks", space=space)
    assert "Interleukin 6 – *Cachectin*" in texts(networks.markdown)
    assert networks.dataframe[-1].value.loc[0, ["source", "target"]].tolist() == [
        "Interleukin 6 (X101)",
        "*Cachectin* (X102)",
    ]
    app.button(key="remove_annotation").click().run()
    assert (labels(space.fit.study), space.stale) == (CODES, None)


def test_names_outlast_a_correction_and_reach_a_fit_that_was_running(space):
    recipe, fit = space.recipe, dcent.fit(space.prepared)
    space.set_names(Upload(*NAMES), "Target")
    space.set_fit(fit, recipe)
    assert (labels(space.fit.study)[2], space.stale) == ("Leptin", None)
    space.set_preparation(Preparation(features=("IL6", "LEP")))
    space.draft = space.draft.with_roles({"age": "ignore"})
    space.read_draft()
    assert labels(space.prepared) == ["Interleukin 6", "Leptin"]


def test_names_that_change_which_features_a_list_keeps_need_a_new_fit(space):
    space.set_preparation(Preparation(features=("X101", "X102", "LEP")))
    space.set_fit(dcent.fit(space.prepared), space.recipe)
    space.set_names(Upload(*NAMES), None)
    assert (space.prepared.features, space.fit.features) == (CODES, CODES[:2])
    assert space.stale


def test_a_saved_file_of_names_gives_way_to_another_or_to_none(space):
    space.set_names(Upload(*NAMES), None)
    space.open_fit(dcent.fit(space.prepared))
    space.set_names(Upload("other.csv", b"code,gene\nX101,CRP\n"), None)
    assert list(space.fit.study.labels.values()) == ["CRP", "X102", "X103"]
    space.set_names(None, None)
    assert list(space.fit.study.labels.values()) == CODES


def test_the_menu_of_features_is_searched_by_any_name():
    app = open_page("data")
    upload(app, as_file(study_frame(["IL18", "IL10RB", "CXCL8"]), "s.csv"), "Measurements")
    for text, feature in ("IL-8", "CXCL8"), ("IL10", "IL10RB"):
        control(app.text_input, "Find by any name").set_value(text).run()
        assert control(app.selectbox, "Feature").value == feature
        assert ("No feature is called" in texts(app.caption)) == (text == "IL10")
