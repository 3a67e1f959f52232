from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcent.network.follow_up import subjects_followed, well_followed


def sampled(*groups):
    """A stand-in for a fit, from (number of subjects, their times)."""
    schedules = [times for count, times in groups for _ in range(count)]
    table = pd.DataFrame([(who, time) for who, times in enumerate(schedules) for time in times])
    table.columns = ["subject", "time"]
    study, design = SimpleNamespace(table=table), SimpleNamespace(rows=np.arange(len(table)))
    return SimpleNamespace(
        study=study, _fitted=SimpleNamespace(design=design), time_range=(table["time"].min(), table["time"].max())
    )


@given(st.lists(st.sets(st.integers(-5, 12), min_size=1), min_size=1, max_size=12))
def test_a_subject_is_followed_from_their_first_sample_to_their_last(schedules):
    times = np.arange(-6, 13, 0.5)
    expected = [sum(min(one) <= time <= max(one) for one in schedules) for time in times]
    assert subjects_followed(sampled(*((1, one) for one in schedules)), times).tolist() == expected


def test_a_sample_that_the_fit_left_out_does_not_count():
    fit = sampled((3, [0, 1, 2]))
    fit._fitted.design.rows = np.delete(np.arange(9), 2)
    assert subjects_followed(fit, np.array([1, 2])).tolist() == [3, 2]


@pytest.mark.parametrize(
    ("groups", "span"),
    [
        ([(8, [0, 1, 2])], (0, 2)),
        ([(40, [0, 1]), (18, [0, 1, 3]), (2, [0, 1, 3, 9])], (0, 3)),
        ([(40, [0, 1]), (17, [0, 1, 3]), (2, [0, 1, 3, 9])], (0, 1)),
        ([(2, [-7, 0, 4]), (10, [0, 4])], (0, 4)),
        ([(900, [0, 1]), (50, [0, 1, 2])], (0, 1)),
        ([(500, [0]), (12, [0, 5]), (1, [0, 5, 8])], (0, 5)),
        ([(30, [0]), (30, [3])], (0, 3)),
    ],
)
def test_the_span_with_enough_subjects(groups, span):
    assert well_followed(sampled(*groups)) == span
