"""Lags against a plain version and a known truth, and in studies that only look lagged."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dcent
from dcent.findings.lags import carry_over, departures, find, pairs, screen
from dcent.findings.lags.evidence import lag_points
from dcent.findings.lags.steps import Steps
from dcent.model.results.fit import fitted_model
from tests.findings.lags.lagged import EVEN, UNEVEN, arrows, as_table, fitted, noise, planted

TRUE = {("F0", "F1", 1), ("F3", "F2", -1)}


def causes(lags):
    return {notice.cause for notice in lags.notices}


def plain_departures(values, times):
    """(subjects, visits) of one feature."""
    left = np.array([row - np.polyval(np.polyfit(times, row, 1), times) for row in values - values.mean(axis=0)])
    degrees, prior = len(times) - 2, departures.PRIOR_DEGREES
    own = (left**2).sum(axis=1) / degrees
    left /= np.sqrt((degrees * own + prior * own.mean()) / (degrees + prior))[:, None]
    return left - left.mean(axis=0)


def plain_sums(a, b):
    """For each subject: the asymmetry, the product within samples, and each feature's lagged product and variance."""
    sums = np.zeros((len(a), 6))
    for i, t in itertools.product(range(len(a)), range(a.shape[1] - 1)):
        a0, a1, b0, b1 = a[i, t], a[i, t + 1], b[i, t], b[i, t + 1]
        sums[i] += (
            a0 * b1 - b0 * a1,
            (a0 * b0 + a1 * b1) / 2,
            a0 * a1,
            b0 * b1,
            (a0**2 + a1**2) / 2,
            (b0**2 + b1**2) / 2,
        )
    return sums


def plain_p(sums, carried):
    n = len(sums)
    sizes = [abs(stats.ttest_1samp(sums[:, 0], 0).statistic)]
    for model in carried:
        totals = [sums.sum(axis=0), *(np.delete(sums, i, axis=0).sum(axis=0) for i in range(n))]
        whole, *others = (d - c * model.lag(la / va, lb / vb) for d, c, la, lb, va, vb in totals)
        sizes.append(np.sign(totals[0][0]) * whole / (np.std(others, ddof=1) * np.sqrt(n)))
    return min(1, 2 * stats.t.sf(min(sizes) * np.sqrt((n - 1) / n), n - 2))


def plain_rho(a, b):
    now, own, then = a[:, :-1].ravel(), b[:, :-1].ravel(), b[:, 1:].ravel()
    news = then - own * (own @ then) / (own @ own)
    return now @ news / np.linalg.norm(now) / np.linalg.norm(news)


@pytest.mark.parametrize("times", [EVEN, UNEVEN])
def test_every_number_is_that_of_a_plain_looped_version(times, monkeypatch):
    monkeypatch.setattr(screen, "ROWS_PER_TASK", 2)
    table = planted(20, times, 5, shared=0.3, carried=(0.1, 0.5))
    fit = fitted(table, capping=False)
    found, carried = dcent.find_lags(fit).edges(1), carry_over.carry_overs(Steps.of(fitted_model(fit).design))
    assert len(found) == 10
    for row in found.itertuples():
        a, b = (plain_departures(table[name].to_numpy().reshape(20, -1), times) for name in (row.source, row.target))
        sums = plain_sums(a, b)
        assert row.p == pytest.approx(plain_p(sums, carried), rel=1e-6)
        assert (row.rho, row.rho_reverse) == pytest.approx((plain_rho(a, b), plain_rho(b, a)))
        assert abs(row.rho) >= abs(row.rho_reverse)
        assert row.agreeing == (np.sign(sums[:, 0]) == np.sign(sums[:, 0].sum())).sum()
    assert found["q"].to_numpy() == pytest.approx(stats.false_discovery_control(found["p"]))


def test_the_lag_of_carry_over_is_that_of_simulated_noise():
    values, times = noise(20_000, UNEVEN, 2, shared=0.8, carried=(0.1, 0.7)), np.array(UNEVEN)
    line = np.column_stack([np.ones(5), times])
    a, b = np.moveaxis(values, 2, 0) @ (np.eye(5) - line @ np.linalg.pinv(line))
    d, c, la, lb, va, vb = plain_sums(a, b).sum(axis=0)
    _, by_visit = carry_over.carry_overs(Steps.of(fitted_model(fitted(planted(10, UNEVEN))).design))
    assert by_visit.lag(la / va, lb / vb) / carry_over.MARGIN == pytest.approx(d / c, rel=0.15)


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1", "dcent2"])
def test_planted_lags_are_found_the_right_way_round_even_about_a_straight_mean(algorithm):
    table = planted(features=6)
    table["F4"] += 2.0 * (table["time"] == 2)
    table["F5"] += 2.0 * (table["time"] == 3)
    lags = dcent.find_lags(fitted(table, algorithm, trend="line"))
    assert arrows(lags) == TRUE and (lags.step, lags.step_range) == (1, (1, 1))
    assert lags.edges()["direction_clear"].all() and "not-causes" in causes(lags)


@pytest.mark.parametrize(("times", "by_time"), [((0, 1, 2, 3), False), (UNEVEN, False), (UNEVEN, True), (EVEN, False)])
def test_shared_noise_that_lingers_longer_in_one_feature_is_no_lag(times, by_time, monkeypatch):
    fit = fitted(as_table(noise(250, times, 10, shared=0.6, carried=(0.1, 0.8), by_time=by_time), times))
    assert dcent.find_lags(fit).edges().empty
    monkeypatch.setattr(pairs, "carry_overs", lambda steps: [])
    assert len(dcent.find_lags(fit).edges()) > 15


@pytest.mark.parametrize("subjects", [6, 30])
def test_p_values_hold_with_heavy_tails(subjects):
    values = np.random.default_rng(subjects).standard_t(2, (subjects, len(UNEVEN), 32))
    found = dcent.find_lags(fitted(as_table(values, UNEVEN))).edges(1)
    assert len(found) == 496 and (found["p"] <= 0.05).mean() <= 0.07 and found["q"].min() > 0.05


def test_a_feature_that_is_missing_at_one_visit_does_not_lag_its_twin():
    table = as_table(noise(200, EVEN, 4, shared=0.9), EVEN)
    table.loc[table["time"] == 1, "F0"] = np.nan
    assert dcent.find_lags(fitted(table.assign(twin=table["F1"], line=table["time"] * 2.0))).edges().empty


def test_samples_on_either_side_of_a_missed_visit_make_no_step():
    table = planted(times=UNEVEN)
    lags = dcent.find_lags(fitted(table[(table["time"] != 1) | (table["subject"] > "S004")]))
    assert lags.step_range == (1, 7) and "unequal-steps" in causes(lags)
    assert any("5 of 155 pairs of successive samples" in notice for notice in lags.notices)
    points, row = lag_points(lags.fit, "F0", "F1"), lags.edges().set_index("source").loc["F0"]
    assert len(points) == 150 and points.loc[points["subject"] == "S000", "time"].tolist() == [3, 7]
    x, y = points["source_now"], points["target_next"]
    assert x @ y / np.linalg.norm(x) / np.linalg.norm(y) == pytest.approx(row["rho"])


def responding(amplitudes):
    """F4 and the later even features peak one visit before the odd ones."""
    table = planted(len(amplitudes), features=12)
    for number in range(4, 12):
        table[f"F{number}"] += np.repeat(amplitudes, 8) * np.exp(-((table["time"] - 3 - number % 2) ** 2) / 2)
    return table


def test_an_earlier_mean_course_is_marked_where_subjects_respond_unequally():
    lags = dcent.find_lags(fitted(responding(np.random.default_rng(0).uniform(0, 12, 60))))
    marks = lags.edges().set_index(["source", "target"])["follows_means"]
    echoes = marks[[int(source[1:]) > 3 and int(target[1:]) > 3 for source, target in marks.index]]
    assert len(echoes) > 8 and echoes.all() and not marks["F0", "F1"] and "lags-of-means" in causes(lags)


def test_lags_that_two_groups_make_do_not_survive_and_the_remedy_removes_them():
    table = responding(np.resize([0, 8], 60)).assign(group=np.repeat(np.resize(["well", "ill"], 60), 8))
    lags = dcent.find_lags(fitted(table))
    found = lags.edges()
    assert len(found) > 8 and set(found.loc[found["survives"], "source"]) == {"F0", "F3"}
    (warning,) = [notice for notice in lags.notices if notice.cause == "lags-adjusted"]
    assert "group" in warning and arrows(dcent.find_lags(fitted(table, **warning.remedy.settings))) == TRUE
    assert arrows(dcent.find_lags(fitted(table, covariates=["group"], **warning.remedy.settings))) == TRUE


@pytest.mark.parametrize("settings", [{}, {"window": (2, 4)}])
def test_three_visits_cannot_tell(settings):
    lags = dcent.find_lags(fitted(planted(times=EVEN if settings else (0, 1, 2)), **settings))
    assert lags.edges(1).empty and np.isnan(lags.step) and "cannot be known" in lags.notices[0]


def test_names_order_units_and_the_executor_change_nothing(monkeypatch):
    monkeypatch.setattr(find, "MOST_FEATURES", 5)
    table = planted()
    table[["F0", "F3"]] *= 3
    other = table.sample(frac=1, random_state=0).iloc[:, ::-1].assign(time=lambda frame: frame["time"] * 24)
    fractions = []
    with ThreadPoolExecutor(2) as pool:
        renamed = fitted(other.rename(columns=lambda name: name.replace("F", "G")))
        second = dcent.find_lags(renamed, 5, progress=lambda done, stage: fractions.append(done), executor=pool)
    first = dcent.find_lags(fitted(table))
    assert arrows(first) >= TRUE and len(first.edges(1)) == 10 and "partial-search" in causes(first)
    pd.testing.assert_frame_equal(first.edges(0.9), second.edges(0.9).replace("G", "F", regex=True))
    assert second.step == 24 and fractions == sorted(fractions) and fractions[-1] == 1


def test_bad_input_is_named():
    with pytest.raises(dcent.InputError, match="takes a Fit"):
        dcent.find_lags(planted())
    with pytest.raises(dcent.InputError, match="false discovery rate"):
        dcent.find_lags(fitted(planted(10))).edges(fdr=5)
