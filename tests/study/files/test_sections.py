"""Several tables in one file, and tables with no header."""

import numpy as np
import pytest

from dcent.study import read_study
from tests.study.made_up import FEATURES, apart, assert_reads_as, clean, csv, refusal, rows_of, said, text, workbook


def lines(frame, **keywords):
    return csv(frame, **keywords).data.decode()


def doubled():
    return clean().assign(**{name: clean()[name] * 2 for name in FEATURES})


@pytest.mark.parametrize("between", ["", "\n", "\nPlate 2\n", "Plate 2,,,,\n"])
def test_sections_of_other_samples_follow_one_another(between):
    assert_reads_as(read_study(text(lines(clean()[:6]) + between + lines(clean()[6:]))), clean())


def test_sections_named_like_visits_give_the_time():
    parts = [f"Day {n}\n{lines(rows.drop(columns='time'))}\n" for n, (_, rows) in enumerate(clean().groupby("time"))]
    table = read_study(text("".join(parts))).table
    expected = clean().sort_values("time", kind="stable")
    np.testing.assert_array_equal(table[FEATURES], expected[FEATURES])
    assert table["time"].tolist() == [0] * 4 + [1] * 4 + [2] * 4


@pytest.mark.parametrize("container", ["text", "workbook"])
def test_sections_of_the_same_samples_are_never_averaged(container):
    file = text(f"Raw\n{lines(clean())}\nScaled\n{lines(doubled())}")
    if container == "workbook":
        file = workbook(data=[["Raw"], *rows_of(clean()), [], ["Scaled"], *rows_of(doubled())])
    assert "quantity to one of: Raw, Scaled" in refusal(file)
    assert_reads_as(read_study(file, quantity="scaled"), doubled())
    assert_reads_as(read_study(file, header_row=2), clean())


def test_sections_with_other_columns_are_not_read_under_the_first_header():
    other = doubled().rename(columns={"IL6": "CRP"})
    file = text(f"{lines(clean()[:6])}\n{lines(other[6:])}")
    assert "quantity to one of: row 1, row 9" in refusal(file)


def test_an_error_in_a_section_names_the_row_of_the_file():
    wrong = doubled().astype({"TNF": object})
    wrong.loc[1, "TNF"] = "oops"
    assert "row 19, column TNF" in refusal(text(f"Raw\n{lines(clean())}\nScaled\n{lines(wrong)}"), quantity="Scaled")


@pytest.mark.parametrize("has_results", [True, False])
def test_one_section_of_a_luminex_run_is_read(has_results):
    def section(title, frame):
        frame = apart(frame)[0].rename(columns={"sample": "Sample"}).assign(**{"Total Events": range(700, 712)})
        frame.insert(0, "Location", [f"{n}(1,A{n})" for n in range(1, 13)])
        return f'"DataType:","{title}"\n{lines(frame, quoting=1)}\n'

    run = "Program,xPONENT\n\nCALInfo:\nLot," + ",".join("ABCDEFGHIJKLMNOP") + "\n\nResults\n\n"
    averages = "DataType:,Avg Net MFI\nSample,IL6,IFN-µ,TNF\nS1,1,2,3\n\n"
    results = clean() if has_results else clean().assign(**dict.fromkeys(FEATURES, np.nan))
    file = text(run + section("Net MFI", doubled()) + averages + section("Result", results) + "-- CRC --\nCRC32: 5A\n")
    assert_reads_as(read_study(file, apart(clean())[1]), clean() if has_results else doubled())


def test_a_first_row_that_is_like_the_rest_is_no_header():
    file = csv(clean().assign(subject=np.repeat(["P1", "P2", "P3", "P4"], 3)), header=False)
    study = read_study(file, subject="column 1", time="column 2")
    np.testing.assert_array_equal(study.table.iloc[:, 2:], clean()[FEATURES])
    assert "read as data" in said(study)
    values, sheet = apart(clean())
    assert_reads_as(read_study(values, csv(sheet, header=False), subject="column 2", time="column 3"), clean())


@pytest.mark.parametrize("corner", ["gene", "", "Cytokine measured", "ID_REF", "X1"])
def test_numbers_as_sample_ids_are_a_header(corner):
    sheet = apart(clean())[1].assign(sample=range(101, 113))
    rows = clean()[FEATURES].set_axis(sheet["sample"]).T.rename_axis(index=corner, columns=None).reset_index()
    assert_reads_as(read_study(csv(rows), csv(sheet, "sheet.csv")), clean())
