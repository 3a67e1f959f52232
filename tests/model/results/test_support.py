"""What a study could have found, and what came nearest."""

import numpy as np
import pytest

import dcent
from dcent.model.results import support
from tests.model.studies import independent_pairs, small, upper, with_table


@pytest.mark.parametrize("subjects", [15, 60, 300])
@pytest.mark.parametrize("kind", ["intercept", "slope", "visit"])
def test_the_detectable_rho_parts_the_significant_pairs_from_the_others(subjects, kind):
    rho = {15: 0.85, 60: 0.5, 300: 0.25}[subjects]
    fit = dcent.fit(independent_pairs(30, subjects, rho, rho, rho * 0.75)[0])
    edges, limit = fit.edges(kind, 0, fdr=1), support.detectable(fit, kind)
    size, found = edges["rho_raw"].abs(), edges["q"] <= 0.05
    assert not found[size < 0.8 * limit].any()
    assert found[size > 1.15 * limit].all()
    assert 0.1 < limit < 1.3


def test_nothing_is_detectable_without_slopes_and_nothing_is_said_without_tests():
    study = small(40, 6)
    table = study.table.copy()
    table[study.features] = np.random.default_rng(0).normal(size=(len(table), 6))
    assert support.detectable(dcent.fit(with_table(study, table)), "slope") == np.inf
    assert support.detectable(dcent.fit(study, "dcent1"), "slope") is None


def test_leads_have_the_smallest_p():
    fit = dcent.fit(small(40, 12))
    np.testing.assert_allclose(support.leads(fit, "slope", 5)["p"], np.sort(upper(fit.p_values("slope")))[:5])


def test_many_subjects_carry_an_ordinary_edge():
    study, pairs = independent_pairs(2, 100, 0.7, 0.7, 0.7)
    fit = dcent.fit(study)
    for kind, t in ("intercept", None), ("visit", None), ("marginal", 1.0):
        found = support.carriers(fit, *pairs[0], kind, t)
        assert 7 < found.subjects < 25 and found.total == 100 and not found.few
    assert support.carriers(dcent.fit(study, "dcent1"), *pairs[0], "slope") is None
