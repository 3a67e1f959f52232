"""Finding and testing modules, against known truths and plain versions."""

import io
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.findings.modules import find
from dcent.findings.modules.copies import Copies
from dcent.findings.modules.search import CUT, Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.model.results.block import Block
from tests.findings.modules.planted import SIGNS, TRUE, fitted, member_sets, planted
from tests.model.studies import messy, shrink, small


def plain_search(evidence):
    """Join the two groups with the highest mean evidence, turning one if need be, until none reaches the cut."""
    groups = list(np.eye(len(evidence)))
    while len(groups) > 1:
        means = {
            (a, b): groups[a] @ evidence @ groups[b] / np.abs(groups[a]).sum() / np.abs(groups[b]).sum()
            for a, b in combinations(range(len(groups)), 2)
        }
        a, b = max(means, key=lambda pair: abs(means[pair]))
        if abs(means[a, b]) < CUT:
            break
        groups[a] = groups[a] + np.sign(means[a, b]) * groups.pop(b)
    return {tuple(group * group[group != 0][0]) for group in groups if np.abs(group).sum() >= 3}


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.integers(2, 14), st.floats(0.5, 4))
def test_the_search_is_signed_average_linkage(seed, size, spread):
    evidence = np.triu(np.random.default_rng(seed).normal(0, spread, (size, size)), 1)
    evidence += evidence.T
    found = {tuple(np.bincount(one.members, one.signs * one.signs[0], size)) for one in search(evidence)}
    assert found == plain_search(evidence)


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_an_unaltered_copy_has_the_fits_evidence(kind):
    fit = dcent.fit(messy(60, 8))
    view, block = fit._fitted.view(kind), Block.of(fit._fitted, np.array([5, 0, 7, 2, 3]))
    copies, expected = Copies.of(fit._fitted, fit.study, block, view), similarity_of(fit._fitted, block.pairs, view)
    assert expected.all()
    np.testing.assert_allclose(copies._scaled(np.ones(copies.basis.visits.subjects)), block.square(expected), atol=1e-4)
    cluster = Cluster(np.array([0, 1, 3]), np.array([1.0, -1, 1]), 0)
    total = cluster.signs @ block.square(expected)[np.ix_(cluster.members, cluster.members)] @ cluster.signs / 2
    assert copies.by_subject(cluster).sum() == pytest.approx(total, abs=1e-4)


def test_planted_modules_come_back_with_their_signs_and_strength():
    modules = dcent.find_modules(fitted(planted(200, shared_noise=0.4)))
    assert member_sets(modules) == TRUE
    members = modules.members.set_index("feature").loc[TRUE[0]]
    assert list(members["sign"]) == list(SIGNS)
    # A member against the sum of five others.
    np.testing.assert_allclose(members["membership"], 5 * 0.7 / np.sqrt(5 + 20 * 0.7), atol=0.15)
    best = modules.table.iloc[:2]
    assert best["rho"].between(0.6, 0.8).all() and (best["stability"] > 0.8).all() and (best["p"] == 1 / 40).all()


def test_a_score_is_the_weighted_mean_of_the_standardised_signed_members_in_the_studys_rows():
    table = planted(80).sample(frac=1, random_state=0)
    table.loc[3, TRUE[0]], table.loc[4, "F00"] = np.nan, np.nan
    modules = dcent.find_modules(fitted(table, capping=False))
    data = modules.fit.study.table
    pd.testing.assert_frame_equal(modules.scores[["subject", "time"]], data[["subject", "time"]])
    for name, members in modules.members.set_index("feature").groupby("module"):
        values = data[members.index]
        signed = (values - values.mean()) / values.std(ddof=0) * members["sign"]
        expected = (signed * members["membership"]).sum(axis=1) / (values.notna() * members["membership"]).sum(axis=1)
        np.testing.assert_allclose(modules.scores[name], expected.where(values.notna().mean(axis=1) >= 0.5))


def test_shared_noise_makes_visit_modules_and_no_slope_modules():
    fits = [fitted(planted(40, 40, 0, shared_noise=0.8, seed=seed, visits=4)) for seed in range(10)]
    slopes = [dcent.find_modules(fit).table for fit in fits]
    assert sum(len(table) for table in slopes) > 5
    assert sum(table["supported"].any() for table in slopes) <= 1
    assert dcent.find_modules(fits[0], "visit").table.query("supported")["size"].tolist() == [10] * 4


@pytest.mark.parametrize("subjects", [["S000"], ["S000", "S001"]])
def test_one_or_two_odd_subjects_make_no_module(subjects):
    table = planted(40, 30, 0)
    odd = table["subject"].isin(subjects)
    table.loc[odd, TRUE[0] + TRUE[1]] += 30 * table.loc[odd, ["time"]].to_numpy()
    found = dcent.find_modules(fitted(table, capping=False)).table
    assert found["size"].max() >= 12 and not found["supported"].any()


def test_order_executor_threshold_and_saving_change_nothing():
    table = planted()
    first, file = dcent.find_modules(fitted(table)), io.BytesIO()
    fitted(table.iloc[::-1, ::-1], strength=3).save(file)
    with ThreadPoolExecutor(3) as executor:
        second = dcent.find_modules(dcent.load(file), executor=executor)
    pd.testing.assert_frame_equal(first.table, second.table, atol=1e-5)
    pd.testing.assert_frame_equal(first.members, second.members, atol=1e-5)
    assert member_sets(first) == TRUE


@pytest.mark.parametrize("tiled", [False, True])
def test_features_beyond_the_search_join_their_modules(monkeypatch, tiled):
    monkeypatch.setattr(find, "MOST_SEARCHED", 10)
    if tiled:
        shrink(monkeypatch, 40)
    modules = dcent.find_modules(fitted(planted(300)))
    assert member_sets(modules) == TRUE and "10 best connected of 30" in modules.notices[0]
    assert list(modules.members.set_index("feature").loc[TRUE[1], "sign"]) == list(SIGNS)
    assert modules.members["membership"].between(0.65, 0.95).all()


@pytest.mark.parametrize("algorithm", ["dcent1", "dcent2"])
def test_the_papers_algorithms_give_untested_modules(algorithm):
    modules = dcent.find_modules(fitted(planted(400, rho=0.8), algorithm))
    assert member_sets(modules, modules.table["module"]) == TRUE
    assert modules.table["p"].isna().all() and not modules.table["supported"].any()
    assert "untested" in modules.notices[0]
    assert modules.notices[0].touches("modules", "slope") and not modules.notices[0].touches("modules", "visit")


def test_no_modules_two_visits_progress_and_bad_input():
    fit, seen = dcent.fit(small(200, 4, correlation=0)), []
    empty = dcent.find_modules(fit, progress=lambda fraction, stage: seen.append(fraction))
    assert empty.table.empty and empty.members.empty and list(empty.scores) == ["subject", "time"] and seen[-1] == 1
    assert member_sets(dcent.find_modules(fitted(planted(300, visits=2, rho=0.8)))) == TRUE
    with pytest.raises(dcent.InputError, match="no 'marginal' network"):
        dcent.find_modules(fit, "marginal")
    with pytest.raises(dcent.InputError, match="takes a Fit"):
        dcent.find_modules(fit.study)
