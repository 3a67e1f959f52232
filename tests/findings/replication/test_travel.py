"""The verdicts in the terminal, the files, a saved analysis and on the page."""

import io
import json

import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.dashboard.replication.source import Source
from dcent.dashboard.session.draft import Draft
from dcent.dashboard.session.replication import SLOT, known_replication
from dcent.dashboard.session.saving import open_saved
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings.replication import ReplicationFinding
from dcent.export.results import Results
from dcent.figures.replication.wording import headline
from dcent.findings.replication.replicate import Question, replicate
from dcent.saved.extras import Extras, analysis_bytes
from dcent.study import Upload
from dcent.study.prepare import Preparation, prepare
from tests.dashboard.apps import control, open_page, texts
from tests.export.studies import files_in, read_csv
from tests.findings.replication.pairs import cohort, first, fitted, read


def test_the_command_writes_the_verdicts_and_a_saved_analysis_needs_no_second_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    first().save("first.dcent")
    cohort(1, sign=-1).rename(columns={"time": "when"}).to_csv("other.csv", index=False)
    flags = ["--second", "other.csv", "--second-time", "when"]
    assert main(["fit", "first.dcent", *flags, "--save-analysis", "--out", "one"]) == 0
    assert "In other.csv (60 subjects), " in capsys.readouterr().out
    (tmp_path / "other.csv").unlink()
    assert main(["fit", "one/analysis.dcent", "--out", "two"]) == 0
    one, two = files_in(tmp_path / "one"), files_in(tmp_path / "two")
    assert all(one[name] == two[name] for name in (f"replication_{x}.csv" for x in ("edges", "modules", "courses")))
    assert read_csv(two["replication_courses.csv"]).set_index("feature")["verdict"]["F7"] == "contradicted"
    assert "replication_edges" in pd.ExcelFile(io.BytesIO(two["tables.xlsx"])).sheet_names
    assert b"In other.csv (60 subjects), " in two["report.html"] and b"second study of 60" in two["methods.txt"]
    assert " ".join(flags) in json.dumps(json.loads(one["settings.json"]))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--second-time", "day"], "There is no --second study"),
        (["--second", "a.csv", "--split-half"], "give it or --second"),
        (["--second", "absent.csv"], "In the second study"),
        (["--second", "a.dcent", "--second-time", "day"], "read already"),
    ],
)
def test_bad_flags_are_refused(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["fit", "--example", *flags, "--out", "out"]) != 0 and message in capsys.readouterr().err


def finished(app):
    if job := app.session_state["workspace"].jobs.get(SLOT):
        assert job.wait(120)
    assert not app.run().exception, app.exception
    return app


def given(app, table):
    space = app.session_state["workspace"]
    space.study_memo("second study", Source).reader.draft = Draft(
        Upload("other.csv", table.to_csv(index=False).encode())
    )
    return finished(app.run())


def test_the_page_asks_for_the_unit_and_a_bad_file_loses_nothing():
    app, table = open_page("second_study", fit=first()), cohort(1)
    given(app, table.assign(time=table["time"] / 7))
    assert "perhaps in another unit" in texts(app.warning)
    finished(control(app.number_input, "Time scale").set_value(7).run())
    second = known_replication(app.session_state["workspace"])
    assert second.courses["verdict"]["F7"] == "replicated" and "another unit" not in texts(app.warning)
    for bad, message in (table[:15], "needs at least 5"), (table[["subject", "time"]], ""):
        given(app, bad)
        assert app.error and message in texts(app.error) and "In other.csv (60 subjects)" in texts(app.markdown)
        assert known_replication(app.session_state["workspace"]) is second
    for tab in "Edges", "Modules", "Courses", "Names":
        app.session_state["replication_tab"] = tab
        assert len(finished(app).dataframe) > 1
    assert "--second other.csv" in texts(open_page("export", space=app.session_state["workspace"]).text)


def test_the_page_offers_a_split_as_weaker_evidence():
    app = open_page("second_study", fit=first())
    finished(control(app.button, "Split the subjects").click().run())
    assert "In the other half (30 subjects)" in texts(app.markdown) and "weaker evidence" in texts(app.warning)


def test_only_fits_are_taken():
    with pytest.raises(dcent.InputError, match="two Fits"):
        replicate(first(), first().study)


def of_layers():
    table, names = cohort(0), [f"F{j}" for j in range(16)]
    raw = table.assign(**{name: 2 ** table[name] for name in names[10:]})
    parts = [read(raw[["subject", "time", *own]]) for own in (names[:10], names[10:])]
    return dcent.fit(dcent.join_layers({"one": parts[0], "two": prepare(parts[1], Preparation("log2"))}))


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: fitted(cohort(7, 8, linked=False)), "nothing to test"),
        (lambda: fitted(cohort(0, times=[2]), algorithm="dcent2"), "edges replicated"),
        (of_layers, "edges, "),
    ],
    ids=["no findings", "one sample a subject", "layers"],
)
def test_any_fit_can_be_checked_saved_and_shown(make, said):
    second = Question(read(cohort(1))).answer(fit := make(), None, None)
    opened = dcent.load(io.BytesIO(analysis_bytes(fit, {}, Extras(answers=[second]))))
    open_saved(space := Workspace(), opened)
    assert said in headline(second) and headline(second) in texts(open_page("second_study", space=space).markdown)
    assert next(ReplicationFinding(Results(opened, answers=[known_replication(space)])).sections()).note.startswith(
        headline(second)
    )
