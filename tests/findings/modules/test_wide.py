"""The search among all features of a study that is too large to cluster."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from benchmarks import transcriptome
from dcent.export.findings import modules_methods as methods
from dcent.findings.modules import find
from dcent.findings.modules.search import _link_by_tree, _link_in_rounds, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.wide import seeds
from dcent.findings.modules.wide.sketch import Sketch
from dcent.findings.modules.wide.tail import SECOND_CHANCE, Tail
from dcent.model.common.visits import Visits
from dcent.model.results.block import Block
from dcent.model.results.fit import fitted_model
from tests.findings.modules.planted import SIGNS, fitted, member_sets, planted


@pytest.fixture(autouse=True)
def few_searched(monkeypatch):
    monkeypatch.setattr(find, "MOST_SEARCHED", 12)


@cache
def gappy_fit():
    table = planted(80, 40, 2, shared_noise=0.5)
    rng = np.random.default_rng(0)
    table["time"] += rng.uniform(-0.3, 0.3, len(table))
    table.iloc[:, :40] = table.iloc[:, :40].mask(rng.random((len(table), 40)) < 0.05)
    return fitted(table[rng.random(len(table)) < 0.85])


def sketch_of(fit, kind, features):
    model = fitted_model(fit)
    return Sketch.of(model, model.tests.score_test, fit.study, model.view(kind), features)


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_the_sketch_is_close_to_the_exact_evidence_despite_gaps_and_shared_noise(kind):
    model = fitted_model(gappy_fit())
    block = Block.of(model, np.flatnonzero(model.estimate.first.varies(model.view(kind))))
    exact = block.square(similarity_of(model, block.pairs, model.view(kind)))
    sketch, rows = sketch_of(gappy_fit(), kind, block.features), np.arange(len(exact))
    near = sketch.among(rows[None])[0]
    assert np.corrcoef(exact.ravel(), near.ravel())[0, 1] > 0.96
    assert (exact * near).sum() / (exact * exact).sum() == pytest.approx(1, abs=0.15)
    np.testing.assert_allclose(sketch.towards(rows[:, None], np.ones((len(rows), 1))), near, atol=1e-4)


def test_modules_beyond_the_best_connected_are_found_whole_with_their_signs():
    modules = dcent.find_modules(fitted(planted(100, 400, 6, rho=0.8, shared_noise=0.3)))
    true = sorted(sorted(f"F{j:02}" for j in range(start, start + 6)) for start in range(0, 36, 6))
    assert member_sets(modules) == true
    signs = modules.members.set_index("feature")["sign"]
    assert list(signs[[f"F{j:02}" for j in range(36)]]) == [*SIGNS] * 6
    assert modules.members["feature"].is_unique and (modules.table["stability"][:6] > 0.6).all()


def twins(seed):
    table = planted(60, 300, 0, seed=seed)
    table.iloc[:, 1:200:2] = table.iloc[:, :200:2].to_numpy() + 0.3 * table.iloc[:, 1:200:2]
    return table


def odd_subjects(seed):
    table = planted(60, 300, 0, seed=seed)
    table.iloc[:10, :100] += 4 * np.outer(table["time"][:10], np.ones(100))
    return table


@pytest.mark.parametrize("null", [lambda seed: planted(40, 300, 0, shared_noise=0.8, seed=seed), twins, odd_subjects])
def test_shared_noise_twins_and_two_odd_subjects_make_no_module(monkeypatch, null):
    monkeypatch.setattr(find, "MOST_SEARCHED", 2)
    assert not any(dcent.find_modules(fitted(null(seed))).table["supported"].any() for seed in range(3))


def test_a_module_draws_in_no_strangers_who_resemble_all_its_members_by_one_chance():
    """With 30 subjects, the mean of a stranger's evidence passed the cut for one in a hundred."""
    (members,) = member_sets(dcent.find_modules(fitted(planted(30, 900, 1, rho=0.97, visits=8))))
    assert len(members) <= 7 and {f"F{j:02}" for j in range(6)} <= set(members)


def test_peeling_finds_a_planted_core_as_a_search_of_all_subsets_does():
    rng = np.random.default_rng(0)
    signal = rng.standard_normal((10, 200)) + np.outer([1, -1, 1, 1, 0, 0, 0, 0, 0, 0], rng.standard_normal(200))
    sketch = Sketch(
        np.float32(signal / 8),
        np.empty((10, 0), np.float32),
        Visits(np.arange(200), np.zeros(200)),
        np.zeros(200),
        np.arange(10),
    )
    cores, evidence = seeds.grow(sketch, np.arange(10)), np.abs(sketch.among(np.arange(10)[None])[0])
    strengths = {
        some: (evidence[np.ix_(some, some)].sum() / size - seeds.TOLL * (size - 1)) / 2
        for size in range(3, 11)
        for some in combinations(range(10), size)
    }
    assert tuple(cores.members[0][cores.signs[0] != 0]) == max(strengths, key=strengths.get) == (0, 1, 2, 3)
    assert cores.strength[0] == pytest.approx(max(strengths.values()), rel=1e-4)


def test_the_nearest_of_many_features_hold_the_strongest_links_wherever_they_are():
    evidence = np.random.default_rng(0).standard_normal((3, 5003))
    evidence[:, [0, 1700, 5002]] = -9, 8, 7
    assert all({0, 1700, 5002} <= set(row) and len(set(row)) == seeds.NEIGHBOURS for row in seeds._nearest(evidence))


@pytest.mark.parametrize("together", [0, 3])
def test_the_tail_gives_the_known_chance_of_the_largest_of_many_batches(together):
    rng = np.random.default_rng(0)

    def draws(copies, batches):
        return rng.gumbel(5, 0.5, (copies, batches)) + together * rng.standard_normal((copies, 1))

    passed_by_1_in_100 = np.quantile(draws(20_000, 50).max(axis=1), 0.99)
    p = Tail(draws(2000, 2), 50).p(np.array([passed_by_1_in_100]), np.ones(1))
    assert p[0] / SECOND_CHANCE == pytest.approx(0.01, rel=0.4)


def groups_of(label, signs):
    members = (np.flatnonzero(label == number) for number in set(label))
    return sorted((*some, *signs[some] * signs[some[0]]) for some in members if len(some) > 1)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 40), st.floats(0.3, 1.5))
def test_joining_in_rounds_is_scipys_average_linkage(seed, size, scale):
    vectors = scale * np.random.default_rng(seed).standard_normal((size, 4))
    evidence = vectors @ vectors.T * (1 - np.eye(size))
    assert groups_of(*_link_in_rounds(evidence)) == groups_of(*_link_by_tree(evidence))


def test_a_cluster_that_grows_by_one_at_a_time_is_found_all_the_same():
    loadings = np.linspace(3, 1.5, 200)
    evidence = np.outer(loadings, loadings) * (1 - np.eye(200))
    assert _link_in_rounds(evidence) is None
    assert [len(cluster.members) for cluster in search(evidence)] == [200]


def test_noise_that_all_features_share_does_not_hide_a_module_whose_members_share_little(monkeypatch):
    monkeypatch.setattr(find, "MOST_SEARCHED", 2)
    values = transcriptome.planted(100, 1500, [15] * 4, rho=0.45, shared=0.5, seed=0)
    labels = transcriptome.labels_of(dcent.find_modules(dcent.fit(transcriptome.study_of(values))))
    assert len(set(labels[:60]) - {0}) == 4 and (labels[:60] > 0).mean() >= 0.8 and (labels[60:] > 0).sum() <= 3


def test_the_methods_tell_of_this_search_only_for_modules_that_it_gave(monkeypatch):
    monkeypatch.setattr(methods, "MOST_SEARCHED", 12)
    modules = dcent.find_modules(gappy_fit())
    for known, is_told in ([modules], True), ([], True), ([replace(modules, notices=())], False):
        assert ("Gumbel" in " ".join(methods.modules_methods(modules.fit, known, []))) == is_told
