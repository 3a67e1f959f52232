"""A file that cannot be made or replaced costs no other."""

import io
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from dcent.cli import main
from dcent.errors import InputError
from dcent.export.bundle import bundle_files
from dcent.export.folder import write_folder
from dcent.export.formats import workbook
from dcent.export.results import Results
from tests.export.studies import files_in, fitted, study_file


def opened(tables):
    return openpyxl.load_workbook(io.BytesIO(workbook.workbook_bytes(tables, [])))


def test_the_workbook_needs_no_folder_for_temporary_files(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    names = [f"SEPT{row}" for row in range(workbook.CELL_BY_CELL + 3)]
    cells = opened({"nodes": pd.DataFrame({"feature": names})})["nodes"]["A"][1:]
    assert [cell.value for cell in cells] == names and {cell.number_format for cell in cells} == {"@"}


def test_any_name_gives_a_sheet():
    names = ["About", "a/b[1]:*?\\", "'quoted'", "x" * 40, "X" * 41, ""]
    book = opened({name: pd.DataFrame({"place": [place]}) for place, name in enumerate(names)})
    assert [sheet["A2"].value for sheet in book.worksheets[1:]] == list(range(len(names)))


def test_a_table_that_is_too_wide_is_cut_and_says_so():
    book = opened({"wide": pd.DataFrame([range(16_390)])})
    assert book["wide"].max_column == 16_384 and "16,390 columns" in book["about"]["A1"].value


def no_memory(*_):
    raise MemoryError


def test_the_download_names_what_could_not_be_made_and_has_the_rest(monkeypatch):
    results = Results(fitted())
    whole = dict(bundle_files(results))
    for maker in ("workbook_bytes", "report_html", "graphs.network_graphml"):
        monkeypatch.setattr(f"dcent.export.bundle.{maker}", no_memory)
    files = dict(bundle_files(results))
    lost = {"tables.xlsx", "report.html", *(name for name in whole if name.endswith(".graphml"))}
    assert whole.keys() - files.keys() == lost and files["slope_edges.csv"] == whole["slope_edges.csv"]
    assert all(f"{name} could not be made (MemoryError)." in files["NOT_WRITTEN.txt"].decode() for name in lost)


def test_the_command_says_so_and_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dcent.export.bundle.workbook_bytes", no_memory)
    (tmp_path / "study.csv").write_bytes(study_file().data)
    assert main(["fit", "study.csv", "--out", "out"]) == 2
    assert "Error: tables.xlsx could not be made" in capsys.readouterr().err
    assert {"report.html", "slope_edges.csv"} <= files_in(tmp_path / "out").keys()


def test_a_workbook_that_is_open_in_excel_does_not_cost_the_new_results(tmp_path, monkeypatch):
    earlier = dict(bundle_files(Results(fitted())))
    write_folder(tmp_path / "out", earlier.items())
    (tmp_path / "out" / "new_results_1").mkdir()
    rename = Path.rename

    def locked(source, target):
        if source.name == "tables.xlsx":
            raise PermissionError(13, "open in Excel")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(InputError, match=r"open in Excel.*whole, in .*new_results_2"):
        write_folder(tmp_path / "out", [("nodes.csv", b"new")])
    assert files_in(tmp_path / "out") == earlier and files_in(tmp_path / "out" / "new_results_2") == {
        "nodes.csv": b"new"
    }
