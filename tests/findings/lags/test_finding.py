"""The lags in the command's files and in a saved analysis."""

import io

import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.export.findings import lags as finding
from dcent.findings.lags.notices import NOT_CAUSES
from dcent.saved.extras import Extras, analysis_bytes, extras_of
from tests.export.studies import section_of
from tests.findings.lags.lagged import fitted, planted


def test_the_lags_and_their_caveat_reach_every_file_and_are_not_sought_twice(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    planted(features=4).rename(columns={"F0": "<b>A</b>"}).to_csv("study.csv", index=False)
    assert main(["fit", "study.csv", "--save-analysis", "--out", "one"]) == 0
    assert NOT_CAUSES in capsys.readouterr().out
    monkeypatch.delattr(finding, "find_lags")
    assert main(["fit", "one/analysis.dcent", "--out", "two"]) == 0
    texts = {name: (tmp_path / "two" / name).read_text("utf-8") for name in ("report.html", "contents.txt", "lags.csv")}
    assert texts["lags.csv"] == (tmp_path / "one" / "lags.csv").read_text("utf-8")
    assert NOT_CAUSES in texts["contents.txt"] and "not causation" in texts["report.html"]
    section = section_of(texts["report.html"], "lags")
    assert NOT_CAUSES in section and "<td>&lt;b&gt;A&lt;/b&gt;</td><td>F1</td>" in section
    assert set(pd.read_excel("two/tables.xlsx", "lags", engine="calamine")["target"]) == {"F1", "F2"}


@pytest.mark.parametrize("visits", [3, 8])
def test_a_saved_answer_opens_whole(visits):
    lags = dcent.find_lags(fit := fitted(planted(times=range(visits))))
    (opened,) = extras_of(dcent.load(io.BytesIO(analysis_bytes(fit, {}, Extras(answers=[lags]))))).answers
    pd.testing.assert_frame_equal(opened.edges(1), lags.edges(1))
    assert (repr(opened), opened.notices, opened._extent) == (repr(lags), lags.notices, lags._extent)
    assert bool(finding.LagsFinding.usual_questions(fit)) == (visits == 8)
