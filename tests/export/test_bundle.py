import hashlib
import io
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from dcent import model
from dcent.export import bundle, graphs
from dcent.export.bundle import bundle_files
from dcent.export.contents import DESCRIPTIONS
from dcent.export.formats import workbook
from dcent.export.formats.graphml import graphml_bytes
from dcent.export.results import Results
from dcent.network import ReferenceFilter, Selection, layout, read_reference
from dcent.study import read_study
from tests.export.studies import NAMES, fitted, pairs, read_csv, reference_file, study_file, table

RELEASED_COLUMNS = ["source", "target", "rho", "rho_raw", "ci_low", "ci_high", "p", "q", "bounded"]


@pytest.fixture(scope="module")
def files():
    reference = read_reference(reference_file(), fitted().study)
    return dict(bundle_files(Results(fitted(), Selection(0.45), 1.5, reference, ReferenceFilter(0.7))))


def above(matrix, cutoff):
    return {
        (a, b): matrix.loc[a, b] for i, a in enumerate(NAMES) for b in NAMES[i + 1 :] if abs(matrix.loc[a, b]) > cutoff
    }


def test_the_edge_tables_are_the_matrices_above_the_cutoff(files):
    for kind in ("slope", "intercept"):
        edges, matrix = read_csv(files[f"{kind}_edges.csv"]), read_csv(files[f"{kind}_matrix.csv"], index_col=0)
        assert list(edges) == [*RELEASED_COLUMNS, "rho_thresholded"]
        np.testing.assert_array_equal(matrix.loc[NAMES, NAMES], fitted().correlation(kind))
        assert pairs(edges) == pytest.approx(above(matrix, 0.45))
    signs = {pair: np.sign(rho) for pair, rho in pairs(read_csv(files["slope_edges.csv"])).items()}
    assert signs == {(NAMES[0], NAMES[1]): 1, (NAMES[0], NAMES[2]): -1, (NAMES[1], NAMES[2]): -1}
    np.testing.assert_array_equal(read_csv(files["random_effects_cov.csv"], index_col=0), fitted().random_effects_cov)


@pytest.mark.parametrize("fdr", [0.05, 1])
def test_with_a_false_discovery_rate_rho_is_the_one_that_the_interval_belongs_to(fdr):
    files, library = (
        dict(bundle_files(Results(fitted(), Selection(0.05, fdr)))),
        fitted().edges("slope", 0.05, fdr=fdr),
    )
    edges = read_csv(files["slope_edges.csv"])
    assert list(edges) == list(library)
    assert pairs(edges) == pairs(edges, "rho_raw") == pairs(library, "rho_raw") != pairs(library)
    assert pairs(edges, "rho_thresholded") == pairs(library)
    assert edges["rho"].between(edges["ci_low"], edges["ci_high"]).all()
    sheet = pd.read_excel(io.BytesIO(files["tables.xlsx"]), "slope_edges")
    assert list(sheet) == list(library) and pairs(sheet) == pytest.approx(pairs(edges))
    graph = nx.parse_graphml(files["slope.graphml"])
    assert {(a, b): edge["rho"] for a, b, edge in graph.edges(data=True)} == pairs(edges)
    assert b"rho_thresholded" in files["slope.graphml"]
    assert graph.graph["provenance"] == "study.csv · Visit-adjusted fit"


def test_the_workbook_and_the_graph_keep_the_released_columns(files):
    sheet = pd.read_excel(io.BytesIO(files["tables.xlsx"]), "slope_edges")
    assert list(sheet) == [*RELEASED_COLUMNS, "rho_thresholded"]
    assert b"ci_low" in files["slope.graphml"] and b"<th>Thresholded \xcf\x81</th><th>p</th>" in files["report.html"]


def test_marginal_edges_cover_the_visits_and_the_sliders_time(files):
    edges = read_csv(files["marginal_edges.csv"])
    assert list(edges["time"].unique()) == [0, 1.5, 2, 4, 6]
    for time, rows in edges.groupby("time"):
        assert pairs(rows) == pytest.approx(above(fitted().marginal(time), 0.45))
    np.testing.assert_array_equal(read_csv(files["marginal_matrix.csv"], index_col=0), fitted().marginal(1.5))


def test_the_comparison_follows_the_filter(files):
    comparison = read_csv(files["comparison.csv"])
    assert list(comparison) == ["source", "target", "rho", "reference_score", "status"]
    assert pairs(comparison, "status") == {
        (NAMES[0], NAMES[1]): "both",
        (NAMES[0], NAMES[2]): "model_only",
        (NAMES[1], NAMES[2]): "model_only",
        (NAMES[3], NAMES[4]): "reference_only",
    }


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit", "marginal"])
def test_graphml_holds_the_edges_and_the_positions(files, kind):
    graph, edges = nx.parse_graphml(files[f"{kind}.graphml"]), read_csv(files[f"{kind}_edges.csv"])
    edges = edges[edges["time"] == 1.5] if kind == "marginal" else edges
    assert {name: (node["x"], node["y"]) for name, node in graph.nodes(data=True)} == layout(fitted())
    assert {(a, b): edge["rho"] for a, b, edge in graph.edges(data=True)} == pairs(edges)
    assert all(edge["weight"] == abs(edge["rho"]) for *_, edge in graph.edges(data=True))
    assert all(node["degree"] == graph.degree(name) and node["label"] == name for name, node in graph.nodes(data=True))


def test_graphml_leaves_out_what_is_missing_and_keeps_keys_apart():
    nodes = pd.DataFrame({"rho": [np.nan, 1.0], "a b": ["x\x01", None], "a_b": True}, index=["line\nbreak", "tab\t"])
    edges = pd.DataFrame({"source": ["line\nbreak"], "target": ["tab\t"], "rho": ["text"]})
    graph = nx.parse_graphml(graphml_bytes(nodes, edges, {"name": "n"}))
    assert dict(graph.nodes(data=True)) == {
        "line\nbreak": {"a b": "x\\u0001", "a_b": True},
        "tab\t": {"rho": 1.0, "a_b": True},
    }
    assert graph.edges["line\nbreak", "tab\t"] == {"rho": "text"}


def test_the_workbook_equals_the_csv_files_and_its_names_are_text(files):
    book = openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))
    assert [(cell.value, cell.data_type) for cell in book["nodes"]["A"][1:]] == [(name, "s") for name in NAMES]
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    for name in ("slope_edges", "marginal_edges", "changes", "features", "comparison"):
        sheet = pd.read_excel(io.BytesIO(files["tables.xlsx"]), name, engine="openpyxl")
        written = read_csv(files[f"{name}.csv"])
        pd.testing.assert_frame_equal(sheet, written, check_dtype=False)


def test_a_long_sheet_is_cut_at_each_time_and_says_so(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 4)
    long = pd.DataFrame({"time": [0, 0, 0, 1, 1, 1], "rho": [9, 8, 7, 6, 5, 4]})
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook_bytes({"marginal": long}, [])))
    assert [cell.value for cell in book["marginal"]["B"]] == ["rho", 9, 8, 6, 5]
    assert "has 6 rows" in book["about"]["A1"].value


def test_every_file_is_described_and_has_its_checksum(files):
    recorded = json.loads(files["settings.json"])["sha256"]
    assert recorded == {
        name: hashlib.sha256(data).hexdigest() for name, data in files.items() if name != "settings.json"
    }
    assert all(DESCRIPTIONS[name] in files["contents.txt"].decode() for name in files)
    assert "analysis.dcent" not in files


def test_under_fdr_the_weight_is_the_raw_correlation():
    files = dict(bundle_files(Results(fitted(), Selection(0, 0.5))))
    edges, graph = read_csv(files["intercept_edges.csv"]), nx.parse_graphml(files["intercept.graphml"])
    assert pairs(edges, "q") == pairs(fitted().edges("intercept", 0, fdr=0.5), "q")
    assert {(a, b): edge["weight"] for a, b, edge in graph.edges(data=True)} == pairs(
        edges.assign(rho=edges["rho_raw"].abs())
    )


def test_large_matrices_are_left_out_with_a_word(monkeypatch):
    monkeypatch.setattr(bundle, "MOST_MATRIX_FEATURES", 7)
    files = dict(bundle_files(Results(fitted("dcent1"), Selection(1.0))))
    assert not [name for name in files if "matrix" in name or name.startswith(("visit", "random"))]
    assert b"The matrices are left out" in files["contents.txt"]
    assert list(read_csv(files["marginal_edges.csv"])) == ["source", "target", "rho", "time", "bounded"]


def test_a_dense_graphml_keeps_its_strongest_edges_with_a_word(monkeypatch):
    monkeypatch.setattr(graphs, "MOST_GRAPHML_EDGES", 2)
    files = dict(bundle_files(Results(fitted(), Selection(0.45))))
    edges = read_csv(files["slope_edges.csv"])
    assert set(nx.parse_graphml(files["slope.graphml"]).edges) == set(pairs(edges.head(2)))
    assert b"slope.graphml has the strongest 2 of 3 edges" in files["contents.txt"]


def test_every_file_of_a_simulated_study_says_so(files):
    fit = replace(fitted(), study=replace(fitted().study, simulated=True))
    marked = dict(bundle_files(Results(fit, Selection(0))))
    about = openpyxl.load_workbook(io.BytesIO(marked.pop("tables.xlsx")))["about"]
    assert any("simulated" in cell.value for cell in about["A"])
    assert [name for name, data in marked.items() if b"simulated" not in data and data.count(b"\n") > 1] == []
    assert [name for name, data in files.items() if b"simulated" in data and name.endswith((".csv", ".txt"))] == []


@pytest.mark.parametrize(("visits", "algorithm"), [([0], "dcent2"), ([0, 6], "adjusted"), ([0, 6], "dcent1")])
def test_designs_with_one_or_two_visits(visits, algorithm):
    fit = model.fit(read_study(study_file(table().query("time in @visits"))), algorithm)
    files = dict(bundle_files(Results(fit)))
    assert (NAMES[4], NAMES[5]) in pairs(read_csv(files["intercept_edges.csv"]))
    assert ("changes.csv" in files) == (len(visits) > 1)
    assert (b"cross-sectional" if len(visits) == 1 else b"error variance was taken as zero") in files["methods.txt"]
