"""The mean over time, the origin, and the window of time."""

import io

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import dcent
from dcent.model.results.fit import fitted_model
from tests.model.artefacts import NAMES, false_edges, peak, plain, study_of


def test_a_mean_that_peaks_makes_no_edge_unless_a_line_is_asked_for():
    study = study_of(peak(0))
    fit, line = dcent.fit(study), dcent.fit(study, trend="line")
    assert false_edges(fit) <= 3 < 200 < false_edges(line)
    assert fit.links("visit").equals(dcent.fit(study, trend="curve").links("visit"))
    assert line.notices[0].remedy.settings == {"trend": "auto"} and not any("not a line" in one for one in fit.notices)
    assert {"trend": "curve"} in [one.remedy.settings for one in dcent.fit(study, "dcent1").notices if one.remedy]


def test_a_peak_too_sharp_for_the_spline_gets_a_mean_for_each_time():
    study = study_of(peak(0, visits=16, at=6))
    assert false_edges(dcent.fit(study)) <= 3 < 100 < false_edges(dcent.fit(study, trend="curve"))


def test_the_feature_table_stays_the_line_of_a_mixed_model():
    table = peak(0)
    expected = smf.mixedlm("G00 ~ time", table, groups="subject", re_formula="time").fit()
    row = dcent.fit(study_of(table), origin=0).feature_table.loc["G00"]
    assert row[["intercept", "slope", "error_var"]].tolist() == pytest.approx(
        [*expected.fe_params, expected.scale], 1e-3
    )
    assert dcent.fit(study_of(table), trend="curve").feature_table.loc["G00", "error_var"] < 0.8 * expected.scale


def test_the_mean_is_a_line_where_a_curve_cannot_be_had():
    table, rng = plain(0, 7, 3)
    few = study_of(table.assign(time=table["time"] + rng.uniform(0, 0.5, len(table))))
    table = plain(0)[0]
    named = study_of(table.assign(phase=np.where(table["time"] == 1, "acute", "other"))).with_covariates(["phase"])
    assert [fitted_model(dcent.fit(study)).design.fixed.trend_columns for study in (few, named)] == [2, 2]


@pytest.mark.parametrize("times", [np.arange(4.0, 60), np.array([5000.0]), -np.arange(1.0, 60)])
def test_one_long_stay_does_not_move_the_origin(times):
    table = plain(0)[0][["subject", "time", *NAMES[:4]]]
    stay = table[table["subject"] == 0].sample(len(times), replace=True, random_state=0).assign(time=times)
    stay[NAMES[0]] += (1 + np.arange(len(times))) / 1000  # or the reader would take a repeat for a row carried forward
    fit = dcent.fit(study_of(pd.concat([table, stay])))
    fit.save(file := io.BytesIO())
    assert fit.origin == dcent.load(file).origin == 1.5


def test_the_origin_of_ordinary_dropout_is_the_mean_time():
    table, rng = plain(0, visits=12)
    table = table[table["time"] <= 2 + rng.exponential(3, 60)[table["subject"]]]
    assert dcent.fit(study_of(table)).origin == pytest.approx(table["time"].mean())


def test_a_window_is_the_fit_of_those_samples():
    table = peak(0)
    fit, part = dcent.fit(study_of(table), window=(0, 1)), dcent.fit(study_of(table[table["time"] <= 1]))
    pd.testing.assert_frame_equal(fit.edges("slope"), part.edges("slope"))
    assert fit.time_range == (0, 1) and {"window", "two-visits"} <= {one.cause for one in fit.notices}
    fit.save(file := io.BytesIO())
    pd.testing.assert_frame_equal(dcent.load(file).edges("slope"), part.edges("slope"))


@pytest.mark.parametrize(
    ("window", "why"),
    [((0.2, 1), "fewer than two"), ((2, 1), "first time first"), (3, "a first and a last"), ((0, "a"), "a number")],
)
def test_a_bad_window_is_refused(window, why):
    with pytest.raises(dcent.InputError, match=why):
        dcent.fit(study_of(plain(0)[0]), window=window)


def test_a_feature_whose_few_samples_the_curve_would_use_up_is_left_out():
    table = plain(0, visits=8)[0]
    rare = (table["subject"] < 6) & table["time"].sub(table["subject"]).isin([0, 1, 2])
    study = study_of(table.assign(G39=table["G39"].where(rare)))
    fit = dcent.fit(study)
    assert "G39" in dcent.fit(study, trend="line").features and "G39" not in fit.features
    assert "Left out of the fit as measured too rarely: G39." in fit.notices
