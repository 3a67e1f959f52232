"""Each algorithm against a plain dense transcription."""

import numpy as np
import pytest

import dcent
from dcent.model import RULES
from dcent.model.algebra.information import variance_of
from dcent.model.algebra.thresholding import GRID, between_features, choose_strength, threshold
from dcent.model.running.tasks import Runner
from tests.model import dense
from tests.model.studies import small, upper

EXACT = {"tolerance": 1e-9, "max_iterations": 5000}


def assert_same_covariances(fit, expected, tolerance):
    between = np.kron(1 - np.eye(len(fit.features)), np.ones((2, 2))) > 0
    assert 0 < np.count_nonzero(expected[0][between]) < between.sum()
    np.testing.assert_allclose(fit.random_effects_cov, expected[0], atol=tolerance)
    np.testing.assert_allclose(fit.error_var, expected[1], atol=tolerance)


@pytest.mark.parametrize(
    ("study", "origin", "jointly"),
    [
        (small(70, 3), None, True),
        (small(40, 4, seed=1), 0, False),
        (small(60, 4, missed_visits=0.1, missing_cells=0.03), None, False),
    ],
)
def test_dcent1(study, origin, jointly):
    fit = dcent.fit(study, "dcent1", origin, strength=1.0, **EXACT)
    assert_same_covariances(fit, dense.dcent1(fit, 1.0, jointly), 1e-5)


@pytest.mark.parametrize(
    ("study", "origin"),
    [
        (small(30, 3, 5), None),
        (small(25, 3, 6, 2, missed_visits=0.2, missing_cells=0.05, jitter=0.5), 3),
        (small(8, 5, 8, 3), None),
    ],
)
def test_dcent2(study, origin):
    fit = dcent.fit(study, "dcent2", origin, strength=0.8, **EXACT)
    assert fit.convergence.converged
    assert_same_covariances(fit, dense.dcent2(fit, 0.8), 2e-3)


@pytest.mark.parametrize(("subjects", "visits", "jitter"), [(50, 5, 0.9), (10, 40, 0.9), (8, 50, 0)])
def test_adjusted_is_the_scoring_step(monkeypatch, subjects, visits, jitter):
    """With gaps of every kind; the correction for the fixed effects is left out here and tested below."""
    monkeypatch.setattr("dcent.model.common.first_step._retained", lambda statistics, own, *_: np.ones((len(own), 3)))
    study = small(subjects, 3, visits, missed_visits=0.2, missing_cells=0.1, jitter=jitter, shared_noise=0.3)
    fit = dcent.fit(study, origin=2, capping=False, trend="line")
    assert visits != 40 or 0 < fit._fitted.design.visits.long_series < subjects
    for j, k in (0, 1), (0, 2), (1, 2):
        by_subject, covariance, scale = dense.scoring_step(fit, j, k)
        names = fit.features[j], fit.features[k]
        ours, pairs = fit.pair(*names), fit._fitted.named_pairs([names])
        for kind, at in ("intercept", 0), ("slope", 3), ("visit", 4):
            contrast = fit._fitted.view(kind).contrast
            assert ours.loc[kind, "rho_raw"] == pytest.approx(by_subject[:, at].sum() / scale[at], abs=1e-7)
            assert variance_of(contrast, pairs.covariance) == pytest.approx(covariance[at, at], rel=1e-6)
            assert pairs.summed_squares(contrast) == pytest.approx((by_subject[:, at] ** 2).sum(), rel=1e-6)


def test_adjusted_is_the_anova_estimator_in_a_complete_study():
    study = small(60, 4, 5, shared_noise=0.4)
    fit = dcent.fit(study, strength=0, capping=False, trend="line")
    y = np.stack([study.table.pivot(index="subject", columns="time", values=name) for name in study.features], axis=1)
    z = np.column_stack([np.ones(5), np.arange(5) - 2])
    lines = y @ np.linalg.pinv(z).T
    rest = y - lines @ z.T
    errors = np.einsum("ijt,ikt->jk", rest, rest) / (60 * 3)
    effects = np.cov(lines.reshape(60, -1).T) - np.kron(errors, np.linalg.inv(z.T @ z))
    np.testing.assert_allclose(fit.random_effects_cov, effects, atol=1e-5)
    np.testing.assert_allclose(
        fit.correlation("visit"), errors / np.sqrt(np.outer(np.diag(errors), np.diag(errors))), atol=1e-6
    )
    at = np.kron(np.eye(4), [1, 0])
    total = at @ effects @ at.T + errors
    np.testing.assert_allclose(
        upper(fit.marginal(3)), upper(total / np.sqrt(np.outer(np.diag(total), np.diag(total)))), atol=1e-6
    )


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("hard", [0, 1.5, -2.5, 5]),
        ("soft", [0, 0.5, -1.5, 4]),
        ("scad", [0, 0.5, -(2.7 * 2.5 - 3.7) / 1.7, 5]),
        ("mcp", [0, 0.75, -2.25, 5]),
        ("adaptive_lasso", [0, 1.5 - 1.5**-4, -2.5 + 2.5**-4, 5 - 5.0**-4]),
    ],
)
def test_rules_have_their_textbook_values(rule, expected):
    np.testing.assert_allclose(threshold(np.array([0.9, 1.5, -2.5, 5]) * 3, 3.0, 1.0, rule), np.array(expected) * 3)


def test_cross_validation_is_the_frobenius_loss():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(6, 40)) + rng.normal(size=40) * np.array([1, 0, 1, 0, 0, 0])[:, None]
    folds, free = np.arange(40) % 4, between_features(3, 2)
    chosen = choose_strength(data, free, folds, "soft", None, "test", Runner())
    losses = [
        np.mean(
            [
                (
                    (dense.soft_covariance(data.T[folds != f], strength, free) - np.cov(data[:, folds == f]))[free] ** 2
                ).sum()
                for f in range(4)
            ]
        )
        for strength in GRID[::5]
    ]
    np.testing.assert_allclose(chosen.loss[::5], losses)
    assert chosen.strength == GRID[np.argmin(chosen.loss)]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1", "dcent2"])
def test_every_rule_finds_the_planted_slope_edges_and_no_others(algorithm, rule):
    study = small(400, 8, 5)
    edges = dcent.fit(study, algorithm, rule=rule).edges("slope")
    names = study.features
    assert set(zip(edges.source, edges.target, strict=True)) == set(zip(names[::2], names[1::2], strict=True))
