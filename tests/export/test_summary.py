"""The headlines, against what was planted."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.cli import main
from dcent.export.findings.replication import ReplicationFinding, split_question
from dcent.export.results import Results
from dcent.export.summary.headline import Headline
from dcent.export.summary.outline import MOST_HEADLINES, headlines, shortened, summary_notice
from dcent.network import read_reference
from dcent.network.significance import unproven_leads
from tests.export import studies
from tests.findings.courses.responding import ARM, DRUG, responding, usual_fit


@cache
def answered():
    return Results(usual_fit()).answered()


def told(results, finding):
    return [one for one in headlines(results) if one.finding == finding]


def test_the_summary_says_what_changes_when_by_how_much_and_in_whom():
    overall, early, late = told(answered(), "courses")
    assert overall.sentence.startswith("13 of 25 features change over time")
    assert "up at day 1, back by day 7" in early.sentence and f"almost only in the {DRUG} group" in early.sentence
    assert "down from day 7" in late.sentence and "group" not in late.sentence
    name, size, day = re.search(
        r"most of all (\w+).*? \(\w+ (?:[\d.]+ to )?([\d.]+) SD at day (\d+)", overall.sentence
    ).groups()
    table = responding()
    means = table.groupby("day")[name].mean()
    assert abs(means[int(day)] - means[0]) / table[name].std() == pytest.approx(float(size), abs=0.06)


def test_the_evident_groups_are_compared_unless_the_user_has_asked_for_others():
    table = studies.table().assign(condition=lambda rows: np.where(rows["age"] % 2, "ill", "well"))
    table["SEPT2"] += 5 * (table["condition"] == "ill")
    fit = dcent.fit(dcent.read_study(table))
    (groups,) = told(Results(fit).answered(), "groups")
    assert "SEPT2 is higher in the ill group than in the well group" in groups.sentence
    ill, well = (np.mean(trace.y) for trace in groups.figure().data)
    assert ill - well == pytest.approx(table.groupby("condition")["SEPT2"].mean().diff(-1).iloc[0])
    by_sex = Results(fit, answers=[dcent.compare_groups(fit, "sex")]).answered()
    assert [one.name for one in told(by_sex, "groups")] == ["sex"]


def test_each_layer_has_its_own_largest_change():
    table = responding().drop(columns=ARM)
    about = [name for name in table if not re.fullmatch(r"[A-Z]\d+", name)]
    parts = {"proteins": r"E\d", "cells": r"L\d", "lipids": r"N\d"}
    layers = {name: dcent.read_study(table[about].join(table.filter(regex=which))) for name, which in parts.items()}
    proteins, cells, lipids = told(Results(dcent.fit(dcent.join_layers(layers))), "courses")
    assert re.search(r"8 of 8 features in proteins .* \(up .* at day 1\)", proteins.sentence)
    assert "5 of 5 features in cells" in cells.sentence and "(down" in cells.sentence
    assert lipids.sentence.startswith("None of 12 features in lipids") and "known to within" in lipids.caveat


def test_where_nothing_is_true_it_says_what_could_have_been_found_and_offers_no_lead_at_q_one():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"subject": np.repeat(range(30), 4), "time": np.tile(range(4), 30)})
    table[list("ABCDEF")] = rng.normal(size=(30, 6)).repeat(4, axis=0) + rng.normal(size=(120, 6))
    fit = dcent.fit(dcent.read_study(table))
    found = headlines(Results(fit))
    assert [one.finding for one in found] == ["courses", "edges", "modules"]
    assert all(one.sentence.startswith("No") and one.caveat and one.figure is None for one in found)
    assert all((unproven_leads(fit, kind, 15)["q"] < 0.995).all() for kind in fit.kinds)


def test_the_one_notice_is_of_a_transform_or_else_of_a_fit_that_did_not_converge():
    assert summary_notice(answered()) is None
    table = studies.table()
    unsettled = Results(dcent.fit(dcent.read_study(table), "dcent2", max_iterations=1))
    assert summary_notice(unsettled).cause == "unsettled"
    table[studies.NAMES] = np.exp(table[studies.NAMES] - 15)
    skewed = Results(dcent.fit(dcent.read_study(table), "dcent2", max_iterations=1))
    assert summary_notice(skewed).cause == "untransformed"
    assert "did not converge" in told(skewed, "edges")[0].caveat


def test_a_long_list_loses_the_edges_and_then_the_lags():
    keys = ["courses"] * 3 + ["groups", "edges", "modules", "layers", "lags", "replication", "reference"]
    every = [Headline(key, key, key) for key in keys]
    assert shortened(every[:MOST_HEADLINES]) == every[:MOST_HEADLINES]
    assert {one.finding for one in set(every) - set(shortened(every[:-1]))} == {"edges", "reference"}
    assert {one.finding for one in set(every) - set(shortened(every))} == {"edges", "lags"}


def test_the_terminal_and_the_first_sheet_say_the_same(tmp_path, capsys):
    responding().to_csv(data := tmp_path / "study.csv", index=False)
    assert main(["fit", str(data), "--out", str(tmp_path / "out")]) == 0
    printed, sheet = capsys.readouterr().out, pd.read_excel(tmp_path / "out" / "tables.xlsx", header=None)
    expected = headlines(Results(dcent.fit(dcent.read_study(data))).answered())
    assert len(expected) >= 5
    assert all(str(one) in printed and str(one) in " ".join(sheet[0].dropna()) for one in expected)


def test_a_second_study_and_a_reference_each_add_a_headline():
    fit = studies.fitted()
    reference = read_reference(studies.reference_file(), fit.study)
    results = Results(fit, reference=reference).answered([(ReplicationFinding, split_question())])
    second, known = headlines(results)[-2:]
    assert "the other half (30 subjects)" in second.sentence and "weaker evidence" in second.sentence
    assert all(0 <= share <= 100 for share in second.figure().data[0].x)
    assert f"2 of the model's {len(fit.edges('slope'))} edges are known" in known.sentence
    assert "known.csv" in known.caveat


@pytest.mark.parametrize(("visits", "algorithm"), [(1, "dcent2"), (2, "adjusted"), (2, "dcent1")])
def test_a_study_of_one_or_two_visits_has_a_summary(visits, algorithm):
    table = studies.table().groupby("subject").head(visits)
    found = headlines(Results(dcent.fit(dcent.read_study(table), algorithm)))
    assert ("cannot show how anything changes" in found[0].caveat) == (visits == 1)
    assert any("pairs of features" in one.sentence for one in found)
    assert all(one.figure().data for one in found if one.figure)
