"""Codes, flags and imputed rows are no measurements; true values that look like them are."""

import numpy as np
import pandas as pd
import pytest

from dcent.study import read_study
from tests.study.made_up import FEATURES, apart, assert_reads_as, csv, followed, in_rows, refusal, said

FRAME = followed(8)
CT = FRAME.assign(**(FRAME[FEATURES] * 2 + 10))
NAMED = CT.rename(columns={name: f"{name} Cq" for name in FEATURES})


def shapes(frame):
    values, sheet = apart(frame)
    return [[csv(frame)], [csv(frame.melt(["subject", "time"]))], [csv(in_rows(values)), sheet]]


def coded(frame, code, rows=(2, 9, 13)):
    """The last feature has the code in these rows, and the one before it has it once."""
    frame = frame.astype(dict.fromkeys(frame.columns[-2:], object if isinstance(code, str) else float))
    frame.iloc[list(rows), -1] = frame.iloc[5, -2] = code
    return frame


@pytest.mark.parametrize(
    ("frame", "code"),
    [(CT, -9), (CT, -8), (CT, -77), (CT.round(), -9), (CT, 40), (CT, 45), (NAMED, 35), (NAMED, 50), (NAMED, 0)],
)
def test_a_code_is_missing(frame, code):
    for files in shapes(coded(frame, code)):
        study = read_study(*files)
        assert_reads_as(study, coded(frame, np.nan))
        assert f"Read {code} as missing" in said(study)
        assert_reads_as(read_study(*files, suspects="keep"), coded(frame, code))


def test_a_long_tables_ct_is_known_by_its_column_and_is_not_averaged_with_a_repeat():
    long = CT.melt(["subject", "time"], var_name="target", value_name="CT")
    assert_reads_as(read_study(pd.concat([long, long[:1].assign(CT=50.0)])), CT)


@pytest.mark.parametrize(
    "frame",
    [
        coded(FRAME.assign(**(FRAME[FEATURES] - 8) * 3), -9),
        coded(FRAME.assign(**((FRAME[FEATURES] - 8) * 5).round()), -7),
        coded(CT.round(), 40),
        coded(CT.assign(IL6=CT["IL6"] * 10), 40),
        coded(CT.assign(IL6=CT["IL6"] * 10).rename(columns={"TNF": "CT lesion"}), 0),
        coded(CT.rename(columns={"TNF": "delta Ct"}), 0),
        coded(CT, 40, rows=[]),
        coded(CT, 99, rows=[]),
    ],
    ids=["log ratios", "changes", "counts", "no cycles", "a scan", "a difference", "one 40", "one 99"],
)
def test_true_values_are_kept(frame):
    for files in shapes(frame):
        assert_reads_as(read_study(*files), frame)


def test_a_pile_at_a_ceiling_that_may_be_no_ct_is_pointed_out():
    assert "In TNF, 40 stands apart" in said(read_study(coded(CT.assign(IL6=CT["IL6"] * 10), 40)))


def test_minus_nine_is_no_age_but_minus_seven_is_a_day():
    ages = np.repeat([-9, 30, 45, 52, 61, 70, 38, 66], 3)
    info = read_study(FRAME.assign(age=ages, day=[-7, 0, 1] * 8)).sample_info
    assert info["age"].isna().tolist() == (ages < 0).tolist()
    assert info["day"].tolist() == [-7, 0, 1] * 8


@pytest.mark.parametrize("flag", ["OOR <", "OOR>", "> Range", "Undetermined", "No Ct", "***", "---"])
def test_an_instruments_flag_is_missing(flag):
    for files in shapes(coded(CT, flag)):
        assert_reads_as(read_study(*files), coded(CT, np.nan))


def test_a_starred_value_is_a_number_but_an_allele_is_a_label():
    for files in shapes(coded(CT, "*12.3")):
        study = read_study(*files)
        assert_reads_as(study, coded(CT, 12.3))
        assert "4 values with a star" in said(study)
    assert set(read_study(csv(CT.assign(CYP2D6=["*1", "*4", "*1"] * 8))).sample_info["CYP2D6"]) == {"*1", "*4"}
    assert "is not a number" in refusal(csv(coded(CT, "*high")))


@pytest.mark.parametrize(
    ("column", "yes", "no"),
    [("DTYPE", "WOCF", ""), ("imputed", 1, 0), ("LOCF_flag", "Y", "N"), ("Source", "carried forward", "observed")],
)
def test_rows_marked_as_imputed_are_set_aside(column, yes, no):
    marked = FRAME.index.isin([2, 8])
    frame = FRAME.assign(**{column: np.where(marked, yes, no)})
    for table in (frame, frame.melt(["subject", "time", column])):
        for file in (table, csv(table)):
            study = read_study(file)
            assert_reads_as(study, FRAME[~marked])
            assert f"{column}: {yes}" in said(study)
            assert_reads_as(read_study(file, suspects="keep"), FRAME)


def test_adam_derives_every_row_with_a_dtype_but_an_average_is_as_good_as_its_parts():
    long = FRAME.melt(["subject", "time"], var_name="PARAMCD", value_name="AVAL").assign(DTYPE="")
    assert_reads_as(read_study(csv(long)), FRAME)
    long.loc[0, "DTYPE"] = "AVERAGE"
    assert_reads_as(read_study(pd.concat([long, long[:2].assign(AVAL=1.5, DTYPE="MINIMUM")])), FRAME)


def test_other_things_may_be_imputed_or_of_a_type():
    frame = FRAME.assign(genotype_source=["imputed", "typed"] * 12, dtype=["T1", ""] * 12, age_imputed=["Y", "N"] * 12)
    assert_reads_as(read_study(frame), FRAME)


def test_a_copy_of_the_previous_visit_is_set_aside():
    frame = FRAME.assign(CRP=FRAME["IL6"].to_numpy()[::-1], LDH=FRAME["TNF"].to_numpy()[::-1])
    frame.iloc[[4, 5], 2:] = frame.iloc[[3, 3], 2:].to_numpy()
    for files in shapes(frame):
        study = read_study(*files)
        assert_reads_as(study, frame.drop([4, 5]))
        assert "P02 at 7, P02 at 28" in said(study)
        assert_reads_as(read_study(*files, suspects="keep"), frame)


@pytest.mark.parametrize("seed", range(5))
def test_visits_that_agree_by_chance_or_at_a_limit_are_kept(seed):
    random, frame = np.random.default_rng(seed), followed(60)[["subject", "time"]]
    rounded = frame.assign(**{name: random.normal(20, 0.6, 180).round() for name in FEATURES})
    assert_reads_as(read_study(rounded), rounded)
    floored = frame.assign(**{f"G{j}": np.where(frame.index < 3, 0.5, 1 + random.random(180)) for j in range(9)})
    assert_reads_as(read_study(floored), floored)
