import json
from types import SimpleNamespace

import pytest

from dcent.saved.display import Display, display_from_json, display_to_json

SAVED = {
    "kind": "intercept",
    "time": 2.5,
    "node_colours": "groups",
    "direct": True,
    "direct_count": 50,
    "picked": ["IL6", "TNF"],
    "focus": "IL6",
    "module": ["slope", 2],
    "curves": [["IL6", "TNF"]],
    "resamples": 20,
    "resample_seed": 7,
    "dragged": {"a1": {"IL6": [1, 2]}},
    "figure": {"width": 85},
    "open_module": ["visit", "M1"],
    "course_by": "",
    "gene_sets": "own",
    "groups": {"by": "arm", "levels": ["b", "a"], "split": 0, "window": "chosen", "from": 0, "to": 4},
    "groups_kind": "marginal",
    "compared": "marginal",
    "compare_overlay": False,
    "compare_edges": "shared",
}


@pytest.mark.parametrize("saved", [{}, SAVED, {"curves": []}, {"mine": [1, {"a": None}], "other": 3, "self": 4}])
def test_what_was_saved_is_saved_again(saved):
    assert display_to_json(display_from_json(json.loads(json.dumps(saved)))) == saved


@pytest.mark.parametrize("junk", [None, float("nan"), float("inf"), -(10**400), [[]], [1, 2, 3], [{}, {}]])
def test_a_value_of_the_wrong_type_gives_way_to_the_default(junk):
    assert display_from_json(dict.fromkeys(SAVED, junk)) == display_from_json(junk) == Display()
    assert display_to_json(display_from_json({"groups": dict.fromkeys(SAVED["groups"], junk)})) == {"groups": {}}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("kind", "marginal"),
        ("time", True),
        ("direct", 1),
        ("direct_count", 51),
        ("picked", ["a", "a"]),
        ("picked", ["a", "b", "c"]),
        ("picked", "ab"),
        ("resamples", 1001),
        ("resample_seed", -1),
    ],
)
def test_a_value_out_of_range_gives_way_and_takes_no_other_along(key, value):
    rest = {other: kept for other, kept in SAVED.items() if other != key}
    assert display_to_json(display_from_json(SAVED | {key: value})) == rest


def test_a_network_that_the_fit_lacks_gives_way_to_one_that_it_has():
    followed, once = SimpleNamespace(kinds=("slope", "intercept", "visit")), SimpleNamespace(kinds=("intercept",))
    display = Display(kind="visit")
    display.compare("marginal")
    assert (display.network_kind(followed), display.compared_kind(followed)) == ("visit", "marginal")
    assert (display.network_kind(once), display.compared_kind(once)) == ("intercept", "intercept")
    display.compare("slope")
    assert display_to_json(display) == {"kind": "slope"}
