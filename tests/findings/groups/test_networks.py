"""Differences in links, in modules and in whole networks."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.findings.groups.compare import tested_modules as module_tests
from dcent.findings.groups.networks import whole
from dcent.findings.groups.networks.influence import Likeness
from dcent.findings.groups.networks.whole import distance
from dcent.findings.groups.of_modules import tests_made as count_tests
from tests.findings.groups.cohorts import LINKED, compared, group, read, together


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


@pytest.mark.parametrize("trend", ["line", "curve"])
def test_no_mean_course_of_a_group_moves_the_p_of_a_whole_network(trend):
    table = together(group("a", 12), group("b", 30))
    moved = table.copy()
    moved.iloc[:60, :8] += np.random.default_rng(0).normal(0, 2, (5, 8))[table["time"].astype(int)[:60]]
    one, two = (dcent.compare_groups(dcent.fit(read(t), trend=trend, capping=False), "arm") for t in (table, moved))
    assert one.overall["p"].to_numpy() == pytest.approx(two.overall["p"].to_numpy(), abs=0.03)


def test_the_trend_of_the_fit_changes_no_comparison():
    table = together(group("a", 15), group("b", 15))
    table.iloc[:, :8] += (table[["time"]].to_numpy() - 2) ** 2
    line, curve = (dcent.compare_groups(dcent.fit(read(table), trend=trend), "arm") for trend in ("line", "curve"))
    assert line.features.equals(curve.features) and line.overall.equals(curve.overall)


def test_the_distance_of_two_groups_is_that_of_chen_and_qin_without_the_pairs_of_a_fold():
    pulls, labels = np.random.default_rng(0).normal(size=(12, 30)), np.repeat([0, 1], [5, 7])
    products, fold = pulls @ pulls.T, np.array([0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3])
    pairs = [(i, j) for i in range(12) for j in range(i) if fold[i] != fold[j]]
    b, across, a = (np.array([products[at] for at in pairs if labels[list(at)].sum() == n]) for n in (2, 1, 0))
    usual = np.mean([products[at] ** 2 for at in pairs])
    variance = sum(k * max(np.mean(part**2), usual) / len(part) for k, part in ((1, a), (1, b), (4, across)))
    found = distance(Likeness(products, np.full(12, 1 / 12), 30), labels[None], fold, np.ones(12))
    assert found[0] == pytest.approx((a.mean() + b.mean() - 2 * across.mean()) / variance**0.5)


def test_modules_without_support_get_no_row_and_a_test_that_was_not_made_is_not_counted():
    fit = dcent.fit(read(together(group("a", linked="slope"), group("b", linked="slope"))))
    modules, groups = dcent.find_modules(fit), dcent.compare_groups(fit, "arm", window=(0, 0))
    assert count_tests(module_tests(groups, modules)) == {"level": 1, "slope": 0, "rho": 0}
    unsupported = replace(modules, seed=1, table=modules.table.assign(p=0.5, supported=False))
    assert len(unsupported.table) and module_tests(groups, unsupported).empty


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


def test_very_many_subjects_are_bundled_within_their_group_and_a_small_group_is_not(monkeypatch):
    monkeypatch.setattr(whole, "MOST_UNITS", 60)
    monkeypatch.setattr(whole, "FEWEST_BUNDLES", 20)
    seen, shuffle = [], whole._shuffled
    monkeypatch.setattr(whole, "_shuffled", lambda *given: seen.append(given[1]) or shuffle(*given))
    groups = compared(group("a", 30, seed=1), group("b", 200, linked="slope", seed=1))
    cells = seen[0]
    assert np.bincount(cells.group[cells.cell]).tolist() == [30, 200]
    assert np.bincount(cells.group).tolist() == [30, 52]  # four folds of fifty, in fours
    assert groups.overall.loc["slope", "p"] < 0.01 < groups.overall.loc["intercept", "p"]
