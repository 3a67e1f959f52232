"""A module's cohesion over time, against a plain version and in simulated studies with a known truth."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dcent
from dcent.findings.modules.cohesion import module_cohesion
from dcent.findings.modules.cohesion_change import change_of
from dcent.findings.modules.jackknife import interval, mean_correlation, usable_cells
from tests.findings.modules.planted import SIGNS, TRUE, fitted, holding, planted, responding


def visits(seed, subjects=30, count=4, members=4, leaving=None, gaps=0.0):
    """(visits, members, subjects) values that correlate at 0.6 at every time, with other variances at each."""
    rng = np.random.default_rng(seed)
    draws = 0.6**0.5 * rng.standard_normal((count + 1, 1, subjects))
    draws = draws + 0.4**0.5 * rng.standard_normal((count + 1, members, subjects))
    values, times = draws[0] + draws[1:], np.arange(count)[:, None] * np.ones(subjects)
    if leaving:
        by = {"level": draws[0], "first value": values[0]}[leaving].mean(axis=0)
        times[times >= 2 + stats.rankdata(by) * (count - 1) // (subjects + 1)] = np.nan
    values = values * np.exp(rng.standard_normal((count, members, 1)))
    return np.where(np.isnan(times)[:, None] | (rng.random(values.shape) < gaps), np.nan, values), times


def plain_cohesion(values):
    """Of (members, subjects) values, as Fisher's z."""
    return np.arctanh(pd.DataFrame(values.T).corr().to_numpy()[np.triu_indices(len(values), 1)].mean())


def plain_p(values, contrast, paired):
    """Two-sided p and sign of a contrast of visits, by deleting each subject in turn."""
    sampled = ~np.isnan(values[:, 0])

    def estimate(kept):
        total = 0
        for a, b in combinations(range(len(values)), 2):
            both = sampled[a] & sampled[b]
            some = values[..., kept & both if paired else kept]
            total += both.sum() * (contrast[b] - contrast[a]) * (plain_cohesion(some[b]) - plain_cohesion(some[a]))
        return total

    count = sampled.shape[1]
    without = [estimate(np.arange(count) != one) for one in range(count)]
    t = estimate(np.ones(count, bool)) / np.sqrt((count - 1) * np.var(without))
    return 2 * stats.t.sf(abs(t), count - 1), np.sign(t)


@pytest.mark.parametrize("leaving", [None, "level"])
def test_p_is_that_of_the_plain_jackknife(leaving):
    values, times = visits(1, 24, 3, leaving=leaving)
    values[2] += 3 * np.nanstd(values[2], axis=1, keepdims=True) * np.random.default_rng(0).standard_normal(24)
    sampled, order = ~np.isnan(times), np.arange(3.0)
    pairs = [(a, b, (sampled[a] & sampled[b]).sum()) for a, b in combinations(range(3), 2)]
    tilt = sum(n * (b - a) * (b * b - a * a) for a, b, n in pairs) / sum(n * (b - a) ** 2 for a, b, n in pairs)
    expected = []
    for contrast, tests in (order, 3), (order**2 - tilt * order, 3), *((one, 9) for one in np.eye(3)):
        (p, sign), (other, same) = (plain_p(values, contrast, paired) for paired in (True, False))
        expected += [max(p, other) * tests] * int(sign == same)
    assert min(expected) < 1
    assert change_of(values, times, of_slopes=False).p == pytest.approx(min(expected), rel=1e-6)


@pytest.mark.parametrize(
    "study",
    [{"subjects": 8}, {"gaps": 0.15}, {"subjects": 60, "leaving": "level"}, {"subjects": 60, "leaving": "first value"}],
    ids=str,
)
def test_the_rate_holds_where_only_the_variances_change(study):
    p = np.array([change_of(*visits(seed, **study), of_slopes=False).p for seed in range(200)])
    assert not np.isnan(p).any()
    assert np.mean(p <= 0.05) <= 0.08


@pytest.mark.parametrize("subjects", [10, 60])
def test_the_band_covers_the_truth(subjects):
    samples = [visits(seed, subjects, 1)[0][0] for seed in range(500)]
    bands = np.array([interval(mean_correlation(one, usable_cells(one)), np.ones(subjects, bool)) for one in samples])
    assert np.mean((bands[:, 1] < 0.6) & (bands[:, 2] > 0.6)) == pytest.approx(0.95, abs=0.03)


def test_a_single_visit_that_stands_out_is_found():
    values, times = visits(0, 40, 7)
    values[1] += 2 * values[1].std(axis=1, keepdims=True) * np.random.default_rng(1).standard_normal(40)
    change = change_of(values, times, of_slopes=False)
    assert change.p < 0.001
    assert 1 in (change.earlier, change.later)


@pytest.mark.parametrize("time", [np.arange(5.0), np.array([0.0, 1, 3, 7, 14])])
def test_the_rise_that_correlated_slopes_make_is_no_change(time):
    def p(seed, of_slopes):
        rng = np.random.default_rng(seed)
        slopes = 0.7**0.5 * rng.standard_normal(60) + 0.3**0.5 * rng.standard_normal((4, 60))
        values = rng.standard_normal((4, 60)) + rng.standard_normal((5, 4, 60))
        values += stats.zscore(time)[:, None, None] * slopes
        return change_of(values, time[:, None] * np.ones(60), of_slopes=of_slopes).p

    assert np.mean([p(seed, False) <= 0.05 for seed in range(20)]) > 0.8
    assert np.mean([p(seed, True) <= 0.05 for seed in range(100)]) <= 0.1


def test_too_few_subjects_or_constant_members_give_no_p():
    assert np.isnan(change_of(*visits(0, 5), of_slopes=False).p)
    values, times = visits(0)
    assert np.isnan(change_of(np.ones_like(values), times, of_slopes=False).p)


def test_the_curve_is_the_plain_correlation_and_only_the_planted_change_is_found():
    table = responding()
    table[TRUE[0]] = table[TRUE[0]].mask(np.random.default_rng(0).random((400, 6)) < 0.05)
    modules = dcent.find_modules(fitted(table, capping=False), "visit")
    cohesion, changing, steady = module_cohesion(modules), holding(modules, "F00"), holding(modules, "F06")
    curve = cohesion.curves[cohesion.curves["module"] == changing]
    plain = [np.tanh(plain_cohesion((at[TRUE[0]] * SIGNS).to_numpy().T)) for _, at in table.groupby("time")]
    assert curve["cohesion"].tolist() == pytest.approx(plain)
    assert cohesion.changes(changing) and not cohesion.changes(steady)
    assert cohesion.tests["q"].tolist() == pytest.approx(stats.false_discovery_control(cohesion.tests["p"]))
    assert cohesion.tests.loc[changing, ["earlier", "later"]].tolist() == [0, 4]


def test_covariates_the_mean_course_and_a_window_are_allowed_for():
    table = responding().assign(age=np.repeat(np.random.default_rng(1).standard_normal(80), 5))
    table[TRUE[1]] += np.outer(3 * table["age"] + table["time"] ** 2, SIGNS)
    modules = dcent.find_modules(fitted(table, covariates=["age"], window=(1, 4)), "visit")
    curve = module_cohesion(modules).curves.set_index("module").loc[holding(modules, "F06")]
    assert curve["time"].tolist() == [1, 2, 3, 4]
    assert curve["cohesion"].mean() == pytest.approx(0.5, abs=0.1)


def test_irregular_times_are_binned_and_the_papers_algorithms_get_no_test():
    table = planted(120, rho=0.9)
    table["time"] += np.random.default_rng(0).uniform(-0.2, 0.2, len(table))
    cohesion = module_cohesion(dcent.find_modules(fitted(table, "dcent1")))
    assert cohesion.curves.query("module == 'M1'")["subjects"].tolist() == [120] * 5
    assert cohesion.tests["q"].isna().all()
