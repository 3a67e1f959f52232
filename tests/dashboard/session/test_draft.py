import pytest

from dcent.dashboard.session.draft import Draft
from dcent.study import Upload
from tests.browser.support.studies import as_file, study_frame

FILE, SHEET = Upload(*as_file(study_frame())), Upload("sheet.csv", b"")


def test_a_sheet_that_came_first_waits_for_its_measurements():
    assert Draft().with_samples(SHEET).with_measurements(FILE).samples is SHEET


def test_the_sheet_and_corrections_of_one_study_are_not_forced_on_the_next():
    in_use = Draft(FILE, SHEET, {"subject": "subject"}, Draft(FILE).read().preview)
    following = in_use.with_measurements(FILE)
    assert (following.samples, following.options, following.preview) == (None, {}, None)


@pytest.mark.parametrize(
    ("before", "option", "value", "after"),
    [
        ({"roles": {"a": "ignore"}, "decimal": ","}, "sheet", "B", {"decimal": ",", "sheet": "B"}),
        ({"time": "a", "time_map": {"x": 1}}, "time", "b", {"time": "b"}),
        ({"roles": {"a": "time", "b": "ignore", "c": "ignore"}}, "time", "b", {"roles": {"c": "ignore"}, "time": "b"}),
        ({"missing": ["BLQ"]}, "missing", None, {}),
    ],
)
def test_a_correction_drops_those_that_it_overrules(before, option, value, after):
    assert Draft(FILE, options=before).with_option(option, value).options == after


@pytest.mark.parametrize(
    ("before", "roles", "after"),
    [
        ({"subject": "a"}, {"b": "subject"}, {"roles": {"b": "subject"}}),
        ({"subject": "a"}, {"a": "ignore"}, {"roles": {"a": "ignore"}}),
        ({"roles": {"a": "time"}, "time_map": {"x": 1}}, {"b": "time"}, {"roles": {"b": "time"}}),
        ({"roles": {"a": "ignore"}}, {"b": "ignore"}, {"roles": {"a": "ignore", "b": "ignore"}}),
    ],
)
def test_only_one_column_is_the_subject_or_the_time(before, roles, after):
    assert Draft(FILE, options=before).with_roles(roles).options == after


def test_typed_times_come_back_with_their_column():
    rows = [f"P{i},V{v},{v},{i + v / 7},{i / 3 - v}" for i in range(4) for v in (1, 2)]
    file, times = Upload("a.csv", "\n".join(["subject,visit,wave,A,B", *rows]).encode()), {"V1": 0, "V2": 30}
    typed = Draft(file, options={"time": "visit", "time_map": times}).read()
    other = typed.with_option("time", "wave").read()
    assert set(other.preview.study.table["time"]) == {1, 2}
    for back in (other.with_option("time", "visit"), other.with_roles({"visit": "time"})):
        assert set(back.read().preview.study.table["time"]) == {0, 30}
        assert "time_map" not in back.read().with_option("time_map", None).read().options
