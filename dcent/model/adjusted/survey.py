"""One pass over all pairs, in tiles: the histograms of their z values, and a shortlist of the likeliest edges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np
from scipy.special import ndtri

from dcent.kinds import LEVEL, MARGINAL, SLOPE, VISIT
from dcent.model.adjusted.large.balanced import balanced_grid
from dcent.model.adjusted.large.ledger import Ledger, Ledgers
from dcent.model.adjusted.large.sieve import MERITS, Sieve
from dcent.model.adjusted.robust import KINDS, RobustScoreTest
from dcent.model.adjusted.scores import Scores, solve
from dcent.model.adjusted.significance import BINS, histogram
from dcent.model.adjusted.subjects import squares_of_pairs, squares_of_tile
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.common.visits import Visits
from dcent.model.running.tasks import Cluster, Runner

TILE = 256  # features a side: wide enough for BLAS, small enough for the processor's cache
TILES_PER_TASK = 3  # a side; tasks for other processes are larger, as each has a cost of its own
KEEP_ALL = 1_000_000  # pairs; with more, the sieve chooses
KEPT = {
    "z": 200_000,
    LEVEL.key: 400_000,
    SLOPE.key: 400_000,
    VISIT.key: 200_000,
    MARGINAL.key: 600_000,
    "change": 50_000,
}
WORTH_TRIMMING = 0.6  # until the last tile, a part of the list is copied only if less than this share of it stays
RAW = tuple(f"raw {kind}" for kind in KINDS)  # floors that choose no pair

Result = TypeVar("Result")
Stored = list[tuple[Pairs, Floats]]


@dataclass(frozen=True, eq=False)
class Survey:
    """What one pass found.

    Attributes:
        shortlist: in order of source, then target.
        floors: for each of the sieve's merits and `sizes`, the most that a pair off the list has. Empty if the list
            holds all.
        gates: the sieve's, one a view.
        counts: (views, 2, bins) histograms of all pairs.
        unidentified: how many pairs the design cannot resolve.
        ledgers: of the networks that outgrew the shortlist. They only spare a pass, and are not saved.
    """

    shortlist: Pairs
    floors: dict[str, float]
    gates: list[float]
    counts: Indices
    unidentified: int
    ledgers: dict[View, Ledger] = field(default_factory=dict)

    @property
    def lists_all(self) -> bool:
        return not self.floors


@dataclass(frozen=True, eq=False)
class Examiner:
    """Solves a tile, and checks pairs against their subjects: all, or those whose |z| is over `above` in a network.

    If the study is `balanced`, tiles take the closed form, and pairs that are taken from them have no `squares` yet.
    """

    score_test: RobustScoreTest
    visits: Visits
    views: Sequence[View]
    above: float = 0.0
    balanced: bool = False

    def __call__(self, rows: Scores, columns: Scores) -> tuple[Pairs, Floats, int, dict[View, Floats]]:
        """What `solve` gives, and the unguarded |z| in each view."""
        if self.balanced and (grid := balanced_grid(rows, columns, self.visits)) is not None:
            return grid, grid.wald(), 0, self._z(grid)
        pairs, wald, unidentified = solve(rows, columns)
        if not self.above:
            squares = squares_of_tile(rows, columns, self.visits)
            if len(pairs) < squares.shape[1]:
                squares = squares.take(np.flatnonzero(rows.features[:, None] < columns.features), axis=-1)
            pairs = replace(pairs, squares=squares)
            return pairs, wald, unidentified, self._z(pairs)
        z, squares = self._z(pairs), np.zeros((15, len(pairs)))
        high = np.flatnonzero(np.any([z[view] > self.above for view in z if view.is_network], axis=0))
        squares[:, high] = squares_of_pairs(rows, columns, self.visits, pairs.source[high], pairs.target[high])
        pairs = replace(pairs, squares=squares)
        for view, checked in self._z(pairs.take(high)).items():
            z[view][high] = checked
        return pairs, wald, unidentified, z

    def _z(self, pairs: Pairs) -> dict[View, Floats]:
        return {view: self.score_test.unguarded_z(pairs, view) for view in self.views}


def tiles(rows: Scores, columns: Scores, size: int) -> list[tuple[Scores, Scores]]:
    """Squares that cover the pairs whose row precedes their column. Those of one row or column share its scores."""
    down, across = (
        [side.take(at) for at in spans(len(side.features), size)] if len(side.features) > size else [side]
        for side in (rows, columns)
    )
    return [
        (one, other)
        for one in down
        for other in (down if rows is columns else across)
        if one.features[0] < other.features[-1]
    ]


def over_tiles(scores: Scores, work: Callable[..., Result], runner: Runner, *common: object) -> Iterator[Result]:
    """`work(*common, rows, columns)` of each tile. Unlike `work` itself, `common` goes to a cluster only once."""
    parts = tiles(scores, scores, TILE * TILES_PER_TASK if runner.executor else TILE)
    if isinstance(runner.executor, Cluster):
        tasks = (partial(_on_tile, work, rows.features, columns.features) for rows, columns in parts)
        return runner.run_with(_Held(scores, common), tasks, len(parts))
    return runner.run((partial(work, *common, *part) for part in parts), len(parts))


@dataclass(frozen=True, eq=False)
class _Held:
    scores: Scores
    common: tuple[object, ...]


def _on_tile(work: Callable[..., Result], rows: Indices, columns: Indices, held: _Held) -> Result:
    sides = (held.scores.take(np.searchsorted(held.scores.features, side)) for side in (rows, columns))
    return work(*held.common, *sides)


def survey(scores: Scores, examine: Examiner, sieve: Sieve | None, runner: Runner) -> Survey:
    """Without a sieve, every pair is kept."""
    features = len(scores.features)
    floors = np.zeros(len(MERITS))  # tasks read it as it rises, which spares them work and changes no result
    if sieve:  # start where noise alone would fill a part of the list
        floors[0] = -ndtri(min(sieve.kept["z"] / features**2 / len(examine.views), 0.25))
    counts, unidentified = np.zeros((len(examine.views), 2, BINS), dtype=np.int64), 0
    kept: Stored = []
    untrimmed, left_out = 0, np.zeros(len(RAW))
    ledgers = Ledgers(sieve.noted if sieve else ())
    work = partial(_survey, floors, ledgers.open)
    for found, noted, tile_left_out, tile_counts, unresolved in over_tiles(scores, work, runner, examine, sieve):
        for view, part in noted:
            ledgers.add(view, part)
        counts += tile_counts
        left_out = np.maximum(left_out, tile_left_out)
        unidentified += unresolved
        kept += found
        untrimmed += sum(len(pairs) for pairs, _ in found)
        if sieve and untrimmed > max(sieve.kept.values()):
            left_out, untrimmed = _trim(kept, floors, sieve, left_out, WORTH_TRIMMING), 0
    if sieve:
        left_out = _trim(kept, floors, sieve, left_out)
    pairs = _in_order(kept, scores.features[-1] + 1)
    if examine.balanced:
        pairs = _with_squares(pairs, scores, examine.visits, runner)
    if not sieve:
        return Survey(pairs, {}, [], counts, unidentified)
    named = dict(zip((*MERITS, *RAW), [*floors.tolist(), *left_out.tolist()], strict=True))
    gates, covered = [sieve.gates[view] for view in examine.views], {view: named[view.kind] for view in sieve.views}
    return Survey(pairs, named, gates, counts, unidentified, ledgers.beyond(covered))


def _in_order(kept: Stored, size: int) -> Pairs:
    """By source, then target. It empties `kept` as it goes, since the list is the largest thing that a fit holds."""
    order = np.argsort(np.concatenate([pairs.source * size + pairs.target for pairs, _ in kept]), kind="stable")
    places, stop = np.empty_like(order), len(order)
    places[order] = np.arange(stop)
    whole = Pairs(*(np.empty((*part.shape[:-1], stop), part.dtype) for part in kept[0][0].arrays))
    while kept:
        pairs = kept.pop()[0]
        for rows, parts in zip(np.atleast_2d(*whole.arrays), np.atleast_2d(*pairs.arrays), strict=True):
            for row, part in zip(rows, parts, strict=True):  # several times as fast as all rows at once
                row[places[stop - len(pairs) : stop]] = part
        stop -= len(pairs)
    return whole


def _with_squares(pairs: Pairs, scores: Scores, visits: Visits, runner: Runner) -> Pairs:
    squares, pieces = np.empty((15, len(pairs))), spans(len(pairs), TILE**2)

    def fill(at: slice) -> None:
        squares[:, at] = squares_of_pairs(scores, scores, visits, pairs.source[at], pairs.target[at])

    list(runner.part(runner.stage, 1, 1).locally().run((partial(fill, at) for at in pieces), len(pieces)))
    return replace(pairs, squares=squares)


def _trim(kept: Stored, floors: Floats, sieve: Sieve, left_out: Floats, share: float = 1) -> Floats:
    """Raise the floors until each merit's pairs fit, in place. The outcome does not depend on when this is done.

    `left_out` holds the highest `sizes` of the pairs dropped so far, and is given back brought up to date.
    """
    for at, name in enumerate(MERITS):
        values = np.concatenate([merits[at] for _, merits in kept])
        if len(values := values[values > floors[at]]) > sieve.kept[name]:
            floors[at] = np.partition(values, -sieve.kept[name] - 1)[-sieve.kept[name] - 1]
    for at, (pairs, merits) in enumerate(kept):
        chosen = _above(merits, floors)
        if len(chosen) < share * len(pairs):
            left_out = np.maximum(left_out, _most_without(sieve.sizes(pairs), chosen))
            kept[at] = pairs.take(chosen), merits[:, chosen]
    return left_out


def _above(merits: Floats, floors: Floats) -> Indices:
    return np.flatnonzero((merits > floors[:, None]).any(axis=0))


def _most_without(sizes: Floats, places: Indices) -> Floats:
    """Overwrites `sizes`."""
    sizes[:, places] = 0
    return sizes.max(axis=1, initial=0)


def _survey(
    floors: Floats, noting: dict[View, bool], examine: Examiner, sieve: Sieve | None, rows: Scores, columns: Scores
) -> tuple[Stored, list[tuple[View, Ledger]], Floats, Indices, int]:
    found: Stored = []
    noted: list[tuple[View, Ledger]] = []
    left_out, counts, unidentified = np.zeros(len(RAW)), np.zeros((len(examine.views), 2, BINS), dtype=np.int64), 0
    for tile in tiles(rows, columns, TILE):
        pairs, wald, unresolved, z = examine(*tile)
        unidentified += unresolved
        for view, view_counts in zip(examine.views, counts, strict=True):
            tested = examine.score_test.tested(pairs, view)
            more = histogram(z[view], tested)
            view_counts[:, : more.shape[1]] += more
            if not tested.all():
                z[view] *= tested
        if not sieve:
            found.append((pairs, wald))
            continue
        sizes = sieve.sizes(pairs)
        merits = sieve.merits(pairs, wald, z, sizes)
        for view in filter(noting.get, sieve.noted):
            noted.append((view, Ledger.of(pairs, view, merits[MERITS.index(view.kind)], z[view])))
        chosen = _above(merits, floors)
        some = pairs.take(chosen)
        found.append((replace(some, squares=np.empty((0, len(some)))) if examine.balanced else some, merits[:, chosen]))
        left_out = np.maximum(left_out, _most_without(sizes, chosen))
    return found, noted, left_out, counts, unidentified
