"""On simulated studies that break the model's assumptions, false edges stay rare and planted ones are found."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import dcent
from tests.evidence.studies import draw, features_of

SEEDS, FEATURES, PLANTED = 30, 30, 5
DESIGNS = {
    "heavy tails": {"subjects": 100, "tails": 4},
    "an odd sample": {"subjects": 60, "odd": 20},
    "shared noise": {"subjects": 100, "shared": 0.6},
    "carry-over": {"subjects": 40, "visits": 12, "carry_over": 0.8},
    "few subjects": {"subjects": 12, "visits": 6, "rho": 0.97, "slope_sd": 1.5},
    "gaps": {"subjects": 100, "gaps": True},
}
CASES = [
    (design, kind)
    for design in DESIGNS
    for kind in ("slope", "intercept", "visit", "marginal")
    if design != "shared noise" or kind in ("slope", "intercept")  # it truly links all pairs in the other two
]


@cache
def outcomes(design, planted):
    """By kind and study: true and false edges at q ≤ 0.05, and the share of unlinked pairs with p ≤ 0.05."""
    rows = []
    for seed in range(SEEDS):
        table = draw(seed, features=FEATURES, planted=planted, **DESIGNS[design])
        fit = dcent.fit(dcent.Study(table, features_of(table)), trend="curve" if seed % 2 else "line")
        linked = np.diag([j % 2 == 0 and j < 2 * planted for j in range(FEATURES - 1)], 1)
        place = pd.Index(fit.features).get_indexer
        for kind in (kind for other, kind in CASES if other == design):
            time = table["time"].mean() if kind == "marginal" else None
            edges, p = fit.links(kind, 0, time, fdr=0.05), fit.p_values(kind, time).to_numpy()
            true = linked[place(edges["source"]), place(edges["target"])]
            rows.append((kind, true.sum(), (~true).sum(), np.mean(p[np.triu(~linked, 1)] <= 0.05)))
    return pd.DataFrame(rows, columns=["kind", "true", "false", "small_p"]).set_index("kind")


@pytest.mark.parametrize(("design", "kind"), CASES)
def test_where_nothing_is_linked_few_studies_have_an_edge(design, kind):
    studies = outcomes(design, 0).loc[kind]
    assert (studies["false"] > 0).sum() <= 5  # at 5% a study, more has a chance of 0.003
    assert studies["false"].sum() <= 10
    assert 0.015 < studies["small_p"].mean() < 0.07


@pytest.mark.parametrize(("design", "kind"), CASES)
def test_planted_edges_are_found_and_few_others(design, kind):
    studies = outcomes(design, PLANTED).loc[kind]
    false_share = studies["false"] / np.maximum(studies["true"] + studies["false"], 1)
    assert studies["true"].mean() / PLANTED > (0.5 if design == "few subjects" else 0.9)
    assert false_share.mean() < 0.1  # 5%, and three standard errors of a mean over these studies
