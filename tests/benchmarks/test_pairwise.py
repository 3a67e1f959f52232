import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import multivariate_normal
from statsmodels.regression.mixed_linear_model import MixedLM

from benchmarks.pairwise import balanced, general
from dcent.simulate import simulate

PAIR = np.array([[0, 1]])


def arrays(structure="modules", subjects=40, features=2, times=(-1, 0, 0.5, 2), **options):
    return general.as_arrays(simulate(structure, subjects, features, times, **options).study)


def dense_fit(values, times, shared_noise):
    """All parameters in one search with numerical gradients, on SciPy's own normal density."""
    design = np.kron(np.eye(2), np.column_stack([np.ones_like(times), times]))
    rows = values.transpose(0, 2, 1).reshape(len(values), -1)
    seen = ~np.isnan(rows)
    patterns = [(pattern, rows[(seen == pattern).all(axis=1)][:, pattern]) for pattern in np.unique(seen, axis=0)]

    def unpack(x):
        effects, errors = np.zeros((4, 4)), np.diag(np.exp(x[10:12]))
        effects[np.tril_indices(4)] = x[:10]
        errors[1, 0] = x[12] * shared_noise
        return effects @ effects.T, errors @ errors.T

    def loss(x):
        effects, errors = unpack(x)
        mean, total = design @ x[13:], design @ effects @ design.T + np.kron(errors, np.eye(len(times)))
        return -sum(multivariate_normal.logpdf(y, mean[p], total[np.ix_(p, p)]).sum() for p, y in patterns) / len(rows)

    start = np.concatenate(
        [np.eye(4)[np.tril_indices(4)], np.zeros(3), np.linalg.lstsq(design, np.nanmean(rows, 0))[0]]
    )
    return unpack(minimize(loss, start, method="BFGS").x)


@pytest.mark.parametrize("shared_noise", [False, True])
@pytest.mark.parametrize(("structure", "on_boundary"), [("modules", False), ("compound_symmetry", True)])
def test_balanced_solver_finds_the_dense_maximum(structure, on_boundary, shared_noise):
    values, times = arrays(structure, subjects=60, shared_noise=0.3, correlation=0.4)
    effects, errors = balanced.fit_pairwise(values, times[0], shared_noise)
    expected_effects, expected_errors = dense_fit(values, times[0], shared_noise)
    assert (np.linalg.eigvalsh(effects)[0] < 1e-9) == on_boundary
    np.testing.assert_allclose(effects, expected_effects, atol=5e-3)
    np.testing.assert_allclose(errors, expected_errors, atol=5e-3)


def test_general_solver_finds_the_dense_maximum_with_gaps():
    values, times = arrays(shared_noise=0.3)
    values[:10, 3] = values[10:20, 1, 0] = np.nan
    for found, expected in zip(general.fit_pair(values, times, True), dense_fit(values, times[0], True), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-3)


@settings(max_examples=15)
@given(st.sampled_from(["modules", "unstructured", "compound_symmetry", "toeplitz"]), st.booleans(), st.integers(0, 99))
def test_the_two_solvers_agree(structure, shared_noise, seed):
    values, times = arrays(structure, subjects=30, features=3, times=5, seed=seed)
    quick = balanced.fit_pairwise(values, times[0], shared_noise)
    for found, expected in zip(quick, general.fit_pairwise(values, times, shared_noise), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())


def test_restricted_fit_is_the_unbiased_moment_estimate_in_a_complete_study():
    values, times = arrays(subjects=200, shared_noise=0.3)
    design = np.column_stack([np.ones(4), times[0]])
    lines = np.linalg.pinv(design) @ values
    residuals = (values - design @ lines).reshape(-1, 2)
    errors = residuals.T @ residuals / (200 * 2)
    effects = np.cov(lines.transpose(0, 2, 1).reshape(200, 4).T) - np.kron(errors, np.linalg.inv(design.T @ design))
    for found, expected in zip(general.fit_pair(values, times, True, True), (effects, errors), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-4)


def test_one_feature_equals_statsmodels():
    values, times = arrays(features=1)
    design = np.column_stack([np.ones(times.size), times.ravel()])
    with warnings.catch_warnings(action="ignore"):
        expected = MixedLM(values.ravel(), design, np.arange(40).repeat(4), design).fit(reml=False, gtol=1e-8)
    effects, errors = balanced.fit_groups(values, times[0], np.array([[0]]))
    np.testing.assert_allclose(effects[0], expected.cov_re, atol=1e-4)
    assert errors.item() == pytest.approx(expected.scale, abs=1e-4)


def test_own_blocks_are_averaged_and_the_others_placed():
    values, times = arrays("compound_symmetry", features=3)
    effects, errors = balanced.fit_pairwise(values, times[0])
    (first,), (first_errors,) = balanced.fit_groups(values[:, :, [0, 1]], times[0], PAIR)
    (second,), (second_errors,) = balanced.fit_groups(values[:, :, [1, 2]], times[0], PAIR)
    assert not np.allclose(first[2:, 2:], second[:2, :2])
    np.testing.assert_allclose(effects[2:4, 2:4], (first[2:, 2:] + second[:2, :2]) / 2)
    np.testing.assert_allclose(effects[2:4, 4:], second[:2, 2:])
    np.testing.assert_allclose(errors[1], [0, (first_errors[1, 1] + second_errors[0, 0]) / 2, 0])


def test_balanced_solver_refuses_gaps():
    values, times = arrays(missing_cells=0.1)
    with pytest.raises(ValueError, match="no gaps"):
        balanced.fit_pairwise(values, times[0])
