import gc
import io
import threading
import weakref
from dataclasses import replace

import pytest

import dcent
from dcent.dashboard.session.workspace import Workspace
from dcent.network import Selection
from dcent.saved.display import Display
from dcent.study import Upload
from dcent.study.prepare import Preparation
from tests.browser.support.studies import as_file, study_frame


def upload(space, file):
    space.draft = space.draft.with_measurements(Upload(*file))
    space.read_draft()


@pytest.fixture
def space():
    space = Workspace()
    upload(space, as_file(study_frame()))
    space.set_fit(dcent.fit(space.prepared), space.recipe)
    return space


def test_a_fit_is_stale_only_while_something_differs(space):
    assert space.stale is None
    space.covariates = ("age",)
    assert "settings" in space.stale
    space.covariates = ()
    space.set_preparation(Preparation(most_variable=3))
    assert "filters" in space.stale
    space.set_preparation(Preparation())
    assert space.stale is None
    upload(space, as_file(study_frame(seed=1)))
    assert "data have changed" in space.stale


def test_bad_input_leaves_the_study_and_the_fit(space):
    before = (space.study, space.prepared, space.fit, space.preparation)
    upload(space, ("notes.txt", b"nothing to see"))
    with pytest.raises(dcent.InputError):
        space.set_preparation(Preparation(features=("absent",)))
    assert space.draft.preview.error
    assert (space.study, space.prepared, space.fit, space.preparation) == before
    assert space.stale is None


def test_a_correction_keeps_the_settings_that_still_apply(space):
    space.set_preparation(Preparation(most_variable=3))
    space.covariates, space.settings = ("age", "sex"), replace(space.settings, interactions=("age",), strength=2)
    space.draft = space.draft.with_roles({"age": "ignore"})
    space.read_draft()
    assert len(space.prepared.features) == 3
    assert (space.covariates, space.settings.interactions, space.settings.strength) == (("sex",), (), 2)


def test_a_subset_of_one_sex_is_not_adjusted_for_sex(space):
    space.covariates = ("age", "sex")
    space.set_preparation(Preparation(subset_by="sex", subset_levels=("male",)))
    assert space.covariates == ("age",)


def test_a_fit_without_tests_cannot_keep_a_false_discovery_rate(space):
    space.selection = Selection(0, 0.05)
    space.set_fit(dcent.fit(space.study, "dcent1"), space.recipe)
    assert space.selection == Selection()


@pytest.mark.parametrize("start", [Selection(0.3, 0.05), Selection(0, 0.01), Selection(0.4, 1), Selection(0.2)])
def test_the_selection_comes_back_with_the_tests(space, start):
    assert space.selection == Selection(0.3, 0.05)
    space.selection, tested, untested = start, space.fit, dcent.fit(space.study, "dcent1")
    for fit in (untested, untested, tested):
        space.set_fit(fit, space.recipe)
    assert space.selection == start
    space.set_fit(untested, space.recipe)
    space.selection = Selection(0.6)
    space.set_fit(tested, space.recipe)
    assert space.selection == Selection(0.6, start.fdr)


def test_a_saved_analysis_keeps_its_selection_unless_it_had_no_choice(space):
    thresholded = {"cutoff": 0.4, "fdr": None}
    assert reopened(space.fit, thresholded).selection == Selection(0.4)
    opened = reopened(dcent.fit(space.study, "dcent1"), thresholded)
    assert opened.selection == Selection(0.4)
    opened.set_fit(space.fit, opened.recipe)
    assert opened.selection == Selection(0.4, 0.05)


def reopened(fit, view):
    file, space = io.BytesIO(), Workspace()
    fit.save(file, view=view)
    space.open_fit(dcent.load(io.BytesIO(file.getvalue())))
    return space


def test_an_opened_analysis_has_its_settings_and_its_view(space):
    space.selection, space.view = Selection(0.5, 0.01), Display(time=2.5, other={"note": ["mine"]})
    fit = dcent.fit(space.study.with_covariates(["age"]), origin="first")
    opened = reopened(fit, space.saved_view())
    assert (opened.selection, opened.view, opened.stale) == (space.selection, space.view, None)
    assert (opened.covariates, opened.settings.origin) == (("age",), "first")


@pytest.mark.parametrize("view", [None, {"cutoff": "high"}, {"cutoff": 7}, {"cutoff": None, "fdr": []}])
def test_a_senseless_view_gives_the_default_selection(space, view):
    assert reopened(space.fit, view).selection == Selection(0.3, 0.05)


def test_release_frees_the_data_and_stops_the_jobs(space):
    go = threading.Event()
    job = space.start("slow", lambda progress: go.wait(30) and (progress(0.5, "") or "finished"))
    held = [weakref.ref(space.fit), weakref.ref(space.study), weakref.ref(space.draft)]
    space.memo("edges", lambda: space.fit)
    space.release()
    go.set()
    assert job.wait(30)
    gc.collect()
    assert (job.result, [reference() for reference in held]) == (None, [None] * 3)
