"""Faults that leave a table looking sound, each beside true values that look the same."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from dcent.study import Upload, preview_study, read_study
from tests.study.made_up import FEATURES, assert_reads_as, csv, followed, in_rows, question, said, with_ids

FRAME = followed(8)
MARKED = FRAME.index.isin([2, 10])
GAPS = FRAME.assign(TNF=FRAME["TNF"].mask(MARKED))


def long(frame, values="value"):
    return frame.melt(["subject", "time"], var_name="analyte", value_name=values)


def dated(start="2022-03-07"):
    return FRAME.assign(time=(pd.Timestamp(start) + pd.to_timedelta(FRAME["time"], "D")).astype(str))


@pytest.mark.parametrize("date", ["1900-01-01", "1899-12-30", "1970-01-01", "9999-12-31"])
def test_a_placeholder_is_no_date(date):
    file = csv(dated().assign(time=dated()["time"].mask(MARKED, date)))
    assert_reads_as(read_study(file), FRAME[~MARKED])
    assert len(read_study(file, suspects="keep").table) == len(FRAME)


@pytest.mark.parametrize("start", ["1900-01-01", "1960-01-01", "2099-12-20"])
def test_dates_that_were_shifted_for_privacy_are_dates(start):
    study = read_study(csv(dated(start)))
    assert_reads_as(study, FRAME)
    assert "Check their years" not in said(study)


def test_a_mistyped_year_is_pointed_out():
    frame = dated()
    frame.loc[4, "time"] = "2021-03-14"
    assert "Check their years. Which: P02." in said(read_study(csv(frame)))


@pytest.mark.parametrize(
    ("flag", "yes", "no"), [("TNF_imputed", 1, 0), ("imp_TNF", "Y", ""), ("TNF LOCF", True, False)]
)
def test_a_flag_on_one_feature_blanks_its_values(flag, yes, no):
    frame = FRAME.assign(**{flag: np.where(MARKED, yes, no)})
    for file in (frame, csv(frame)):
        assert_reads_as(read_study(file), GAPS)
        assert_reads_as(read_study(file, suspects="keep"), FRAME)


def test_a_flag_among_counts_is_no_feature_but_an_imputed_copy_is():
    counts = FRAME.assign(**(FRAME[FEATURES] * 100).round())
    assert_reads_as(read_study(counts.assign(TNF_imputed=MARKED * 1)), counts.assign(TNF=counts["TNF"].mask(MARKED)))
    both = GAPS.assign(TNF_imputed=FRAME["TNF"])
    assert_reads_as(read_study(both), both)


@pytest.mark.parametrize("code", [888.88, 7777.7, -888.8, 99998])
def test_codes_of_other_digits(code):
    assert_reads_as(read_study(csv(GAPS.fillna(code))), GAPS)


def test_one_small_negative_value_is_kept_and_pointed_out():
    frame = FRAME.assign(TNF=FRAME["TNF"].mask(FRAME.index == 2, -8))
    assert_reads_as(study := read_study(frame), frame)
    assert "In TNF, -8 stands apart" in said(study)


def test_zero_is_no_label_free_intensity_and_is_suspect_among_other_large_values():
    large = GAPS.assign(**(GAPS[FEATURES] * 1e5).round())
    assert_reads_as(read_study(long(large.fillna(0), "PG.MaxLFQ")), large)
    assert_reads_as(read_study(long(large.fillna(0), "PG.MaxLFQ"), suspects="keep"), large.fillna(0))
    assert_reads_as(study := read_study(large.fillna(0)), large.fillna(0))
    assert "In TNF, 0 stands apart" in said(study)
    assert "stands apart" not in said(read_study(GAPS.fillna(0)))


@pytest.mark.parametrize(("other", "is_same"), [("IL-6", True), ("il 6", True), ("IL6-", False), ("IL6R", False)])
def test_two_spellings_are_one_feature_if_no_sample_has_both(other, is_same):
    rows = long(FRAME)
    rows.loc[(rows["analyte"] == "IL6") & (rows["subject"] > "P04"), "analyte"] = other
    if is_same:
        assert_reads_as(read_study(rows), FRAME)
    assert other in read_study(rows, suspects="keep" if is_same else None).features
    assert other in read_study(GAPS.assign(**{other: FRAME["TNF"].shift()})).features


def test_rows_of_two_quantities_are_neither_repeats_nor_subjects():
    for table, columns in ((long(FRAME), ["value"]), (FRAME, FEATURES)):
        raw = table.assign(**table[columns] * 40, readout="Net MFI")
        file = csv(pd.concat([raw, table.assign(readout="Conc. (pg/mL)")]))
        assert question(file).option == "quantity"
        assert_reads_as(read_study(file, quantity="Conc. (pg/mL)"), FRAME)
    rows = long(FRAME)
    assert_reads_as(read_study(rows.assign(readout=np.where(rows["analyte"] == "TNF", "MFI", "Conc"))), FRAME)


def test_agilents_control_type_is_no_sample():
    table = in_rows(with_ids(FRAME.assign(probe9=FRAME["TNF"] / 2))).assign(ControlType=[0, 0, 0, -1])
    assert_reads_as(read_study(csv(table)), FRAME)


def test_ncounters_files_are_one_a_sample():
    packed, frame = io.BytesIO(), FRAME.assign(**{f"CCL{j}": FRAME["TNF"].round() + j for j in range(1, 6)})
    with zipfile.ZipFile(packed, "w") as archive:
        for label, values in with_ids(frame).set_index("sample").iterrows():
            head = [f"<Sample_Attributes>\nID,{label}\n</Sample_Attributes>\n", "<Code_Summary>"]
            rows = ["CodeClass,Name,Accession,Count", "Positive,POS_A(128),ERCC_00117.1,20000"]
            rows += [f"Endogenous,{name},NM_{j}.1,{value}" for j, (name, value) in enumerate(values.items())]
            archive.writestr(f"{label}.RCC", "\n".join([*head, *rows, "</Code_Summary>\n", "<Messages>\n</Messages>"]))
    assert_reads_as(read_study(Upload("run.zip", packed.getvalue())), frame)


def test_the_first_offers_answer_the_question():
    rows = long(FRAME, "Signal").assign(Concentration=lambda rows: rows["Signal"] / 3)
    assert [list(offer.options) for offer in preview_study(rows).offers[:2]] == [["value_column"]] * 2


def test_an_unknown_subject_is_offered_beside_a_column_named_visit():
    frame = FRAME.rename(columns={"subject": "pidp", "time": "visit"})
    assert preview_study(frame).offers[0].options == {"subject": "pidp"}


def test_durations_are_numbers_but_a_few_name_groups():
    waits = np.repeat(np.arange(8) * 2.5, 3)
    frame = FRAME.assign(illness=[f"{x:g} days" for x in waits], course=np.repeat(["4 weeks", "8 weeks"], 12))
    info = read_study(csv(frame), covariates=["illness"]).sample_info
    assert info["illness"].tolist() == waits.tolist()
    assert set(info["course"]) == {"4 weeks", "8 weeks"}
    assert read_study(csv(frame), roles={"illness": "category"}).sample_info["illness"][0] == "0 days"
