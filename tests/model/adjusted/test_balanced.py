"""The closed form for balanced studies gives what the general solver gives."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.model.adjusted import algorithm
from dcent.model.adjusted.large.balanced import BalancedGrid, balanced_grid, is_balanced
from dcent.model.adjusted.parts import solvers
from dcent.model.adjusted.scores import solve
from dcent.model.adjusted.subjects import squares_of_tile
from dcent.model.algebra.contrasts import View, entries
from dcent.simulate import simulate
from tests.model.studies import NETWORKS, shrink


def table(times=(0, 1, 3, 7), **options):
    found = simulate("modules", 30, 40, times, shared_noise=0.3, **options).study.table
    return found.assign(dose=np.random.default_rng(0).normal(size=len(found)))


def estimate_of(monkeypatch, data, **reading):
    shrink(monkeypatch, 20)
    study = dcent.read_study(data if reading else data.drop(columns="dose"), **reading)
    return dcent.fit(study)._fitted.tests


@pytest.mark.parametrize("reading", [{}, {"covariates": ["dose"]}])
@pytest.mark.parametrize("times", [(0, 3, 6), (0, 1, 3, 7), (1, 2, 3, 5, 8, 13)])
def test_a_tile_equals_the_general_solvers(monkeypatch, times, reading):
    found = estimate_of(monkeypatch, table(times), **reading)
    rows, columns = found.scores.take(slice(0, 17)), found.scores.take(slice(17, 40))
    plain, wald, _ = solve(rows, columns)
    plain = replace(plain, squares=squares_of_tile(rows, columns, found.visits))
    assert is_balanced(found.scores, found.visits)
    grid, some = balanced_grid(rows, columns, found.visits), np.arange(3, len(plain), 7)
    np.testing.assert_allclose(grid.estimate, plain.estimate, atol=1e-8)
    np.testing.assert_allclose(grid.wald(), wald, rtol=1e-7)
    np.testing.assert_allclose(grid.take(some).covariance, plain.take(some).covariance, atol=1e-9)
    for view in *entries(-1.3), View("marginal"), View("marginal", 0.4):
        np.testing.assert_allclose(grid.variance(view.contrast), plain.variance(view.contrast), rtol=1e-7)
        np.testing.assert_allclose(grid.summed_squares(view.contrast), plain.summed_squares(view.contrast), rtol=1e-7)


@pytest.mark.parametrize("options", [{"missed_visits": 0.1}, {"missing_cells": 0.01}, {"jitter": 0.2}, {"times": 2}])
def test_other_designs_are_not_taken_for_balanced(monkeypatch, options):
    found = estimate_of(monkeypatch, table(**options))
    assert not is_balanced(found.scores, found.visits)


def test_a_feature_that_everyone_lacks_at_one_visit_is_not_either(monkeypatch):
    data = table()
    data.loc[data["time"] == 1, "F05"] = np.nan
    found = estimate_of(monkeypatch, data)
    assert not is_balanced(found.scores, found.visits)


def test_a_whole_fit_is_the_same_either_way(monkeypatch):
    data = table().drop(columns="dose")
    data["F07"] = data.groupby("subject")["F07"].transform("mean")  # no noise at all
    study = dcent.read_study(data)
    shrink(monkeypatch, 20)
    made, make = [], BalancedGrid.of
    monkeypatch.setattr(BalancedGrid, "of", lambda *sides: made.append(1) or make(*sides))

    def answers():
        fit = dcent.fit(study)
        tables = [fit.edges(kind, 0.1, t, fdr=fdr) for kind, t in NETWORKS for fdr in (None, 0.05)]
        return [one.strength for one in fit.thresholds], [*tables, fit.changes()]

    strengths, quick = answers()
    assert len(made) > 10
    made.clear()
    for module in algorithm, solvers:
        monkeypatch.setattr(module, "is_balanced", lambda *arguments: False)
    plain_strengths, plain = answers()
    assert not made and strengths == plain_strengths
    for ours, theirs in zip(quick, plain, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, atol=1e-6)
