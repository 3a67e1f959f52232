"""A pooled ρ is called pooled, in the files and on the page."""

import io

import networkx as nx
import pandas as pd

import dcent
from dcent.dashboard.session.workspace import Workspace
from dcent.export.bundle import bundle_files
from dcent.export.results import Results
from dcent.network import Selection, read_reference
from dcent.study import Upload
from tests.dashboard.apps import open_page
from tests.export.test_dependent_edges import page_with
from tests.model.results.test_marginal import at_visits, fitted, study


def test_files_say_which_edges_are_pooled_and_how_the_others_change():
    files = dict(bundle_files(Results(fitted(), Selection(0.1, 0.05))))
    edges = pd.read_csv(io.BytesIO(files["marginal_edges.csv"]))
    assert set(edges.loc[edges["pooled"], "source"]) == {"E"} and set(edges["source"]) == set("ACE")
    graph = nx.read_graphml(io.BytesIO(files["marginal.graphml"]))
    assert graph.edges["E", "F"]["pooled"] and not graph.edges["C", "D"]["pooled"]
    assert b"shape,largest_change,time_from,time_to" in files["changes.csv"]
    assert all(text in files["report.html"].decode() for text in ("<th>Pooled</th>", "<td>peaks</td>"))
    assert b"pooled: true where" in files["contents.txt"]


def test_the_evidence_of_a_pooled_edge_gives_that_visits_own_correlation():
    app, text = page_with("over_time", fitted(), ("E", "F"), time=3.0)
    text = text.replace("\\", "")
    assert "pooled over all times =" in text and "ρ at time" not in text and "as estimated, untested" in text
    assert f"give {at_visits('E', 'F')[-1].statistic:.2f}" in text
    assert app.table[0].value["Subjects"].tolist() == [300] * 5
    assert "ρ at time 3 =" in page_with("over_time", fitted(), ("A", "B"), time=3.0)[1]


def test_known_links_say_which_edges_are_pooled():
    fit = fitted()
    known = read_reference(Upload("known.csv", b"source,target\nA,B\nC,D\nE,F\nA,F\n"), fit.study)
    results = Results(fit, Selection(0.1, 0.05), at=3.0, reference=known, compared="marginal")
    space = Workspace()
    space.open_fit(fit)
    space.reference = known
    space.view.compare("marginal")
    space.view.update(time=3.0)
    app = open_page("compare", space=space)
    assert any("A pooled ρ is of all times together" in one.value for one in app.caption)
    for table in app.dataframe[0].value, results.marked(results.comparison.table):
        pooled = table.set_index(["source", "target"])["pooled"]
        assert pooled["E", "F"] and not pooled["A", "B"] and pd.isna(pooled["A", "F"])
    assert results.marked(results.comparison.table[:0]).empty
    level = Results(fit, Selection(0.1, 0.05), reference=known, compared="intercept")
    assert "pooled" not in level.marked(level.comparison.table)


def test_where_no_pair_changes_the_page_offers_untested_ones():
    steady = dcent.fit(dcent.read_study(study().table[["subject", "time", "A", "C", "E", "F"]]))
    app, text = page_with("over_time", steady, ())
    assert "correlation changes significantly" in text and "move most** :gray-badge[Untested]" in text
    assert len(app.get("plotly_chart")) == 1
