"""DataFrames, workbooks, Parquet and AnnData."""

import datetime
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from dcent.study import Upload, read_study
from dcent.study.files.workbook import first_sheet_rows
from tests.study.made_up import (
    FEATURES,
    apart,
    assert_reads_as,
    clean,
    in_rows,
    question,
    refusal,
    rows_of,
    said,
    workbook,
)


@pytest.mark.parametrize(
    "frame",
    [
        clean().set_index("subject"),
        clean().set_index(["subject", "time"]),
        clean().set_axis(range(100, 88, -1)),
        clean().convert_dtypes(),
        clean().convert_dtypes(dtype_backend="pyarrow"),
        clean().astype(object),
        clean().astype(str),
        clean().astype({"subject": "category", "time": "category"}),
        clean().assign(time=pd.to_timedelta(clean()["time"], "D")),
    ],
)
def test_a_frame_of_any_dtypes_and_index(frame):
    assert_reads_as(read_study(frame), clean())


def test_the_callers_frame_and_the_study_share_nothing():
    frame = clean()
    study = read_study(frame, missing=[frame["IL6"][0]])
    pd.testing.assert_frame_equal(frame, clean())
    frame.iloc[1, 2] = 99
    assert study.table["IL6"][1] == clean()["IL6"][1]


def test_large_integer_ids_stay_exact():
    frame = pd.DataFrame({"A": [1.5, 2.5], "subject": [2**60, 2**60 + 1], "time": 0})
    assert read_study(frame).table["subject"].tolist() == [str(2**60), str(2**60 + 1)]


def test_a_frame_is_copied_once_into_one_block():
    frame = pd.DataFrame(np.random.default_rng(0).random((6000, 800))).add_prefix("F")
    frame.insert(400, "subject", np.arange(6000) // 4)
    frame.insert(0, "time", np.arange(6000) % 4)
    tracemalloc.start()
    study = read_study(frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.6 * 6000 * 800 * 8
    assert study.table._mgr.nblocks == 3


def test_frames_indexed_by_sample():
    values, sheet = apart(clean())
    matrix = values.set_index("sample").rename_axis(None)
    for frame in (matrix, matrix.T):
        assert_reads_as(read_study(frame, sheet.set_index("sample").rename_axis(None)), clean())


def test_parquet():
    assert_reads_as(read_study(Upload("a", clean().to_parquet())), clean())
    assert "Parquet" in refusal(Upload("a", clean().to_parquet()[:-30]))


def test_a_workbook_with_notes_and_a_title():
    file = workbook(README=[["About", "this"], ["and", "that"]], Data=[["Title"], [], *rows_of(clean())], Empty=[])
    assert_reads_as(read_study(file), clean())
    assert first_sheet_rows(file.name, file.data)[3][:2] == ["007", "0"]


def test_a_workbook_of_several_tables_is_asked_about():
    file = workbook(Serum=clean().head(3), Plasma=clean())
    assert list(question(file).choices) == ["Serum", "Plasma", "*"]
    assert_reads_as(read_study(file, sheet="Plasma"), clean())
    assert "Serum, Plasma" in refusal(file, sheet="Urine")


def test_the_sample_sheet_may_be_in_the_same_workbook():
    values, sheet = apart(clean())
    assert_reads_as(read_study(workbook(Samples=sheet, Counts=in_rows(values)), subject="subject"), clean())
    assert_reads_as(read_study(workbook(A=sheet, B=values), samples_sheet="A"), clean())


def test_date_cells_as_times_and_as_gene_names():
    day = datetime.date
    rows = [["subject", "date", day(2021, 3, 1), "2-Sep"], [1, day(2021, 4, 3), 1.5, 2], [1, day(2021, 5, 3), 2.5, 3]]
    study = read_study(workbook(Data=rows))
    assert study.table.to_numpy().tolist() == [["1", 0, 1.5, 2], ["1", 30, 2.5, 3]]
    assert "gene names into dates or numbers: 2021-03-01, 2-Sep" in said(study)


def test_a_failed_formula_is_pointed_out():
    study = read_study(workbook(Data=[["subject", "time", "A", "B"], ["a", 0, "#DIV/0!", 1], ["a", 1, "#N/A", 2]]))
    assert "formulas that failed: #DIV/0! in C2." in said(study)


@pytest.fixture
def h5ad(tmp_path, recwarn):
    anndata = pytest.importorskip("anndata", reason="scripts/test-anndata runs this, in an environment with AnnData")
    values, sheet = apart(clean())
    matrix = values[FEATURES].to_numpy()
    obs = sheet.set_index("sample").assign(n_counts=np.arange(12) + 0.5).astype({"subject": object})
    var = pd.DataFrame({"uniprot": ["P05231", "", "P01375"]}, index=["IL6", "time", "TNF"])
    with anndata.settings.override(allow_write_nullable_strings=True):
        data = anndata.AnnData(matrix, obs, var, layers={"doubled": sparse.csr_matrix(2 * matrix)})
        data.write_h5ad(tmp_path / "a.h5ad")
    return tmp_path / "a.h5ad"


def test_anndata(h5ad):
    study = read_study(h5ad)
    assert_reads_as(study, clean().rename(columns={"IFN-µ": "time (feature)"}))
    assert "n_counts" in study.sample_info
    assert study.annotation.loc["TNF", "uniprot"] == "P01375"
    assert read_study(h5ad, quantity="doubled").table["TNF"].equals(2 * clean()["TNF"])


def test_anndata_without_the_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "anndata.io", None)
    assert 'pip install ".[anndata]"' in refusal(Upload("a.h5ad", b"\x89HDF\r\n\x1a\n"))
