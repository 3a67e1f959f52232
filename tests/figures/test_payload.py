import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcent
from benchmarks.power import Design, visits
from dcent.figures.view import panels
from dcent.figures.view.panels import reference_panel, timeline_panel
from dcent.figures.view.payload import MOST_EDGES, view_payload
from dcent.figures.view.standalone import network_html
from dcent.figures.view.steps import MOST_VISITS, visit_steps, visits_among
from dcent.figures.wording import why_empty
from dcent.network import Selection
from dcent.simulate import simulate
from tests.figures.fits import awkward_fit, dense_fit, example_fit, marked, model_panel, small_fit


def named(payload, panel=0):
    names, edges = payload["nodes"]["name"], payload["panels"][panel]
    return [(names[a], names[b]) for a, b in zip(edges["source"], edges["target"], strict=True)]


def pairs(table):
    return list(zip(table["source"], table["target"], strict=True))


@pytest.mark.parametrize("selection", [Selection(0.3), Selection(0.0, 0.05)])
@pytest.mark.parametrize(("kind", "t"), [("slope", None), ("visit", None), ("marginal", 20.0)])
def test_a_panel_holds_the_edge_table(kind, t, selection):
    fit = example_fit()
    payload = json.loads(json.dumps(view_payload(fit, [model_panel(fit, kind, selection, t)]), allow_nan=False))
    table, panel = fit.edges(kind, selection.cutoff, t, fdr=selection.fdr), payload["panels"][0]
    assert named(payload) == pairs(table)
    assert panel["weight"] == pytest.approx(table["rho_raw" if selection.fdr else "rho"].tolist(), rel=1e-6)
    tests = panel.get("tests", {})
    assert tests.get("q", []) == pytest.approx(table["q"].tolist(), rel=1e-6, abs=0)
    ends = [[float(end) for end in interval.split(" to ")] for interval in tests.get("interval", [])]
    expected = table[["ci_low", "ci_high"]].head(len(table) if selection.fdr else 0)
    np.testing.assert_allclose(np.reshape(ends, (-1, 2)), expected, atol=0.005)


@pytest.mark.parametrize("fdr", [None, 1])
@pytest.mark.parametrize(("kind", "t"), [("slope", None), ("intercept", None), ("marginal", 20.0)])
def test_edges_that_are_not_significant_are_marked_and_counted(kind, t, fdr):
    fit = example_fit()
    (panel,) = view_payload(fit, [model_panel(fit, kind, Selection(0.0, fdr), t)])["panels"]
    doubtful = fit.edges(kind, 0.0, t, fdr=fdr)["q"] > 0.05
    assert panel["unproven"] == {"marks": doubtful.astype(int).tolist(), "count": doubtful.sum()}
    assert doubtful.any() or fdr is None
    assert "unproven" not in view_payload(fit, [model_panel(fit, kind, Selection(0.0, 0.2), t)])["panels"][0]


def test_a_dense_network_sends_its_strongest_edges_but_counts_them_all():
    fit = dense_fit()
    links = fit.links("intercept")
    payload = view_payload(fit, [model_panel(fit, "intercept", Selection())])
    assert named(payload) == pairs(links.head(MOST_EDGES))
    assert payload["panels"][0]["total"] == len(links) > MOST_EDGES
    assert sum(payload["panels"][0]["degree"]) == 2 * len(links)


def test_what_is_picked_is_sent_however_weak():
    fit = dense_fit()
    everything, panel = pairs(fit.links("intercept")), model_panel(fit, "intercept", Selection())
    weakest = everything[-1]
    assert named(view_payload(fit, [panel], picked=weakest[::-1]))[MOST_EDGES:] == [weakest]
    sent = named(view_payload(fit, [panel], picked=weakest[:1]))
    assert [pair for pair in sent if weakest[0] in pair] == [pair for pair in everything if weakest[0] in pair]


def test_the_overlay_ignores_the_order_of_a_pair():
    fit = example_fit()
    first, second, *_ = everything = pairs(fit.links("slope"))
    unjudged = pd.DataFrame([second], columns=["source", "target"])
    panel = marked(model_panel(fit, "slope", Selection()), [first[::-1]], unjudged)
    styles = view_payload(fit, [panel])["panels"][0]["overlay"]["style"]
    assert styles == [0, 2, *[1] * len(everything[2:])]


def test_a_reference_is_ranked_and_placed_among_the_fits_features():
    fit = example_fit()
    links = pd.DataFrame({"source": ["TNF", "FGA"], "target": ["IL6", "IL6"], "weight": [0.5, 0.9]})
    payload = view_payload(fit, [reference_panel("Known", links), reference_panel("None", links[:0])])
    assert named(payload) == [("FGA", "IL6"), ("TNF", "IL6")]
    assert payload["panels"][0]["degree"][fit.features.index("IL6")] == 2
    assert named(payload, 1) == []


@pytest.mark.parametrize("selection", [Selection(0.3), Selection(0.1, 0.05)])
def test_the_timeline_has_the_edges_of_each_step(selection):
    fit = example_fit()
    payload = view_payload(fit, [timeline_panel(fit, selection)])
    timeline = payload["panels"][0]["timeline"]
    for step in (0, 17, len(timeline["times"]) - 1):
        passed = [sum(flip <= step for flip in flips) for flips in timeline["flips"]]
        shown = {pair for pair, count in zip(named(payload), passed, strict=True) if count % 2}
        assert shown == set(pairs(fit.links("marginal", selection.cutoff, timeline["times"][step], fdr=selection.fdr)))


@pytest.mark.parametrize("visits", [[15, 20, 25, 30], [0, 1, 3, 7, 14, 30, 120], [0, 0.333, 0.667, 1], [-14, 0, 90]])
@pytest.mark.parametrize("allowed", [range(50, 181), range(20, 41)])
def test_the_slider_gives_room_to_every_gap_between_visits(visits, allowed):
    steps = visit_steps(visits[0], visits[-1], visits, allowed).tolist()
    assert np.diff([steps.index(visit) for visit in visits]).min() >= len(steps) / 30


@given(st.sets(st.integers(-3000, 3000), min_size=2, max_size=MOST_VISITS), st.sampled_from([1, 7, 1000]))
def test_the_slider_lands_on_any_visits_in_a_bounded_number_of_steps(days, unit):
    visits = visits_among(np.array(list(days)) / unit)
    steps = visit_steps(visits[0], visits[-1], visits, range(50, 181))
    assert set(visits) <= set(steps) and (steps[0], steps[-1]) == (visits[0], visits[-1])
    assert (np.diff(steps) > 0).all() and 50 < len(steps) <= 181


def test_among_scattered_times_a_visit_is_one_that_many_share():
    assert visits_among(np.concatenate([np.zeros(40), np.linspace(1, 9, 120), [9, 9]])) == [0]


@given(st.floats(-1e4, 1e4), st.floats(1e-2, 1e5))
def test_the_slider_spans_any_study_evenly(first, span):
    times = visit_steps(first, first + span, [], range(50, 181))
    assert len(times) > 50
    np.testing.assert_allclose(times, np.linspace(first, first + span, len(times)), rtol=0, atol=span * 1e-4)


def test_an_empty_network_names_its_cause():
    fit = example_fit()
    strongest = np.abs(np.triu(fit.correlation("slope"), 1)).max()
    assert f"{strongest:.2f}" in why_empty(fit, "slope", Selection(0.99))
    assert "significant" in why_empty(small_fit(), "visit", Selection(0, 1e-9))
    assert "With 150 subjects, visit correlations over about 0." in why_empty(small_fit(), "visit", Selection(0, 1e-9))
    flat = Design([visits(4)], 30, 2, level_sd=1, slope_sd=0).fit(30, np.random.default_rng(0))
    assert "fewer than two features" in why_empty(flat, "slope", Selection())


def test_a_study_too_small_for_any_edge_does_not_blame_weak_links():
    fit = dcent.fit(simulate(subjects=12, features=200, times=4).study)
    said = why_empty(fit, "slope", Selection(0.3, 0.05))
    assert "even a perfect slope correlation would usually be missed" in said and "weak" not in said


def test_the_slider_counts_unproven_edges_beyond_the_pairs_that_it_is_sent(monkeypatch):
    monkeypatch.setattr(panels, "MOST_PAIRS_OVER_TIME", 10)
    fit = example_fit()
    (panel,) = view_payload(fit, [timeline_panel(fit, Selection(0.05, 1))])["panels"]
    assert panel["unproven"]["counts"][-1] == (fit.edges("marginal", 0.05, 30, fdr=1)["q"] > 0.05).sum() > 10
    degree = fit.links("marginal", 0.05, 30, fdr=1)[["source", "target"]].stack().value_counts()
    assert panel["timeline"]["degrees"][-1] == degree.reindex(fit.features, fill_value=0).tolist()


def test_no_name_can_end_the_standalone_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit = awkward_fit()
    page = network_html({"</script>": view_payload(fit, [model_panel(fit, "slope", Selection())])})
    assert page.count("</script") == 2
    assert "<!--" not in page
    assert list(tmp_path.iterdir()) == []
