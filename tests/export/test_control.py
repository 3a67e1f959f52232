from types import SimpleNamespace

import pytest

from dcent.export.control import control_table, explanation, verdict, verdicts
from dcent.export.tables import csv_bytes
from tests.export.studies import fitted


def test_the_table_keeps_the_shuffles_first_and_the_worse_kind_of_copy_decides():
    flipped = {"slope": (0, 1), "intercept": (30, 50)}
    table = control_table(SimpleNamespace(found={"slope": 10, "intercept": 50}, shuffled=(2, 4), flipped=flipped))
    assert csv_bytes(table).decode("utf-8-sig").splitlines() == [
        "visits,slope_edges,intercept_edges",
        "as sampled,10,50",
        "shuffle 1,2,",
        "shuffle 2,4,",
        "sign flip 1,0,30",
        "sign flip 2,1,50",
    ]
    assert verdicts(table) == {
        "slope": "10 edges, and 3.0 from noise alone. Some of its edges may be false.",
        "intercept": "50 edges, and 40.0 from noise alone. Do not rely on this network.",
    }


def test_a_study_without_slopes_has_an_empty_column_for_them_and_no_verdict():
    table = control_table(SimpleNamespace(found={"intercept": 5}, shuffled=(), flipped={"intercept": (0,)}))
    assert table["slope_edges"].isna().all() and list(verdicts(table)) == ["intercept"]


@pytest.mark.parametrize(
    ("real", "false", "words"),
    [(0, 3, "nothing to check"), (50, 1, "does not explain"), (10, 3, "may be false"), (10, 9, "Do not rely")],
)
def test_the_verdict_follows_the_share_of_false_edges(real, false, words):
    assert words in verdict(real, false)


def test_the_control_says_what_it_cannot_catch():
    assert "cannot catch those that a plate" in explanation(fitted())
