"""The mark of an edge that does not survive the adjustment, in every file and on the pages."""

import io
from functools import cache

import networkx as nx
import pandas as pd
import pytest

import dcent
from dcent.dashboard.session.workspace import Workspace
from dcent.export.bundle import bundle_files
from dcent.export.contents import describe_columns
from dcent.export.results import Results
from dcent.figures.view.panels import network_panel, timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.model import fitting
from dcent.network import Selection, build_network, read_reference
from dcent.study import Upload
from tests.dashboard.apps import open_page
from tests.model.results.test_survival import TRUE_PAIRS, arms, pairs_of, pooled

SIGNIFICANT = Selection(0.3, 0.05)
NOTE = "adjusted for arm"


@cache
def reference():
    links = b"source,target,score\nF08,F09,0.9\nF00,F01,0.9\nF10,F15,0.9\nF11,F16,0.9\n"
    return read_reference(Upload("known.csv", links), arms())


def test_every_file_of_edges_has_the_mark():
    files = dict(bundle_files(Results(pooled(), SIGNIFICANT, reference=reference())))
    for name in "slope_edges", "comparison":
        for table in (
            pd.read_csv(io.BytesIO(files[f"{name}.csv"])),
            pd.read_excel(io.BytesIO(files["tables.xlsx"]), name),
        ):
            assert pairs_of(table[table["survives"] == 1]) == TRUE_PAIRS
            assert table["survives"].isna().equals(table["rho"].isna())
            assert table["rho_adjusted"].isna().equals(table["rho"].isna())
    graph = nx.read_graphml(io.BytesIO(files["slope.graphml"]))
    assert {(a, b) for a, b, kept in graph.edges(data="survives") if kept} == TRUE_PAIRS
    assert b"survives,partial_adjusted" in files["direct_links.csv"]
    assert all(NOTE in files[name].decode() for name in ("contents.txt", "report.html", "slope.graphml"))
    assert "<td>no</td>" in files["report.html"].decode()


def test_pictures_mark_the_edges_of_the_arms():
    fit, names = pooled(), pooled().features
    still = network_panel(fit, build_network(fit, "slope", SIGNIFICANT), SIGNIFICANT)
    for panel in view_payload(fit, [still, timeline_panel(fit, SIGNIFICANT)])["panels"]:
        marks = panel["dependent"].get("marks") or panel["dependent"]["flips"]
        dependent = {
            (names[a], names[b]) for a, b, mark in zip(panel["source"], panel["target"], marks, strict=True) if mark
        }
        assert ("F00", "F01") in dependent and not dependent & TRUE_PAIRS
        assert panel["dependent"]["label"].startswith("depends on arm")


def page_with(name, fit, picked, **view):
    space = Workspace()
    space.open_fit(fit)
    space.view.update(picked=picked, **view)
    app = open_page(name, space=space)
    assert not app.error
    return app, " ".join(text.value for text in [*app.markdown, *app.caption])


@pytest.mark.parametrize("name", ["networks", "over_time"])
def test_pages_mark_the_table_and_say_it_of_a_picked_edge(name):
    app, text = page_with(name, pooled(), ("F00", "F01"), time=3.0)
    assert "survives" in app.dataframe[0].value
    assert "Depends on arm" in text and "An edge does not survive if" in text and "can still drop out" in text


def test_edges_that_could_not_be_checked_say_so(monkeypatch):
    def too_small(*given, **named):
        raise dcent.InputError("Too few subjects.")

    fit, said = dcent.fit(arms()), "could not be checked against arm"
    monkeypatch.setattr(fitting, "fit_with", too_small)
    assert "survives" not in fit.edges("slope")
    assert page_with("networks", fit, ("F00", "F01"))[1].count(said) == 2
    assert said in describe_columns(fit, False)[-1]
    assert "could not" not in " ".join(describe_columns(pooled(), False))


def test_the_page_gives_the_thresholded_value_where_it_differs():
    fit = dcent.fit(arms(), adjust="all", strength=100)
    text = page_with("networks", fit, ("F08", "F09"))[1]
    assert f"= {fit.pair('F08', 'F09').loc['slope', 'rho_raw']:.2f}" in text
    assert "In Python this ρ is `rho_raw`. Thresholded, it is 0.00" in text and "urvives" not in text
