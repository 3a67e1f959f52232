"""Direct links."""

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.model.results import direct
from dcent.model.running.passes import if_quick
from dcent.simulate import MixedTruth, simulate
from tests.model.studies import shrink, with_table


def chain(features=12, subjects=400):
    """Each feature's level depends on the one before, and all levels on one factor."""
    levels = 0.6 ** np.abs(np.subtract.outer(range(features), range(features))) + 0.5
    effects = np.kron(levels, np.diag([1, 0])) + np.kron(np.eye(features), np.diag([0, 0.3]))
    return simulate(MixedTruth.from_matrices(effects, np.full(features, 0.3)), subjects, times=[-1, 0, 1]).study


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent2"])
def test_a_chain_is_found_where_all_pairs_correlate(algorithm):
    fit = dcent.fit(chain(), algorithm)
    links = fit.direct("intercept", 11)
    assert len(fit.links("intercept", 0.1)) > 50
    assert set(zip(links["source"], links["target"], strict=True)) == set(
        zip(fit.features, fit.features[1:], strict=False)
    )
    assert links["partial"].abs().is_monotonic_decreasing and links.attrs["note"] == ""


def test_a_partial_correlation_is_that_of_the_residuals_on_all_others():
    values = np.random.default_rng(0).normal(size=(50, 5)) @ np.random.default_rng(1).normal(size=(5, 5))
    others = np.column_stack([np.ones(50), values[:, 2:]])
    residuals = values[:, :2] - others @ np.linalg.lstsq(others, values[:, :2])[0]
    assert direct.partial_correlations(np.corrcoef(values.T), 0)[0, 1] == pytest.approx(np.corrcoef(residuals.T)[0, 1])


def test_order_and_tiles_change_nothing_and_a_large_study_says_what_it_used(monkeypatch):
    study = chain()
    whole = dcent.fit(study).direct("intercept")
    turned = dcent.fit(with_table(study, study.table.iloc[::-1, ::-1])).direct("intercept")
    np.testing.assert_allclose(turned[["partial", "rho"]], whole[["partial", "rho"]], atol=1e-6)
    shrink(monkeypatch, 5)
    monkeypatch.setattr("dcent.model.results.block.ROWS_AT_ONCE", 5)
    pd.testing.assert_frame_equal(dcent.fit(study).direct("intercept"), whole)
    monkeypatch.setattr(direct, "MOST_FEATURES", 5)
    some = dcent.fit(study).direct("intercept")
    assert len(some) == 10 and "5 best connected of 12" in some.attrs["note"]


def test_bad_input_and_a_network_without_variance():
    study = chain(4, 30)
    flat = with_table(
        study,
        study.table.assign(**{name: np.tile([1.0, -2, 1], 30) * study.table[name] ** 2 for name in study.features}),
    )
    fit = dcent.fit(flat)
    assert not fit.feature_table["slope_varies"].any() and fit.direct("slope").empty
    with pytest.raises(dcent.InputError, match="Choose one of those"):
        fit.direct("marginal")


@pytest.mark.parametrize("stop_at", [0.1, 0.3])
def test_the_ranking_can_be_cancelled_and_is_then_made_anew(monkeypatch, stop_at):
    expected = dcent.fit(chain()).direct("intercept")
    shrink(monkeypatch, 5)
    monkeypatch.setattr("dcent.model.results.block.ROWS_AT_ONCE", 2)
    fit, seen = dcent.fit(chain()), []

    def cancel(fraction, stage):
        if fraction > stop_at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit.direct("intercept", progress=cancel)
    pd.testing.assert_frame_equal(fit.direct("intercept", progress=lambda done, _: seen.append(done)), expected)
    assert len(seen) > 6 and seen == sorted(seen) and seen[-1] == 1


def test_a_page_can_stop_the_ranking_of_a_large_study_but_hears_nothing_of_a_small_one(monkeypatch):
    fit = dcent.fit(chain())
    assert if_quick(lambda: fit.direct("slope")) is not None
    monkeypatch.setattr(direct, "QUICK_FEATURES", 5)
    assert if_quick(lambda: fit.direct("intercept")) is None and if_quick(lambda: fit.direct("slope")) is not None
