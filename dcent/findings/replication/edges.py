"""The first fit's edges, each tested in the second fit for the sign that it had."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dcent.findings.replication.verdicts import judged
from dcent.model.adjusted.subjects import squares_of_pairs
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.block import unthresholded
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner
from dcent.network import BETWEEN
from dcent.study.layers.spans import layer_names

MOST_EDGES = 100_000  # of one network
PAIRS_AT_ONCE = 20_000
ENDS = ["source", "target"]


def found_edges(fit: Fit, kind: str) -> pd.DataFrame:
    """source, target and rho of the edges at q ≤ 0.05, whatever their size; without tests, of the usual edges.

    With layers, also those that pass only among the pairs between layers.
    """
    names = layer_names(fit.study)
    choices: list[Any] = [None, *[BETWEEN] * bool(names), *(combinations(names, 2) if len(names) > 2 else ())]
    rule: dict[str, Any] = {"cutoff": 0, "fdr": USUAL_RATE} if fit.has_tests else {}
    links = pd.concat([fit.links(kind, limit=MOST_EDGES, layers=layers, **rule) for layers in choices])
    links = links.drop_duplicates(ENDS).sort_values("weight", key=np.abs, ascending=False, kind="stable")
    return links.rename(columns={"weight": "rho"}).reset_index(drop=True)


def check_edges(fit: Fit, kind: str, other: Fitted, view: View | None, place: Indices, runner: Runner) -> pd.DataFrame:
    """`place` has each feature's position in the `other` fit, or -1. Without a `view` of it, nothing is measured."""
    edges, names = found_edges(fit, kind), fitted_model(fit).names
    source, target = np.sort([place[names.get_indexer(edges[end])] for end in ENDS], axis=0)
    rho, z = np.full((2, len(edges)), np.nan)
    if view is not None:
        known = np.flatnonzero(source >= 0)
        known = known[np.argsort(source[known], kind="stable")]  # so that a piece takes few tiles of a large fit
        pieces = [known[piece] for piece in spans(len(known), PAIRS_AT_ONCE)]
        tasks = (partial(_estimates, view, source[rows], target[rows]) for rows in pieces)
        for found, rows in zip(runner.run_with(other, tasks, len(pieces)), pieces, strict=True):
            rho[rows], z[rows] = found
    z *= np.sign(edges["rho"].to_numpy())
    edges = edges.assign(rho_other=rho, **judged(ndtr(-z), ndtr(z)))
    if not (layers := fit.study.layers).empty:
        # The many links within layers would carry the few between them past the correction.
        between = edges["source"].map(layers).to_numpy() != edges["target"].map(layers).to_numpy()
        for rows in between, ~between:
            for name, values in judged(ndtr(-z[rows]), ndtr(z[rows])).items():
                edges.loc[rows, name] = values
    return edges


def _estimates(view: View, source: Indices, target: Indices, other: Fitted) -> tuple[Floats, Floats]:
    """ρ and signed z; NaN and zero where a feature does not clearly vary."""
    tests = other.tests
    pairs = tests.pairs(source, target)
    # A large fit checks only its strongest pairs against their subjects, and here a z of two can decide.
    pairs = replace(pairs, squares=squares_of_pairs(tests.scores, tests.scores, tests.visits, source, target))
    rho = unthresholded(other, pairs, view)
    return np.where(tests.model_test.tested(pairs, view), rho, np.nan), np.sign(rho) * tests.pointwise_z(pairs, view)
