"""Edges that do not survive the adjustment, and the two values of ρ."""

import io
import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import dcent
from dcent.model import fitting
from dcent.model.results.fit import adjusted_model, fitted_model
from dcent.model.results.survival import survives, survives_along
from dcent.model.running.passes import watching_passes

TRUE_PAIRS = {("F08", "F09"), ("F10", "F11")}


@cache
def arms():
    """Simulated. The first eight features rise in one arm, and two pairs of the others share their slopes."""
    rng, subjects, times = np.random.default_rng(0), 100, np.arange(4.0)
    arm, slopes = np.arange(subjects) % 2, rng.normal(0, 0.5, (subjects, 20))
    slopes[:, [9, 11]] = 0.8 * slopes[:, [8, 10]] + 0.6 * slopes[:, [9, 11]]
    slopes[:, :8] += 1.5 * arm[:, None]
    values = rng.normal(size=(subjects, 1, 20)) + slopes[:, None] * times[:, None]
    values += rng.normal(0, 0.4, values.shape)
    table = pd.DataFrame(values.reshape(-1, 20), columns=[f"F{number:02}" for number in range(20)])
    about = {"subject": np.arange(subjects).repeat(4), "time": np.tile(times, subjects)}
    return dcent.read_study(
        table.assign(**about, arm=np.array(["a", "b"])[arm].repeat(4)), subject="subject", time="time"
    )


@cache
def pooled():
    return dcent.fit(arms())


def pairs_of(table):
    return set(zip(table["source"], table["target"], strict=True))


def test_edges_of_two_arms_are_marked_and_true_pairs_are_not():
    edges = pooled().edges("slope", fdr=0.05)
    assert len(edges) >= 28 + 2
    assert pairs_of(edges[edges["survives"]]) == TRUE_PAIRS
    assert pooled().pair("F01", "F00").loc["slope", "survives"] is np.False_
    direct = pooled().direct("slope", 2)
    assert pairs_of(direct[direct["survives"]]) == TRUE_PAIRS


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent2"])
def test_marks_follow_the_fit_that_adjusts_for_all(algorithm):
    fit, full = dcent.fit(arms(), algorithm), dcent.fit(arms(), algorithm, adjust="all")
    rho, fdr = ("rho_raw", 1) if fit.has_tests else ("rho", None)
    for kind, t in [*((kind, None) for kind in fit.kinds), ("marginal", 2.5)]:
        ours, theirs = fit.edges(kind, 0, t, fdr=fdr), full.edges(kind, 0, t, fdr=fdr)
        assert "survives" not in theirs
        theirs = ours[["source", "target"]].merge(theirs, how="left").fillna({rho: 0})
        np.testing.assert_allclose(ours["rho_adjusted"], theirs[rho], atol=1e-9)
        expected = theirs[rho].abs() > ours[rho].abs() * 2 / 3
        if fit.has_tests:
            before, after = (norm.isf(table["p"] / 2) for table in (ours, theirs))
            expected = (theirs["q"] <= 0.05) | (after > before * 2 / 3)
        assert ours["survives"].tolist() == (expected & (ours[rho] * theirs[rho] > 0)).tolist()
    links = fit.direct("slope").merge(full.direct("slope"), on=["source", "target"], suffixes=["", "_full"])
    np.testing.assert_allclose(links["partial_adjusted"], links["partial_full"], atol=1e-9)


@pytest.mark.parametrize(
    ("rho", "z", "significant", "expected"),
    [
        (0.2, 3.5, True, True),
        (0.6, 4.1, False, True),
        (0.6, 3.9, False, False),
        (-0.6, 6.0, True, False),
        (np.nan, np.nan, False, False),
    ],
)
def test_the_rule(rho, z, significant, expected):
    assert survives((0.6, 6.0, True), (rho, z, significant)) == expected


def test_the_slider_agrees_with_the_table_at_every_time():
    fit = pooled()
    line, names = fit.timeline(0.1, fdr=1, steps=4), np.array(fit.features)
    kept = survives_along(fitted_model(fit), adjusted_model(fit), line)
    for step, time in enumerate(line.times):
        edges, rows = fit.edges("marginal", 0.1, time, fdr=1), kept[:, step] & line.shown[:, step]
        found = set(zip(names[line.source[rows]], names[line.target[rows]], strict=True))
        assert found == pairs_of(edges[edges["survives"]]) != pairs_of(edges)


def test_the_second_fit_is_made_once_on_demand_and_can_be_cancelled(monkeypatch):
    calls, fit_with = [], fitting.fit_with
    monkeypatch.setattr(fitting, "fit_with", lambda *given, **named: calls.append(1) or fit_with(*given, **named))
    fit = dcent.fit(arms())
    fit.links("slope"), fit.timeline(), fit.correlation("slope")
    assert len(calls) == 1
    with pytest.raises(ZeroDivisionError), watching_passes(lambda fraction, stage: 1 / 0):
        fit.edges("slope")
    for number in range(20):
        fit.edges("marginal", 0, number / 10), fit.pair("F00", "F01")
    assert len(calls) == 3


def test_saved_and_pickled_fits_have_the_same_marks():
    pooled().save(file := io.BytesIO())
    for copy in dcent.load(io.BytesIO(file.getvalue())), pickle.loads(pickle.dumps(pooled())):
        pd.testing.assert_frame_equal(copy.edges("slope"), pooled().edges("slope"))


def test_a_table_names_both_values_of_rho_and_the_one_that_chose():
    fit = dcent.fit(arms(), adjust="all", strength=100)
    edges = fit.edges("slope", fdr=0.05)
    assert edges.attrs["chosen_by"] == "rho_raw" and fit.edges("slope").attrs["chosen_by"] == "rho_thresholded"
    assert len(edges) and (edges["rho_raw"] > 0.3).all() and not edges[["rho", "rho_thresholded"]].any(axis=None)
