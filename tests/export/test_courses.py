"""Courses in the tables, the report, the methods and the saved analysis."""

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.export.contents import PRIVATE_FILES
from dcent.export.findings.courses import CoursesFinding
from dcent.export.results import Results
from dcent.findings.gene_sets import read_gene_sets
from dcent.study import Upload
from tests.findings.courses.responding import DRUG, EARLY, courses_of, responding, usual_courses


def finding_for(courses, **options):
    return Results(courses.fit, answers=[courses], **options).finding(CoursesFinding)


def test_the_sentences_say_what_changes_when_and_in_whom_and_only_responses_name_subjects():
    sets = read_gene_sets(Upload("own.gmt", "\t".join(["Alarm", "", *EARLY]).encode()))
    finding = finding_for(usual_courses(), gene_sets=[sets])
    count, early, late = finding.sentences()
    assert count.startswith("13 of 25 features change over time (q ≤ 0.05). 8 rise: ")
    assert "(highest at day 1). 5 fall: " in count
    assert "were up at day 1, back by day 7" in early and "“Alarm” (own.gmt; 8 of the set's 8" in early
    assert "20 of 40 subjects" in early and f"seen almost only in the {DRUG} group" in early
    assert "40 of 40 subjects" in late and "did not go significantly with" in late
    tables = finding.tables()
    assert {f"{name}.csv" for name in tables} == set(CoursesFinding.files)
    naming = [f"{name}.csv" for name, table in tables.items() if "P00" in table.to_csv()]
    assert naming == ["shape_responses.csv"] and naming[0] in PRIVATE_FILES
    assert "time as a factor" in " ".join(finding.methods())


def test_the_reports_pictures_keep_names_as_text_and_hold_no_subject():
    sections = list(finding_for(courses_of(responding().rename(columns={"E0": "<script>&"}))).sections())
    heat_map, early, late = ([chart.figure.data[0] for chart in section.charts] for section in sections)
    assert np.shape(heat_map[0].z) == (13, 5) and "&lt;script&gt;&amp; at 1" in np.ravel(heat_map[0].text)
    assert early[0].x[np.argmax(early[0].y)] == 1 and (len(early), len(late)) == (2, 1)
    page = "".join(section.html() for section in sections)
    assert "P00" not in page and "<script>" not in page


@pytest.mark.parametrize(("size", "days"), [(1, 5), (0, 5), (1, 2), (1, 1)])
def test_any_study_is_told_saved_and_opened_with_its_own_numbers(size, days):
    table = responding(size=size).groupby("subject").head(days)
    courses, members = courses_of(table, algorithm="dcent2" if days == 1 else "adjusted"), {}
    opened = CoursesFinding.load(CoursesFinding.save(courses, members), members, courses.fit)
    for name in "features", "curves", "shapes", "responses":
        loosely = {"check_dtype": False, "check_column_type": False, "check_index_type": False}
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(courses, name), **loosely)
    first, again = finding_for(courses), finding_for(opened)
    assert list(again.sentences()) == list(first.sentences())
    assert again.tables().keys() == first.tables().keys()
    page = "".join(section.html() for section in again.sections())
    assert ("A typical feature" in page) == (size == 0)
    assert ("Two times show" in page) == (days == 2)
    assert ("Every subject has one sample" in page) == (not list(again.methods())) == (days == 1)


def test_another_fits_courses_are_refused():
    members, other = {}, dcent.fit(dcent.read_study(responding().drop(columns="N0"), subject="subject", time="day"))
    with pytest.raises(ValueError, match="another fit"):
        CoursesFinding.load(CoursesFinding.save(usual_courses(), members), members, other)
