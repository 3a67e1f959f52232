"""What the exports say of modules that a cause made, and of their cohesion. The studies are simulated."""

import io

import networkx as nx
import pandas as pd
import pytest

import dcent
from dcent.export.bundle import bundle_files
from dcent.export.findings.modules import ModulesFinding
from dcent.export.results import Results
from dcent.findings.modules.traits import not_surviving
from tests.export.studies import read_csv
from tests.findings.modules.planted import fitted, holding, parting_arms, responding


@pytest.fixture(scope="module")
def modules():
    return dcent.find_modules(fitted(parting_arms()))


@pytest.fixture(scope="module")
def files(modules):
    return dict(bundle_files(Results(modules.fit, answers=[modules])))


def test_every_table_marks_a_module_that_does_not_survive(modules, files):
    expected = {(holding(modules, "F00"), True), (holding(modules, "F20"), False)}
    sheets = pd.read_excel(io.BytesIO(files["tables.xlsx"]), sheet_name=None)
    for name in "modules", "module_members", "module_courses", "module_cohesion", "module_traits":
        column = "survives" if name == "modules" else "module_survives"
        for table in read_csv(files[f"{name}.csv"]), sheets[name]:
            slope = table[table["kind"] == "slope"]
            assert expected <= set(zip(slope["module"], slope[column], strict=True))
    scores = Results(modules.fit, answers=[modules]).finding(ModulesFinding).tables()["module_scores"]
    assert list(scores.filter(like="survives")) == [f"slope_{holding(modules, 'F20')}_survives"]


def test_the_graph_the_report_and_the_methods_mark_it(files):
    nodes = nx.parse_graphml(files["slope.graphml"]).nodes
    assert [nodes[name].get("module_survives") for name in ("F00", "F20", "F10")] == [True, False, None]
    assert files["report.html"].decode().count("It did not survive adjusting for arm") == 1
    assert b"A module survived adjusting for arm if" in files["methods.txt"]


def test_the_marks_are_saved(modules):
    members = {}
    again = ModulesFinding.load(ModulesFinding.save(modules, members), members, modules.fit)
    pd.testing.assert_frame_equal(again.table, modules.table, check_dtype=False)
    assert not_surviving(again) == [holding(modules, "F20")]


def test_a_change_of_cohesion_is_in_the_table_the_report_and_the_methods():
    modules = dcent.find_modules(fitted(responding()), "visit")
    files = dict(bundle_files(Results(modules.fit, answers=[modules])))
    table = read_csv(files["module_cohesion.csv"])
    assert set(table.query("change_q <= 0.05")["module"]) == {holding(modules, "F00")}
    assert len(table) == 10
    assert files["report.html"].decode().count("It rose most clearly from") == 1
    assert files["report.html"].count(b"<figcaption>Cohesion of M") == 1
    assert b"jackknife over subjects" in files["methods.txt"]
