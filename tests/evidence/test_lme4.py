"""The first step against lme4, on a simulated study with gaps and irregular times. lme4/fit.R made both files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dcent

FOLDER = Path(__file__).parent / "lme4"
MODELS = {
    "line": ([], {"trend": "line"}),
    "covariates": (["age", "arm"], {"trend": "line"}),
    "interaction": (["age", "arm"], {"trend": "line", "interactions": ["arm"]}),
    "curve": (["age"], {"trend": "curve"}),
}
VARIANCES = ["intercept_var", "intercept_slope_cov", "slope_var", "error_var"]


@pytest.mark.parametrize("model", MODELS)
def test_each_features_fit_is_lme4s(model):
    covariates, settings = MODELS[model]
    expected = pd.read_csv(FOLDER / "fits.csv", index_col=["model", "feature"]).loc[model]
    features, table = list(expected.index), pd.read_csv(FOLDER / "study.csv", dtype={"subject": str})
    study = dcent.Study(table[["subject", "time", *covariates, *features]], features, covariates)
    found = dcent.fit(study, origin=0, **settings).feature_table

    assert set(expected["singular"]) == {True, False}  # both fits on the boundary and fits inside it
    columns = VARIANCES if model == "curve" else ["intercept", "slope", *VARIANCES]  # lme4's spline has no slope
    np.testing.assert_allclose(found[columns], expected[columns], rtol=1e-5, atol=1e-6)
