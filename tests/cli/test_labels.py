"""Labels in the files of `dcent fit`, beside the unchanged names."""

import io
import json
import shlex

import networkx as nx
import openpyxl
import pandas as pd

from dcent.cli import main
from tests.export.studies import NAMES, assert_same_results, files_in, read_csv, table

CODES = [f"X10{j}" for j in range(len(NAMES))]
LABELS = dict(zip(CODES, NAMES, strict=True))


def run(folder, *flags, out="out"):
    table().rename(columns=dict(zip(NAMES, CODES, strict=True))).to_csv(folder / "coded.csv", index=False)
    pd.DataFrame({"panel": "one", "shown": NAMES, "code": CODES}).to_csv(folder / "names.csv", index=False)
    (folder / "links.csv").write_text("X100,X101,0.9\nX103,X104,0.8\n")
    assert main(["fit", *flags, "--out", out]) == 0
    return files_in(folder / out)


def test_every_table_gains_its_labels_and_loses_nothing(folder):
    plain = run(folder, "coded.csv", "--reference", "links.csv", out="plain")
    files = run(folder, "coded.csv", "--reference", "links.csv", "--annotation", "names.csv", "--label", "shown")
    assert files.keys() == plain.keys()
    labelled = set()
    for name in (name for name in files if name.endswith(".csv") and "matrix" not in name and "cov" not in name):
        before, after = read_csv(plain[name]), read_csv(files[name])
        after = after.drop(columns=["panel", "shown"], errors="ignore")
        pd.testing.assert_frame_equal(after.iloc[:, : before.shape[1]], before)
        for column in {"source", "target", "feature"} & set(before):
            assert after[f"{column}_label"].tolist() == [LABELS[code] for code in after[column]]
            labelled.add(name)
    assert labelled >= {"slope_edges.csv", "nodes.csv", "comparison.csv", "module_members.csv", "direct_links.csv"}
    first = read_csv(files["modules.csv"]).iloc[0]
    assert first["leading_labels"].lstrip("'") == ", ".join(LABELS[code] for code in first["leading"].split(", "))
    assert dict(nx.read_graphml(io.BytesIO(files["slope.graphml"])).nodes(data="label")) == LABELS
    cell = list(openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))["nodes"].rows)[1][-1]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert b"<td>&lt;b&gt;x&lt;/b&gt;</td>" in files["report.html"]
    assert b"<td>X10" not in files["report.html"]

    command = shlex.split(json.loads(files["settings.json"])["command"])
    assert_same_results(files, run(folder, *command[2:-2], out="again"))


def test_a_saved_analysis_takes_names_without_a_new_fit(folder, capsys):
    run(folder, "coded.csv", "--save-analysis")
    files = run(folder, "out/analysis.dcent", "--annotation", "names.csv", "--label", "shown", out="named")
    assert read_csv(files["nodes.csv"])["feature_label"].tolist() == NAMES
    assert main(["fit", "coded.csv", "--annotation", "known.csv", "--out", "bad"]) != 0
    assert "known.csv names none of the study's features" in capsys.readouterr().err
    assert not (folder / "bad").exists()
