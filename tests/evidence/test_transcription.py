"""The fast code gives the p and q of the plain transcription, and would not if any one step were left out."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import dcent
from tests.evidence import transcription
from tests.evidence.studies import draw, features_of

TOLERANCE = 1e-4  # of log p, so relative at any size of p


def with_covariates(table):
    """Age acts on levels and slopes, and the plate on single samples."""
    rng, subject = np.random.default_rng(0), table["subject"].factorize()[0]
    age, plate = rng.normal(0, 1, subject.max() + 1)[subject], rng.integers(2, size=len(table))
    table[features_of(table)] += (age * (1 + table["time"] / 3) + plate).to_numpy()[:, None]
    return table.assign(age=50 + 10 * age, plate=plate)


def bent(table):
    table[features_of(table)] += 2 * np.sin(2 * table[["time"]].to_numpy())
    return table


def mostly_zero(table):
    return table.assign(f05=np.maximum(table["f05"] - table["f05"].quantile(0.85), 0) ** 2)


def reversing(table):
    """One feature's slopes follow another's levels, so their marginal correlation changes its sign."""
    subject = table["subject"].factorize()[0]
    shared = 3 * np.random.default_rng(0).normal(size=subject.max() + 1)[subject]
    return table.assign(f04=table["f04"] + shared, f05=table["f05"] + shared * (table["time"] - 1))


STUDIES = {
    "gaps": (draw(1, gaps=True), {"trend": "line", "origin": 0.5}),
    "covariates": (with_covariates(draw(2, gaps=True)), {"trend": "line", "interactions": ["age"]}),
    "a mean for each visit": (bent(draw(3, subjects=25)), {"trend": "curve"}),
    "a spline": (bent(draw(4, gaps=True)), {"trend": "curve"}),
    "an odd sample": (mostly_zero(draw(5, subjects=25, odd=20)), {"trend": "line"}),
    "shared noise": (draw(6, subjects=25, shared=0.7), {"trend": "line"}),
    "carry-over": (draw(7, subjects=12, visits=10, carry_over=0.8), {"trend": "line"}),
    "carry-over, with gaps": (draw(7, subjects=22, visits=10, carry_over=0.8, gaps=True), {"trend": "curve"}),
    "heavy tails": (draw(8, subjects=25, tails=3), {"trend": "line"}),
    "few subjects": (draw(9, subjects=8, visits=5, rho=0.95, slope_sd=2), {"trend": "line"}),
    "no slopes in some": (draw(10, subjects=25, slope_sd=[1, 1, 1, 0, 0, 0]), {"trend": "line"}),
    "a change": (reversing(draw(11, subjects=60, visits=3)), {"trend": "line"}),
}


@pytest.fixture(autouse=True, scope="module")
def _one_thread():
    """More threads only wait for each other on matrices this small."""
    with threadpool_limits(1):
        yield


@cache
def fast(name):
    table, settings = STUDIES[name]
    return dcent.fit(dcent.Study(table, features_of(table), list(table.filter(["age", "plate"]))), **settings)


def plain(name):
    table, settings = STUDIES[name]
    covariates = [table["age"], table["plate"], table["age"] * table["time"]] if "age" in table else []
    columns = table[features_of(table)].to_numpy(), table["subject"].factorize()[0], table["time"].to_numpy()
    return transcription.p_values(*columns, covariates, settings["trend"], settings.get("origin"))


def mean_time(fit, kind):
    return fit.study.table["time"].mean() if kind == "marginal" else None


def distance(fit, kind, p):
    matrix = fit.p_values(kind, mean_time(fit, kind)).to_numpy()
    return np.abs(np.log(matrix[np.triu_indices(len(matrix), 1)] / p)).max()


def with_changes(fit, p):
    """A marginal edge's p. The test of change is not transcribed, so its p values are the fit's."""
    changes = fit.changes().query("q <= 0.05").set_index(["source", "target"])["p"]
    return np.minimum(p, [10 * changes.get(pair, 1) for pair in combinations(fit.features, 2)])


@pytest.mark.parametrize("name", STUDIES)
def test_p_and_q_are_those_of_the_transcription(name):
    fit = fast(name)
    for kind, p in plain(name).items():
        assert distance(fit, kind, p) < TOLERANCE
        p = with_changes(fit, p) if kind == "marginal" else p
        pairs = zip(combinations(fit.features, 2), p, transcription.benjamini_hochberg(p), strict=True)
        expected = {pair: (one, q) for pair, one, q in pairs if one < 1}
        edges = fit.edges(kind, 0, mean_time(fit, kind), fdr=1).set_index(["source", "target"])
        assert expected and set(edges.index) == set(expected)
        np.testing.assert_allclose(edges[["p", "q"]], [expected[pair] for pair in edges.index], rtol=TOLERANCE)


def test_a_change_alone_makes_one_of_those_marginal_edges():
    fit = fast("a change")
    at_mean_time = fit.p_values("marginal", 1.0).loc["f04", "f05"]
    edges = fit.edges("marginal", 0, 0.0, fdr=0.05).set_index(["source", "target"])
    assert edges.loc[("f04", "f05"), "q"] <= 0.05 < at_mean_time


LEFT_OUT = {
    "standardise": ("shared noise", lambda x: x),
    "fixed_effects": ("a spline", lambda s, *_: np.column_stack([s**0, s])),
    "capping": ("an odd sample", lambda y, *_: y),
    "reml": ("gaps", lambda *_: np.array([0.5, 0, 0, 0.25, 0.25])),
    "degrees_of_freedom": ("covariates", lambda w, *_: (w, 1)),
    "guard": ("no slopes in some", lambda own, _, c: c @ own > 1e-6),
    "denominator": ("no slopes in some", lambda *_: 1),
    "typical_subjects": ("gaps", lambda s, subject: np.tile([4, 0, 4], (subject.max() + 1, 1))),
    "shared_noise": ("shared noise", lambda *_: 1),
    "t_tails": ("few subjects", lambda z, _, phi: z / np.sqrt(phi)),
    "carry_over": ("carry-over, with gaps", lambda *_: 0),
    "excess_variance": ("carry-over", lambda pairs, _: dict.fromkeys(pairs, 1)),
    "ceiling": ("heavy tails", lambda *_: np.inf),
}


@pytest.mark.parametrize("step", LEFT_OUT)
def test_no_step_can_be_left_out(monkeypatch, step):
    name, without = LEFT_OUT[step]
    monkeypatch.setattr(transcription, step, without)
    assert max(distance(fast(name), kind, p) for kind, p in plain(name).items()) > 100 * TOLERANCE
