import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import fields

import pandas as pd
import pytest

from dcent import model
from dcent.cli import main
from dcent.export.flags import flag
from dcent.network import ReferenceFilter, Selection
from dcent.resources import APP_ROOT
from dcent.study import ReadOptions
from dcent.study.prepare import Preparation
from dcent.version import __version__
from tests.export.studies import NAMES, assert_same_results, files_in, fitted, pairs, read_csv, table


def fit(line):
    return main(["fit", *line.split()])


def test_a_refusal_offers_flags_that_read_the_file(folder, capsys):
    study = pd.read_csv("study.csv")
    study.rename(columns=dict(zip(study.columns[:2], ["Tier Nr", "Messung"], strict=True))).to_csv(
        "odd.csv", index=False
    )
    assert fit("odd.csv --out out") == 2
    assert "\n  --subject 'Tier Nr' --time Messung\n" in capsys.readouterr().err.replace('"', "'")


def test_the_tables_are_the_librarys_and_a_second_run_leaves_nothing_stale(folder, capsys):
    assert fit("study.csv --out out --cutoff 0.5 --reference known.csv --save-analysis") == 0
    said = capsys.readouterr()
    assert "3 slope" in said.out and "Fitting" in said.err and "subject-level" in said.err
    assert pairs(read_csv((folder / "out/slope_edges.csv").read_bytes())) == pairs(fitted().edges("slope", 0.5))
    assert list(pd.read_csv("out/comparison.csv")) == ["source", "target", "rho", "reference_score", "status"]
    assert model.load("out/analysis.dcent").features == NAMES

    assert fit("study.csv --out out --algorithm dcent1 --cutoff 0.99 --quiet") == 0
    said = capsys.readouterr().err
    assert "Fitting" not in said and "Empty level network" in said
    assert not [name for name in files_in(folder / "out") if name.startswith(("comparison", "visit", "analysis"))]


def test_a_saved_analysis_is_exported_as_it_was_seen_and_is_not_lost(folder):
    assert fit("study.csv --out out --fdr 0.2 --cutoff 0.1 --save-analysis") == 0
    first = files_in(folder / "out")
    assert fit("out/analysis.dcent --out out") == 0
    assert_same_results(first, files_in(folder / "out"))


def test_the_summary_counts_the_significant_edges_unless_all_are(folder, capsys):
    assert fit("study.csv --out out --cutoff 0.1 --fdr 1") == 0
    said, slope = capsys.readouterr().out, pd.read_csv("out/slope_edges.csv")
    assert f"Significant at q ≤ 0.05: {(slope['q'] <= 0.05).sum()} of {len(slope)} slope" in said
    assert "--fdr 0.05 keeps" in said and "q ≤ 1" not in said + (folder / "out/methods.txt").read_text("utf-8")
    assert fit("study.csv --out out --fdr 0.05") == 0
    assert "Significant" not in capsys.readouterr().out


def test_limited_values_name_subjects_only_beside_the_saved_analysis(folder, capsys):
    frame = table()
    frame.loc[9, "SEPT2"] = 500
    frame.to_csv("odd.csv", index=False)
    assert fit("odd.csv --out out") == 0
    assert "PRIVATE02 at 2" in capsys.readouterr().err
    assert pd.read_csv("out/limited_features.csv", index_col="feature").loc["SEPT2", "high"] >= 1
    assert not [name for name, data in files_in(folder / "out").items() if b"PRIVATE" in data]
    assert fit("odd.csv --out out --save-analysis") == 0
    assert "limited_values.csv holds subject-level data" in capsys.readouterr().err
    odd = pd.read_csv("out/limited_values.csv").query("value == 500")
    assert odd[["feature", "subject", "time"]].to_numpy().tolist() == [["SEPT2", "PRIVATE02", 2]]
    assert fit("odd.csv --out out --no-capping") == 0
    assert not [name for name in files_in(folder / "out") if name.startswith("limited")]
    assert "--no-capping" in json.loads((folder / "out/settings.json").read_text())["command"]


def test_skewed_values_are_warned_of_once(folder, capsys):
    frame = table()
    frame[NAMES] = 3 ** (frame[NAMES] - 15)
    frame.to_csv("skewed.csv", index=False)
    assert fit("skewed.csv --out out") == 0
    for text in (capsys.readouterr().err, (folder / "out/report.html").read_text("utf-8")):
        assert text.count("No transform was applied") == 1


def test_the_negative_control_of_two_visits_has_sign_flips_only(folder, capsys):
    assert fit("study.csv --out out --time-to 2 --fdr 0.05 --shuffles 2") == 0
    control = pd.read_csv("out/negative_control.csv", index_col="visits")
    assert list(control.index) == ["as sampled", "sign flip 1", "sign flip 2"]
    real = len(pd.read_csv("out/intercept_edges.csv"))
    assert control.loc["as sampled", "intercept_edges"] == real > 0
    assert f"Negative control, level: {real} edges" in capsys.readouterr().out
    assert f"Level: {real} edges" in (folder / "out/report.html").read_text("utf-8")


def test_a_list_of_features_from_a_file(folder, capsys):
    (folder / "list.txt").write_text('il-1β\r\na,"b"\r\nNOSUCH\r\n', encoding="utf-16")
    assert fit("study.csv --out out --feature-list list.txt --feature SEPT2") == 0
    assert list(pd.read_csv("out/nodes.csv")["feature"]) == ["IL-1β", 'a,"b"', "SEPT2"]
    assert "match no feature: NOSUCH" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "either a file of measurements or --example"),
        ("nowhere.csv", "nowhere.csv"),
        ("known.csv", "the option --"),
        ("study.csv --covariate weight", "no column weight"),
        ("study.csv --cutoff 3", "from 0 to 1"),
        ("study.csv --algorithm dcent2 --fdr 0.05", "Use --algorithm adjusted"),
        ("study.csv --algorithm dcent1 --no-capping", "leave out --no-capping"),
        ("study.csv --evidence PEX", "leave out --evidence"),
        ("study.csv --reference known.csv --evidence PEX", "no evidence of the type PEX"),
        ("study.csv --reference nowhere.gz", "nowhere.gz"),
        ("study.csv --feature-list nowhere.txt", "nowhere.txt"),
        ("study.csv --subset-by sex", "Add --subset-level"),
        ("study.csv --at 7", "from 0 to 6"),
        ("study.csv --shuffles 0", "1 or more"),
        ("--example --sheet 2", "leave out --sheet"),
        ("old.dcent --transform log2", "fitted already"),
        ("old.dcent", "old.dcent"),
    ],
)
def test_bad_input_is_refused_before_the_fit_with_nothing_written(folder, capsys, line, message):
    assert fit(f"{line} --out out") == 2
    said = capsys.readouterr()
    assert said.err.splitlines()[-1].startswith("Error: ") and message in said.err
    assert "Fitting" not in said.err and said.out == ""
    assert sorted(path.name for path in folder.iterdir()) == ["known.csv", "study.csv"]


@pytest.mark.parametrize("line", ["--role age", "--time-map a=soon", "--cutoff nan", "--origin last", "--cut 0.5"])
def test_malformed_flags_get_the_usage(folder, capsys, line):
    with pytest.raises(SystemExit, match="2"):
        fit(f"study.csv --out out {line}")
    assert line.split()[0] in capsys.readouterr().err.splitlines()[-1]


def test_the_data_are_not_overwritten_by_a_result_of_their_name(folder, capsys):
    table().to_csv("features.csv", index=False)
    before = files_in(folder)
    assert fit("features.csv --out .") == 2
    assert "features.csv" in capsys.readouterr().err
    assert files_in(folder) == before


def test_termination_while_writing_keeps_the_earlier_results(folder, monkeypatch):
    assert fit("study.csv --out out") == 0
    before, handler = files_in(folder / "out"), signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr("dcent.export.bundle.report_html", lambda _: signal.raise_signal(signal.SIGTERM))
    assert fit("study.csv --out out --cutoff 0.9") == 130
    assert files_in(folder / "out") == before
    assert signal.getsignal(signal.SIGTERM) is handler


def test_every_setting_has_a_flag(capsys):
    with pytest.raises(SystemExit, match="0"):
        fit("--help")
    offered = set(capsys.readouterr().out.split())
    kinds = (ReadOptions, Preparation, model.Settings, Selection, ReferenceFilter)
    names = [field.name.replace("_range", "_from") for kind in kinds for field in fields(kind)]
    names[names.index("layers")] = "between"
    assert {flag(name) for name in names} <= offered
    manual = (APP_ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    assert [word for word in offered if word.startswith("--") and word.strip(".,)") not in manual] == []


def test_dask_gets_the_tasks_and_changes_no_result(folder, monkeypatch):
    addresses, tasks = [], []

    class Counting(ThreadPoolExecutor):
        def submit(self, task):
            tasks.append(task)
            return super().submit(task)

    @contextmanager
    def cluster(address):
        addresses.append(address)
        with Counting(2) as executor:
            yield executor

    monkeypatch.setattr(model, "cluster", cluster)
    assert fit("study.csv --out here --cutoff 0.5 --shuffles 2 --resamples 3") == 0
    assert fit("study.csv --out there --cutoff 0.5 --shuffles 2 --resamples 3 --dask scheduler") == 0
    assert addresses == ["scheduler"] and len(tasks) > 2 + 3
    assert_same_results(files_in(folder / "here"), files_in(folder / "there"))
    assert list(pd.read_csv("here/negative_control.csv")["slope_edges"])[:3] == [3, 0, 0]
    assert "--shuffles 2 --resamples 3" in json.loads((folder / "here/settings.json").read_text())["command"]


def test_the_dashboard_is_started_with_its_port(monkeypatch, capsys):
    calls = []
    monkeypatch.setattr(
        "dcent.dashboard.server.launch.serve", lambda port, open_browser, **_: calls.append((port, open_browser))
    )
    assert main([]) == main(["--port", "8600", "--no-browser"]) == 0
    assert calls == [(None, True), (8600, False)]
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"dcent {__version__}\n"


def test_fit_needs_neither_streamlit_nor_a_unicode_terminal(folder):
    script = "import sys; sys.modules['streamlit'] = None; from dcent.cli import main; sys.exit(main())"
    variables = {**os.environ, "PYTHONIOENCODING": "ascii", "PYTHONPATH": str(APP_ROOT)}
    done = subprocess.run(
        [sys.executable, "-c", script, "fit", "study.csv", "--out", "out"],
        env=variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Wrote" in done.stdout


def test_a_huge_table_is_announced_before_the_wait_and_a_flag_writes_all_of_it(folder, capsys, monkeypatch):
    monkeypatch.setattr("dcent.export.tables.MOST_WHOLE", 10)
    monkeypatch.setattr("dcent.export.tables.STRONGEST", 4)
    assert fit("study.csv --out out --cutoff 0 --fdr 1") == 0
    said = capsys.readouterr()
    assert said.err.index("visit_edges.csv has the strongest 4 of 28") < said.err.index("Finding the modules")
    assert "28 visit" in said.out and len(pd.read_csv("out/visit_edges.csv")) == 4

    assert fit("study.csv --out out --cutoff 0 --fdr 1 --all-edges") == 0
    assert "visit_edges.csv will have 28 rows" in capsys.readouterr().err
    assert len(pd.read_csv("out/visit_edges.csv")) == 28
