from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from benchmarks.simulation_study import run as running
from benchmarks.simulation_study.chart import chart
from benchmarks.simulation_study.grid import Cell, cells, data_sets
from benchmarks.simulation_study.measures import measure, target_of
from benchmarks.simulation_study.methods import METHODS, Estimate
from benchmarks.simulation_study.page import PAGE, markdown, write_block
from benchmarks.simulation_study.tables import blocks, coverage, edges
from dcent.simulate import MixedTruth, simulate

SMALL = [Cell("Modules", 30, 5, 5), Cell("Toeplitz, gamma", 30, 5, 5)]


def test_a_cell_has_one_truth_and_ten_different_data_sets():
    drawn = list(data_sets(SMALL[0]))
    assert len({id(each.truth) for each in drawn}) == 1
    assert len({each.study.table.iloc[0, 2] for each in drawn}) == 10


def test_the_truth_itself_has_no_error():
    truth = simulate(features=10, shared_noise=0.5).truth
    figures = measure(Estimate(truth.random_effects_cov(), truth.error_cov(), 0), target_of(truth, 5))
    assert max(figures[name] for name in ("d_frobenius", "d_l1", "v_frobenius", "v_l1")) < 1e-12
    assert figures["signs"] == 1
    assert figures["slope_found"] == figures["slope_right"] == figures["slope_true"] == 20


def test_an_edge_of_the_wrong_sign_is_found_but_not_right():
    true, estimated = np.eye(4), np.eye(4)
    true[[1, 3], [3, 1]], estimated[[1, 3], [3, 1]] = 0.5, -0.5
    figures = measure(Estimate(estimated, np.eye(2), 0), target_of(MixedTruth.from_matrices(true, [1, 1]), 3))
    assert (figures["slope_found"], figures["slope_right"], figures["slope_true"]) == (1, 0, 1)
    assert figures["signs"] == 14 / 16
    assert figures["d_l1"] == pytest.approx(2 / 16)
    assert figures["d_frobenius"] == pytest.approx(np.sqrt(2 / 4.5))


@pytest.mark.parametrize("method", [name for name in METHODS if name != "no_edges"])
def test_every_method_recovers_a_large_study_at_a_distant_origin(method):
    drawn = simulate("unstructured", 4000, 4, 5)
    target = target_of(drawn.truth, 5)
    figures = measure(METHODS[method](drawn.study, target.origin), target)
    assert figures["d_frobenius"] < 0.25 and figures["v_frobenius"] < 0.07


def test_precision_pools_the_edges_of_all_data_sets():
    counts = {"found": [10, 90], "right": [10, 30], "true": [100, 100]}
    columns = {f"{kind}_{name}": v for kind in ("slope", "intercept", "marginal") for name, v in counts.items()}
    table = edges(pd.DataFrame({"setting": "Modules", "method": "dcent1", **columns}))
    assert table.loc[("slope", "Modules"), "dcent1"] == "40% / 20%"


def test_a_run_resumes_and_reports_only_cells_that_every_method_finished(tmp_path, monkeypatch):
    methods = ["no_edges", "pairwise"]
    running.run(SMALL, methods[:1], tmp_path, minutes=10)
    monkeypatch.setitem(METHODS, "no_edges", None)
    running.run(SMALL[:1], methods, tmp_path, minutes=10)
    running.run(SMALL, methods, tmp_path, minutes=0)
    fits = running.results(SMALL, methods, tmp_path)
    assert len(fits) == 20
    assert coverage(fits, SMALL).endswith("1 of 2 cells, 10 data sets. Left out: 1 at K = 5, T = 5.")
    running.forget(SMALL, methods[1:], tmp_path)
    assert running.results(SMALL, methods, tmp_path).empty
    assert len(running.results(SMALL, methods[:1], tmp_path)) == 20


def test_every_table_has_its_place_in_the_page(tmp_path):
    running.run(SMALL, ["pairwise", "adjusted"], tmp_path, minutes=10)
    fits = running.results(SMALL, ["pairwise", "adjusted"], tmp_path)
    page = tmp_path / "page.md"
    page.write_bytes(PAGE.read_bytes())
    texts = {"coverage": coverage(fits, cells()), **blocks(fits)}
    for name, text in texts.items():
        write_block(name, text, page)
    assert all(text in page.read_text(encoding="utf-8") and "nan" not in text for text in texts.values())
    assert "Adjusted" in "".join(ElementTree.fromstring(chart(fits)).itertext())


def test_markdown_table():
    table = pd.DataFrame({"a": ["x", "x"], "b": ["p", "q"], "c": ["1", "2"]}).set_index(["a", "b"])
    assert markdown(table) == "| a | b | c |\n| --- | --- | --: |\n| x | p | 1 |\n|  | q | 2 |"
