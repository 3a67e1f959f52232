"""One pass over all pairs, in tiles: the histograms of their z values, and a shortlist of the likeliest edges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.special import chdtri

from dcent.model.adjusted.scores import Scores, solve
from dcent.model.adjusted.significance import BINS, Yardstick
from dcent.model.arrays import Floats, Indices, spans
from dcent.model.contrasts import View
from dcent.model.estimate import Pairs
from dcent.model.tasks import Runner

TILE = 256  # features a side: wide enough for BLAS, small enough for the processor's cache
TILES_PER_TASK = 3  # a side; a cluster sends each task its scores, so fewer and larger tasks send less
SHORTLIST = 1_000_000

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Survey:
    """Attributes:
    shortlist: in order of source, then target. Up to `SHORTLIST` pairs, it holds them all.
    floor: no pair off the list has a |z| this large, in any network at any time. The list is chosen by the Wald
        statistic of all five parameters, which bounds z² of every combination of them.
    counts: (views, 2, bins) `Yardstick.histogram` of all pairs.
    unidentified: how many pairs the design cannot resolve.
    """

    shortlist: Pairs
    floor: float
    counts: Indices
    unidentified: int


def tiles(rows: Scores, columns: Scores, size: int) -> Iterator[tuple[Scores, Scores]]:
    """Squares that cover the pairs whose row precedes their column."""
    for down in spans(len(rows.features), size):
        for across in spans(len(columns.features), size):
            if rows.features[down.start] < columns.features[across.stop - 1]:
                yield rows.take(down), columns.take(across)


def over_tiles(scores: Scores, work: Callable[[Scores, Scores], Result], runner: Runner) -> Iterator[Result]:
    parts = list(tiles(scores, scores, TILE * TILES_PER_TASK if runner.executor else TILE))
    return runner.run((partial(work, *part) for part in parts), len(parts))


def survey(scores: Scores, yardstick: Yardstick, views: Sequence[View], runner: Runner) -> Survey:
    features = len(scores.features)
    total = features * (features - 1) // 2
    # Start where noise alone would fill a quarter of the list; real edges raise the bar as they fill it.
    bar = [float(chdtri(5, SHORTLIST / 4 / total)) if total > SHORTLIST else -np.inf]
    counts, unidentified = np.zeros((len(views), 2, BINS), dtype=np.int64), 0
    kept: list[tuple[Pairs, Floats]] = []
    for found, tile_counts, tile_unidentified in over_tiles(scores, partial(_survey, yardstick, views, bar), runner):
        counts += tile_counts
        unidentified += tile_unidentified
        kept += found
        if sum(len(wald) for _, wald in kept) > 2 * SHORTLIST:
            kept = _trim(kept, bar)
    pairs = Pairs.join([pairs for pairs, _ in _trim(kept, bar)])
    order = np.argsort(pairs.source * features + pairs.target, kind="stable")
    return Survey(pairs.take(order), float(np.sqrt(max(bar[0], 0))), counts, unidentified)


def _trim(kept: list[tuple[Pairs, Floats]], bar: list[float]) -> list[tuple[Pairs, Floats]]:
    """Raise the bar until the list fits. The outcome does not depend on when this is done."""
    walds = np.concatenate([wald for _, wald in kept])
    if len(walds) > SHORTLIST:
        bar[0] = max(bar[0], float(np.partition(walds, -SHORTLIST - 1)[-SHORTLIST - 1]))
    return [_above(pairs, wald, bar[0]) for pairs, wald in kept]


def _above(pairs: Pairs, wald: Floats, bar: float) -> tuple[Pairs, Floats]:
    chosen = np.flatnonzero(wald > bar)
    return (pairs, wald) if len(chosen) == len(wald) else (pairs.take(chosen), wald[chosen])


def _survey(
    yardstick: Yardstick, views: Sequence[View], bar: list[float], rows: Scores, columns: Scores
) -> tuple[list[tuple[Pairs, Floats]], Indices, int]:
    found, counts, unidentified = [], np.zeros((len(views), 2, BINS), dtype=np.int64), 0
    for tile in tiles(rows, columns, TILE):
        pairs, wald, unresolved = solve(*tile)
        found.append(_above(pairs, wald, bar[0]))
        counts += [yardstick.histogram(pairs, view) for view in views]
        unidentified += unresolved
    return found, counts, unidentified
