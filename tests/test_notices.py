"""A notice is a string that keeps its cause, weight and remedy wherever it goes."""

import copy
import json
import pickle
from dataclasses import replace

import pytest

from dcent.export.notices import shared_notices
from dcent.export.results import Results
from dcent.notices import (
    Notice,
    Remedy,
    Weight,
    by_weight,
    notices_from_json,
    notices_to_json,
    statement_and_advice,
    warnings_for,
)
from tests.export.studies import fitted

PLATES = Notice(
    "Plates differ. Which: P01, P02.",
    "cause:plate",
    Weight.WARNING,
    findings=["edges", "modules"],
    kinds=["visit"],
    remedy=Remedy("Adjust for plate", "Fit again.", {"adjust": ["technical"]}),
)


@pytest.mark.parametrize(
    "carry",
    [
        copy.deepcopy,
        lambda notice: pickle.loads(pickle.dumps(notice)),
        lambda notice: notices_from_json(json.loads(json.dumps(notices_to_json([notice]))))[0],
    ],
)
def test_it_travels_whole(carry):
    assert (carried := carry(PLATES)) == "Plates differ. Which: P01, P02." and vars(carried) == vars(PLATES)


def test_names_are_cut_and_nothing_else():
    assert (short := PLATES.without_names()) == "Plates differ." and vars(short) == vars(PLATES)


def test_a_warning_goes_with_what_it_touches():
    everywhere, note = Notice("All.", "all", Weight.WARNING), Notice("A note.", "note")
    notices = [note, PLATES, everywhere, note]
    assert warnings_for(notices, "modules", "visit") == warnings_for(notices, "edges") == [PLATES, everywhere]
    assert warnings_for(notices, "edges", "slope") == warnings_for(notices, "groups") == [everywhere]
    assert by_weight(notices) == [PLATES, everywhere, note]


def test_a_program_may_still_give_plain_strings():
    fit = replace(fitted(), notices=("Mine.",), study=replace(fitted().study, notices=("Ours. Which: P01.",)))
    assert {"Mine.", "Ours."} <= set(shared_notices(Results(fit)))


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("No subject has three samples, so change cannot be separated from noise. Change is small.", ""),
        ("Use of oxygen differs by arm. Set aside 2 columns: name, check. If they left, late times mislead.", ""),
        ("The fit had not settled, so its edges may still move.", "Raise the iteration limit, or choose another."),
        ("Read -99 as missing in IL6. It lies far from the rest.", "To keep it, use the option suspects."),
        ("1 sample stands apart.", "If a transform does not bring it in, check it, and see what holds."),
        ("", "The option sheet had no effect: it is no workbook."),
    ],
)
def test_a_notice_is_what_it_says_and_then_its_advice(said, advice):
    assert statement_and_advice(f"{said} {advice}".strip()) == (said, advice)


def test_a_reader_gets_the_caveat_with_no_advice_and_no_name_even_from_an_earlier_release():
    caveat = "If they were housed together, many differences here may be false"
    (saved,) = notices_from_json([f"Cages differ. {caveat}: give cage as the unit. Which: P01, P02."])
    assert saved.for_reader() == f"Cages differ. {caveat}."
    assert Notice("Few; consider more.", "few", Weight.WARNING).for_reader().weight is Weight.WARNING
