"""The Known links page, without its JavaScript."""

import gzip
import threading

import pytest

from dcent.dashboard.compare import source
from dcent.network import ReferenceFilter, read_reference
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference
from dcent.study import Upload
from tests.dashboard.apps import control, open_page, texts
from tests.figures.fits import AWKWARD, awkward_fit, example_fit, small_fit

LINKS = ("links.csv", b"a,b,score\nFGA,FGG,0.9\nIL6,LPA,0.6\nF01,F02,0.8\n")
YEAST = ("yeast.csv", b"a,b,score\nYAL001C,YBR123C,0.9\n")


def space_of(app):
    return app.session_state["workspace"]


def settled(app):
    """The page once any reading has ended."""
    for job in space_of(app).jobs.values():
        assert job.wait(60)
    app.run()
    assert not app.exception, app.exception
    return app


def upload(app, file, label="Reference network"):
    control(app.file_uploader, label).set_value((*file, "text/csv")).run()
    return settled(app)


def press(app, label):
    return settled(control(app.button, label).click().run())


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


@pytest.fixture
def app():
    return open_page("compare", fit=example_fit())


def test_one_click_compares_the_example_with_a_reference_marked_as_simulated(app):
    press(app, "Use the simulated reference")
    counts = app.dataframe[0].value["status"].value_counts()
    shown = figures(app)
    assert [int(shown[label]) for label in ("Known", "New", "Reference only")] == list(
        counts[["Known", "New", "Reference only"]]
    )
    assert float(shown["Overlap"].rstrip("%")) / 100 == pytest.approx(counts["Known"] / counts.sum(), abs=5e-4)
    assert "Simulated reference" in texts(app.markdown)


def test_the_filters_and_the_choice_of_network_change_the_table(app):
    press(app, "Use the simulated reference")
    everything = app.dataframe[0].value["reference_score"].count()
    control(app.slider, "Reference score").set_value(0.8).run()
    surer = app.dataframe[0].value["reference_score"].dropna()
    assert surer.min() >= 0.8 and len(surer) < everything
    control(app.selectbox, "Reference evidence").select("PIN").run()
    assert 0 < app.dataframe[0].value["reference_score"].count() < len(surer)
    assert space_of(app).reference_filter == ReferenceFilter(0.8, "PIN")

    control(app.selectbox, "Network").select("marginal").run()
    control(app.select_slider, "Year").set_value(30.0).run()
    rows = app.dataframe[0].value.dropna(subset="rho")
    curves = example_fit().curves(list(zip(rows["source"], rows["target"], strict=True)), [30])
    assert list(rows["rho"]) == pytest.approx(list(curves["rho_raw"]))

    upload(app, LINKS)
    assert space_of(app).reference_filter == ReferenceFilter(0.8, None, only_in_file=True)


def test_no_edge_is_new_where_the_file_does_not_name_its_features(app):
    named = {"FGA", "FGG", "IL6", "LPA"}
    edges = example_fit().links("slope", fdr=0.05)
    among = (edges["source"].isin(named) & edges["target"].isin(named)).sum()
    shown = figures(upload(app, LINKS))
    assert int(shown["Known"]) + int(shown["New"]) == among < len(edges)
    assert "names 4 of the 42 features, and only pairs of those" in texts(app.caption)
    assert "shorter list" not in texts(app.info)
    export = open_page("export", space=space_of(app))
    assert "--fdr 0.05" in texts(export.text) and "--only-in-file" in texts(export.text)
    assert "only pairs of those were compared" in texts(export.text)

    shown = figures(control(app.toggle, "Only features in the file").set_value(False).run())
    assert "New" not in shown and int(shown["Known"]) + int(shown["Not in the file"]) > among
    assert "compared as having no link" in texts(app.caption) and "shorter list" in texts(app.info)


def test_funcoup_6_comes_with_the_score_that_its_site_starts_at(app):
    upload(app, ("FC6.0_H.sapiens.tsv", example_reference()))
    assert "own site starts at a PPV of 0.95; here links count from 0.5" in texts(app.info)
    assert "own site" not in texts(control(app.slider, "Reference score").set_value(0.95).run().info)


def test_a_bad_upload_leaves_the_earlier_reference(app):
    before = figures(upload(app, LINKS))
    upload(app, YEAST)
    assert "still links.csv" in texts(app.error) and "names none of the study's features" in texts(app.error)
    assert figures(app) == before != {}
    assert not press(app, "Dismiss").error


def test_a_mapping_rescues_a_file_that_matched_nothing(app):
    assert upload(app, YEAST).error and space_of(app).reference is None
    upload(app, ("names.csv", b"FGA,YAL001C\nFGG,YBR123C\n"), "Mapping file")
    assert not app.error and figures(app)["Known"] == "1"


def test_the_reference_lasts_across_pages_until_it_is_removed(app):
    before = figures(upload(app, LINKS))
    app.switch_page("pages/model.py").run().switch_page("pages/compare.py").run()
    assert figures(app) == before
    assert figures(press(app, "Remove")) == {} and space_of(app).reference is None


def test_a_new_study_is_matched_again_or_told_why_not(app):
    upload(app, LINKS)
    space_of(app).open_fit(small_fit())
    assert list(settled(app.run()).session_state["workspace"].reference.matches.index) == small_fit().features
    space_of(app).open_fit(awkward_fit())
    assert "links.csv names none" in texts(settled(app.run()).error)
    assert space_of(app).reference is None


def test_a_file_that_matched_nothing_is_tried_on_the_next_study(app):
    assert upload(app, ("small.csv", b"F01,F02\n")).error
    space_of(app).open_fit(small_fit())
    assert not settled(app.run()).error and space_of(app).reference.name == "small.csv"


def test_the_simulated_reference_never_follows_to_a_real_study(app):
    press(app, "Use the simulated reference")
    space_of(app).open_fit(awkward_fit())
    settled(app.run())
    assert space_of(app).reference is None and not app.error
    assert "Use the simulated reference" not in [button.label for button in app.button]


def test_a_cancelled_reading_leaves_the_earlier_reference(app, monkeypatch):
    upload(app, LINKS)
    release = threading.Event()
    monkeypatch.setattr(source, "read_reference", lambda *_, **__: release.wait(60))
    control(app.file_uploader, "Reference network").set_value((*YEAST, "text/csv")).run()
    control(app.button, "Cancel").click().run()
    release.set()
    assert space_of(app).reference.name == "links.csv"
    assert "yeast" not in texts(settled(app).caption)


@pytest.mark.parametrize("tab", ["Edges", "Hubs", "What matched"])
@pytest.mark.parametrize("content", ["<b>x</b>\t*a*\t35\n=1+1\tIL-1β\t2\n", "<b>x</b>\t*a*\n", "*a*\tother\t0.9\n"])
def test_every_tab_shows_awkward_names_as_typed(tab, content):
    app = upload(open_page("compare", fit=awkward_fit()), ("*my* <list>.tsv", content.encode()))
    app.session_state["compare_tab"] = tab
    space_of(app).view.update(picked=AWKWARD[:1] + AWKWARD[2:3])
    assert not settled(app).error
    assert r"\*my\* \<list\>" in " ".join(caption.value for caption in app.caption)
    if tab != "Edges" and "other" not in content:
        assert "<b>x</b>" in list(app.dataframe[-1].value["feature"])


def test_a_cross_sectional_fit_can_be_compared():
    app = upload(open_page("compare", fit=small_fit("dcent2", visits=1)), LINKS)
    assert len(control(app.selectbox, "Network").options) == 1 and "Known" in figures(app)


def test_the_page_opens_with_its_answer_and_shows_no_score_that_the_file_lacks(app):
    upload(app, ("pairs.csv", b"FGA,FGG\nIL6,LPA\n"))
    assert "1 of the model's" in texts(app.markdown) or "one edge is known" in texts(app.markdown)
    assert "reference_score" not in app.dataframe[0].value
    assert "Reference score" not in [slider.label for slider in app.slider]


def test_a_second_mapping_replaces_the_first_and_keeps_the_scope(app):
    upload(app, LINKS)
    control(app.toggle, "Only features in the file").set_value(False).run()
    upload(app, ("one.csv", b"TNF,F01\n"), "Mapping file")
    upload(app, ("two.csv", b"IL10,F02\n"), "Mapping file")
    assert list(space_of(app).reference.matches.loc[["TNF", "IL10"], "identifier"]) == ["", "F02"]
    assert not space_of(app).reference_filter.only_in_file
    settled(app.button(key="remove mapping file").click().run())
    assert space_of(app).reference.mapping_name is None


def test_a_saved_reference_is_never_mixed_with_earlier_files(app):
    press(app, "Use the simulated reference")
    fit, space = small_fit(), space_of(app)
    space.open_fit(fit)
    space.reference = read_reference(Upload(*LINKS), fit.study)
    assert "simulated" not in texts(settled(app).caption) and "links.csv" in texts(app.caption)
    assert [box.label for box in app.file_uploader] == ["Reference network"]
    assert not space.reference_files.latest.network


def test_a_real_file_under_the_examples_name_is_not_simulated(app):
    assert not space_of(upload(app, (EXAMPLE_REFERENCE_NAME, gzip.compress(LINKS[1])))).reference.simulated
