import html

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import dcent
from dcent.figures.over_time import curves_chart, degree_chart
from dcent.figures.palette import NEUTRAL, SERIES
from dcent.figures.provenance import Provenance
from dcent.figures.scatter import pair_points, scatter_caption, scatter_chart
from dcent.figures.structure import clustered_matrix, heat_map, hubs_chart
from dcent.figures.text import chart_text
from dcent.figures.view.bubbles import MOST_BUBBLES, bubble_chart, pack_circles
from dcent.network import Network, Selection, build_network, degree_over_time, hubs, modules
from tests.browser.support.studies import study_frame
from tests.figures.fits import AWKWARD, awkward_fit, small_fit

SOURCE = Provenance(("study.csv",), simulated=True)


@given(st.text())
def test_chart_text_has_no_markup_and_reads_back(text):
    escaped = chart_text(text)
    assert not set(escaped) & set("<>{$")
    assert html.unescape(escaped) == text


@settings(max_examples=25)
@given(st.lists(st.floats(0.02, 1), min_size=2, max_size=MOST_BUBBLES))
def test_packed_circles_are_close_and_never_overlap(sizes):
    radii = np.sort(sizes)[::-1]
    centres = pack_circles(radii)
    first, second = np.triu_indices(len(radii), 1)
    assert (pdist(centres) >= radii[first] + radii[second] - 1e-6).all()
    assert (np.hypot(*centres.T) + radii).max() <= 2.2 * np.sqrt((radii**2).sum())


def test_a_bubbles_area_is_its_degree():
    bubbles = bubble_chart(pd.Series({"a": 1, "none": 0, "b": 9, "c": 4}), pd.Series({"b": 2}), SOURCE)["bubbles"]
    assert [(bubble["name"], bubble["degree"]) for bubble in bubbles] == [("b", 9), ("c", 4), ("a", 1)]
    assert [(bubble["radius"] / bubbles[2]["radius"]) ** 2 for bubble in bubbles] == pytest.approx([9, 4, 1])
    assert [bubble["colour"] for bubble in bubbles] == [SERIES[1], NEUTRAL, NEUTRAL]


def test_the_bubble_chart_says_what_it_leaves_out():
    chart = bubble_chart(pd.Series(range(1, 101), index=[f"F{n}" for n in range(100)]), pd.Series(), SOURCE)
    assert f"top {MOST_BUBBLES} of 100" in chart["note"] and "Simulated" in chart["note"]
    assert max(max(abs(bubble["x"]), abs(bubble["y"])) + bubble["radius"] for bubble in chart["bubbles"]) < 1
    assert "No feature has an edge" in bubble_chart(pd.Series({"a": 0}), pd.Series(), SOURCE)["note"]


def test_the_heat_map_holds_the_edges_with_linked_features_together():
    links = pd.DataFrame({"source": ["a", "b"], "target": ["c", "d"], "weight": [-0.9, 0.5]})
    matrix = clustered_matrix(Network(list("abcde"), links))
    assert sorted(matrix.index) == list("abcd")
    assert (matrix.loc["c", "a"], matrix.loc["b", "d"], matrix.loc["a", "b"]) == (-0.9, 0.5, 0)
    assert abs(matrix.index.get_loc("a") - matrix.index.get_loc("c")) == 1
    assert np.isnan(heat_map(matrix).data[0].z).sum() == 8


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit", "marginal"])
def test_the_scatter_shows_each_subjects_own_line(kind):
    fit = small_fit()
    a, b = fit.features[:2]
    expected = []
    for _, rows in fit.study.table.groupby("subject"):
        line = np.polynomial.Polynomial.fit(rows["time"], rows[b], 1).convert()
        own = {"slope": [line.coef[1]], "intercept": [line(fit.origin)], "marginal": [line(1.5)]}
        expected.extend(own.get(kind, rows[b] - line(rows["time"])))
    np.testing.assert_allclose(pair_points(fit, kind, a, b, 1.5)["y"], expected, atol=1e-5)


@pytest.mark.parametrize("kind", ["slope", "visit"])
def test_the_scatter_marks_the_subject_or_the_sample_with_a_limited_value(kind):
    frame = study_frame()
    frame.iloc[:, 4:] = np.random.default_rng(0).uniform(size=(len(frame), 6))
    frame.loc[21, "CRP"] = frame.loc[40, "IL6"] = 40
    points = pair_points(dcent.fit(dcent.read_study(frame)), kind, "CRP", "LEP")
    plain, marked = scatter_chart(points, "CRP", "LEP", kind).data
    assert list(marked.text) == ["P05"] and len(plain.x) == (239 if kind == "visit" else 59)


def test_a_curve_has_a_band_only_where_the_fit_has_one():
    for algorithm, bands in (("adjusted", 1), ("dcent1", 0)):
        fit = small_fit(algorithm)
        curves = fit.curves([tuple(fit.features[:2])], [1, 2, 3])
        traces = curves_chart(curves, "week").data
        np.testing.assert_array_equal(traces[0].y, curves["rho_raw" if bands else "rho"])
        assert sum(trace.fill == "tonexty" for trace in traces) == bands


def test_the_line_is_the_estimate_that_the_band_and_the_test_belong_to():
    curve = pd.DataFrame({"source": "a", "target": "b", "time": [0, 1], "rho": [0.8, 0.3], "rho_raw": [0.4, 0.8]})
    curve = curve.assign(pooled=False, rho_untested=[0.3, 0.9], untested_low=[0.2, 0.8], untested_high=[0.4, 1])
    observed = pd.DataFrame({"time": [0], "rho": [0.5], "subjects": [9], "ci_low": [0.25], "ci_high": [0.625]})
    traces = curves_chart(curve, "week", observed).data
    lines = {trace.name: list(trace.y) for trace in traces if trace.line.color}
    assert lines == {"Tested": [0.4, 0.8], "As estimated, untested": [0.3, 0.9]}
    assert (traces[-1].error_y.arrayminus[0], traces[-1].error_y.array[0]) == (0.25, 0.125)
    key = curves_chart(curve.assign(pooled=True), "week").layout.annotations[0].text
    assert key == "Solid: pooled. Dashed: as estimated, untested"


def test_the_times_with_few_subjects_are_shaded():
    curve = pd.DataFrame({"source": "a", "target": "b", "time": [0, 10], "rho": 0.5})
    shapes = curves_chart(curve, "week", followed=(0, 6)).layout.shapes
    assert [(shape.x0, shape.x1) for shape in shapes if shape.type == "rect"] == [(6, 10)]


def test_no_chart_reads_a_name_as_markup():
    fit = awkward_fit()
    network, label = build_network(fit, "slope", Selection()), fit.study.time_label
    a, b = AWKWARD[:2]
    for figure in (
        heat_map(clustered_matrix(network)),
        hubs_chart(hubs(network), "degree", modules(network)),
        scatter_chart(pair_points(fit, "slope", a, b), a, b, "slope"),
        curves_chart(fit.curves([(a, b)], [1, 2]), label),
        degree_chart(degree_over_time(fit, Selection()), label),
    ):
        text = str(figure.to_dict())
        assert "&lt;b&gt;x&lt;/b&gt;" in text
        assert not any(markup in text for markup in ("<b>x", "<i>", "$a$"))


def test_the_scatter_tells_how_much_of_a_subjects_slope_is_noise():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"subject": np.repeat(range(400), 4), "time": np.tile(range(4), 400)})
    frame["time"] *= np.where(frame["subject"] < 300, 1, 3)
    lines = (
        rng.normal(size=(400, 2))[frame["subject"]]
        + rng.normal(size=(400, 1))[frame["subject"]] * frame[["time"]].values
    )
    frame[["A", "B"]] = lines + rng.normal(size=lines.shape) * np.sqrt([5, 15])
    points = pair_points(dcent.fit(dcent.read_study(frame)), "slope", "A", "B")
    # The slopes have variance 1, and a subject's times a sum of squares of 5 or 45.
    shares = points.groupby(points["subject"].astype(int) < 300)[["x_noise", "y_noise"]].mean()
    np.testing.assert_allclose(shares, [[0.1, 0.25], [0.5, 0.75]], atol=0.05)
    said = scatter_caption(points, "slope", ("A", "B"), 1.0)
    assert f"r = {np.corrcoef(points['x'], points['y'])[0, 1]:.2f}" in said and "do not bear" not in said
    assert f"{shares.loc[True, 'x_noise']:.0%} of the variance for A" in said
    assert "do not bear ρ out" in scatter_caption(points, "slope", ("A", "B"), -0.9)


def test_a_subject_with_one_sample_has_a_point_in_the_level_scatter():
    rng, subjects = np.random.default_rng(0), np.repeat(np.arange(60), 3)
    frame = pd.DataFrame({"subject": subjects, "time": np.tile([0, 1, 2], 60)})
    level = rng.normal(size=60)
    for name in "AB":
        frame[name] = level[subjects] + 5 * frame["time"] + rng.normal(0, 0.1, 180)
    fit = dcent.fit(dcent.read_study(frame[(subjects < 20) | (frame["time"] == subjects % 3)]))
    points = pair_points(fit, "intercept", "A", "B")
    expected = level[points["subject"].astype(int)] + 5 * fit.origin
    assert len(points) == 60 and len(pair_points(fit, "slope", "A", "B")) == 20
    np.testing.assert_allclose(points["x"], expected, atol=0.4)
