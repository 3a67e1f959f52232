"""Tests and intervals in simulated studies that break the model's assumptions, or are very small."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import null_space

import dcent
from dcent.model.adjusted import algorithm, scores, subjects
from dcent.model.adjusted.parts import changing
from dcent.model.adjusted.robust import KINDS, normal_score
from dcent.model.results import support
from tests.model.studies import independent_pairs, messy, shrink, small, upper, with_table


def study_of(values):
    """From (subjects, visits, features) values."""
    count, visits, features = values.shape
    keys = {"subject": np.repeat(np.arange(count), visits), "time": np.tile(np.arange(visits), count)}
    table = pd.DataFrame(values.reshape(-1, features)).add_prefix("F").assign(**keys)
    return dcent.read_study(table, subject="subject", time="time")


def as_if_costly(monkeypatch):
    monkeypatch.setattr(scores, "MANY_SAMPLES", 0)
    monkeypatch.setattr(scores, "MANY_PAIRS", 0)


def carried_over(rng, count, visits, features, memory):
    lags = np.abs(np.subtract.outer(range(visits), range(visits)))
    return np.linalg.cholesky(memory**lags) @ rng.standard_normal((count, visits, features))


@given(st.floats(0.01, 0.99), st.integers(8, 3000))
def test_normal_scores_have_the_tails_of_t(r, count):
    exact = stats.norm.isf(stats.t.sf(r * np.sqrt((count - 2) / (1 - r * r)), count - 2))
    if np.isfinite(exact):
        assert normal_score(np.array(r), np.array(count - 1)) == pytest.approx(exact, rel=0.015)


def test_level_p_values_of_twelve_subjects_are_those_of_their_means():
    rng = np.random.default_rng(0)
    levels = rng.standard_normal((12, 1, 30)) + np.repeat(rng.standard_normal((12, 1, 15)), 2, axis=2) * 3
    values = levels + 0.01 * rng.standard_normal((12, 4, 30))
    fit = dcent.fit(study_of(values), capping=False)
    means = values.mean(axis=1).T
    exact = stats.norm.isf(upper([[stats.pearsonr(one, other).pvalue for other in means] for one in means]) / 2)
    ours = stats.norm.isf(upper(fit.p_values("intercept")) / 2)
    assert np.median(ours / exact) == pytest.approx(1, abs=0.02) and (ours < 1.03 * exact + 0.01).all()
    assert len(fit.links("intercept", 0, fdr=0.05)) >= 6


@pytest.mark.parametrize("capping", [True, False])
@pytest.mark.parametrize("odd", [1, 2, 3])
def test_a_few_odd_subjects_make_no_edge(capping, odd):
    rng = np.random.default_rng(odd)
    values = rng.standard_normal((60, 1, 30)) + rng.standard_normal((60, 5, 30))
    values[:odd] += 30 * np.array([1, 3, 0, 4, 6])[:, None] * rng.choice([-1, 1], 30)
    fit = dcent.fit(study_of(values), capping=capping)
    assert all(fit.links(kind, 0.3, fdr=0.001).empty for kind in fit.kinds)
    if not capping:
        assert upper(fit.p_values("visit")).min() > 0.001
        assert support.carriers(fit, "F0", "F1", "visit").subjects <= odd


@pytest.mark.parametrize(("some", "features", "studies"), [(40, 40, 2), (24, 80, 8)])
def test_p_values_hold_their_level_when_noise_carries_over_in_all_features_or_some(some, features, studies):
    """The model's own variance gives about 30% in the visit network."""
    p = {kind: [] for kind in ("slope", "intercept", "visit")}
    for seed in range(studies):
        rng = np.random.default_rng(seed)
        noise = rng.standard_normal((15, 30, features))
        noise[..., :some] = carried_over(rng, 15, 30, some, 0.8)
        level, slope = rng.standard_normal((2, 15, 1, features))
        fit = dcent.fit(study_of(noise + level + slope * np.linspace(-1, 1, 30)[:, None]))
        for kind, found in p.items():
            found += list(upper(fit.p_values(kind).iloc[:some, :some]))
        assert seed or not (fit.changes()["q"] <= 0.05).any()
    assert [np.mean(np.array(found) < 0.05) for found in p.values()] == pytest.approx([0.05] * 3, abs=0.02)


@pytest.mark.parametrize(("visits", "memory", "missing"), [(8, 0.8, 0), (15, 0.5, 0), (30, 0.8, 0), (30, 0.8, 0.2)])
def test_carry_over_is_that_of_the_true_covariance_about_a_line_and_is_saved(tmp_path, visits, memory, missing):
    rng, time = np.random.default_rng(0), np.arange(visits)
    values = np.dstack([carried_over(rng, 100, visits, 6, memory), rng.standard_normal((100, visits, 4))])
    seen = rng.random((100, visits)) >= missing
    values[~seen, 1:] = np.nan
    left = []
    for times in (time[row] for row in seen):
        off_line = null_space([times**0, times])
        left.append(off_line.T @ memory ** np.abs(times[:, None] - times) @ off_line)
    true = sum((one**2).sum() for one in left) * sum(map(len, left)) / sum(map(np.trace, left)) ** 2
    fit = dcent.fit(study_of(values))
    added = fit._fitted.tests.score_test.carried[KINDS.index("visit")] ** 2
    assert added[1:6].mean() == pytest.approx(true - 1, rel=0.15) and not added[6:].any()
    fit.save(tmp_path / "saved")
    pd.testing.assert_frame_equal(dcent.load(tmp_path / "saved").p_values("visit"), fit.p_values("visit"))
    assert not dcent.fit(fit.study, trend="line")._fitted.tests.score_test.carried.any()


def test_flat_curves_of_features_with_hardly_any_slopes_do_not_change():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((15, 1, 40)) + 0.3 * carried_over(rng, 15, 56, 40, 0.5)
    values[..., 1::2] = 0.97 * values[..., ::2] + 0.243 * values[..., 1::2]
    changes = dcent.fit(study_of(values)).changes()
    assert len(changes) > 20 and changes["p"].min() > 1e-4 and (changes["change"] == 0).all()


def test_correlations_are_the_plain_ones_where_reml_finds_no_variance_between_subjects():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((10, 5, 1)) + 0.7 * rng.standard_normal((10, 5, 6))
    line = np.column_stack([np.ones(5), np.arange(5)])
    remainders = values - line @ np.linalg.pinv(line) @ values
    fit = dcent.fit(study_of(0.2 * values + 0.8 * remainders), strength=0, capping=False, trend="line")
    assert (fit.feature_table[["intercept_var", "slope_var"]] < 1e-6).all(axis=None)
    flat = remainders.reshape(50, 6)
    np.testing.assert_allclose(fit.correlation("visit"), np.corrcoef(flat.T), atol=1e-6)
    assert not fit.edges("marginal", 0, 2, fdr=1)["bounded"].any()


def test_squares_by_matrix_products_are_those_of_each_subjects_scores():
    tests = dcent.fit(messy(30, 7))._fitted.tests
    listed = tests.survey.shortlist
    one_by_one = subjects.squares_of_pairs(tests.scores, tests.scores, tests.visits, listed.source, listed.target)
    np.testing.assert_allclose(listed.squares, one_by_one, atol=1e-9)


def test_a_subjects_influence_is_what_leaving_them_out_does():
    study, pairs = independent_pairs(1, 60, 0.6, 0.6, 0.6)
    fit = dcent.fit(study, origin=0, capping=False)
    fitted, whole = fit._fitted, fit.pair(*pairs[0])["rho_raw"]
    others = (with_table(study, study.table[study.table["subject"] != name]) for name in fitted.design.labels[:15])
    without = pd.DataFrame([dcent.fit(rest, origin=0, capping=False).pair(*pairs[0])["rho_raw"] for rest in others])
    for kind in fit.kinds:
        view = fitted.view(kind)
        parts, shares = fitted.tests.influence(fitted.named_pairs(pairs), view).parts(view.contrast)
        expected = (whole[kind] - without[kind]).to_numpy()
        without_them = (parts - whole[kind] * shares) / (1 - shares)
        np.testing.assert_allclose(without_them[0, :15], expected, atol=0.2 * np.abs(expected).max())


@pytest.mark.parametrize("tiled", [False, True])
def test_checking_only_likely_pairs_changes_no_discovery(monkeypatch, tmp_path, tiled):
    study = independent_pairs(20, 150, 0.6, 0.6, 0.6)[0]
    whole = dcent.fit(study)
    as_if_costly(monkeypatch)
    monkeypatch.setattr(algorithm, "_few_links", lambda pilot: True)
    if tiled:
        shrink(monkeypatch, 5)
    dcent.fit(study).save(tmp_path / "saved")
    sparse = dcent.load(tmp_path / "saved")
    assert sparse._fitted.tests.checked_above == algorithm.SPARSE_Z
    for kind in whole.kinds:
        ours, theirs = (fit.edges(kind, 0, fdr=0.01).drop(columns=["rho", "q"]) for fit in (sparse, whole))
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-5)
        assert len(ours) >= 12
        assert (sparse.edges(kind, 0, fdr=1)["q"] >= whole.edges(kind, 0, fdr=1)["q"] * (1 - 1e-3)).all()


@pytest.mark.parametrize(("shared_noise", "above"), [(0, algorithm.SPARSE_Z), (0.3, 0)])
def test_all_pairs_are_checked_where_links_are_many(monkeypatch, shared_noise, above):
    as_if_costly(monkeypatch)
    study = small(100, 150, correlation=0, shared_noise=shared_noise)
    assert dcent.fit(study)._fitted.tests.checked_above == above


def test_a_costly_fit_in_single_precision_has_the_same_p_values_and_finds_the_same_changes(monkeypatch):
    study = small(300, 30, 5, shared_noise=0.4, missing_cells=0.02)
    whole = dcent.fit(study)
    as_if_costly(monkeypatch)
    monkeypatch.setattr(changing, "CHANGES_AT_ONCE", 20)
    costly = dcent.fit(study)
    for kind in whole.kinds:
        np.testing.assert_allclose(costly.p_values(kind), whole.p_values(kind), atol=1e-4)
    ours, theirs = (fit.changes().query("q <= 0.05") for fit in (costly, whole))
    pd.testing.assert_frame_equal(ours, theirs, atol=1e-4)
    assert len(ours) >= 5 and len(costly.changes()) <= 100


def test_an_estimate_past_one_gets_an_interval_with_some_width():
    tables = [
        dcent.fit(independent_pairs(15, 30, 0.95, 0.95, 0.95, missing_cells=0.2, seed=seed)[0]).edges(kind, 0.8, fdr=1)
        for seed in range(3)
        for kind in ("slope", "intercept")
    ]
    bounded = pd.concat(tables).query("bounded")
    assert len(bounded) > 3 and (bounded["ci_high"] - bounded["ci_low"] > 0.02).all()
