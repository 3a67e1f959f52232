"""A finding that is added to the one list reaches every place, and a warning travels with what it touches."""

import io
from dataclasses import dataclass
from html import escape
from typing import ClassVar

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.dashboard.session.findings import answer_to, ask
from dcent.dashboard.session.saving import open_saved, saver
from dcent.dashboard.session.workspace import Workspace
from dcent.export import contents
from dcent.export.bundle import bundle_files
from dcent.export.findings import FINDINGS
from dcent.export.findings.protocol import Finding
from dcent.export.flags import Flag
from dcent.export.report.sections import Section
from dcent.export.results import Results
from dcent.notices import Notice
from tests.dashboard.apps import open_page, texts
from tests.export.studies import NAMES, files_in, fitted, read_csv, section_of, study_file, table


@dataclass
class Highest:
    count: int
    features: list
    notices = (Notice("Means say little.", "means"),)


class HighestFinding(Finding):
    key, answer_type, computed = "highest", Highest, 0
    files: ClassVar = {"highest.csv": "The features with the highest means."}
    flags = (Flag("highest", "N", "List so many.", int),)

    @classmethod
    def from_flags(cls, given, study, settings):
        return [given["highest"]] if "highest" in given else []

    @classmethod
    def compute(cls, fit, question, progress, executor):
        cls.computed += 1
        return Highest(question, list(fit.study.table[fit.features].mean().nlargest(question).index))

    @classmethod
    def question_of(cls, answer):
        return answer.count

    @classmethod
    def save(cls, answer, members):
        return vars(answer)

    @classmethod
    def load(cls, about, members, fit):
        return Highest(**about)

    def sentences(self):
        return [f"{self.answers[0].count} features are highest."]

    def tables(self):
        return {"highest": pd.DataFrame({"feature": self.answers[0].features})}

    def sections(self):
        return [Section("highest", "The highest features")]

    def methods(self):
        return ["Means were ranked."]

    def as_flags(self):
        return {"highest": self.known[0].count}


@pytest.fixture
def highest(monkeypatch):
    monkeypatch.setattr(HighestFinding, "computed", 0)
    monkeypatch.setitem(contents.DESCRIPTIONS, *next(iter(HighestFinding.files.items())))
    FINDINGS.append(HighestFinding)
    yield HighestFinding
    FINDINGS.remove(HighestFinding)


def test_a_new_finding_reaches_the_command_and_every_export(highest, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.csv").write_bytes(study_file().data)
    assert main(["fit", "study.csv", "--highest", "2", "--save-analysis", "--out", "one"]) == 0
    said = capsys.readouterr()
    assert "2 features are highest." in said.out and "Means say little." in said.err
    assert main(["fit", "one/analysis.dcent", "--out", "two"]) == 0 and highest.computed == 1
    files = files_in(tmp_path / "two")
    assert read_csv(files["highest.csv"])["feature"].tolist() == list(table()[NAMES].mean().nlargest(2).index)
    assert "highest" in pd.ExcelFile(io.BytesIO(files["tables.xlsx"])).sheet_names
    assert all(text in files["report.html"] for text in (b"The highest features", b"Means say little.", b"were ranked"))
    assert b"Means were ranked." in files["methods.txt"] and b"--highest 2" in files["settings.json"]


def test_a_new_finding_is_kept_by_the_workspace_and_its_saved_analysis(highest):
    (space := Workspace()).open_fit(fitted())
    assert ask(space, highest, 3).wait(60) and answer_to(space, highest, 2) is None
    open_saved(other := Workspace(), dcent.load(io.BytesIO(saver(space)())))
    assert answer_to(other, highest, 3) == answer_to(space, highest, 3) is not None and highest.computed == 1


def test_the_tested_modules_come_before_the_communities():
    files = dict(bundle_files(Results(fitted())))
    nodes, members = read_csv(files["nodes.csv"]).set_index("feature"), dcent.find_modules(fitted()).members
    first = members.loc[members["module"] == "M1", "feature"]
    assert set(nodes.index[nodes["slope_tested_module"] == "M1"]) == set(first)
    assert list(nodes).index("visit_tested_module") < list(nodes).index("slope_module")
    node = nx.read_graphml(io.BytesIO(files["slope.graphml"])).nodes[first.iloc[0]]
    assert node["tested_module"] == node["found_module"] == "M1"
    assert list(node).index("tested_module") < list(node).index("module")


def test_the_library_the_terminal_the_report_and_the_page_give_the_same_warning(tmp_path, monkeypatch, capsys):
    frame = table()
    frame[NAMES] += np.outer((frame["sex"] == "m") * frame["time"], np.full(len(NAMES), 2))
    monkeypatch.chdir(tmp_path)
    frame.to_csv("study.csv", index=False)
    fit = dcent.fit(dcent.read_study("study.csv"))
    (warning,) = [notice for notice in fit.notices if notice.cause == "cause:sex"]
    assert "of the slope edges" in warning and warning in dcent.find_modules(fit).notices
    assert main(["fit", "study.csv", "--out", "out"]) == 0
    assert f"Warning: {warning} To refit: --adjust sex" in capsys.readouterr().err
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for section in "slope", "slope_M1":
        assert escape(warning) in section_of(report, section)
    assert warning in texts(open_page("modules", fit=fit).warning)
