"""Limiting odd values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.model.adjusted import capping
from dcent.model.common.design import design_of, measurements
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.simulate import MixedTruth, simulate
from tests.evidence.studies import draw, features_of
from tests.model.studies import independent_pairs, messy, small, upper, with_table


def with_odd_sample(study, size, row=5):
    table = study.table.copy()
    table.loc[row, study.features] += size
    return with_table(study, table)


@pytest.mark.parametrize("size", [40, -1e3, 1e9])
def test_an_odd_sample_is_limited_however_odd_and_named(size):
    study = independent_pairs(4, 80)[0]
    odd = with_odd_sample(study, size)
    fit, plain = dcent.fit(odd, strength=0), dcent.fit(odd, strength=0, capping=False)
    subject, time = study.table.loc[5, ["subject", "time"]]
    found = fit.limited.query("subject == @subject and time == @time").set_index("feature")
    np.testing.assert_allclose(found["value"], odd.table.loc[5, study.features].astype(float))
    assert (found["limit"] * np.sign(size) / study.table[study.features].std()).between(2.3, 4.2).all()
    assert f"most in {subject} at {time:g} (8)" in fit.notices[-1]
    assert np.abs(upper(fit.correlation("visit") - dcent.fit(study, strength=0).correlation("visit"))).max() < 0.25
    assert plain.limited.empty and np.median(upper(plain.correlation("visit"))) > 0.7


def test_the_networks_are_the_plain_fit_of_the_limited_values_and_the_feature_table_that_of_the_measured():
    study = with_odd_sample(messy(), 60)
    fit, table = dcent.fit(study, strength=0), study.table.set_index(["subject", "time"])
    for feature, subject, time, _, limit in fit.limited.itertuples(index=False):
        table.loc[(subject, time), feature] = limit
    by_hand = dcent.fit(with_table(study, table.reset_index()), strength=0, capping=False)
    pd.testing.assert_frame_equal(fit.random_effects_cov, by_hand.random_effects_cov, atol=1e-5)
    pd.testing.assert_frame_equal(fit.p_values("visit"), by_hand.p_values("visit"), atol=1e-5)
    plain = dcent.fit(study, capping=False)
    numbers = ["intercept", "slope", "intercept_var", "slope_var", "error_var"]
    pd.testing.assert_frame_equal(fit.feature_table[numbers], plain.feature_table[numbers])
    assert (fit.error_var < plain.error_var / 1.5).all()


def test_trends_and_covariates_are_not_odd():
    study = messy(300, 6)
    table = study.table.copy()
    table[study.features] += (50 * table["time"] + 30 * (table["plate"] == "p3")).to_numpy()[:, None]
    limited = dcent.fit(with_table(study, table)).limited
    assert 0 < len(limited) < 0.005 * table[study.features].count().sum()


def test_lines_that_fan_out_are_limited_no_more_at_the_last_visit_than_chance_would_have(monkeypatch):
    truth = MixedTruth.from_matrices(np.diag([0.1, 1] * 10), np.full(10, 0.1))
    study = simulate(truth, 400, times=range(5)).study

    def at_last_visit():
        return (dcent.fit(study).limited["time"] == 4).sum() / 4000

    assert at_last_visit() < 0.006
    monkeypatch.setattr(capping, "MOST_WIDENING", 1)
    assert at_last_visit() > 0.015


def test_mostly_zero_features_keep_their_zeros_and_get_a_notice():
    study, rng = small(100, 4), np.random.default_rng(0)
    table = study.table.copy()
    for name, share in ("rare", 0.01), ("rising", 0.07):
        table[name] = rng.lognormal(3, 2, len(table)) * (rng.random(len(table)) < share * table["time"])
    table["yes"] = 1.0 * (rng.random(len(table)) < 0.03)
    fit = dcent.fit(with_table(study, table))
    limited = fit.limited.query("feature in ['rare', 'rising', 'yes']").groupby("feature")
    assert (limited["limit"].min() > 0).all() and limited["limit"].nunique().to_dict() == {"rare": 1, "rising": 1}
    assert limited.size()["rare"] <= (table["rare"] > 0).sum() / 2
    assert any(
        notice.startswith("3 of 7 features are zero") and "rare, rising, yes" in notice for notice in fit.notices
    )


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1"])
def test_the_library_warns_of_skew(algorithm):
    study = small(60, 4)
    skewed = with_table(study, study.table.assign(**np.exp(study.table[study.features] / 3)))
    assert any("skewed" in notice and "log2" in notice for notice in dcent.fit(skewed, algorithm).notices)
    assert not any("skewed" in notice for notice in dcent.fit(study, algorithm).notices)


def test_the_papers_algorithms_limit_nothing():
    assert dcent.fit(with_odd_sample(small(), 100), "dcent2").limited.empty


@settings(max_examples=30, deadline=None)
@given(st.integers(0, 10**6), st.integers(3, 60), st.floats(0, 0.6))
def test_quantiles_are_numpys(seed, samples, gaps):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((4, samples)) < gaps, np.nan, rng.integers(0, 9, (4, samples)))
    values[:, 0] = 1
    expected = np.nanquantile(values, [0.05, 0.5, 0.95], axis=1)
    np.testing.assert_allclose(capping._quantiles(values, 0.05, 0.5, 0.95)[..., 0], expected)


@pytest.mark.parametrize("missing", [0, 0.2])
def test_quantiles_of_some_samples_give_nearly_the_same_limits(monkeypatch, missing):
    study = with_odd_sample(small(500, 4, missing_cells=missing), 100)
    whole = dcent.fit(study).limited.query("value > 60")
    monkeypatch.setattr(capping, "MOST_SORTED", 500)
    np.testing.assert_allclose(dcent.fit(study).limited.query("value > 60")["limit"], whole["limit"], rtol=0.15)
    assert len(whole) >= 2


def capped(table):
    """The table's (samples, features) values after capping alone."""
    study = dcent.Study(table, features_of(table))
    design = design_of(study, Settings(trend="line"))
    data = measurements(study, design, study.features, Runner())
    data = capping.odd_values(data.values, design, Runner()).apply(data)
    return (data.values.T * data.sd + data.mean)[np.argsort(design.rows)]


@pytest.mark.parametrize("gap", [False, True])
@pytest.mark.parametrize("visits", [12, 100, 200, 500, 1000])
@pytest.mark.parametrize("subjects", [5, 6, 8, 10, 20, 40])
def test_clean_values_are_seldom_limited_with_any_counts_of_subjects_and_visits(subjects, visits, gap):
    table = draw(subjects + visits, subjects, visits, features=10, level_sd=5)
    table.loc[len(table) - 1, features_of(table)[: 10 * gap]] = np.nan
    assert (np.abs(capped(table) - table[features_of(table)]) > 1e-6).mean(axis=None) < 0.01


@pytest.mark.parametrize("level", [6, -30, 1000])
@pytest.mark.parametrize(("subjects", "visits"), [(6, 4), (8, 50), (12, 5), (20, 12), (25, 200), (60, 30)])
def test_a_subject_far_from_the_others_keeps_their_fluctuations_but_not_an_odd_sample(subjects, visits, level):
    table = draw(0, subjects, visits, level_sd=1, slope_sd=0)
    table.loc[: visits - 1, features_of(table)] += level
    measured = table.loc[: visits - 2, features_of(table)].to_numpy()
    if subjects * visits > 100:  # among fewer, a single sample is within the 95% quantile
        table.loc[visits - 1, features_of(table)] += 1e6
    limited = capped(table)
    assert np.median(limited[: visits - 1].std(axis=0) / measured.std(axis=0)) > 0.9
    assert np.abs(limited).max() < (30 if subjects > 20 else 3000)
