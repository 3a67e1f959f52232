"""Which column a study is compared by when none is named."""

import numpy as np
import pytest

from dcent.findings.groups.evident import evident_grouping
from tests.findings.groups.cohorts import group, read

TABLE = group("s", 24, times=(0, 1)).drop(columns="arm")


def halves(first="x", second="y"):
    return np.repeat([first, second], 24)


@pytest.mark.parametrize(
    ("columns", "evident"),
    [
        ({"sex": halves(), "diet": halves(), "Condition": halves()}, "Condition"),
        ({"smoking_status": halves(), "diet": halves(), "diseaseState": halves()}, "diseaseState"),
        ({"blood_group": halves(), "arm": halves(1, 2)}, "arm"),
        ({"farm": halves(), "diet": halves("fat", "control")}, "diet"),
        ({"sex": halves(), "plate": halves(), "weight": np.repeat(range(24), 2), "priming": halves()}, "priming"),
        ({"farm": halves(), "diet": halves()}, None),
        ({"sex": halves(), "batch_group": halves()}, None),
        ({"status": np.tile(["early", "late"], 24)}, None),
        ({"group": np.repeat(["x", "y"], [44, 4])}, None),
        ({}, None),
    ],
)
def test_the_choice_goes_by_names_and_labels_and_not_by_the_measurements(columns, evident):
    table = TABLE.assign(**columns)
    assert evident_grouping(read(table)) == evident
    assert evident_grouping(read(table.assign(F0=table["F0"] + halves(0, 9)))) == evident
