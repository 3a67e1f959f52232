"""Long tables: they are written in pieces, and of a huge network only the strongest part is."""

import codecs
import hashlib
import io
import json
import re
import zipfile
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from dcent.export import graphs, tables
from dcent.export.bundle import bundle_files, omissions
from dcent.export.formats import sheet_rows, workbook
from dcent.export.report import networks as report
from dcent.export.results import Results
from dcent.export.tables import csv_bytes, edge_table
from dcent.model.results import edges
from dcent.network import Selection, read_reference
from tests.export.studies import fitted, pairs, read_csv, reference_file


def test_a_long_sheet_is_what_xlsxwriter_writes_but_for_the_spelling_of_numbers(monkeypatch):
    names = ["SEPT2", "=1+1", " a ", '<b> & "c"', "x\x01\ty\r\n", "_x0041_", "IL-1β", "\uffff", "", None, "1e5"]
    table = pd.DataFrame(
        {
            "name": names,
            "rho": [0.1, -1.0, 1e-300, np.nan, np.inf, 0.0, 1 / 3, 1e22, -2.5e-7, np.nan, 123456.789],
            "count": pd.array([*range(9), None, 10**15], dtype="Int64"),
            "bounded": pd.array([True, False] * 4 + [True, None, False], dtype="boolean"),
            "mixed": [1, "a", 2.5, True, None, ("p", "q"), 7, 8, 9, None, 0],
        }
    )

    def spelled(xml):
        return re.sub(rb"(?<=<v>)[^<]+", lambda number: repr(float(number[0])).encode(), xml)

    def parts():
        with zipfile.ZipFile(io.BytesIO(workbook.workbook_bytes({"a": table[:1], "b": table}, ["About"]))) as book:
            return {name: spelled(book.read(name)) for name in book.namelist() if name != "docProps/core.xml"}

    monkeypatch.setattr(workbook, "OPTIONS", {"constant_memory": True})  # in which it writes text inline
    plain = parts()
    monkeypatch.setattr(workbook, "CELL_BY_CELL", 2)
    monkeypatch.setattr(sheet_rows, "ROWS_AT_ONCE", 4)
    assert parts() == plain


def test_tables_written_in_pieces_are_those_written_at_once(monkeypatch):
    fit = replace(fitted(), study=replace(fitted().study, simulated=True))
    results = Results(fit, Selection(0, 0.9), 1.5)
    parts = [edge_table(fit, "marginal", results.selection, time) for time in results.times]
    monkeypatch.setattr(graphs, "MOST_GRAPHML_EDGES", 3)
    monkeypatch.setattr(edges, "DESCRIBED_AT_ONCE", 4)
    files = dict(bundle_files(results))
    written, plain = files["marginal_edges.csv"], csv_bytes(pd.concat(parts, ignore_index=True), simulated=True)
    assert min(map(len, parts)) > 12 and written.count(codecs.BOM_UTF8) == 1
    pd.testing.assert_frame_equal(read_csv(written), read_csv(plain), atol=1e-6)
    assert json.loads(files["settings.json"])["sha256"]["marginal_edges.csv"] == hashlib.sha256(written).hexdigest()


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(tables, "MOST_WHOLE", 10)
    monkeypatch.setattr(tables, "STRONGEST", 4)
    monkeypatch.setattr(report, "MOST_ROWS", 2)


def test_a_huge_network_gives_its_strongest_part_and_says_so(small_limits):
    selection, reference = Selection(0, 1), read_reference(reference_file(), fitted().study)
    asked = Results(fitted(), selection, reference=reference, compared="visit")
    files, whole = dict(bundle_files(asked)), dict(bundle_files(replace(asked, all_edges=True)))
    visit, marginal = read_csv(whole["visit_edges.csv"]), read_csv(whole["marginal_edges.csv"])
    assert len(visit) == 28 and len(marginal) == 4 * 28
    pd.testing.assert_frame_equal(read_csv(files["visit_edges.csv"]), visit.head(4))
    first = marginal.groupby("time").head(4).reset_index(drop=True)
    pd.testing.assert_frame_equal(read_csv(files["marginal_edges.csv"]), first)
    assert set(nx.parse_graphml(files["visit.graphml"]).edges) == set(pairs(visit.head(4)))
    assert files["nodes.csv"] == whole["nodes.csv"]
    compared, all_compared = (read_csv(one["comparison.csv"])["status"].value_counts() for one in (files, whole))
    assert compared["model_only"] == 4 < all_compared["model_only"] and compared["both"] == all_compared["both"]
    said = files["contents.txt"].decode()
    assert "visit_edges.csv has the strongest 4 of 28 edges" in said and "has 16 of 112 rows" in said
    assert "comparison.csv and comparison_unknown.csv list only the strongest" in said
    assert files["report.html"] == whole["report.html"] and b"The first 2 of " in files["report.html"]
    assert not omissions(replace(asked, all_edges=True)) and b"--all-edges" in whole["settings.json"]
