import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dcent.memo import Memo


def test_a_result_is_computed_once():
    memo, calls = Memo(), []
    assert [memo("a", lambda: calls.append(1)) for _ in range(3)] == [None] * 3
    assert calls == [1]


def test_the_least_recently_used_result_goes_first():
    memo = Memo(most_entries=2)
    for key in "abac":
        memo(key, lambda: "first")
    assert memo("a", lambda: "again") == "first"
    assert memo("b", lambda: "again") == "again"


def test_arrays_inside_results_count_against_the_bytes():
    memo = Memo(most_bytes=20_000)
    for key in range(10):
        memo(key, lambda: {"edges": (np.zeros(1000),)})
    assert len(memo) == 2


@given(st.lists(st.integers(0, 9)))
def test_every_key_gives_its_own_result_within_the_bound(keys):
    memo = Memo(most_entries=3)
    assert [memo(key, lambda key=key: key**2) for key in keys] == [key**2 for key in keys]
    assert len(memo) == min(3, len(set(keys)))
