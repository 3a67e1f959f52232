import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import skew

from dcent.errors import InputError
from dcent.simulate import STRUCTURES, MixedTruth, simulate

EFFECTS = np.array([[2, 0.3, 1, 0.1], [0.3, 0.5, -0.2, 0.25], [1, -0.2, 3, 0], [0.1, 0.25, 0, 0.5]])
ERRORS = np.array([[1, 0.4], [0.4, 2]])


def subject_rows(study):
    return study.table.pivot(index="subject", columns="time")[study.features].to_numpy()


@pytest.mark.parametrize("noise", ["normal", "gamma"])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_data_have_the_covariance_of_their_truth(structure, noise):
    drawn = simulate(structure, 10_000, 6, 5, noise=noise, module_size=3)
    true = drawn.truth.covariance(np.arange(1, 6))
    scale = np.sqrt(np.outer(np.diag(true), np.diag(true)))
    np.testing.assert_allclose(np.cov(subject_rows(drawn.study).T) / scale, true / scale, atol=0.06)


def test_gamma_noise_is_skewed_about_the_true_mean():
    drawn = simulate("toeplitz", 10_000, 2, 5, noise="gamma")
    rows = subject_rows(drawn.study)
    np.testing.assert_allclose(rows.mean(axis=0), drawn.truth.mean.ravel(), atol=0.05)
    assert skew(rows[:, -1]) == pytest.approx(2 / np.sqrt(10), abs=0.1)


def test_a_given_truth_follows_the_papers_formulas():
    truth = MixedTruth.from_matrices(EFFECTS, ERRORS, origin=1)
    np.testing.assert_allclose(truth.random_effects_cov(), EFFECTS, atol=1e-12)
    assert truth.correlation("slope")[0, 1] == pytest.approx(0.5)
    assert truth.correlation("intercept")[0, 1] == pytest.approx(1 / np.sqrt(6))
    assert truth.correlation("visit")[0, 1] == pytest.approx(0.4 / np.sqrt(2))
    covariance, first, second = 1 + 2 * (0.1 - 0.2) + 4 * 0.25, 2 + 4 * 0.3 + 4 * 0.5, 3 + 4 * 0.5
    assert truth.correlation("intercept", origin=3)[0, 1] == pytest.approx(covariance / np.sqrt(first * second))
    assert truth.marginal(3)[0, 1] == pytest.approx((covariance + 0.4) / np.sqrt((first + 1) * (second + 2)))
    table = simulate(truth, 10_000, times=[1, 3]).study.table
    observed = table[table["time"] == 3][["F1", "F2"]].cov()
    np.testing.assert_allclose(observed, [[first + 1, covariance + 0.4], [covariance + 0.4, second + 2]], atol=0.25)


def test_irregular_times_are_the_times_of_the_measurements():
    truth = MixedTruth.from_matrices(np.eye(2), [0.0])
    table = simulate(truth, 20, times=[0, 4, 6], jitter=1).study.table
    times, values = (table[name].to_numpy().reshape(20, 3) for name in ("time", "F1"))
    assert table["time"].nunique() == 60
    assert np.abs(times - [0, 4, 6]).max() <= 1
    np.testing.assert_allclose(*(np.diff(values) / np.diff(times)).T)


def test_shared_noise_keeps_the_variances_and_links_only_errors():
    plain, shared = simulate("independent", features=3), simulate("independent", features=3, shared_noise=0.4)
    np.testing.assert_allclose(np.diag(shared.truth.error_cov()), np.diag(plain.truth.error_cov()))
    np.testing.assert_allclose(shared.truth.correlation("visit"), 0.4 + 0.6 * np.eye(3))
    np.testing.assert_allclose(shared.truth.correlation("slope"), np.eye(3))


def test_modules_are_runs_of_features():
    truth = simulate(features=7, module_size=3, correlation=0.6).truth
    module = np.arange(7) // 3
    for kind in ("slope", "intercept"):
        np.testing.assert_allclose(abs(truth.correlation(kind)), 0.6 * (module[:, None] == module) + 0.4 * np.eye(7))


def test_gaps_come_at_the_rates_asked_for():
    table = simulate(subjects=2000, features=3, missed_visits=0.25, missing_cells=0.1).study.table
    np.testing.assert_allclose(table["time"].value_counts().sort_index() / 2000, [1, *[0.75] * 4], atol=0.03)
    assert table.iloc[:, 2:].isna().mean(axis=None) == pytest.approx(0.1, abs=0.01)


@settings(max_examples=40)
@given(
    structure=st.sampled_from(STRUCTURES),
    size=st.tuples(st.integers(1, 12), st.integers(1, 12), st.integers(1, 6)),
    missed=st.floats(0, 1),
    cells=st.floats(0, 1),
    seed=st.integers(0, 1000),
)
def test_gaps_only_hide_values_of_the_complete_study(structure, size, missed, cells, seed):
    whole = simulate(structure, *size, seed=seed).study.table.set_index(["subject", "time"])
    study = simulate(structure, *size, missed_visits=missed, missing_cells=cells, seed=seed).study
    part = study.table.set_index(["subject", "time"])
    assert study.simulated and part.index.is_unique and study.table["subject"].nunique() == size[0]
    assert np.isfinite(whole).all(axis=None)
    pd.testing.assert_frame_equal(part, whole.loc[part.index].where(part.notna()))


def test_another_seed_draws_other_data_from_a_kept_truth():
    first = simulate(features=2)
    second = simulate(first.truth, seed=1)
    assert second.truth is first.truth
    assert (first.study.table["F1"] != second.study.table["F1"]).all()


def test_modules_need_no_dense_matrix():
    tracemalloc.start()
    study = simulate(subjects=5, features=20_000, times=4, shared_noise=0.2).study
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert study.table.shape == (20, 20_002)
    assert peak < 100e6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"structure": "star"}, "Choose one of"),
        ({"noise": "cauchy"}, "normal or gamma"),
        ({"subjects": 0}, "subjects must"),
        ({"features": 2.5}, "features must"),
        ({"seed": -1}, "seed must"),
        ({"missed_visits": 20}, "between 0 and 1"),
        ({"times": [2, 1]}, "increasing"),
        ({"times": ["baseline", "week 1"]}, "increasing"),
        ({"times": 0}, "number of visits"),
        ({"structure": "toeplitz", "jitter": 0.5}, "without jitter"),
        ({"structure": "toeplitz", "shared_noise": 0.5}, "no error term"),
        ({"structure": "unstructured", "features": 20_000}, "modules"),
        ({"structure": EFFECTS}, "from_matrices"),
    ],
)
def test_bad_options_name_the_remedy(options, message):
    with pytest.raises(InputError, match=message):
        simulate(**options)


@pytest.mark.parametrize(
    ("effects", "errors", "message"),
    [
        (EFFECTS, [1, 1, 1], "needs 6 rows"),
        ([[1, 2], [2, 1]], [1], "semi-definite"),
        ([[1, 0.5], [0, 1]], [1], "symmetric"),
        ([[1, 0.1], [0.1, 0]], [1], "semi-definite"),
        (np.eye(2), [-1], "error covariance"),
        (np.eye(2), [np.nan], "finite"),
        ([1, 1], [1], "square"),
    ],
)
def test_bad_matrices_are_refused(effects, errors, message):
    with pytest.raises(InputError, match=message):
        MixedTruth.from_matrices(effects, errors)
