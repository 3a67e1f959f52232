import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dcent.simulate import simulate
from dcent.simulate.covariance import repair, square_root, to_correlation
from dcent.simulate.structures import PAPER


def total(structure, features, visits, seed=0):
    return simulate(structure, 1, features, visits, seed=seed).truth.covariance(np.arange(1, visits + 1))


def within(values, low, high):
    return bool(np.all((values >= low) & (values <= high)))


@pytest.mark.parametrize("structure", PAPER)
def test_only_the_first_half_of_the_features_are_linked(structure):
    covariance = total(structure, 21, 5)
    linked = covariance.reshape(21, 5, 21, 5).any(axis=(1, 3))
    expected = np.eye(21, dtype=bool)
    expected[:10, :10] = True
    np.testing.assert_array_equal(linked, expected)
    assert np.linalg.eigvalsh(covariance)[0] > 0


def test_unstructured_entries_are_in_the_papers_ranges():
    truth = simulate("unstructured", 1, 4).truth
    effects = truth.random_effects_cov()
    assert within(np.diag(effects)[::2], 2.5, 3) and within(np.diag(effects)[1::2], 2, 2.5)
    assert within(abs(effects[np.triu_indices(4, 1)]), 0.2, 0.6)
    assert within(np.diag(truth.error_cov()), 5, 10)


def test_compound_symmetry_has_no_slopes_and_one_covariance_between_visits():
    truth = simulate("compound_symmetry", 1, 4).truth
    assert not truth.random_effects_cov()[1::2].any() and not truth.correlation("slope").any()
    assert within(np.diag(truth.random_effects_cov())[::2], 4, 9)
    assert np.ptp(truth.covariance([1, 2, 3])[np.triu_indices(3, 1)]) < 1e-12


def test_autoregressive_decay_within_and_between_features():
    correlation = to_correlation(total("autoregressive", 4, 5, seed=3))
    assert np.linalg.eigvalsh(correlation)[0] > 0.02, "this draw needed no repair"
    lags = np.arange(5)
    first, second, between = correlation[0, 1], correlation[5, 6], correlation[0, 5]
    assert within(np.abs([first, second, between]), 0.2, 0.8)
    np.testing.assert_allclose(correlation[0, :5], first**lags)
    np.testing.assert_allclose(correlation[0, 5:10], between * (first * second) ** lags)


def test_toeplitz_decay_stops_at_seven_tenths_of_the_visits():
    correlation = to_correlation(total("toeplitz", 1, 10, seed=1))
    assert np.linalg.eigvalsh(correlation)[0] > 0.02, "this draw needed no repair"
    np.testing.assert_allclose(correlation[0, 1:7], correlation[0, 1] / np.arange(1, 7))
    np.testing.assert_allclose(correlation[7:], np.eye(10)[7:])


def test_repair_leaves_a_covariance_matrix_alone():
    matrix = np.array([[4, 1.999], [1.999, 1]])
    np.testing.assert_array_equal(repair(matrix), matrix)


@given(arrays(float, (6, 6), elements=st.integers(-30, 30).map(lambda tenths: tenths / 10)))
def test_repair_keeps_variances_and_the_zeros_between_groups(entries):
    groups = np.kron(np.eye(2), np.ones((3, 3)))
    matrix = np.triu(entries, 1) * groups
    matrix = matrix + matrix.T + np.diag(np.arange(1.0, 7))
    repaired = repair(matrix)
    root = square_root(repaired, "It").toarray()
    np.testing.assert_allclose(root @ root.T, repaired, atol=1e-9)
    np.testing.assert_allclose(np.diag(repaired), np.diag(matrix))
    assert not repaired[groups == 0].any()
