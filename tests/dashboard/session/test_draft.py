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
