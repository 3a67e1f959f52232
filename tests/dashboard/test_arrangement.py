"""What the network view is given of a saved analysis, and the edge table of a chosen feature."""

import json

import pandas as pd
import pytest

from dcent.dashboard.explore.arrangement import checked_arrangement
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.memo import Memo
from dcent.network import Selection
from tests.figures.fits import small_fit

NOTHING = {"dragged": {}, "figure": {"titles": {}, "drawn": {}}}


@pytest.mark.parametrize("junk", [None, "text", -7, True, [[1]], {"a": [1]}, float("nan"), 10**400])
def test_what_makes_no_sense_in_a_saved_view_is_left_out(junk):
    assert checked_arrangement({"dragged": junk, "figure": junk}) == NOTHING
    view = {
        "dragged": {"one": {"IL6": [1.5, -2], "TNF": junk, "CRP": [junk, "1"]}, "other": junk},
        "figure": {
            "width": junk,
            "labels": junk,
            "font": 8,
            "titles": {"a": [junk]},
            "drawn": {"one": {"limit": junk}},
        },
    }
    assert json.loads(json.dumps(checked_arrangement(view), allow_nan=False)) == {
        "dragged": {"one": {"IL6": [1.5, -2]}},
        "figure": {"font": 8, "titles": {}, "drawn": {"one": {}}},
    }


@pytest.mark.parametrize(
    ("algorithm", "kind", "selection", "t"),
    [
        ("adjusted", "slope", Selection(0.3, 0.05), None),
        ("adjusted", "marginal", Selection(0.2, 1), 2.5),
        ("adjusted", "intercept", Selection(), None),
        ("dcent1", "marginal", Selection(), 2),
    ],
)
def test_a_features_edges_are_its_rows_of_the_whole_table(algorithm, kind, selection, t):
    shown = CurrentNetwork(small_fit(algorithm), Memo(), kind, selection, t)
    whole = shown.edges()
    feature = whole["target"][0]
    own = whole.query("source == @feature or target == @feature").reset_index(drop=True)
    assert 0 < len(own) < len(whole)
    pd.testing.assert_frame_equal(shown.edges_of(feature), own)
