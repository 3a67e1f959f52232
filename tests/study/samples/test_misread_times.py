"""Dates that a spreadsheet altered, counters beside dates, numbered labels, durations and time zones."""

import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from dcent.study import read_study
from dcent.study.files.r_data import _calendar_parts, _dates, _durations, _moments
from tests.study.made_up import assert_reads_as, csv, followed, question, said, workbook

FRAME = followed(10)


def dates(seed=0):
    starts = np.repeat(np.random.default_rng(seed).integers(0, 330, 10), 3)
    return pd.Timestamp("2022-01-01") + pd.to_timedelta(starts + FRAME["time"], unit="D")


def half_converted(days, form):
    return [datetime.date(x.year, x.day, x.month) if x.day <= 12 else x.strftime(form) for x in days]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y"])
@pytest.mark.parametrize("seed", range(4))
def test_dates_that_a_spreadsheet_half_converted(form, seed):
    file = workbook(study=FRAME.assign(time=half_converted(dates(seed), form)))
    study = read_study(file)
    assert_reads_as(study, FRAME)
    assert "swapped back" in said(study)
    assert read_study(file, suspects="keep").table["time"].max() > 28


@pytest.mark.parametrize("seed", range(4))
def test_true_date_cells_among_typed_dates_stay(seed):
    for is_cell in (dates(seed).dt.day <= 12, FRAME.index % 2 == 0):
        cells = [x.date() if own else f"{x:%d/%m/%Y}" for x, own in zip(dates(seed), is_cell, strict=True)]
        study = read_study(workbook(study=FRAME.assign(time=cells)))
        assert_reads_as(study, FRAME)
        assert "swap" not in said(study)


def test_too_few_date_cells_to_tell_are_asked_about():
    file = workbook(study=FRAME[:3].assign(time=["15/01/2022", "22/01/2022", datetime.date(2022, 12, 2)]))
    assert question(file).option == "suspects"
    assert_reads_as(read_study(file, suspects="set_aside"), FRAME[:3])


@pytest.mark.parametrize(
    ("counter", "counts", "name"),
    [("visit", [1, 2, 3], "drawn_on"), ("timepoint", ["T0", "T1", "T2"], "date"), ("wave", [0, 1, 2], "Blood draw dt")],
)
def test_a_date_comes_before_a_counter(counter, counts, name):
    frame = FRAME.drop(columns="time").assign(**{counter: counts * 10, name: dates().dt.strftime("%d.%m.%Y")})
    for file in (csv(frame), frame.melt(["subject", counter, name])):
        study = read_study(file)
        assert_reads_as(study, FRAME)
        assert f"from the column {name}, not from {counter}" in said(study)
    assert read_study(frame, time=counter).table["time"].nunique() == 3


def test_a_date_that_may_be_of_something_else_or_has_gaps_is_only_pointed_out():
    frame = FRAME.drop(columns="time").assign(visit=[1, 2, 3] * 10)
    for name, cells in ("assayed", dates()), ("collected_on", dates().mask(FRAME.index == 4)):
        study = read_study(frame.assign(**{name: cells}))
        assert study.table["time"].tolist() == [1, 2, 3] * 10
        assert f"If {name} says when" in said(study)
    assert "born" not in said(read_study(frame.assign(born="1970-03-04")))
    assert_reads_as(read_study(FRAME.assign(collected_on=dates() + pd.to_timedelta(FRAME.index, unit="D"))), FRAME)


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        (["1_Baseline", "2_Week 4", "3_Week 12"], [0, 4, 12]),
        (["01. Day 0", "02. Day 7", "10. 2 weeks"], [0, 7, 14]),
        (["V1 (Day 0)", "V2 (Day 3)", "V3 (Week 4)"], [0, 3, 28]),
        (["Baseline", "3 month follow-up", "12 months post-op"], [0, 3, 12]),
        (["-1 days +22:00:00", "0 days 02:00:00", "1 day, 0:30:00"], [-2, 2, 24.5]),
        (["-PT15M", "PT1H30M", "P1DT2H"], [-0.25, 1.5, 26]),
        (["0:00", "8:00", "24 h"], [0, 8, 24]),
        (["2022-03-20 12:00 UTC", "2022-03-20 24:00 UTC", "2022-03-22 00:00 UTC"], [0, 0.5, 1.5]),
        (["2022-03-20T00:00:00+01:00", "2022-03-27T00:00:00+01:00", "2022-04-03T00:00:00+02:00"], [0, 7, 14]),
        (["2022-03-20T06:00:00+01:00", "2022-03-20T06:00:00-05:00", "2022-03-21T05:00:00Z"], [0, 0.25, 1]),
    ],
)
def test_labels_and_durations(labels, times):
    assert read_study(FRAME.assign(time=labels * 10)).table["time"].tolist() == times * 10


@pytest.mark.parametrize(
    "labels",
    [["1_Day 7", "2_Day 1", "3_Day 7"], ["1 h 10", "2 h 20", "3 h 30"], ["1 week pre", "1 week post", "Day 9"]],
)
def test_a_leading_number_that_may_be_no_ordinal_is_asked_about(labels):
    assert question(FRAME.assign(time=labels * 10)).option == "time_map"


def test_a_spreadsheets_24_hours_are_stored_as_its_first_day():
    cells = [datetime.time(2), datetime.datetime(1900, 1, 1), datetime.datetime(1900, 1, 2, 6)]
    assert read_study(workbook(study=FRAME.assign(time=cells * 10))).table["time"].tolist() == [2, 24, 54] * 10


@pytest.mark.parametrize(
    ("write", "form", "hour"),
    [("write_sav", "TIME8", 3600), ("write_xport", "TIME8", 3600), ("write_dta", "%tcHH:MM:SS", 3_600_000)],
)
@pytest.mark.parametrize("hours", [[-0.5, 24, 49.5], [0, 8, 23]])
def test_a_statistics_programs_durations_go_past_24_hours(write, form, hour, hours, tmp_path):
    frame = FRAME[["subject", "time", "IL6", "TNF"]].assign(time=hours * 10)
    getattr(pyreadstat, write)(
        frame.assign(time=frame["time"] * float(hour)), tmp_path / "a", variable_format={"time": form}
    )
    study = read_study(tmp_path / "a")
    assert_reads_as(study, frame)
    assert ("pass 24:00" in said(study)) == (max(hours) > 24)


def test_the_times_of_r_with_their_gaps():
    assert _dates(np.array([19000, np.nan]), {}).tolist() == ["2022-01-08", None]
    assert _moments(np.array([82800, np.nan]), {"tzone": ["Europe/Berlin"]}).tolist() == [
        "1970-01-02 00:00:00+01:00",
        None,
    ]
    assert _moments(np.array([82800]), {"tzone": [""]}).tolist() == ["1970-01-01 23:00:00+00:00"]
    assert _durations(np.array([1.5, np.nan]), {"class": ["difftime"], "units": ["weeks"]}).tolist() == [
        "1.5 weeks",
        None,
    ]
    assert _durations(np.array([90000]), {"class": ["hms", "difftime"], "units": ["secs"]}).tolist() == ["25:00:00"]
    parts = {"year": [122, np.nan], "mon": [0, 0], "mday": [8, 1], "hour": [9, 0], "min": [5, 0], "sec": [0, 0]}
    assert _calendar_parts(parts, {}).tolist() == ["2022-01-08 09:05:00", None]
