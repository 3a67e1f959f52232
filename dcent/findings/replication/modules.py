"""Whether the first fit's modules hold together in the second fit, better than random sets of their size."""

from operator import attrgetter

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dcent.findings.modules.find import Modules, search_modules
from dcent.findings.replication.verdicts import REPLICATED, judged
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.contrasts import View
from dcent.model.results.block import Block, unthresholded
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.fitted import Fitted
from dcent.model.running.tasks import Runner

DRAWS = 1999
FEWEST_MEMBERS, MOST_MEMBERS = 3, 100
POOL = 300  # features of each layer that random sets are drawn from
NUMBERS = ["rho", "rho_other", "rho_random"]


def supported_modules(fit: Fit, kind: str, seed: int, runner: Runner) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Their table and their members. DCENt 1 and 2 support none."""
    shown = fitted_model(fit).remember.get(("shown modules", kind, seed))
    table, members = shown or attrgetter("table", "members")(search_modules(fit, kind, seed, runner, resample=False))
    return table[table["supported"]].reset_index(drop=True), members


def remember_modules(modules: Modules) -> None:
    """Have these checked. Those of a saved analysis need not be what a new search would find."""
    fitted_model(modules.fit).remember.put(
        ("shown modules", modules.kind, modules.seed), (modules.table, modules.members)
    )


def check_modules(
    fit: Fit, kind: str, other: Fitted, view: View | None, place: Indices, seed: int, runner: Runner
) -> pd.DataFrame:
    """As `check_edges`. A member counts if the second study has it and it clearly varies there."""
    (table, members), fitted = supported_modules(fit, kind, seed, runner), fitted_model(fit)
    rng, layer = np.random.default_rng(seed), pd.factorize(fit.study.layers.reindex(fit.features))[0]
    usable = (place >= 0) & (view is not None and other.estimate.first.varies(view)[place])
    numbers, shared, pools = np.full((5, len(table)), np.nan), np.zeros(len(table), dtype=int), None
    for row, name in enumerate(table["module"]):
        runner.report(1)
        own = members[members["module"] == name].sort_values("membership", ascending=False, kind="stable")
        features = fitted.positions(list(own["feature"]))
        shared[row] = np.count_nonzero(place[features] >= 0)
        if view is None or shared[row] < FEWEST_MEMBERS:
            continue
        features, signs = (part[usable[features]][:MOST_MEMBERS] for part in (features, own["sign"].to_numpy()))
        if len(features) < FEWEST_MEMBERS:  # they were measured, but the study is too small to show that they vary
            numbers[3:, row] = 1
            continue
        if pools is None:
            pool = np.concatenate([rng.permutation(np.flatnonzero(usable & (layer == at)))[:POOL] for at in set(layer)])
            pools = layer[pool], _matrices(other, view, place[pool])
        block, matrices = Block.of(fitted, features), _matrices(other, view, place[features])
        first = _mean_signed(block.square(unthresholded(fitted, block.pairs, fitted.view(kind))), signs)
        seen = np.array([_mean_signed(matrix, signs) for matrix in matrices])
        sets = _random_sets(pools[0], layer[features], signs, rng)
        random = np.array([_mean_signed(matrix, sets) for matrix in pools[1]])
        above, below = ((1 + (side * (random.T - seen) > -1e-9).sum(axis=0).max()) / (DRAWS + 1) for side in (1, -1))
        typical = np.median((matrices[1] * np.outer(signs, signs))[np.triu_indices(len(signs), 1)])
        numbers[:, row] = first, seen[0], random[0].mean(), above if seen[0] > 0 else 1, max(below, ndtr(typical))
    numbers[0] = np.where(np.isnan(numbers[0]), table["rho"], numbers[0])
    tests = judged(numbers[3], numbers[4])
    return table.filter(["module", "size", "survives"]).assign(
        shared=shared,
        **dict(zip(NUMBERS, numbers[:3], strict=True)),
        p=tests["p_other"],
        q=tests["q_other"],
        preserved=tests["verdict"] == REPLICATED,
        verdict=tests["verdict"],
    )


def _matrices(other: Fitted, view: View, features: Indices) -> tuple[Floats, Floats]:
    """ρ, and signed z: by ρ alone, features that are measured poorly would beat random sets too often by chance."""
    block = Block.of(other, features)
    rho = unthresholded(other, block.pairs, view)
    return block.square(rho), block.square(np.sign(rho) * other.tests.pointwise_z(block.pairs, view))


def _mean_signed(matrix: Floats, signs: Floats) -> Floats:
    """Over the pairs of each set, which is a row of signs with zero for the other features."""
    size = np.count_nonzero(signs, axis=-1)
    return ((signs @ matrix) * signs).sum(axis=-1) / (size * (size - 1))


def _random_sets(pool: Indices, layers: Indices, signs: Floats, rng: np.random.Generator) -> Floats:
    """(draws, pool) with the module's signs, and as many from each layer: links within a layer are the stronger."""
    sets = np.zeros((DRAWS, len(pool)))
    for layer in np.unique(layers):
        row = np.zeros(np.count_nonzero(pool == layer))
        row[: np.count_nonzero(layers == layer)] = signs[layers == layer]
        sets[:, pool == layer] = rng.permuted(np.tile(row, (DRAWS, 1)), axis=1)
    return sets
