"""Differences in links, in modules and in whole networks."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

from dcent.findings.groups import compare, whole
from dcent.findings.groups.influence import Likeness
from dcent.findings.groups.moments import moments_differ
from dcent.findings.groups.whole import distance
from tests.findings.groups.cohorts import LINKED, compared, group, together


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_links_of_one_group_are_found_in_their_network_alone_with_their_sign(kind):
    groups = compared(group("a", 100, seed=1), group("b", 80, linked=kind, seed=1))
    found = groups.edges(kind)
    is_true = [pair in LINKED for pair in zip(found["source"], found["target"], strict=True)]
    assert sum(is_true) == len(LINKED) >= len(found) - 1  # the rate allows for a false one
    found = found[is_true]
    assert found["rho_first"].abs().max() < 0.3 and found["rho_second"].to_numpy() == pytest.approx(0.9, abs=0.1)
    assert (found["difference"] < 0).all() and groups.overall.loc[kind, "p"] == 0.001
    assert not any(len(groups.edges(other)) for other in groups.overall.index.drop(kind))


def test_groups_that_differ_in_size_mean_and_spread_but_not_in_their_links_are_seldom_told_apart():
    found = [
        compared(
            group("a", 20, linked="slope", level=3, slope=2, spread=2, seed=seed),
            group("b", 80, linked="slope", seed=seed),
        )
        for seed in range(25)
    ]
    p = np.concatenate([one.overall["p"] for one in found])
    assert (p <= 0.05).mean() <= 0.12 and 0.38 < p.mean() < 0.62
    assert sum(len(one.edges(kind)) > 0 for one in found for kind in one.overall.index) <= 6


def test_a_group_that_varies_more_does_not_hide_a_difference():
    groups = compared(group("a", 40, 20, spread=2), group("b", 80, 20, linked="intercept"))
    assert groups.overall.loc["intercept", "p"] < 0.01


def test_groups_that_are_alike_get_no_smaller_p_than_values_that_owe_nothing_to_the_labels(monkeypatch):
    table, seen, tested = group("a", 60, linked="intercept"), [], whole._tested
    table.iloc[:, :8] = np.exp(table.iloc[:, :8])
    monkeypatch.setattr(whole, "_tested", lambda values, *rest: seen.append((values, rest)) or tested(values, *rest))
    blind = []
    for few in np.random.default_rng(0).choice(table["subject"].unique(), (3, 6), replace=False):
        found = compared(table.assign(arm=np.where(table["subject"].isin(few), "few", "rest"))).overall
        each = [tested(values, *rest)["p"] for values, rest in seen[-2:]]
        assert not each[0].equals(each[1]) and found["p"].equals(np.maximum(*each))
        blind.append(seen[-1][0])
    assert all(np.array_equal(values, blind[0]) for values in blind)


@pytest.mark.parametrize(
    "change", [{}, {"linked": "intercept"}, {"level": 1}, {"slope": 1.2}, {"spread": 1.5}], ids=str
)
def test_groups_are_unlike_by_their_means_or_spreads_and_not_by_their_links(monkeypatch, change):
    seen = []
    monkeypatch.setattr(compare, "moments_differ", lambda *given: seen.append(moments_differ(*given)) or seen[0])
    compared(group("a", **change), group("b"))
    assert seen == [bool(change.keys() - {"linked"})]


@pytest.mark.parametrize(
    ("level", "p", "warned"), [(2, 0.01, True), (2, 0.001, False), (2, 0.2, False), (0, 0.01, False)]
)
def test_a_modest_p_of_groups_with_other_means_is_called_a_lead(monkeypatch, level, p, warned):
    monkeypatch.setattr(compare, "whole_networks", lambda *given: whole.whole_networks(*given).assign(p=p))
    assert (
        any("lead to confirm" in notice for notice in compared(group("a", level=level), group("b")).notices) == warned
    )


def test_the_distance_of_two_groups_is_that_of_chen_and_qin():
    pulls, labels = np.random.default_rng(0).normal(size=(12, 30)), np.repeat([0, 1], [5, 7])
    products = pulls @ pulls.T * (1 - np.eye(12))
    a, b, across = products[:5, :5], products[5:, 5:], products[:5, 5:]
    statistic = a.sum() / 20 + b.sum() / 42 - 2 * across.mean()
    variance = 2 * (a**2).sum() / 20**2 + 2 * (b**2).sum() / 42**2 + 4 * (across**2).sum() / 35**2
    network = Likeness(products, np.full(12, 1 / 12), 30)
    assert distance(network, labels[None])[0] == pytest.approx(statistic / variance**0.5)


def test_a_module_is_compared_in_its_course_and_in_how_it_holds_together():
    table = together(group("a", 100, 12, linked="slope"), group("b", 100, 12, linked="slope", rho=0.3))
    table.loc[table["arm"] == "a", ["F2", "F3", "F4", "F5"]] += 1
    (row,) = compared(table).modules("slope").itertuples()
    assert row.size == row.rho_members == 4 and row.level_q < 1e-6 and row.level_difference > 0 and row.slope_q > 0.05
    assert (row.rho_first, row.rho_second) == pytest.approx((0.9, 0.3), abs=0.15) and row.rho_q < 1e-4


def test_it_is_seeded_and_equal_in_other_processes():
    groups, stages = (group("a", 20), group("b", 20, linked="intercept", rho=0.4)), []
    here = compared(*groups, progress=lambda fraction, stage: stages.append((fraction, stage)))
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        there = compared(*groups, executor=executor)
    for table in lambda one: one.features, lambda one: one.overall, lambda one: one.edges("intercept", 1):
        pd.testing.assert_frame_equal(table(here), table(there), check_exact=True)
    assert not here.overall.equals(compared(*groups, seed=1).overall)
    fractions = [fraction for fraction, _ in stages]
    assert np.all(np.diff(fractions) > -1e-9) and fractions[-1] == 1 and "Shuffling the groups" in dict(stages).values()
