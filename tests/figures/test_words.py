"""Times, ticks and p values as pages write them."""

from dataclasses import replace

import numpy as np
import pytest

import dcent
from dcent.figures.provenance import study_name
from dcent.figures.times import slider_times, time_names
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.figures.wording import network_title
from dcent.network import Selection
from tests.figures.fits import small_fit


def test_irregular_times_are_rounded_and_their_ticks_are_round():
    table = small_fit().study.table.copy()
    weeks = 8.143 + 8 * (table.pop("time") - 1) + np.random.default_rng(0).uniform(0, 7.9, len(table))
    fit = dcent.fit(dcent.read_study(table.assign(GA=weeks), time="GA"), origin=22.1834)
    assert network_title(fit, "intercept") == "High or low together at GA 22.2 (level or intercept network)"
    names = time_names(fit, slider_times(fit).tolist())
    assert len(set(names)) == len(names) and max(map(len, names)) == 4
    timeline = view_payload(fit, [timeline_panel(fit, Selection())])["panels"][0]["timeline"]
    assert timeline["ticks"] == [10, 15, 20, 25, 30, 35, 40]


@pytest.mark.parametrize(
    ("source", "name"), [("blood.csv.gz", "blood"), ("run 1.2.xlsx", "run 1.2"), ("a.csv, b.csv", "a"), (None, "")]
)
def test_a_pictures_file_is_named_after_the_studys(source, name):
    assert study_name(replace(small_fit().study, simulated=False, record={"source": source})) == name
