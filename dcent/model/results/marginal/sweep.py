"""A selection of edges followed through several times at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dcent.kinds import MARGINAL
from dcent.model.adjusted.intervals import NORMAL_95
from dcent.model.algebra.arrays import Floats, Mask, spans
from dcent.model.algebra.contrasts import View, at_time
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.estimate import Course, Pairs
from dcent.model.results.choice import Question, shortlisted, steady_edges
from dcent.model.results.fitted import Fitted
from dcent.model.results.ranking import Ranking, rank
from dcent.model.running.tasks import Runner
from dcent.model.settings import require_count

PAIRS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Sweep:
    """The marginal network under one selection at some times. `sd` is (K, times)."""

    fitted: Fitted
    cutoff: float
    fdr: float | None
    times: Floats
    views: list[View]
    sd: Floats
    critical: Floats

    @classmethod
    def of(cls, fitted: Fitted, cutoff: float, fdr: float | None, steps: int | Floats) -> "Sweep":
        """`steps` is a number of even ones, or the times themselves."""
        span, are_times = (fitted.design.times.min(), fitted.design.times.max()), isinstance(steps, np.ndarray)
        times = np.asarray(steps) if are_times else np.linspace(*span, require_count("number of steps", steps, 1) + 1)
        views = [fitted.view(MARGINAL.key, time) for time in times]
        sd = np.sqrt([fitted.estimate.variance(view) for view in views]).T
        critical = np.zeros(len(views)) if fdr is None else critical_along(fitted, views, fdr)
        return cls(fitted, cutoff, fdr, times, views, sd, critical)

    def course(self, pairs: Pairs) -> Course:
        return self.fitted.estimate.course(pairs) if self.fdr is None else self.fitted.tests.raw_course(pairs)

    def rho(self, pairs: Pairs) -> Floats:
        """(pairs, times)."""
        s, sd = np.array([view.time for view in self.views]), self.sd
        return np.clip(self.course(pairs).along(s, sd[pairs.source] * sd[pairs.target]), -1, 1)

    def strengths(self, pairs: Pairs) -> Floats:
        """(pairs, times) |ρ| where the pair is an edge, and zero elsewhere."""
        size = self.fitted.among(pairs, np.abs(self.rho(pairs)).T).T
        if self.fdr is not None:
            size *= self.fitted.tests.edge_tests.z_along(pairs, self.views) >= self.critical
        return size * (size > self.cutoff)

    def steady(self) -> Ranking:
        """The edges that a `shortlisted` fit knows to be the same at all times."""
        if not shortlisted(self.fitted):
            return rank([])
        return steady_edges(self.fitted, Question(self.views[0], self.cutoff, self.fdr))

    def others(self) -> Iterator[tuple[Pairs, Floats]]:
        """Pieces that hold all other edges, with their `strengths`."""
        fitted, furthest = self.fitted, max(abs(view.time) for view in self.views)
        if large := shortlisted(fitted):
            batches = iter([large.changing.pairs])
        elif self.fdr is None:
            batches = fitted.estimate.candidates(self.views[0], above=self.cutoff)
        else:
            batches = fitted.tests.coverage.batches(self.views[:1], self.cutoff, self.critical.min())
        for batch in batches:
            course = self.course(batch)
            reach = at_time(np.abs(course.curve), furthest) / np.maximum(batch.both(self.sd.min(axis=1)), 1e-100)
            possible = np.flatnonzero(np.abs(course.constant) + course.share * reach > self.cutoff * (1 - 1e-9))
            for piece in spans(len(possible), PAIRS_AT_ONCE):
                pairs = batch.take(possible[piece])
                yield pairs, self.strengths(pairs)


def critical_along(fitted: Fitted, views: Sequence[View], fdr: float) -> Floats:
    """(views,) the least |z| of an edge."""

    def compute() -> Floats:
        tests = fitted.tests.edge_tests
        distinct = list(dict.fromkeys(map(tests.tested_as, views)))
        if len(distinct) == 1:
            return np.full(len(views), fitted.discoveries(views[0]).critical(fdr))
        tasks = (partial(tests.discoveries, view) for view in views)
        return np.array([found.critical(fdr) for found in Runner().run(tasks, len(views))])

    return fitted.remember(("critical", fdr, *(view.time for view in views)), compute)


def support_along(fitted: Fitted, pairs: Pairs, views: Sequence[View]) -> tuple[Mask, Mask]:
    """A timeline's `significant` and `certain`."""
    significant, certain = np.ones(len(pairs), dtype=bool), np.ones((len(pairs), len(views)), dtype=bool)
    if fitted.has_tests:
        tests, critical = fitted.tests, critical_along(fitted, views, USUAL_RATE)
        for piece in spans(len(pairs), PAIRS_AT_ONCE):
            some = pairs.take(piece)
            significant[piece] = (tests.edge_tests.z_along(some, views) >= critical).any(axis=1)
            certain[piece] = np.transpose([tests.pointwise_z(some, view) > NORMAL_95 for view in views])
    return significant, certain
