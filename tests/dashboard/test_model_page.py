import re

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.dashboard.session.current import Workspace
from dcent.figures.provenance import OUTDATED
from dcent.model import Settings
from dcent.model.results.support import is_robust
from dcent.simulate import example_study
from dcent.study import Upload
from tests.browser.support.studies import study_frame
from tests.dashboard.apps import after_searches, control, fit_and_go_back, open_page, texts
from tests.figures.fits import earlier_fit

PAGES = ["data", "model", "summary", "networks", "over_time", "compare", "export"]
TABS = ["Each feature's fit", "Negative control", "Threshold", "Convergence", "All features"]


@pytest.fixture(scope="module")
def study():
    return dcent.read_study(study_frame())


@pytest.fixture(scope="module")
def fit(study):
    return dcent.fit(study)


def finish(app, tab=TABS[0]):
    """Wait for the jobs, and run the page again unless it has taken their results already."""
    space = app.session_state["workspace"]
    assert all(job.wait(60) for job in list(space.jobs.values()))
    if space.jobs:
        app.session_state["model_tab"] = tab
        app.run()
    assert not app.exception
    return space


def press_fit(app):
    return finish(fit_and_go_back(app))


@pytest.mark.parametrize("page", PAGES[1:])
def test_a_page_without_data_says_where_to_go(page):
    assert "Data page" in texts(open_page(page).info)


def test_the_defaults_are_the_librarys_with_technical_causes_removed(study):
    assert press_fit(open_page("model", study=study)).fit.settings == Settings(adjust="technical")


def unfolded(app):
    """AppTest cannot click an expander. It is folded again by the next run, as if the visitor had been quick."""
    app.session_state["more_settings"] = True
    return app.run()


def test_every_setting_reaches_the_fit_and_lasts_across_pages(study):
    app = unfolded(open_page("model", study=study))
    for kind, label, value in [
        ("radio", "Algorithm", "dcent1"),
        ("multiselect", "Adjust for", ["age", "sex"]),
        ("selectbox", "Threshold rule", "scad"),
        ("number_input", "Threshold (standard", 1.5),
        ("selectbox", "Compare levels at", "A time I choose"),
        ("number_input", "At time", 2.0),
        ("selectbox", "Mean over time", "curve"),
        ("number_input", "Fit to time", 4.0),
        ("multiselect", "Covariates that also", ["sex"]),
        ("toggle", "One covariate effect", True),
        ("number_input", "Folds", 3),
        ("number_input", "Seed", 7),
        ("number_input", "Tolerance", 1e-3),
        ("number_input", "Most iterations", 40),
    ]:
        control(getattr(app, kind), label).set_value(value).run()
    app.switch_page("pages/data.py").run().switch_page("pages/model.py").run()
    shown = press_fit(app).fit
    options = {"rule": "scad", "strength": 1.5, "trend": "curve", "interactions": ["sex"], "shared_covariates": True}
    options |= {"folds": 3, "seed": 7, "tolerance": 1e-3, "max_iterations": 40, "adjust": "technical", "window": (0, 4)}
    expected = dcent.fit(study.with_covariates(["age", "sex"]), "dcent1", 2.0, **options)
    assert shown.settings == expected.settings
    pd.testing.assert_frame_equal(shown.random_effects_cov, expected.random_effects_cov)


@pytest.mark.parametrize("page", PAGES)
def test_every_page_says_when_the_fit_is_out_of_date(fit, page):
    app = open_page(page, fit=fit)
    assert "earlier fit" not in texts(app.warning)
    space = app.session_state["workspace"]
    space.settings = Settings(rule="hard")
    app = open_page(page, space=space)
    assert "settings have changed" in texts(app.caption if page == "data" else app.warning)


@pytest.mark.parametrize("page", ["data", "model"])
def test_the_example_is_called_simulated(page):
    assert "Simulated data" in texts(open_page(page, study=example_study()).caption)


def test_fit_again_on_another_page_brings_the_fit_up_to_date(fit):
    app = open_page("networks", fit=fit, study=dcent.read_study(study_frame(subjects=30)))
    space = finish(control(app.button, "Fit again").click().run())
    assert (space.stale, len(space.fit.study.table)) == (None, 120)


def test_a_refused_fit_leaves_the_earlier_one(fit):
    app = open_page("model", fit=fit, study=dcent.read_study(study_frame(subjects=3)))
    assert finish(control(app.button, "Fit the model").click().run()).fit is fit
    assert "not fitted" in texts(app.error)
    assert "subjects" in texts(app.error)


@pytest.mark.parametrize(("error", "words"), [(MemoryError, "ran out of memory"), (KeyError, "fault of its own")])
def test_a_failed_fit_is_a_message(study, monkeypatch, error, words):
    def fail(*arguments, **keywords):
        raise error

    monkeypatch.setattr("dcent.model.fit", fail)
    app = open_page("model", study=study)
    assert finish(control(app.button, "Fit the model").click().run()).fit is None
    assert words in texts(app.error)


def test_a_covariate_that_is_dropped_leaves_the_folded_interactions(study):
    space = open_page("model", study=study).session_state["workspace"]
    space.covariates, space.settings = ("age", "sex"), Settings(interactions=("age", "sex"), folds=3)
    control(open_page("model", space=space).multiselect, "Adjust for").set_value(["age"]).run()
    assert space.settings == Settings(interactions=("age",), folds=3)


def test_a_setting_out_of_range_holds_back_the_fit(study):
    app = open_page("model", study=study)
    control(unfolded(app).number_input, "Tolerance").set_value(5.0).run()
    assert "tolerance" in texts(app.error)
    assert control(app.button, "Fit the model").disabled


@pytest.mark.parametrize(
    ("visits", "options"),
    [(4, {}), (4, {"algorithm": "dcent2", "max_iterations": 3}), (2, {"strength": 1}), (1, {"algorithm": "dcent2"})],
)
def test_every_tab_draws_for_each_kind_of_fit(visits, options):
    fit = dcent.fit(dcent.read_study(study_frame().groupby("subject").head(visits)), **options)
    app = open_page("model", fit=fit)
    assert ("Did not converge" in texts(app.markdown)) == ("max_iterations" in options)
    for tab in TABS:
        app.session_state["model_tab"] = tab
        assert not app.run().exception
        assert not app.error
        assert app.session_state["workspace"].stale is None


def test_the_negative_control_shows_the_librarys_counts(fit):
    app = open_page("model", fit=fit)
    app.session_state["model_tab"] = TABS[1]
    control(app.run().button, "Run the negative control").click()
    app.session_state["model_tab"] = TABS[1]
    finish(app.run(), TABS[1])
    expected = dcent.negative_control(fit, fdr=0.05)
    for kind in fit.kinds:
        false = max(np.mean(expected.flipped[kind]), np.mean(expected.shuffled) * (kind == "slope"))
        name = kind.replace("intercept", "level").capitalize()
        line = rf"{name}:\*\* {expected.found[kind]} edges?, and {false:.1f} from noise alone"
        assert re.search(line, texts(app.markdown))
    assert "--shuffles 5" in texts(open_page("export", space=app.session_state["workspace"]).text)


def test_the_samples_with_limited_values_are_listed_unless_limiting_is_off():
    frame = study_frame()
    frame.loc[21, ["CRP", "LEP", "FGA"]] += 40
    app = open_page("model", study=dcent.read_study(frame))
    press_fit(app)
    app.session_state["model_tab"] = "Limited values"
    worst = app.run().dataframe[0].value.iloc[0]
    assert worst.tolist() == ["P05", 2, 3, "CRP, LEP, FGA"]
    control(unfolded(app).toggle, "Limit extreme").set_value(False).run()
    space = press_fit(app)
    assert not space.fit.settings.capping and "Limited values" not in [tab.label for tab in app.tabs]
    record = texts(open_page("export", space=space).text)
    assert "Extreme values were not limited" in record


@pytest.mark.parametrize("page", ["model", "networks"])
def test_one_button_refits_a_mean_that_bends(fit, page):
    frame = study_frame()
    frame.iloc[:, 4:] += 3 * frame["time"].isin([2, 4]).to_numpy()[:, None]
    app = open_page(page, fit=dcent.fit(dcent.read_study(frame), trend="line"))
    if page == "model":
        unfolded(app)
    else:
        app.session_state["workspace"].view.kind = "visit"
        after_searches(app.run())
    space = finish(control(app.button, "Refit with a curved mean").click().run())
    assert space.fit.settings == Settings(trend="auto") and space.stale is None
    assert unfolded(app.switch_page("pages/model.py")).session_state["workspace"].stale is None
    for other in (app, open_page(page, fit=fit)):
        assert not [button for button in other.button if "Refit" in button.label]


@pytest.mark.parametrize("page", [page for page in PAGES if page != "data"])
def test_an_analysis_with_the_earlier_tests_says_so_once_and_offers_a_new_fit(page):
    app = open_page(page, fit=earlier_fit())
    assert texts([*app.warning, *app.info]).count(OUTDATED) == 1
    space = finish(control(app.button, "Make a new fit").click().run())
    assert is_robust(space.fit) and space.fit.settings.capping and OUTDATED not in texts(app.warning)


def test_every_control_has_help(fit):
    app = unfolded(open_page("model", fit=fit))
    controls = [*app.button, *app.radio, *app.selectbox, *app.multiselect, *app.number_input, *app.toggle]
    assert len(controls) > 12
    assert [one.label for one in controls if not one.help] == []


def test_an_upload_that_still_needs_an_answer_is_named():
    space = Workspace()
    space.draft = space.draft.with_measurements(Upload("ids.csv", b"sample,A,B\nS1,1.5,2.5\nS2,0.5,3.5\n"))
    assert "ids.csv has not been read yet" in texts(open_page("model", space=space).info)


def test_raw_counts_get_the_advice_on_a_transform_before_the_fit(study):
    counts = study.table[["subject", "time"]].join(np.exp(9 * study.table[study.features].rank(pct=True)).round())
    app = open_page("model", study=dcent.read_study(counts.fillna(0)))
    assert "A transform is advised" in texts(app.warning)
    control(app.button, "Apply").click().run()
    assert app.session_state["workspace"].preparation.transform != "none"
    assert not app.warning


@pytest.mark.parametrize("page", ["courses", "networks", "over_time", "export"])
def test_later_pages_mark_a_fit_that_did_not_converge(fit, page):
    app = open_page(page, fit=dcent.fit(fit.study, "dcent2", max_iterations=1))
    assert "Did not converge" in texts(app.caption)
