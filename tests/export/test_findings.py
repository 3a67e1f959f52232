"""Modules, gene sets, traits and direct links in the files."""

import io

import networkx as nx
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.export.bundle import bundle_files
from dcent.export.command import repeat_arguments
from dcent.export.results import Results
from dcent.findings.gene_sets.collection import read_gene_sets
from dcent.findings.modules.traits import module_traits
from dcent.study import Upload
from tests.export.studies import NAMES, files_in, fitted, pairs, read_csv
from tests.findings.modules.planted import TRUE, planted

GMT = "\n".join(f"{name}\t\t" + "\t".join(genes) for name, genes in {"=<b>first": TRUE[0], "second": TRUE[1]}.items())


@pytest.fixture(scope="module")
def files():
    return dict(bundle_files(Results(fitted())))


def test_the_tables_are_the_librarys(files):
    modules = dcent.find_modules(fitted())
    written = read_csv(files["modules.csv"]).query("kind == 'slope'")
    pd.testing.assert_frame_equal(
        written[["module", "size", "p"]], modules.table[["module", "size", "p"]], check_dtype=False
    )
    members = read_csv(files["module_members.csv"]).query("kind == 'slope' and supported")
    assert dict(zip(members["feature"], members["sign"], strict=True)) == dict(zip(NAMES[:3], [1, 1, -1], strict=True))
    assert list(read_csv(files["module_traits.csv"]).query("kind == 'slope'")["p"]) == list(module_traits(modules)["p"])
    direct = read_csv(files["direct_links.csv"]).query("kind == 'intercept'")
    assert pairs(direct, "partial") == pairs(fitted().direct("intercept"), "partial")
    assert {"modules", "module_courses", "direct_links"} <= set(
        pd.ExcelFile(io.BytesIO(files["tables.xlsx"])).sheet_names
    )


def test_the_graph_and_the_report_have_the_modules(files):
    graph = nx.parse_graphml(files["slope.graphml"])
    assert [graph.nodes[name].get("found_module") for name in NAMES[:4]] == ["M1", "M1", "M1", None]
    assert graph.nodes[NAMES[2]]["module_sign"] == -1 and graph.edges[NAMES[0], NAMES[1]]["partial"] > 0.2
    report = files["report.html"].decode()
    assert "Slope module M1" in report and "Visit modules: none" in report and "Direct visit links" in report
    assert "average linkage" in files["methods.txt"].decode()


def test_scores_come_only_with_the_analysis(files):
    assert "module_scores.csv" not in files
    scores = read_csv(dict(bundle_files(Results(fitted()), b"analysis"))["module_scores.csv"])
    assert list(scores["slope_M1"]) == list(dcent.find_modules(fitted()).scores["M1"])


def test_sets_that_match_nothing_cost_a_notice_and_nothing_else():
    gene_sets = [read_gene_sets(Upload("sets.gmt", GMT.encode())), "hallmark"]
    results = Results(fitted(), gene_sets=gene_sets)
    assert (
        b"No gene set was tested. No feature is in any set of sets.gmt" in dict(bundle_files(results))["contents.txt"]
    )
    assert repeat_arguments(results)[-6:-2] == ["--gene-sets", "sets.gmt", "--gene-sets", "hallmark"]


def test_the_command_tests_a_file_of_sets_and_refuses_a_bad_one_before_the_fit(tmp_path, capsys):
    planted(120).to_csv(tmp_path / "study.csv", index=False)
    (tmp_path / "sets.gmt").write_text(GMT)
    words = ["fit", str(tmp_path / "study.csv"), "--out", str(tmp_path / "out"), "--gene-sets"]
    assert main([*words, str(tmp_path / "absent.gmt")]) == 2 and not (tmp_path / "out").exists()
    assert main([*words, str(tmp_path / "sets.gmt")]) == 0
    assert "Supported modules: 2 slope, 0 level, 0 visit." in capsys.readouterr().out
    files = files_in(tmp_path / "out")
    sets = read_csv(files["module_gene_sets.csv"])
    assert set(sets["set"]) == {"'=<b>first", "second"} and (sets["overlap"] == 6).all() and (sets["q"] < 1e-4).all()
    assert b"=&lt;b&gt;first" in files["report.html"] and b"<b>first" not in files["report.html"]
