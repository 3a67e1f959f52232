"""Choosing the edges of a network, and describing them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from dcent.model.adjusted.significance import p_value
from dcent.model.arrays import Floats, Indices, spans
from dcent.model.contrasts import View
from dcent.model.estimate import Pairs
from dcent.model.fitted import Fitted
from dcent.model.settings import require_count, require_number

MOST_RANKED = 2_000_000  # edges remembered of one network; a cut-off below them all costs another pass
DESCRIBED_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Ranking:
    """Pairs by falling |weight|. Every pair with |weight| over `floor` is among them."""

    source: Indices
    target: Indices
    weight: Floats
    floor: float


def rank(batches: Iterable[tuple[Pairs, Floats]], floor: float = 0.0, most: int | None = None) -> Ranking:
    """The pairs whose |weight| is over the floor, or the strongest `most` of them."""
    parts: list[tuple[Indices, Indices, Floats]] = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
    complete = floor
    for pairs, weight in batches:
        chosen = np.flatnonzero((np.abs(weight) > floor) & (np.abs(weight) >= complete))
        parts.append((pairs.source[chosen], pairs.target[chosen], weight[chosen]))
        if most is not None and sum(len(part[2]) for part in parts) > 2 * most:
            source, target, weight = map(np.concatenate, zip(*parts, strict=True))
            complete = float(np.partition(np.abs(weight), -most - 1)[-most - 1])
            keep = np.abs(weight) >= complete
            parts = [(source[keep], target[keep], weight[keep])]
    source, target, weight = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort([source * (target.max(initial=0) + 1) + target, -np.abs(weight)])
    if most is not None and len(order) > most:
        order, complete = order[:most], float(abs(weight[order[most]]))
    return Ranking(source[order], target[order], weight[order], complete)


def check_selection(cutoff: float, fdr: float | None, limit: int | None) -> None:
    require_number("cut-off", cutoff, 0, 1)
    if fdr is not None:
        require_number("false discovery rate", fdr, 0, 1)
    if limit is not None:
        require_count("limit", limit, 0)


def _ranking(fitted: Fitted, view: View, fdr: float | None, floor: float, most: int | None) -> Ranking:
    def weighted() -> Iterator[tuple[Pairs, Floats]]:
        if fdr is None:
            for pairs in fitted.estimate.candidates(view, above=floor):
                yield pairs, np.clip(fitted.estimate.correlation(pairs, view), -1, 1)
        else:
            tests, critical = fitted.tests, fitted.discoveries(view).critical(fdr)
            for pairs in tests.reaching(view, critical, floor):
                significant = tests.yardstick.z(pairs, view) >= critical
                yield pairs, np.clip(tests.raw_correlation(pairs, view), -1, 1) * significant

    return rank(weighted(), floor, most)


def select(fitted: Fitted, view: View, cutoff: float, fdr: float | None, limit: int | None) -> Ranking:
    """The edges, from the cheapest ranking that surely holds them all: the shortlist's, or that of a new pass."""
    check_selection(cutoff, fdr, limit)
    if fdr is None:
        quick = fitted.estimate.quick_above(view)
    else:
        quick = fitted.tests.quick_above(view, fitted.discoveries(view).critical(fdr))
    for floor in (quick, 0.0) if quick < 1 else (0.0,):
        ranking = fitted.remember((view, fdr, floor), partial(_ranking, fitted, view, fdr, floor, MOST_RANKED))
        if cutoff >= ranking.floor or (limit is not None and limit <= len(ranking.weight)):
            break
    else:
        ranking = _ranking(fitted, view, fdr, cutoff, limit)
    chosen = slice(np.count_nonzero(np.abs(ranking.weight[:limit]) > cutoff))
    return Ranking(ranking.source[chosen], ranking.target[chosen], ranking.weight[chosen], cutoff)


def describe(fitted: Fitted, pairs: Pairs, view: View) -> dict[str, np.ndarray]:
    """The columns of an edge table."""
    rho = largest = fitted.estimate.correlation(pairs, view)
    columns = {"rho": np.clip(rho, -1, 1)}
    if fitted.has_tests:
        tests = fitted.tests
        raw, z = tests.raw_correlation(pairs, view), tests.yardstick.z(pairs, view)
        low, high = tests.intervals(pairs, view)[0]
        largest = np.maximum(np.abs(rho), np.abs(raw))
        columns |= {"rho_raw": np.clip(raw, -1, 1), "ci_low": low, "ci_high": high}
        columns |= {"p": p_value(z), "q": fitted.discoveries(view).q_value(z)}
    return {**columns, "bounded": np.abs(largest) > 1 + 1e-9}


def edge_table(fitted: Fitted, ranking: Ranking, view: View) -> pd.DataFrame:
    source, target = ranking.source, ranking.target
    # In order of source, so that a piece recomputes few of the tiles that are off the shortlist.
    order = np.argsort(source, kind="stable")
    pieces = [order[piece] for piece in spans(len(order), DESCRIBED_AT_ONCE)] or [order]
    parts = [describe(fitted, fitted.estimate.pairs(source[piece], target[piece]), view) for piece in pieces]
    back = np.argsort(order)
    return fitted.table(source, target, **{name: np.concatenate([p[name] for p in parts])[back] for name in parts[0]})


def weights(edges: pd.DataFrame, fdr: float | None) -> pd.Series:
    """The ρ by which edges were chosen and ranked: the raw one under a false discovery rate, else the thresholded."""
    return edges["rho" if fdr is None else "rho_raw"]
