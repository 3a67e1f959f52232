"""What holds for every study and algorithm."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcent
from dcent.model import ALGORITHMS, weights
from dcent.model.fitting import fit_with
from dcent.model.running.tasks import Runner
from dcent.simulate import MixedTruth, simulate
from tests.model.studies import messy, small, upper, with_table

studies = st.builds(
    small,
    subjects=st.integers(5, 30),
    features=st.integers(2, 6),
    times=st.integers(2, 5),
    seed=st.integers(0, 1000),
    missed_visits=st.sampled_from([0, 0.3]),
    missing_cells=st.sampled_from([0, 0.3]),
    jitter=st.sampled_from([0, 0.9]),
    shared_noise=st.sampled_from([0, 0.9]),
)


@settings(max_examples=90)
@given(studies, st.sampled_from(ALGORITHMS), st.sampled_from([None, "first", -20]), st.sampled_from([None, 0]))
def test_every_correlation_is_a_number_from_minus_one_to_one(study, algorithm, origin, strength):
    try:
        fit = dcent.fit(study, algorithm, origin, strength=strength, max_iterations=40)
    except dcent.InputError as error:
        assert "too few" in str(error) or "at least two features" in str(error)
        return
    for matrix in [*map(fit.correlation, fit.kinds), *map(fit.marginal, (-100, 1, 2.5))]:
        assert (matrix.abs() <= 1).all(axis=None)
        assert matrix.equals(matrix.T)
    tables = [fit.edges(kind, 0) for kind in fit.kinds] + [fit.edges("marginal", 0, 2), fit.changes()]
    for table in [*tables, fit.feature_table, fit.random_effects_cov, fit.curves([fit.features[:2]], [1, 2])]:
        assert np.isfinite(table.select_dtypes("number").to_numpy(dtype=float)).all()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=4)
@given(st.integers(0, 1000), st.sampled_from([1e-150, 1e-3, 1e150]))
def test_units_and_order_change_nothing(algorithm, seed, unit):
    study = messy(40, 5, seed)
    table = study.table.assign(time=study.table["time"] * 365.25 + 7000, age=study.table["age"] * 12)
    table[study.features] = (table[study.features] + 100) * unit
    table = table.sample(frac=1, random_state=seed)[["subject", "time", "age", "plate", *study.features[::-1]]]
    first, second = dcent.fit(study, algorithm), dcent.fit(with_table(study, table), algorithm)
    for kind in first.kinds:
        np.testing.assert_allclose(
            first.correlation(kind), second.correlation(kind, features=first.features), atol=1e-4
        )
    np.testing.assert_allclose(
        first.marginal(4), second.marginal(4 * 365.25 + 7000, features=first.features), atol=1e-4
    )


@pytest.mark.parametrize("algorithm", ["dcent1", "dcent2"])
def test_correlations_are_the_papers_formulas_on_d_and_e(algorithm):
    fit = dcent.fit(small(80, 6), algorithm, origin=1, strength=0.5)
    d, e = fit.random_effects_cov.to_numpy(), fit.error_var.to_numpy()

    def rho(weights, errors):
        at = np.kron(np.eye(6), weights)
        cov = at @ d @ at.T + np.diag(errors)
        return cov / np.sqrt(np.outer(np.diag(cov), np.diag(cov)))

    np.testing.assert_allclose(fit.correlation("intercept"), rho([1, 0], 0 * e), atol=1e-12)
    np.testing.assert_allclose(fit.correlation("slope"), rho([0, 1], 0 * e), atol=1e-12)
    np.testing.assert_allclose(fit.marginal(3.5), rho([1, 2.5], e), atol=1e-12)


def test_the_origin_moves_only_the_intercept_network_of_adjusted():
    study = small(150, 6)
    middle, far = dcent.fit(study), dcent.fit(study, origin=-30)
    np.testing.assert_allclose(middle.correlation("slope"), far.correlation("slope"), atol=1e-9)
    np.testing.assert_allclose(middle.marginal(2), far.marginal(2), atol=1e-9)
    assert not np.allclose(middle.correlation("intercept"), far.correlation("intercept"), atol=0.02)
    assert any("extrapolation" in notice for notice in far.notices)
    assert (middle.origin, dcent.fit(study, origin="first").origin) == (2.5, 1)


@pytest.mark.parametrize(
    ("algorithm", "fdr"), [("adjusted", None), ("adjusted", 0.1), ("dcent1", None), ("dcent2", None)]
)
def test_tables_matrices_and_the_timeline_agree(algorithm, fdr):
    fit = dcent.fit(messy(70, 10), algorithm)
    line = fit.timeline(0.25, fdr=fdr, steps=8)
    assert line.total == len(line.source) > 0
    np.testing.assert_array_equal(fit.timeline(0.25, fdr=fdr, steps=8, limit=2).source, line.source[:2])
    for step, t in enumerate(line.times):
        edges, shown = fit.edges("marginal", 0.25, t, fdr=fdr), line.shown[:, step]
        names = np.array(fit.features)
        drawn = dict(
            zip(
                zip(names[line.source[shown]], names[line.target[shown]], strict=True),
                line.rho()[shown, step],
                strict=True,
            )
        )
        assert drawn == pytest.approx(
            dict(zip(zip(edges.source, edges.target, strict=True), weights(edges, fdr), strict=True))
        )
        assert line.counts[step] == len(edges)
        assert all(fit.features.index(a) < fit.features.index(b) for a, b in drawn)
        pd.testing.assert_series_equal(
            fit.links("marginal", 0.25, t, fdr=fdr)["weight"], weights(edges, fdr), check_names=False
        )
        if fdr is None:
            rho = upper(fit.marginal(t))
            np.testing.assert_allclose(edges.rho.abs(), np.sort(np.abs(rho[np.abs(rho) > 0.25]))[::-1])


def test_evidence_is_the_plain_data():
    study = small(30, 3, missed_visits=0.4)
    fit, (a, b, _) = dcent.fit(study, origin=1, trend="line"), study.features
    lines = fit.subject_lines(a).set_index("subject")
    for subject, rows in study.table.groupby("subject"):
        expected = np.polyfit(rows["time"] - 1, rows[a], 1) if len(rows) > 1 else [np.nan] * 2
        np.testing.assert_allclose(lines.loc[subject, ["slope", "intercept"]].to_numpy(dtype=float), expected)
    observed = fit.observed_correlation(a, b)
    np.testing.assert_allclose(observed["rho"], [rows[a].corr(rows[b]) for _, rows in study.table.groupby("time")])
    assert observed["subjects"].tolist() == study.table.groupby("time").size().tolist()


def test_thresholding_only_ever_weakens_a_marginal_correlation():
    """The lines fan out from time -2, where the features are unrelated but for the mixed entries being dropped."""
    lines = np.kron([[1, 0.8], [0.8, 1]], [[4, 2], [2, 1]]) + np.diag([0.3, 0.01] * 2)
    study = simulate(MixedTruth.from_matrices(lines, np.full(2, 0.3)), 300, times=[-2, -1, 0, 1, 2]).study
    fit = dcent.fit(study)
    held = [replace(one, strength=50 * (one.entries == "intercept with slope")) for one in fit.thresholds]
    curve = fit_with(study, fit.settings, Runner(), held).curves([study.features], np.linspace(-2, 2, 9))
    assert abs(curve["rho"][0]) < 0.15
    assert (curve["rho"].abs() <= curve["rho_raw"].abs() + 1e-12).all() and (curve["rho"] * curve["rho_raw"] >= 0).all()


def test_binned_times_are_printed_without_rounding_error():
    study = small(40, 3, [0, 0.1, 0.7, 1.3])
    table = study.table.assign(time=study.table["time"].where(study.table.index != 3, 1.31))
    assert any(
        "(around 0, 0.1, 0.7, 1.3)" in notice for notice in dcent.fit(with_table(study, table), "dcent1").notices
    )
