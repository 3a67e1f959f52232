"""The short cuts of a large study against the plain way: single precision, narrow integers and tables of bits."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.model.adjusted import scores
from dcent.model.algebra.arrays import pairs_among
from dcent.model.common.estimate import Pairs
from dcent.model.results.fit import fitted_model
from dcent.model.results.ranking import rank
from dcent.simulate import simulate
from tests.model.studies import shrink, with_table


def test_information_in_single_precision_is_close_and_pairs_that_barely_overlap_are_done_again(monkeypatch):
    shrink(monkeypatch, 5)
    monkeypatch.setattr(scores, "MANY_SAMPLES", 0)
    monkeypatch.setattr(scores, "MANY_PAIRS", 0)
    study = simulate("modules", 60, 12, 4, jitter=0.8, missing_cells=0.1).study
    table, (first, second) = study.table.copy(), study.features[:2]
    visit = table.groupby("subject").cumcount()
    table.loc[table.index >= 124, first] = np.nan
    table.loc[(table.index < 120) | ((table.index < 124) & (visit > 1)), second] = np.nan  # they share two samples
    own = fitted_model(dcent.fit(with_table(study, table), trend="line")).tests.scores
    assert own.has_costly_weights
    single, _, unidentified = scores.solve(own, own)
    monkeypatch.setattr(scores.Scores, "has_costly_weights", False)
    double, _, expected = scores.solve(own, own)
    assert unidentified == expected == 1 and not np.array_equal(single.estimate, double.estimate)
    np.testing.assert_allclose(single.estimate, double.estimate, atol=1e-4)
    np.testing.assert_array_equal(single.covariance[:, 0], double.covariance[:, 0])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([5, 300, 70_000]), st.sampled_from([None, 7]))
def test_a_ranking_is_a_plain_sort_whatever_the_ties_and_the_number_of_features(seed, features, most):
    rng = np.random.default_rng(seed)
    source, target = np.sort(rng.integers(features, size=(2, 200)))
    near = 0.5 + rng.integers(4, size=200) * 2.0**-53  # which differ only in their last bits
    weight = np.where(rng.random(200) < 0.5, near, 10 ** rng.uniform(-200, 1, 200)) * rng.choice([-1, 1], 200)
    pairs = Pairs(source, target, *np.empty((3, 0, 200)))
    ranked = rank(((pairs.take(at), weight[at]) for at in np.split(np.arange(200), 8)), most=most)
    order = np.lexsort([target, source, -np.abs(weight)])[:most]
    np.testing.assert_array_equal([ranked.source, ranked.target], [source[order], target[order]])
    np.testing.assert_array_equal(np.abs(ranked.weight), np.abs(weight[order]))


@pytest.mark.parametrize("features", [30, 20_000])
def test_pairs_among_others_are_those_in_a_set(features):
    ours, theirs = np.random.default_rng(0).integers(features - 30, features, (2, 2, 400), dtype=np.int16)
    known = set(zip(*theirs.tolist(), strict=True))
    assert list(pairs_among(tuple(ours), tuple(theirs))) == [one in known for one in zip(*ours.tolist(), strict=True)]
