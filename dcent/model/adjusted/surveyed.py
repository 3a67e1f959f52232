"""An estimate with tests, whose pairs come from a survey's shortlist or are computed again in tiles."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dcent.model.adjusted import change
from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.sampling import CHUNK, PairModel, Typical
from dcent.model.adjusted.scores import Scores, solve_each
from dcent.model.adjusted.significance import Discoveries, ScoreTest
from dcent.model.adjusted.survey import Survey, over_tiles
from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import combine
from dcent.model.algebra.multiplicity import q_values
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.estimate import Course, Estimate, Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits
from dcent.model.running.passes import pass_runner
from dcent.model.running.tasks import Runner

MOST_CHANGES = 50_000  # pairs that get the full test of change; a cheaper statistic picks them
CHANGES_AT_ONCE = 4 * CHUNK


@dataclass(frozen=True, eq=False)
class Changes:
    """The pairs that were tested for change, by their places on the shortlist and with the surest first."""

    places: Indices
    p: Floats
    q: Floats


def strengths(thresholds: Sequence[Threshold], classes: dict[View, str]) -> dict[View, float]:
    """Each view's λ, from the name of the entries with which it shares one."""
    named = {chosen.entries: chosen.strength for chosen in thresholds}
    return {view: named.get(name, np.inf) for view, name in classes.items()}


@dataclass(frozen=True, eq=False)
class SurveyedEstimate(Estimate):
    """What the visit-adjusted estimates of every release have in common."""

    first: FirstStep
    origin: float
    thresholds: tuple[Threshold, ...]
    rule: str
    visits: Visits
    survey: Survey
    scores: Scores

    def __post_init__(self) -> None:
        object.__setattr__(self, "own", self.first.own)

    @property
    @abstractmethod
    def classes(self) -> dict[View, str]:
        """What is thresholded, in the order of the survey's histograms, and the name of its λ."""

    @abstractmethod
    def solved(self, rows: Scores, columns: Scores) -> Pairs:
        """Each row with each later column."""

    @abstractmethod
    def pointwise_z(self, pairs: Pairs, view: View) -> Floats:
        """|z| that this one covariance is zero; zero where the guard applies."""

    @abstractmethod
    def z_along(self, pairs: Pairs, views: Sequence[View]) -> Floats:
        """`z` in many marginal networks: (pairs, views), or (pairs, 1) if time makes no difference."""

    @abstractmethod
    def raw_course(self, pairs: Pairs) -> Course:
        """ρ_marginal without thresholding."""

    @abstractmethod
    def limits(self, model: PairModel, views: Sequence[View]) -> Floats:
        """`intervals` of pairs that pass the guard."""

    @abstractmethod
    def change_p_values(self, pairs: Pairs, contrasts: Floats) -> Floats:
        """That ρ_marginal is the same at the contrasts' times."""

    @abstractmethod
    def quick_above(self, view: View, critical: float | None = None) -> float:
        """With `critical`, for the raw |ρ| of the pairs whose `z` reaches that."""

    def z(self, pairs: Pairs, view: View) -> Floats:
        """The |z| behind an edge's p and q."""
        return self.pointwise_z(pairs, view)

    def enough_tested(self, p: Floats, tested: int) -> bool:
        """Whether the search for changes can end after a round with these p, of `tested` pairs so far."""
        return False

    def tested_as(self, view: View) -> View:
        """The view whose p and q this one has."""
        return view

    @property
    def total(self) -> int:
        return len(self.own) * (len(self.own) - 1) // 2

    @property
    def lists_all(self) -> bool:
        return not self.survey.floors

    @cached_property
    def typical(self) -> Typical:
        return Typical.of(self.visits)

    @cached_property
    def model_test(self) -> ScoreTest:
        return ScoreTest.of(self.first, self.typical, self.origin)

    @cached_property
    def strengths(self) -> dict[View, float]:
        return strengths(self.thresholds, self.classes)

    @cached_property
    def _keys(self) -> Indices:
        listed = self.survey.shortlist
        return np.append(listed.source * len(self.own) + listed.target, len(self.own) ** 2)

    def places(self, source: Indices, target: Indices) -> tuple[Indices, Mask]:
        """Where pairs are on the shortlist, and whether they are on it at all."""
        keys = source.astype(np.intp, copy=False) * len(self.own) + target
        place = np.searchsorted(self._keys, keys)
        return place, self._keys[place] == keys

    def pairs(self, source: Indices, target: Indices) -> Pairs:
        source, target = source.astype(np.intp, copy=False), target.astype(np.intp, copy=False)
        place, listed = self.places(source, target)
        if listed.all():
            return self.survey.shortlist.take(place)
        missing = np.flatnonzero(~listed)
        tile = source[missing] // surveying.TILE * len(self.own) + target[missing] // surveying.TILE
        by_tile = np.argsort(tile, kind="stable")
        groups = np.split(missing[by_tile], np.flatnonzero(np.diff(tile[by_tile])) + 1)
        solve = self._from_tile
        if self.solves_singly(len(missing) / len(groups)):
            solve = self.solved_singly
            groups = [missing[at] for at in spans(len(missing), BATCH_CELLS // 4 // len(self.visits.time))]
        tasks = (partial(solve, source[members], target[members]) for members in groups)
        parts = [self.survey.shortlist.take(place[listed]), *Runner().run(tasks, len(groups))]
        return Pairs.join(parts).take(np.argsort(np.concatenate([np.flatnonzero(listed), *groups])))

    def _from_tile(self, source: Indices, target: Indices) -> Pairs:
        block, size = self.solved(*(self.scores.take(np.unique(side)) for side in (source, target))), len(self.own)
        return block.take(np.searchsorted(block.source * size + block.target, source * size + target))

    def solved_for_ranking(self, rows: Scores, columns: Scores) -> Pairs:
        """Like `solved`, but only good for their ρ and z."""
        return self.solved(rows, columns)

    def solves_singly(self, per_tile: float) -> bool:
        """Whether so many pairs in each tile are solved sooner one by one than with the rest of their tiles."""
        return False

    def solved_singly(self, source: Indices, target: Indices) -> Pairs:
        return solve_each(self.scores, source, target)

    def _batches(self, listed: bool) -> Iterator[Pairs]:
        if listed or self.lists_all:
            yield self.survey.shortlist
        else:
            yield from over_tiles(self.scores, self.solved, pass_runner())

    def candidates(self, *views: View, above: float = 0.0) -> Iterator[Pairs]:
        return self._batches(all(above >= self.quick_above(view) for view in views))

    def reaching(self, view: View, critical: float, above: float = 0.0) -> Iterator[Pairs]:
        """Batches that hold every pair whose `z` reaches `critical`, and whose raw |ρ| is over `above`."""
        return self._batches(above >= self.quick_above(view, critical))

    def all_pairs(self) -> Iterator[Pairs]:
        return self._batches(False)

    def raw(self, pairs: Pairs, view: View) -> Floats:
        """The covariance, guarded but not thresholded."""
        return combine(view.contrast, pairs.estimate) * self.model_test.tested(pairs, view)

    def raw_correlation(self, pairs: Pairs, view: View) -> Floats:
        if view.kind == "marginal":
            return self.raw_course(pairs).at(view.time, self.scale(pairs, view))
        return ratio(self.raw(pairs, view), self.scale(pairs, view))

    def discoveries(self, view: View, least: float = 0.0) -> Discoveries:
        z, views = self.z(self.survey.shortlist, view), list(self.classes)
        if self.lists_all or view not in views:
            return Discoveries.of(z, self.total, least=least)
        return Discoveries.of(z, self.total, self.survey.floors["z"], self.survey.counts[views.index(view), 1], least)

    def model(self, pairs: Pairs) -> PairModel:
        return PairModel(self.typical, self.first, pairs)

    def in_chunks(self, pairs: Pairs, work: Callable[[Pairs], Floats]) -> Floats:
        """Join `work` over the pairs along its last axis."""
        chunks = spans(len(pairs), int(np.clip(4 * BATCH_CELLS // len(self.visits.time), 64, CHUNK)))
        return np.concatenate(
            list(Runner().run((partial(work, pairs.take(at)) for at in chunks), len(chunks))), axis=-1
        )

    def intervals(self, pairs: Pairs, *views: View) -> Floats:
        """(views, 2, n) 95% limits of the raw ρ in networks of one kind; -1 and 1 where the guard applies."""
        limits = np.tile([[-1.0], [1.0]], (len(views), 1, len(pairs)))
        if views and len(tested := np.flatnonzero(self.model_test.tested(pairs, views[0]))):
            limits[..., tested] = self.in_chunks(pairs.take(tested), lambda some: self.limits(self.model(some), views))
        return limits

    @cached_property
    def changes(self) -> Changes:
        listed, contrasts = self.survey.shortlist, change.contrasts_at(change.compared_times(self.visits))
        pieces = spans(len(listed), 16 * CHUNK)
        screened = np.concatenate([[], *(change.screen(listed.take(at), self.first, contrasts) for at in pieces)])
        places = np.argsort(-screened, kind="stable")[: min(MOST_CHANGES, np.count_nonzero(screened > 0))]
        p, test = np.empty(0), partial(self.change_p_values, contrasts=contrasts)
        for some in spans(len(places), CHANGES_AT_ONCE):
            p = np.append(p, self.in_chunks(listed.take(places[some]), test))
            if self.enough_tested(p[some], len(p)):
                break
        order = np.argsort(p, kind="stable")
        return Changes(places[order], p[order], q_values(p[order], self.total))
