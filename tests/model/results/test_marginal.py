"""The pooled and the untested ρ(t), the shape of a change, and what counts as gained or lost."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

import dcent
from dcent.model.results.fit import fitted_model
from dcent.model.results.marginal.changes import largest_step, step_p_values
from dcent.network import Selection, turnover
from tests.figures.fits import earlier_fit

TIMES = [-3.0, -1.5, 0.0, 1.5, 3.0]
STEP = ["largest_change", "time_from", "time_to", "rho_from", "rho_to"]


@cache
def study(subjects=300):
    """Simulated. With a variance of 1.25 + t²/4, A and B go from -0.69 to 0.69, C and D arch, E and F stay at 0.6."""
    rng, t = np.random.default_rng(1), np.array(TIMES)[:, None]
    level, slope = rng.normal(size=(2, subjects, 1, 6))
    level[..., 1] = 0.8 * slope[..., 0] + 0.6 * level[..., 1]
    slope[..., 1] = 0.8 * level[..., 0] + 0.6 * slope[..., 1]
    level[..., 3] = 0.8 * level[..., 2] + 0.6 * level[..., 3]
    values = level + slope * t / 2 + rng.normal(0, 0.5, (subjects, 5, 6))
    values[..., 5] = 0.6 * values[..., 4] + 0.8 * values[..., 5]
    table = pd.DataFrame(values.reshape(-1, 6), columns=list("ABCDEF"))
    return dcent.read_study(table.assign(subject=np.arange(subjects).repeat(5), time=TIMES * subjects))


@cache
def fitted(algorithm="adjusted"):
    return dcent.fit(study(), algorithm)


def at_visits(a, b):
    return [pearsonr(rows[a], rows[b]) for _, rows in study().table.groupby("time")]


@pytest.mark.parametrize(("pair", "pooled"), [("AB", False), ("CD", False), ("EF", True)])
def test_the_untested_curve_follows_the_visits_whether_or_not_the_tested_one_is_pooled(pair, pooled):
    curve = fitted().curves([tuple(pair)], TIMES)
    assert (curve["pooled"] == pooled).all() and (curve["rho_raw"].nunique() == 1) == pooled
    assert curve["rho_untested"].nunique() == 5
    np.testing.assert_allclose(curve["rho_untested"], [one.statistic for one in at_visits(*pair)], atol=0.06)
    assert curve["rho_untested"].between(curve["untested_low"], curve["untested_high"]).all()
    for row in curve.itertuples():
        edges = fitted().edges("marginal", 0, row.time, fdr=1).set_index(["source", "target"])
        for name in "pooled", "rho_untested", "untested_low", "untested_high", "ci_low", "ci_high":
            assert edges.loc[tuple(pair), name] == pytest.approx(getattr(row, name), abs=1e-6)


def test_an_analysis_whose_curves_were_never_flattened_pools_none():
    fit = earlier_fit()
    edges = fit.edges("marginal", 0, fit.times[0], fdr=1)
    assert not edges["pooled"].any()
    np.testing.assert_allclose(edges[["rho_untested", "untested_low"]], edges[["rho_raw", "ci_low"]])


def test_such_an_analysis_tests_a_step_by_its_own_model():
    model = fitted_model(earlier_fit())
    first, second = (model.view("marginal", time) for time in (1, 4))
    changes, pairs = model.tests.changes, model.tests.survey.shortlist
    p = step_p_values(model, pairs.take(changes.places), first, second)
    assert len(p) and ((p > 0) & (p <= 1)).all()
    np.testing.assert_allclose(p, step_p_values(model, pairs.take(changes.places), second, first))


def test_each_visit_has_fishers_interval():
    observed = dcent.fit(study(), capping=False).observed_correlation("A", "B")
    expected = [one.confidence_interval() for one in at_visits("A", "B")]
    np.testing.assert_allclose(observed[["ci_low", "ci_high"]], expected, atol=1e-9)


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent2"])
def test_an_arch_has_a_largest_change_though_it_ends_where_it_began(algorithm):
    changes = fitted(algorithm).changes().set_index(["source", "target"])
    rise, arch = changes.loc["A", "B"], changes.loc["C", "D"]
    assert (rise["shape"], rise["time_from"], rise["time_to"]) == ("rises", -3, 3)
    assert arch["shape"] == "peaks" and 0 in (arch["time_from"], arch["time_to"])
    assert abs(arch["change"]) < 0.15
    assert abs(arch["largest_change"]) == pytest.approx(0.8 / 1.25 - 0.8 / 3.5, abs=0.15)


@pytest.mark.parametrize(
    ("rho", "shape", "step"),
    [
        ([0.1, 0.5, 0.45], "rises", [0.4, 0, 1, 0.1, 0.5]),
        ([0.5, 0.3, -0.2], "falls", [-0.7, 0, 2, 0.5, -0.2]),
        ([0.3, 0.6, 0.2], "peaks", [-0.4, 1, 2, 0.6, 0.2]),
        ([0.5, 0.1, 0.4], "dips", [-0.4, 0, 1, 0.5, 0.1]),
        ([0.5, 0.5, 0.5], "flat", [0, 0, 0, 0.5, 0.5]),
    ],
)
def test_shapes(rho, shape, step):
    found = largest_step(np.arange(3), np.array(rho)[:, None])
    assert found["shape"][0] == shape
    assert [found[name][0] for name in STEP] == pytest.approx(step)


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent2"])
def test_a_small_step_across_the_cutoff_gains_nothing(algorithm):
    fit = fitted(algorithm)
    before, after = fit.curves([("A", "B")], [0.7, 0.75])["rho"]
    selection = Selection((before + after) / 2)
    assert 0 < before < after and "A" not in set(turnover(fit, selection, 0.7, 0.75)["source"])
    gained = turnover(fit, selection, 0.7, 3).set_index("source").loc["A"]
    assert gained["change"] == "gained" and gained["difference"] == pytest.approx(gained["rho_to"] - before)
    assert ("p" in gained) == fit.has_tests


def test_a_step_within_its_error_gains_nothing_though_the_pair_changes(monkeypatch):
    monkeypatch.setattr("dcent.network.dynamics.LEAST_CHANGE", 0)
    ends = fitted().curves([("C", "D")], [-3, 3])["rho_raw"]
    selection = Selection(ends.mean(), 0.05)
    assert ends.nunique() == 2 and "C" not in set(turnover(fitted(), selection, -3, 3)["source"])
    assert "C" in set(turnover(fitted(), selection, [-3, 3][ends.argmin()], 0)["source"])


def test_the_test_of_one_step_holds_its_rate_where_curves_arch_and_return():
    rng, t = np.random.default_rng(0), np.array(TIMES)[:, None]
    level, slope = rng.normal(size=(2, 60, 1, 200))
    level[..., 1::2] = 0.8 * level[..., ::2] + 0.6 * level[..., 1::2]
    values = level + slope * t / 2 + rng.normal(0, 0.5, (60, 5, 200))
    table = pd.DataFrame(values.reshape(-1, 200)).add_prefix("F")
    model = fitted_model(dcent.fit(dcent.read_study(table.assign(subject=np.arange(60).repeat(5), time=TIMES * 60))))
    pairs = model.estimate.pairs(np.arange(0, 200, 2), np.arange(1, 200, 2))
    first, middle, last = (model.view("marginal", time) for time in (-3, 0, 3))
    assert (step_p_values(model, pairs, first, last) <= 0.05).mean() <= 0.1
    assert (step_p_values(model, pairs, first, middle) <= 0.05).mean() > 0.7
