"""Files of SPSS, Stata, SAS and R; and files that are no tables."""

import bz2
import lzma
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from dcent.study import Upload, read_study
from tests.study.formats.exports import assert_same, drawn, genes_of, ids_of, sheet_of
from tests.study.made_up import csv, question, refusal, said, text


def for_r(frame):
    """rdata cannot write the type that pandas 3 gives to text."""
    plain = frame.astype({name: object for name in frame if isinstance(frame[name].dtype, pd.StringDtype)})
    return plain if isinstance(frame.index, pd.RangeIndex) else plain.set_axis(frame.index.astype(object))


FRAME = drawn(0)
WRITERS = {
    "sav": lambda frame, path: pyreadstat.write_sav(frame, path),
    "zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "dta": lambda frame, path: pyreadstat.write_dta(frame, path),
    "old.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=5),
    "rds": lambda frame, path: rdata.write_rds(path, for_r(frame)),
    "RData": lambda frame, path: rdata.write_rda(path, {"study": for_r(frame), "alpha": 0.05}, compression="xz"),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("seed", range(2))
def test_a_study_comes_back(kind, seed, tmp_path):
    frame = drawn(seed)
    WRITERS[kind](frame, tmp_path / "study")
    assert_same(read_study(tmp_path / "study"), frame)


@pytest.mark.parametrize("kind", WRITERS)
def test_without_the_extra_the_message_gives_the_command(kind, tmp_path, monkeypatch):
    WRITERS[kind](FRAME, tmp_path / "study")
    for library in ("pyreadstat", "rdata"):
        monkeypatch.setitem(sys.modules, library, None)
    assert 'pip install ".[stats]"' in refusal(tmp_path / "study")


@pytest.mark.parametrize("kind", ["sav", "dta", "rds"])
def test_a_file_that_is_cut_short(kind, tmp_path):
    WRITERS[kind](FRAME, tmp_path / "study")
    assert "again" in refusal(Upload("study", (tmp_path / "study").read_bytes()[:-500]))


def test_labels_and_declared_missing_values(tmp_path):
    frame = pd.DataFrame({"id": [1.0, 1, 2, 2], "visit": [1.0, 2, 1, 2], "sex": [1.0, 1, 2, 2]})
    frame = frame.assign(IL6=[1.5, 99, 2.5, 3.5], TNF=[4.5, 5.5, -8, 6.5])
    labels = {"visit": {1: "Baseline", 2: "Week 6"}, "sex": {1: "male", 2: "female"}, "TNF": {-8: "not measured"}}
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels=labels, missing_ranges={"IL6": [99]})
    study = read_study(tmp_path / "a.sav")
    assert study.table[["subject", "time"]].to_numpy().tolist() == [["1", 0], ["1", 6], ["2", 0], ["2", 6]]
    assert study.sample_info["sex"].tolist() == ["male", "male", "female", "female"]
    assert np.isnan(study.table["IL6"][1])
    assert "-8 in TNF (not measured)" in said(study)


def test_the_tables_of_an_r_workspace_are_its_sheets(tmp_path):
    counts = FRAME[genes_of(FRAME)].set_axis(ids_of(FRAME)).T
    rdata.write_rda(tmp_path / "a.RData", {"counts": for_r(counts), "metadata": for_r(sheet_of(FRAME))})
    assert_same(read_study(tmp_path / "a.RData"), FRAME)
    rdata.write_rda(tmp_path / "b.RData", {"raw": for_r(FRAME), "clean": for_r(FRAME)})
    assert list(question(tmp_path / "b.RData").choices) == ["raw", "clean", "*"]
    rdata.write_rds(tmp_path / "c.rds", np.arange(3.0))
    assert "no data frame" in refusal(tmp_path / "c.rds")


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_other_compressions(pack):
    assert_same(read_study(Upload("a", pack(csv(FRAME).data))), FRAME)


@pytest.mark.parametrize(
    "start, kind",
    [(b"%PDF-1.7\n", "a PDF"), (b"\x89PNG\r\n", "an image"), (b"\xff\xd8\xff\xe0", "an image"), (b"II*\0", "an image")],
)
def test_a_pdf_or_an_image_is_called_that(start, kind):
    file = Upload("results.csv", start + bytes(range(256)))
    assert f"results.csv is {kind}" in refusal(file)
    assert f"results.csv is {kind}" in refusal(FRAME, file)


@pytest.mark.parametrize("first", ["BMI", "X", "RDX2", "BZh", "GIF"])
def test_text_that_starts_like_another_format(first):
    assert read_study(text(f"{first},subject,time,A\n1.5,a,0,2.5\n2.5,a,1,3.5\n")).table["A"].tolist() == [2.5, 3.5]
