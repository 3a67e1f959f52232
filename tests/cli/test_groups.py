"""`dcent fit --groups`, and the files of a comparison."""

import io

import networkx as nx
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.export.results import Results
from dcent.study import Upload
from tests.cli.test_repeat import assert_repeats
from tests.export.studies import files_in
from tests.findings.groups.cohorts import LINKED, group, together

TABLE = together(group("=drug", level=2, linked="intercept"), group("<i>"), group("placebo"), group("SECRET", 1))
TABLE = TABLE.assign(subject="P" + TABLE["subject"].factorize()[0].astype(str).astype(object))
TABLE = TABLE.assign(age=TABLE["subject"].str[1:].astype(int) % 30 + 30)
FILE = Upload("arms.csv", TABLE.to_csv(index=False).encode())


def test_every_kind_of_file_holds_the_comparison_with_its_sign(folder, capsys):
    (folder / FILE.name).write_bytes(FILE.data)
    assert main(["fit", FILE.name, "--groups", "arm", "--group", "placebo", "--group", "=drug", "--out", "out"]) == 0
    assert "1 lower in the placebo group (F0)" in capsys.readouterr().out
    files = files_in(folder / "out")
    features = pd.read_csv(io.BytesIO(files["group_features.csv"]), index_col="feature")
    row = features.loc["F0"]
    assert (row["first"], row["second"]) == ("placebo", "'=drug") and row["level_ci_low"] < -2 < row["level_ci_high"]
    assert row["onset"] == 0 and "Features whose whole courses differ: 1" in files["report.html"].decode()
    sheets = pd.read_excel(io.BytesIO(files["tables.xlsx"]), sheet_name=None)
    assert sheets["group_networks"].set_index("kind").loc["intercept", "links_that_differ"] == 6
    assert set(sheets["group_links"]["second"]) == {"=drug"} and "rho_q" in sheets["group_modules"]
    graph = nx.read_graphml(io.BytesIO(files["group_intercept.graphml"]))
    assert {tuple(sorted(edge)) for edge in graph.edges} == LINKED and graph.edges["F2", "F3"]["sign"] == "negative"
    slope = nx.read_graphml(io.BytesIO(files["slope.graphml"]))
    assert slope.nodes["F0"]["group_level_difference"] == pytest.approx(row["level_difference"])
    assert "999 permutations" in files["methods.txt"].decode()
    assert "Links that differ: 6" in files["report.html"].decode()
    assert all(name in files["contents.txt"].decode() for name in files)


def test_a_saved_analysis_keeps_every_comparison_and_the_latest_has_the_usual_files(folder):
    (folder / FILE.name).write_bytes(FILE.data)
    source, seen = FILE.name, []
    for out, other in enumerate(["=drug", "<i>"]):
        flags = ["--groups", "arm", "--group", "placebo", "--group", other, "--save-analysis", "--out", str(out)]
        assert main(["fit", source, *flags]) == 0
        source = f"{out}/analysis.dcent"
        seen.append(pd.read_csv(folder / str(out) / "group_features.csv"))
    assert main(["fit", source, "--out", "again"]) == 0
    for name, table in ("other_group_features", seen[0]), ("group_features", seen[1]):
        pd.testing.assert_frame_equal(pd.read_csv(folder / "again" / f"{name}.csv")[table.columns], table)
    assert set(pd.read_csv(folder / "again" / "group_networks.csv")["comparison"]) == {"arm: placebo vs <i>"}
    report = (folder / "again" / "report.html").read_text()
    assert "Groups (arm: placebo vs =drug)" in report and "having looked at 2 comparisons" in report


def test_all_groups_are_compared_without_naming_a_tiny_one_in_what_is_passed_on(folder):
    (folder / FILE.name).write_bytes(FILE.data)
    assert main(["fit", FILE.name, "--groups", "arm", "--out", "out"]) == 0
    files = files_in(folder / "out")
    assert "Left out 1 subject in groups of under 5." in files["contents.txt"].decode()
    assert not [name for name, data in files.items() if b"SECRET" in data]
    assert b"<i> group (60" not in files["report.html"] and b"&lt;i&gt; group (60 subjects)" in files["report.html"]


@pytest.mark.parametrize(
    "asked",
    [
        {"by": "arm", "levels": ["placebo", "=drug"], "window": "all"},
        {"by": "age", "split": 41.5, "window": (1, 3)},
        {"by": "arm", "unit": "age"},
    ],
)
def test_the_command_repeats_a_comparison(folder, asked):
    fit = dcent.fit(dcent.read_study(FILE), seed=3)
    assert_repeats(Results(fit, answers=[dcent.compare_groups(fit, seed=3, **asked)]), folder, FILE)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--group", "f"], "no --groups column to compare by, so leave out --group"),
        (["--groups", "diet"], "no column diet"),
        (["--groups", "sex", "--group-unit", "pen"], "no column pen to take as the unit"),
        (["--groups", "sex", "--group-from", "7"], "No time lies from 7 to 6"),
        (["--groups", "sex", "--group-to", "2", "--group-all-times"], "leave out --group-from and --group-to"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused_before_the_fit(folder, capsys, monkeypatch, flags, message):
    monkeypatch.delattr(dcent.model, "fit")
    assert main(["fit", "study.csv", *flags, "--out", "out"]) == 2
    assert message in capsys.readouterr().err
