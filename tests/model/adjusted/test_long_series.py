"""Many visits a subject give the same numbers as the sums over every two samples."""

import numpy as np
import pytest

import dcent
from dcent.model.adjusted.carry_over import _lagged_sums
from dcent.model.common.design import design_of
from dcent.model.settings import Settings
from tests.model.studies import small, upper, with_table


def uneven(seed):
    study = small(14, 4, 12, seed, missing_cells=0.1, shared_noise=0.3)
    kept = np.repeat([12, 12, 12, 11, 9, 8, 7, 5, 4, 3, 2, 1, 12, 8], 12)
    table = study.table.assign(arm=np.repeat(["a", "b"] * 7, 12))[np.tile(np.arange(12), 14) < kept]
    return dcent.read_study(table, subject="subject", time="time")


@pytest.mark.parametrize("seed", range(3))
def test_where_a_series_counts_as_long_changes_nothing(monkeypatch, seed):
    def numbers():
        fit = dcent.fit(uneven(seed))
        whole = dcent.compare_groups(fit, "arm").overall["p"]
        return np.concatenate([*(upper(fit.p_values(kind)) for kind in fit.kinds), whole])

    by_pairs = numbers()
    for module in "common.visits", "adjusted.scores", "adjusted.subjects":
        monkeypatch.setattr(f"dcent.model.{module}.LONG_SERIES", 4)
    np.testing.assert_allclose(numbers(), by_pairs, rtol=1e-8)


def test_subjects_with_one_long_pattern_share_their_weights(monkeypatch):
    study = small(12, 3, 6)
    twice = with_table(study, study.table.iloc[:-1])
    by_pairs = [dcent.fit(one).p_values("visit") for one in (study, twice)]
    for module in "common.visits", "adjusted.scores", "adjusted.subjects":
        monkeypatch.setattr(f"dcent.model.{module}.LONG_SERIES", 4)
    np.testing.assert_allclose([dcent.fit(one).p_values("visit") for one in (study, twice)], by_pairs, rtol=1e-8)


@pytest.mark.parametrize("lags", [1, 11])
def test_the_lagged_sums_are_those_of_a_plain_loop(lags):
    visits = design_of(uneven(0), Settings()).visits
    values = np.random.default_rng(0).normal(size=(1, len(visits.time)))
    series = [values[0, visits.subject == subject] for subject in range(visits.subjects)]
    expected = [sum(one[:-lag] @ one[lag:] for one in series) for lag in range(1, lags + 1)]
    np.testing.assert_allclose(_lagged_sums(values, visits, lags)[0], expected, atol=1e-10)
