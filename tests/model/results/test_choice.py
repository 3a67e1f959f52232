"""However a large fit comes by a network's edges, they are those of a fit that keeps every pair."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.model.adjusted.parts.store import PairIndex
from dcent.model.running.passes import watching_passes
from dcent.network import Selection, build_network, degree_over_time, turnover
from dcent.network.network import ask_together, network_size, question
from dcent.simulate import simulate
from tests.model.studies import shrink


def changing_study():
    """Its correlations bend over time, and its samples share much of their noise."""
    return simulate("modules", 500, 45, 4, shared_noise=0.6, correlation=0.8, missed_visits=0.1).study


@pytest.fixture
def passes():
    begun = []
    with watching_passes(lambda fraction, stage: fraction or begun.append(stage)):
        yield begun


def large_and_whole(monkeypatch, noted=0):
    whole = dcent.fit(changing_study())
    shrink(monkeypatch, 20, noted)
    fit = dcent.fit(changing_study())
    # With a shortlist, the test of change sees fewer pairs. Both fits get its verdicts.
    ours, theirs = fit._fitted.tests, whole._fitted.tests
    pairs = ours.survey.shortlist.take(ours.changes.places)
    places, _ = PairIndex.of(theirs.survey.shortlist, len(whole.features)).find(pairs.source, pairs.target)
    vars(theirs.changing)["tested"] = replace(ours.changes, places=places)
    assert len(ours.changing.pairs) > 10 and len(ours.survey.shortlist) < 150
    return fit, whole


@pytest.mark.parametrize(("noted", "expected"), [(0, 1), (1000, 0)])
def test_all_networks_and_times_take_one_pass_or_with_ledgers_none(monkeypatch, passes, noted, expected):
    (fit, whole), selections = large_and_whole(monkeypatch, noted), [Selection(), Selection(fdr=0.05)]
    ask_together(fit, [question(fit, kind, one, 2) for kind in (*fit.kinds, "marginal") for one in selections])
    for selection in selections:
        for kind, t in ("slope", None), ("intercept", None), ("visit", None), *(("marginal", t) for t in (1, 2.2, 4)):
            ours, theirs = (build_network(one, kind, selection, t).links for one in (fit, whole))
            pd.testing.assert_frame_equal(ours, theirs)
            assert network_size(fit, kind, selection, t) == len(theirs) > 20
            pd.testing.assert_frame_equal(fit.links(kind, t=t, fdr=selection.fdr, limit=15), theirs.head(15))
    assert len(passes) == expected


def test_a_ledger_does_not_answer_below_its_floor(monkeypatch, passes):
    fit, whole = large_and_whole(monkeypatch, 1000)
    pd.testing.assert_frame_equal(fit.links("marginal", 0.1, 2), whole.links("marginal", 0.1, 2))
    assert len(passes) == 1


@pytest.mark.parametrize("selection", [Selection(0.45), Selection(0.45, 0.05)])
def test_the_course_over_time_is_that_of_the_networks_at_each_time(monkeypatch, selection):
    (fit, whole), times = large_and_whole(monkeypatch), np.linspace(1, 4, 4)
    networks = [build_network(whole, "marginal", selection, t) for t in times]
    for one in fit, whole:
        degrees = degree_over_time(one, selection, one.features, steps=3)["degree"].to_numpy().reshape(-1, 4)
        np.testing.assert_array_equal(degrees.T, [network.degree() for network in networks])
    ours, theirs = (one.timeline(selection.cutoff, fdr=selection.fdr, limit=60, steps=3) for one in (fit, whole))
    assert ours.counts.tolist() == [len(network.links) for network in networks] and ours.total == theirs.total > 60
    np.testing.assert_allclose(ours.rho() * ours.shown, theirs.rho() * theirs.shown)
    moved = turnover(fit, selection, 1, 3)
    assert len(moved)
    pd.testing.assert_frame_equal(moved, turnover(whole, selection, 1, 3))


def test_of_the_pairs_at_the_bound_a_large_fit_puts_the_surest_first(monkeypatch):
    study = simulate("modules", 12, 45, 3, module_size=15, correlation=0.95).study
    plain = dcent.fit(study).edges("intercept", fdr=1)
    shrink(monkeypatch, 5)
    edges = dcent.fit(study).edges("intercept", fdr=1)
    bounded = int(plain["bounded"].sum())
    assert bounded > 10 and edges["p"][:bounded].is_monotonic_increasing
    pd.testing.assert_frame_equal(*(one.drop(columns="q")[bounded:] for one in (edges, plain)), atol=1e-6)
    assert set(zip(edges.source, edges.target, strict=True)) == set(zip(plain.source, plain.target, strict=True))
