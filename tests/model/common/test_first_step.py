"""The per-feature REML step against statsmodels and closed forms."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import dcent
from dcent.simulate import simulate
from tests.model.studies import messy, small, with_table

VARIANCES = ["intercept_var", "intercept_slope_cov", "slope_var", "error_var"]


def statsmodels_fit(study, feature, origin, terms=""):
    data = study.table.assign(y=study.table[feature], s=study.table["time"] - origin).dropna(subset="y")
    model = smf.mixedlm(f"y ~ s {terms}", data, groups="subject", re_formula="~s")
    with warnings.catch_warnings(action="ignore"):
        result = model.fit(reml=True, method="nm", maxiter=3000, xtol=1e-7, ftol=1e-10)
    cov = result.cov_re.to_numpy()
    return [result.params["Intercept"], result.params["s"], cov[0, 0], cov[0, 1], cov[1, 1], result.scale]


@pytest.mark.parametrize(
    ("study", "settings", "terms"),
    [
        (small(30, 2, missed_visits=0.2), {}, ""),
        (messy(30, 2), {"origin": 1}, "+ age + plate"),
        (messy(30, 2, seed=1), {"interactions": ["age"]}, "+ age * s + plate"),
    ],
)
def test_equals_statsmodels(study, settings, terms):
    fit = dcent.fit(study, **settings)
    ours = fit.feature_table.loc[study.features[0], ["intercept", "slope", *VARIANCES]].to_numpy(dtype=float)
    np.testing.assert_allclose(ours, statsmodels_fit(study, study.features[0], fit.origin, terms), rtol=2e-3, atol=1e-4)


def test_boundary_is_the_minimum_of_the_dense_criterion():
    study = simulate("compound_symmetry", 25, 8, 4, seed=1).study
    fit = dcent.fit(study)
    table = fit.feature_table
    determinant = table.intercept_var * table.slope_var - table.intercept_slope_cov**2
    singular = table[determinant < 1e-6]
    assert len(singular) >= 2
    z = np.column_stack([np.ones(4), np.arange(1, 5) - fit.origin])

    def criterion(y, root, error):
        w = np.linalg.inv(z @ root @ root.T @ z.T + error * np.eye(4))
        r = y - z @ np.linalg.solve(z.T @ w @ z, z.T @ w @ y.mean(axis=0))
        return -25 * np.linalg.slogdet(w)[1] + np.linalg.slogdet(z.T @ w @ z)[1] + np.einsum("is,st,it", r, w, r)

    rng = np.random.default_rng(0)
    for feature, row in singular.iterrows():
        y = study.table.pivot(index="subject", columns="time", values=feature).to_numpy()
        root = np.array([[row.intercept_var, 0], [row.intercept_slope_cov, 0]]) / np.sqrt(row.intercept_var)
        nearby = [
            criterion(y, root + rng.normal(0, 0.02, (2, 2)), row.error_var * rng.normal(1, 0.005)) for _ in range(200)
        ]
        assert criterion(y, root, row.error_var) <= min(nearby) + 1e-7


def test_a_plate_that_one_feature_lacks_is_dropped_for_that_feature():
    study = messy(40, 3)
    table, first = study.table.copy(), study.features[0]
    table.loc[table["plate"] == "p3", first] = np.nan
    whole = dcent.fit(with_table(study, table), origin=3).feature_table
    without = dcent.fit(with_table(study, table[table["plate"] != "p3"]), origin=3).feature_table
    pd.testing.assert_series_equal(whole.loc[first, VARIANCES], without.loc[first, VARIANCES], rtol=1e-4)


def test_shared_covariates_give_all_features_one_standardised_effect():
    study = messy(60, 4)
    table = study.table[["subject", "time", "age", *study.features]]
    study = dcent.Study(table, study.features, ("age",))
    sd = table[study.features].std(ddof=0)

    def effects(**settings):
        fit = dcent.fit(study, capping=False, trend="line", **settings)
        at_mean_age = [np.interp(fit.origin, *fit.mean_curve(name).to_numpy().T) for name in fit.features]
        return (at_mean_age - fit.feature_table["intercept"]) / table["age"].mean() / sd

    own, shared = effects(), effects(shared_covariates=True)
    assert np.ptp(own) > 1e-3
    assert np.ptp(shared) < 1e-9
    assert own.min() < shared.iloc[0] < own.max()


def test_a_mean_curve_takes_a_shared_bend_out_of_the_visit_network():
    study = small(80, 4, 5)
    table = study.table.copy()
    table[study.features] = table[study.features].add(3 * (table["time"] - 3) ** 2, axis=0)
    line, curve = (dcent.fit(with_table(study, table), trend=trend) for trend in ("line", "curve"))
    assert len(line.edges("visit")) == 6
    assert any("not a line" in notice for notice in line.notices)
    assert curve.edges("visit").empty
    assert not any("not a line" in notice for notice in curve.notices + dcent.fit(study).notices)
    np.testing.assert_allclose(
        curve.mean_curve(study.features[0])["value"], table.groupby("time")[study.features[0]].mean()
    )
