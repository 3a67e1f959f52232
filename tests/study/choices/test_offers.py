"""The readings that are offered with a refusal."""

import numpy as np
import pandas as pd
import pytest

from dcent.study import preview_study, read, read_study
from dcent.study.choices.offers import MOST_TRIALS
from dcent.study.files import excerpts
from tests.study.made_up import csv, refusal, rows_of, text, workbook


def truth(subjects=6, seed=0):
    keys = {"subject": np.repeat([f"K{n:03}" for n in range(subjects)], 3), "time": [0, 7, 28] * subjects}
    values = np.random.default_rng(seed).normal(20, 3, (3 * subjects, 4)).round(2)
    return pd.DataFrame(keys | dict(zip(["IL6", "TNF", "CRP", "CCL2"], values.T, strict=True)))


def odd(frame):
    return frame.rename(columns={"subject": "Tier", "time": "Messung"})


def dated(frame):
    return frame.assign(time=(pd.Timestamp("2021-03-14") + pd.to_timedelta(frame["time"], "D")).astype(str))


FILES = {
    "unknown names": lambda t: (csv(odd(t)),),
    "a DataFrame": lambda t: (odd(t),),
    "sorted by time": lambda t: (csv(odd(t.sort_values("time"))),),
    "dates": lambda t: (csv(odd(dated(t))),),
    "no header": lambda t: (csv(t, header=False),),
    "long": lambda t: (csv(odd(t.melt(["subject", "time"], var_name="Stoff", value_name="Wert"))),),
    "on its side": lambda t: (csv(odd(t).T, header=False, index=True),),
    "a full row above the header": lambda t: (text("a,b,c,d,e,f\n" + csv(odd(t)).data.decode()),),
    "a sheet with unknown names": lambda t: (
        t.iloc[:, 2:].assign(sample=[f"S{n}" for n in range(len(t))]),
        odd(t.iloc[:, :2]).assign(sample=[f"S{n}" for n in range(len(t))]),
    ),
    "ids under a covariate's name": lambda t: (
        t.iloc[:, 2:].assign(Group=[f"S{n}" for n in range(len(t))]),
        t.iloc[:, :2].assign(sample=[f"S{n}" for n in range(len(t))]),
    ),
    "one of several sheets": lambda t: (workbook(Costs=[["item", "euro"], ["kit", 9]], Serum=rows_of(odd(t))),),
}


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
def test_the_first_offer_is_the_true_study(make):
    files = make(truth())
    preview = preview_study(*files)
    assert preview.study is None
    offer = preview.offers[0]
    table = read_study(*files, **offer.options).table.sort_values(["subject", "time"])
    np.testing.assert_array_equal(table, truth())
    assert offer.summary == "6 subjects, 18 samples, 4 features; at times 0, 7, 28."
    np.testing.assert_array_equal(offer.corner, truth().iloc[:3, :5])


def test_the_error_has_the_options_the_counts_and_some_cells():
    message = refusal(csv(odd(truth())))
    assert message.startswith("No subject column was found")
    assert "subject='Tier', time='Messung'\n    6 subjects, 18 samples, 4 features" in message
    assert str(truth()["TNF"][1]) in message


def test_a_wrong_option_is_offered_to_be_left_out():
    assert [offer.options for offer in preview_study(csv(truth()), subject="patient").offers] == [{}]


@pytest.mark.parametrize("seed", range(5))
def test_nothing_is_offered_where_nobody_was_sampled_twice(seed):
    random = np.random.default_rng(seed)
    frame = truth(10, seed).drop(columns="time").assign(subject=[f"K{n}" for n in range(30)])
    frame = frame.assign(Stall=random.choice(list("ABCDE"), 30), Eier=random.poisson(3, 30))
    assert preview_study(csv(odd(frame))).offers == ()


def test_counts_are_not_taken_for_subjects():
    random, visits = np.random.default_rng(0), np.arange(60) % 5 + 2
    frame = pd.DataFrame({"Tier": np.repeat(np.arange(60), visits)})
    frame["Messung"] = np.concatenate([random.integers(20, 60, n).cumsum() for n in visits])
    frame[["A1", "B2", "C3"]] = random.integers(100, 220, (len(frame), 3))
    assert [offer.options for offer in preview_study(frame).offers] == [{"subject": "Tier", "time": "Messung"}]


def test_nothing_is_offered_for_a_wrong_cell_or_for_pairing_by_order():
    wrong = truth().astype({"TNF": object})
    wrong.loc[4, "TNF"] = "oops"
    assert preview_study(csv(wrong)).offers == ()
    preview = preview_study(truth().iloc[:, 2:], truth().iloc[:, :2])
    assert (preview.question.option, preview.offers) == ("ids", ())


def test_a_large_file_is_tried_in_part_and_a_bounded_number_of_times(monkeypatch):
    sizes, find_shape = [], read.find_shape
    monkeypatch.setattr(excerpts, "MOST_CELLS", 600)
    monkeypatch.setattr(read, "find_shape", lambda one, *rest: sizes.append(len(one.table)) or find_shape(one, *rest))
    (offer,) = preview_study(csv(odd(truth(400).sort_values("time")))).offers
    assert offer.options == {"subject": "Tier", "time": "Messung"}
    assert offer.summary.startswith("In the part that was tried: 34 subjects, 100 samples")
    assert sizes[0] == 1200
    assert max(sizes[1:]) == 100
    assert len(sizes) <= MOST_TRIALS + 2
