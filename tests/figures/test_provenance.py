"""What figures say of where they come from, and how they word intervals."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcent
from dcent.figures.diagnostics import threshold_figure
from dcent.figures.look import with_look, with_provenance
from dcent.figures.provenance import Provenance, of_fit, of_study
from dcent.figures.wording import interval_text
from dcent.network import Selection
from dcent.study.prepare import Preparation, prepare
from tests.export.studies import fitted


def test_a_figure_names_the_study_the_subset_the_algorithm_and_the_selection():
    chosen = Preparation("log2", subset_by="sex", subset_levels=["f"], time_range=(None, 4), most_variable=5)
    fit = dcent.fit(prepare(fitted().study, chosen).with_covariates(["age"]), "dcent1", strength=1.5)
    assert str(of_fit(fit, Selection(0.4))) == (
        "study.csv · sex: f · time at most 4 · 5 chosen features · log2 · DCENt 1 fit · Soft threshold, λ = 1.5 · "
        "adjusted for age · thresholded |ρ| > 0.4, untested"
    )


@pytest.mark.parametrize(
    ("fdr", "words"),
    [
        (0.05, "|ρ| > 0.3 and q ≤ 0.05"),
        (1, "|ρ| > 0.3, significant or not"),
        (None, "thresholded |ρ| > 0.3, significant or not"),
    ],
)
def test_each_kind_of_selection_has_words_of_its_own(fdr, words):
    source, algorithm, *threshold, rule = of_fit(fitted(), Selection(0.3, fdr)).parts
    assert (source, algorithm, rule) == ("study.csv", "Visit-adjusted fit", words)
    assert [one.partition(" = ")[0] for one in threshold] == ["Adaptive lasso threshold, λ"] * (fdr is None)


def test_a_fit_that_did_not_converge_says_so_in_every_figure():
    assert "did not converge" in of_fit(dcent.fit(fitted().study, "dcent2", max_iterations=1)).parts


def test_a_simulated_study_is_marked_whatever_its_file_is_called():
    assert str(of_study(replace(fitted().study, simulated=True))) == "Simulated data · study.csv"


def test_a_subset_that_could_point_to_a_subject_is_not_spelled_out():
    study = prepare(fitted().study, Preparation(subset_by="age", subset_levels=[31, 32, 33]))
    assert str(of_study(study)) == "study.csv · age: chosen values"


def test_a_chart_keeps_its_own_title_and_shows_names_as_typed():
    layout = with_look(threshold_figure(fitted().thresholds[0]).layout.to_plotly_json())
    stamped = with_provenance(layout, Provenance(("<b>x</b>.csv",), simulated=False))
    assert stamped["title"]["text"] == "&lt;b&gt;x&lt;/b&gt;.csv"
    assert [note["text"] for note in stamped["annotations"]] == [layout["title"]["text"]]


@given(st.floats(-1, 1), st.floats(1e-4, 2))
def test_an_interval_never_looks_like_one_number(low, width):
    high = min(low + width, 1)
    text = interval_text(low, high)
    if " to " in text:
        start, end = map(float, text.split(" to "))
        assert start < end and (start, end) == pytest.approx((low, high), abs=0.00501)
    else:
        assert (text, True) in [("over 0.99", low > 0.99), ("under -0.99", high < -0.99)]
