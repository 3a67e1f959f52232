import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from tests.model.studies import small

LAYERS = "--time when --layer proteins a.csv --transform log2 --layer cells b.csv --subject donor"


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = small(features=6)
    table = study.table.rename(columns={"time": "when"})
    table[["subject", "when"]].join(np.exp2(table[study.features[::2]])).to_csv("a.csv", index=False)
    table[["subject", "when", *study.features[1::2]]].rename(columns={"subject": "donor"}).to_csv("b.csv", index=False)
    return table


def run(words):
    return main(["fit", *words.split(), "--quiet"])


def test_layers_from_files_to_a_command_that_repeats_them(table, capsys):
    assert run(f"{LAYERS} --between proteins cells --fdr 0.05 --save-analysis --out first") == 0
    fit = dcent.load("first/analysis.dcent")
    np.testing.assert_allclose(fit.study.table[table.columns[2:]], table.iloc[:, 2:], atol=1e-9)
    edges = pd.read_csv("first/slope_edges.csv")
    assert list(edges["q"]) == pytest.approx(list(fit.edges("slope", fdr=0.05, layers=("proteins", "cells"))["q"]))
    assert {*zip(edges["source_layer"], edges["target_layer"], strict=True)} == {("proteins", "cells")}
    methods = Path("first/methods.txt").read_text(encoding="utf-8")
    assert "The layer cells had 3 features in 160 samples from 40 subjects." in methods
    assert "over the pairs between proteins and cells" in methods
    assert "3 proteins and 3 cells" in capsys.readouterr().err
    command = json.loads(Path("first/settings.json").read_text())["command"]
    assert "--layer proteins a.csv" in command
    assert main(shlex.split(command)[1:]) == 0
    assert run("first/analysis.dcent --out reopened") == 0
    for folder in ("dcent_results", "reopened"):
        pd.testing.assert_frame_equal(pd.read_csv(f"{folder}/slope_edges.csv"), edges)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.csv --layer cells b.csv", "every file belongs to one"),
        ("--layer a.csv --layer b.csv", "needs a name of its own"),
        ("--layer x a.csv --layer x b.csv", "needs a name of its own"),
        ("a.csv --between", "There is no --layer"),
        (f"{LAYERS} --between cells", "two layers"),
        (f"{LAYERS} --between cells genes", "The layers are: proteins, cells"),
        (f"{LAYERS} --covariate sex", "cells: "),
    ],
)
def test_mistakes_are_named(table, capsys, words, message):
    assert run(f"{words} --out results") == 2
    assert message in capsys.readouterr().err
