"""Who is compared, and the groups that cannot be."""

import numpy as np
import pytest

import dcent
from dcent.notices import Weight
from tests.findings.groups.cohorts import compared, group, read, together

TABLE = together(group("control", 12), group("treated", 10))
NUMBER = TABLE["subject"].str[-2:].astype(int)


def test_controls_come_second_so_that_a_difference_is_that_of_the_cases():
    assert compared(TABLE).levels == ("treated", "control")


def test_subjects_without_a_group_or_in_a_tiny_one_are_left_out_and_counted():
    groups = compared(TABLE, group("x", 3).assign(arm=np.nan), group("rare", 2))
    assert groups.sizes == {"treated": 10, "control": 12}
    assert groups.notices == (
        "Left out 3 subjects with no value for arm.",
        "Left out 2 subjects in groups of under 5. Which: rare (2).",
    )


def test_a_number_is_split_at_its_median_or_where_asked():
    study = read(TABLE.assign(age=40 + NUMBER))
    assert dcent.compare_groups(study, "age").sizes == {"over 45": 10, "up to 45": 12}
    assert dcent.compare_groups(study, "age", split=42).sizes == {"over 42": 16, "up to 42": 6}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (together(group("a"), group("b", 4)), {}, r"needs 5 subjects.*b \(4\)"),
        (TABLE.assign(arm=np.where(TABLE["time"] > 1, "after", "before")), {}, "changes within 22 of the 22 subjects"),
        (TABLE.assign(plate=TABLE["arm"].str[0]), {"covariates": ["plate"]}, "coincide with plate"),
        (TABLE.assign(time=TABLE["time"] + 9 * (TABLE["arm"] == "control")), {}, "not sampled over the same time"),
        (TABLE, {"levels": ["treated", "placebo"]}, "no group placebo"),
        (TABLE, {"levels": "treated"}, "at least two groups"),
        (TABLE, {"split": 1}, "only a number can be split"),
        (TABLE, {"window": (7, 8)}, "No sample was taken from 7 to 8"),
        (TABLE, {"window": "early"}, "The window must be"),
        (TABLE.rename(columns={"arm": "diet"}), {}, "no column arm to group by. It has: diet"),
    ],
)
def test_what_cannot_be_compared_is_refused_for_its_cause(table, options, message):
    with pytest.raises(dcent.InputError, match=message):
        compared(table, **options)


def test_a_plate_that_coincides_with_the_groups_is_named_and_one_that_does_not_is_not():
    notices = compared(TABLE.assign(plate=(TABLE["arm"] == "control") * 2 + NUMBER % 2, batch=NUMBER % 2)).notices
    assert notices == ("The groups coincide with plate, so any difference may be due to plate instead.",)
    assert (notices[0].cause, notices[0].weight, notices[0].findings) == (
        "groups-confounded",
        Weight.WARNING,
        ("groups",),
    )
