"""Each adjustment earns its place: in some simulated studies, false edges, coverage or recall fail without it.

Those taken out are the widening in step 3 of docs/methods.md, and steps 5, 8 and 10 to 14.
"""

from functools import partial

import numpy as np
import pytest

import dcent
from dcent.model.adjusted import algorithm, capping, robust
from dcent.model.adjusted.significance import ScoreTest
from dcent.model.common import first_step
from dcent.model.fitting import fit_with
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from tests.evidence.studies import draw, features_of


def fit_of(table, **settings):
    """The default fit, less the search for causes, which changes no p."""
    study = dcent.Study(table, features_of(table), list(table.filter(["site"])))
    return fit_with(study, Settings(**settings), Runner())


def of_all(fit, kind, level):
    return np.mean(fit.p_values(kind).to_numpy()[np.triu_indices(len(fit.features), 1)] < level)


def of_twos(fit, kind, level):
    """The share of f00 with f01, f02 with f03 and so on that have p under the level."""
    return np.mean(np.diag(fit.p_values(kind), 1)[::2] < level)


def planted_edges(fit, kind, fdr, planted):
    twos = list(zip(fit.features[::2], fit.features[1::2], strict=True))[:planted]
    return fit.edges(kind, 0, fdr=fdr).set_index(["source", "target"]).filter(twos, axis=0)


def recall(kind, planted, seed, capping=True, alter=lambda table: table, **design):
    fit = fit_of(alter(draw(seed, planted=planted, **design)), capping=capping)
    return len(planted_edges(fit, kind, 0.05, planted)) / planted


def coverage(kind, seed, rho, alter=lambda table: table, **design):
    edges = planted_edges(fit_of(alter(draw(seed, features=40, planted=20, rho=rho, **design))), kind, 1, 20)
    return np.mean((edges["ci_low"] <= rho) & (rho <= edges["ci_high"]))


def twos_share_their_noise(seed):
    table = draw(seed, 100, 3, 60, 0, slope_sd=7, level_sd=0)
    names = features_of(table)
    table[names] += 10 * draw(seed + 99, 100, 3, 60, 30, rho=1, slope_sd=0, level_sd=0)[names]
    return of_twos(fit_of(table), "slope", 0.01)


def twos_share_their_spread(seed):
    table, spread = draw(seed, 100, 4, 100, 0), np.random.default_rng(seed).lognormal(0, 0.6, (100, 50))
    values = table[features_of(table)]
    table[list(values)] = (values - values.mean()) * np.kron(spread, np.ones((4, 2)))
    return of_twos(fit_of(table), "intercept", 0.05)


def all_share_their_spread(seed):
    return of_all(fit_of(draw(seed, 40, 4, 40, 0, tails=3)), "visit", 0.05)


def some_carry_over(seed):
    table, some = draw(seed, 15, 30, 80, 0), draw(seed + 99, 15, 30, 20, 0, carry_over=0.8)
    table[features_of(some)] = some[features_of(some)]
    return np.mean(fit_of(table).p_values("visit").to_numpy()[np.triu_indices(20, 1)] < 0.05)


def two_odd_subjects(seed):
    table = draw(seed, 60, 5, 30, 0)
    table.loc[:9, features_of(table)] += np.outer([30, 90, 0, 120, 180] * 2, np.resize([1, -1], 30))
    return of_all(fit_of(table, capping=False), "visit", 0.001)


def odd_in_two_features(table):
    table.loc[3, ["f00", "f02"]] += 25
    return table


def at_twelve_sites(table):
    table.insert(2, "site", (table["subject"].factorize()[0] % 12).astype(str))
    return table


def case(name, figure, studies, allowed, *without):
    return pytest.param(figure, studies, allowed, without, id=name)


TEST = robust.RobustScoreTest
FALSE_EDGES = [
    case(
        "shared noise",
        twos_share_their_noise,
        30,
        (0, 0.02),
        ScoreTest,
        "variance",
        lambda _, p, v: p.variance(v.contrast),
    ),
    case(
        "carry-over", some_carry_over, 6, (0, 0.07), algorithm, "carry_over", lambda errors, *_: np.zeros(len(errors))
    ),
    case("the features' excess", all_share_their_spread, 4, (0, 0.07), TEST, "with_excess", lambda test, *_: test),
    case("a pair's own excess", twos_share_their_spread, 6, (0, 0.1), robust, "CHANCE_EXCESS", np.inf),
    case("ceiling", two_odd_subjects, 1, (0, 0.002), robust, "MOST_OVER_SUBJECTS", 1e9),
]

few_subjects = partial(recall, planted=20, subjects=12, visits=6, features=40)
one_odd_pair = partial(recall, "visit", 2, capping=False, alter=odd_in_two_features, subjects=200, rho=0.3)
RECALL = [
    case(
        "t tails",
        lambda seed: few_subjects("intercept", seed=seed, rho=0.95),
        4,
        (0.5, 1),
        robust,
        "_score_of_square",
        lambda r2, n: np.sqrt(r2 * n),
    ),
    case(
        "allowance for chance",
        lambda seed: few_subjects("visit", seed=seed, rho=0.5),
        10,
        (0.51, 1),
        robust,
        "CHANCE_EXCESS",
        0,
    ),
    case("cap on a pair's excess", one_odd_pair, 6, (0.8, 1), robust, "MOST_EXCESS", np.inf),
]

only_noise = partial(coverage, "visit", rho=0.8, subjects=10, slope_sd=0, level_sd=0)
many_sites = partial(coverage, "intercept", rho=0.7, level_sd=3, alter=at_twelve_sites)
fanning_out = partial(coverage, "visit", rho=0.7, subjects=1000, visits=5, slope_sd=10, level_sd=1)
COVERAGE = [
    case("denominator", only_noise, 6, (0.9, 1), robust, "_stretch", lambda first, _: np.ones((4, len(first.own)))),
    case(
        "degrees of freedom",
        many_sites,
        4,
        (0.9, 1),
        first_step,
        "_retained",
        lambda _, own, *__: np.ones((len(own), 3)),
    ),
    case("widening", fanning_out, 2, (0.9, 1), capping, "MOST_WIDENING", 1),
]


@pytest.mark.parametrize(("figure", "studies", "allowed", "without"), [*FALSE_EDGES, *RECALL, *COVERAGE])
def test_a_figure_holds_with_the_adjustment_and_fails_without(monkeypatch, figure, studies, allowed, without):
    with_it = np.mean([figure(seed) for seed in range(studies)])
    monkeypatch.setattr(*without)
    without_it = np.mean([figure(seed) for seed in range(studies)])
    assert allowed[0] <= with_it <= allowed[1]
    assert not allowed[0] <= without_it <= allowed[1]
