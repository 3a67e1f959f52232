"""Few visits, odd features, bad settings and sizes."""

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent import InputError
from dcent.model import ALGORITHMS
from dcent.simulate import simulate
from tests.model.studies import messy, small, upper, with_table


def says(fit, words):
    return any(words in notice for notice in fit.notices)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_two_visits_give_the_correlation_of_changes(algorithm):
    study = small(50, 4, 2)
    fit = dcent.fit(study, algorithm, strength=0, capping=False)
    changes = study.table.groupby("subject")[study.features].diff().dropna()
    np.testing.assert_allclose(fit.correlation("slope"), changes.corr(), atol=1e-3)
    if algorithm != "adjusted":  # which moves a curve only for a significant change
        np.testing.assert_allclose(fit.marginal(2), study.table.query("time == 2")[study.features].corr(), atol=1e-3)
    assert (fit.error_var == 0).all()
    assert says(fit, "correlation of the changes")
    assert fit.kinds == ("slope", "intercept")
    control = dcent.negative_control(fit, shuffles=2)
    assert control.shuffled == () and [len(counts) for counts in control.flipped.values()] == [2, 2]


def test_one_visit_gives_the_cross_sectional_network():
    study = small(50, 4, 1)
    fit = dcent.fit(study, "dcent2", strength=0)
    np.testing.assert_allclose(fit.correlation("intercept"), study.table[study.features].corr(), atol=1e-9)
    np.testing.assert_allclose(fit.marginal(1), fit.correlation("intercept"))
    assert fit.edges("slope", 0).empty
    assert fit.kinds == ("intercept",)
    assert says(fit, "cross-sectional")
    for algorithm in ("adjusted", "dcent1"):
        with pytest.raises(InputError, match="DCENt 2"):
            dcent.fit(study, algorithm)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_variance_that_cannot_be_told_from_zero_gives_no_edges(algorithm):
    fit = dcent.fit(simulate("compound_symmetry", 60, 10, 5).study, algorithm, strength=0)
    flat = ~fit.feature_table["slope_varies"].to_numpy()
    assert flat.sum() >= 8
    assert not (fit.correlation("slope").to_numpy() - np.eye(10))[flat].any()
    assert says(fit, f"In {flat.sum()} of 10 features the differences in slope")
    assert len(fit.edges("intercept", 0)) > 20


def test_bounded_edges_are_flagged():
    fit = dcent.fit(simulate("modules", 25, 40, 3, correlation=0.99, module_size=20).study, strength=0)
    edges = fit.edges("slope", 0)
    assert edges["bounded"].any()
    assert edges["bounded"].equals(edges["rho"].abs() == 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_odd_features_are_left_out_by_name_or_fitted(algorithm):
    study = small(30, 3)
    table, first = study.table, study.table[study.features[0]]
    level = table.groupby("subject")[study.features[1]].transform("mean")
    odd = {"flat": 0.1, "blank": np.nan, "rare": first.where(table.index < 6), "copy": first, "level": level}
    odd |= {"exact": level * table["time"], "clock": table["time"], "spike": (table.index == 5) * 1.0}
    fit = dcent.fit(with_table(study, table.assign(**odd)), algorithm, max_iterations=50)
    assert fit.features == [*study.features, "copy", "level", "exact", "clock", "spike"]
    assert says(fit, "constant: flat") and says(fit, "empty: blank") and says(fit, "too rarely: rare")
    assert np.isfinite(fit.random_effects_cov).all(axis=None)
    assert fit.correlation("intercept").loc[study.features[0], "copy"] > 0.4
    assert "clock" not in {*fit.edges("slope").source, *fit.edges("slope").target}


def test_features_never_measured_together_get_no_edge_and_a_notice():
    study = small(60, 4)
    table, (a, b, c, _) = study.table.copy(), study.features
    early = pd.factorize(table["subject"])[0] < 30
    table.loc[early, a] = table.loc[~early, b] = np.nan
    fit = dcent.fit(with_table(study, table), strength=0)
    apart = fit.pair(a, b)
    assert (apart[["rho", "rho_raw"]] == 0).all(axis=None)
    assert (apart[["p", "ci_high"]] == 1).all(axis=None) and (apart["ci_low"] == -1).all()
    assert (fit.pair(a, c)["p"] < 1).all()
    assert says(fit, "For 1 of the pairs")


def test_a_lone_third_sample_gets_a_notice():
    study = small(40, 4, 3)
    table = study.table[(study.table["time"] < 3) | (study.table["subject"] == study.table["subject"][0])]
    fit = dcent.fit(with_table(study, table))
    assert says(fit, "Only 1 of the samples")
    assert np.isfinite(upper(fit.p_values("slope"))).all()


def test_notices_of_power_binning_covariates_and_convergence():
    assert says(dcent.fit(small(10)), "With 10 subjects the power is low")
    assert says(dcent.fit(small(22, 60)), "Too few subjects or visits to expect slope edges")
    assert dcent.fit(small(300, 6, 5), capping=False).notices == ()
    assert says(dcent.fit(small(jitter=0.3), "dcent1"), "binned into 4 nominal visits")
    assert not says(dcent.fit(small(missed_visits=0.2), "dcent1"), "binned")
    stopped = dcent.fit(small(), "dcent2", max_iterations=2)
    assert says(stopped, "not settled after 2") and not stopped.convergence.converged
    study = messy()
    table = study.table.assign(age=study.table["age"].where(study.table.index > 6))
    assert says(dcent.fit(with_table(study, table)), f"7 of {len(table)} samples lack a value for age")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda t: t["age"] * 12, "collinear.*age, extra"),
        (lambda t: t["time"] + t["age"], "collinear.*time, age, extra"),
        (lambda t: t["plate"] == "p2", "collinear.*plate, extra"),
        (lambda t: "one", "extra is the same in every sample"),
        (lambda t: t.index.astype(str), "too many to adjust for"),
    ],
)
def test_unusable_covariates_are_named(extra, message):
    study = messy()
    with pytest.raises(InputError, match=message):
        dcent.fit(dcent.Study(study.table.assign(extra=extra), study.features, ("age", "plate", "extra")))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "dcent3"}, "Choose from: adjusted"),
        ({"rule": "firm"}, "threshold rule"),
        ({"strength": -1}, "at least 0"),
        ({"origin": "last"}, "origin"),
        ({"origin": float("nan")}, "origin"),
        ({"folds": 1}, "folds"),
        ({"interactions": ["age"]}, "without being a covariate"),
        ({"lam": 1}, "no setting lam"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        dcent.fit(small(), **settings)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.edges("marginal"), "time t"),
        (lambda fit: fit.edges("slope", t=2), "does not depend on a time"),
        (lambda fit: fit.edges("slopes"), "no network 'slopes'"),
        (lambda fit: fit.edges("slope", 1.5), "cut-off"),
        (lambda fit: fit.edges("slope", fdr=0.05), "adjusted"),
        (lambda fit: fit.correlation("visit"), "adjusted"),
        (lambda fit: fit.p_values("slope"), "adjusted"),
        (lambda fit: fit.pair("nobody", fit.features[0]), "no feature nobody"),
    ],
)
def test_bad_questions(ask, message):
    with pytest.raises(InputError, match=message):
        ask(dcent.fit(small(), "dcent1"))


def test_too_few_subjects():
    with pytest.raises(InputError, match=r"4 subjects.*at least 5"):
        dcent.fit(small(4))


@pytest.mark.parametrize(
    ("algorithm", "limit"), [("dcent1", "1,500 features at 4 visits"), ("dcent2", "1,000 features")]
)
def test_the_papers_algorithms_refuse_a_large_study_before_any_work(algorithm, limit):
    reports = []
    with pytest.raises(InputError, match=rf"at most {limit}.*adjusted"):
        dcent.fit(small(10, 1600), algorithm, progress=lambda *report: reports.append(report))
    assert not reports


def test_a_fit_that_would_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr("dcent.model.common.size.free_memory", lambda: 2**26)
    with pytest.raises(InputError, match="64 MiB is free"):
        dcent.fit(small(10, 1600))


@pytest.mark.parametrize(
    ("limit", "said"), [("MOST_VISITS", "3 samples of one subject, and one has 4"), ("MOST_SUBJECTS", "has 40. Fit a")]
)
def test_a_study_past_a_limit_is_refused_before_any_work(monkeypatch, limit, said):
    monkeypatch.setattr(f"dcent.model.common.size.{limit}", 3)
    with pytest.raises(dcent.InputError, match=said):
        dcent.fit(small(), progress=lambda *_: pytest.fail("work began"))
