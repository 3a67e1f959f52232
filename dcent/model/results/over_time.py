"""The marginal network along time: the slider's timeline, and each feature's edges at its steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from dcent.kinds import MARGINAL
from dcent.model.adjusted.intervals import NORMAL_95
from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.contrasts import View, at_time
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.estimate import Course, Pairs
from dcent.model.results.choice import Question, check_selection, shortlisted, steady_edges
from dcent.model.results.fitted import Fitted
from dcent.model.results.ranking import Ranking, rank
from dcent.model.running.tasks import Runner
from dcent.model.settings import require_count

PAIRS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Timeline:
    """The pairs that are an edge at any of `times`, strongest first.

    Attributes:
        source, target: (E,) indices in the fit's features.
        total: how many such pairs there were before the limit.
        counts: (times,) edges of the whole network.
        covariance, variance: (E, 3) and (K, 3) coefficients of 1, s and s², where s = (t - centre) / scale.
        ceiling: like `covariance`, which is held between zero and this at every time.
        shown: (E, times) whether the pair is an edge.
        constant, share: (E,) ρ is `constant` + `share` x the correlation that `covariance` and `variance` give.
        significant: (E,) whether the pair has q ≤ 0.05. Without tests, this and `certain` are true throughout.
        certain: (E, times) whether the data about that time show a correlation by themselves, at p < 0.05.
    """

    times: Floats
    source: Indices
    target: Indices
    total: int
    counts: Indices
    centre: float
    scale: float
    covariance: Floats
    ceiling: Floats
    variance: Floats
    shown: Mask
    constant: Floats = field(default_factory=lambda: np.zeros(1))
    share: Floats = field(default_factory=lambda: np.ones(1))
    significant: Mask = field(default_factory=lambda: np.ones(1, dtype=bool))
    certain: Mask = field(default_factory=lambda: np.ones((1, 1), dtype=bool))

    def rho(self) -> Floats:
        """(E, times)."""
        s = (self.times - self.centre) / self.scale
        sd = np.sqrt(np.maximum(at_time(self.variance.T[..., None], s), 0))
        course = Course(self.constant, self.share, self.covariance.T, self.ceiling.T)
        return np.clip(course.along(s, sd[self.source] * sd[self.target]), -1, 1)


@dataclass(frozen=True, eq=False)
class _Sweep:
    """The marginal network under one selection at some times. `sd` is (K, times)."""

    fitted: Fitted
    cutoff: float
    fdr: float | None
    times: Floats
    views: list[View]
    sd: Floats
    critical: Floats

    @classmethod
    def of(cls, fitted: Fitted, cutoff: float, fdr: float | None, steps: int | Floats) -> "_Sweep":
        """`steps` is a number of even ones, or the times themselves."""
        span, are_times = (fitted.design.times.min(), fitted.design.times.max()), isinstance(steps, np.ndarray)
        times = np.asarray(steps) if are_times else np.linspace(*span, require_count("number of steps", steps, 1) + 1)
        views = [fitted.view(MARGINAL.key, time) for time in times]
        sd = np.sqrt([fitted.estimate.variance(view) for view in views]).T
        critical = np.zeros(len(views)) if fdr is None else _critical(fitted, views, fdr)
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


def timeline(fitted: Fitted, cutoff: float, fdr: float | None, limit: int | None, steps: int | Floats) -> Timeline:
    check_selection(cutoff, fdr, limit)
    estimate, design, sweep = fitted.estimate, fitted.design, _Sweep.of(fitted, cutoff, fdr, steps)
    steady, times = sweep.steady(), sweep.times
    counts, total = np.full(len(times), len(steady)), len(steady)

    def peaks() -> Iterator[tuple[Pairs, Floats]]:
        nonlocal total
        for pairs, size in sweep.others():
            counts[:] += np.count_nonzero(size, axis=0)
            total += int(size.any(axis=1).sum())
            yield pairs, size.max(axis=1)

    ranking = steady.take(slice(limit)).merged(rank(peaks(), most=limit)).take(slice(limit))
    kept = estimate.pairs(ranking.source, ranking.target)
    is_edge = np.zeros((len(kept), len(times)), dtype=bool)
    for piece in spans(len(kept), PAIRS_AT_ONCE):
        is_edge[piece] = sweep.strengths(kept.take(piece)) > 0
    scaling, variance, course = (design.centre, design.scale), estimate.variance_curve().T, sweep.course(kept)
    curves = course.curve.T, course.ceiling.T, variance, is_edge, course.constant, course.share
    support = _support(fitted, kept, sweep.views)
    return Timeline(times, kept.source, kept.target, total, counts, *scaling, *curves, *support)


def estimates_along(fitted: Fitted, steps: int | Floats, pairs: Pairs) -> tuple[Floats, Floats, Mask]:
    """(pairs, times of a `timeline`) ρ, not thresholded where the fit has that, its |z|, and whether q ≤ 0.05."""
    sweep = _Sweep.of(fitted, 0, USUAL_RATE if fitted.has_tests else None, steps)
    rho = sweep.rho(pairs)
    if not fitted.has_tests:
        return untested(rho)
    z = fitted.tests.edge_tests.z_along(pairs, sweep.views)
    return rho, z, z >= sweep.critical


def untested(rho: Floats) -> tuple[Floats, Floats, Mask]:
    """Like `estimates_along`, where a correlation's size is the only evidence for it."""
    return rho, np.abs(rho), np.zeros(rho.shape, dtype=bool)


def degrees(fitted: Fitted, cutoff: float, fdr: float | None, steps: int) -> tuple[Floats, Indices]:
    """The times of a `timeline`, and (K, times) each feature's edges at them."""
    check_selection(cutoff, fdr, None)
    sweep, size = _Sweep.of(fitted, cutoff, fdr, steps), len(fitted.features)
    steady, counts = sweep.steady(), np.zeros((size, len(sweep.times)), dtype=int)
    counts += (np.bincount(steady.source, minlength=size) + np.bincount(steady.target, minlength=size))[:, None]
    for pairs, strengths in sweep.others():
        for column, is_edge in zip(counts.T, strengths.T > 0, strict=True):
            column += np.bincount(np.append(pairs.source[is_edge], pairs.target[is_edge]), minlength=size)
    return sweep.times, counts


def timeline_of(fitted: Fitted, source: Indices, target: Indices, times: Floats) -> Timeline:
    """Of these pairs, whether they are edges or not. It needs tests, and each source before its target."""
    estimate, design = fitted.tests, fitted.design
    pairs, views = estimate.pairs(source, target), [fitted.view(MARGINAL.key, time) for time in times]
    certain = np.transpose([estimate.pointwise_z(pairs, view) > NORMAL_95 for view in views])
    course, counts = estimate.raw_course(pairs), np.full(len(times), len(pairs))
    curves = course.curve.T, course.ceiling.T, estimate.variance_curve().T, np.ones_like(certain)
    rest = course.constant, course.share, np.ones(len(pairs), dtype=bool), certain
    return Timeline(times, source, target, len(pairs), counts, design.centre, design.scale, *curves, *rest)


def _critical(fitted: Fitted, views: Sequence[View], fdr: float) -> Floats:
    """(views,) the least |z| of an edge."""

    def compute() -> Floats:
        tests = fitted.tests.edge_tests
        distinct = list(dict.fromkeys(map(tests.tested_as, views)))
        if len(distinct) == 1:
            return np.full(len(views), fitted.discoveries(views[0]).critical(fdr))
        tasks = (partial(tests.discoveries, view) for view in views)
        return np.array([found.critical(fdr) for found in Runner().run(tasks, len(views))])

    return fitted.remember(("critical", fdr, *(view.time for view in views)), compute)


def _support(fitted: Fitted, pairs: Pairs, views: Sequence[View]) -> tuple[Mask, Mask]:
    """A timeline's `significant` and `certain`."""
    significant, certain = np.ones(len(pairs), dtype=bool), np.ones((len(pairs), len(views)), dtype=bool)
    if fitted.has_tests:
        tests, critical = fitted.tests, _critical(fitted, views, USUAL_RATE)
        for piece in spans(len(pairs), PAIRS_AT_ONCE):
            some = pairs.take(piece)
            significant[piece] = (tests.edge_tests.z_along(some, views) >= critical).any(axis=1)
            certain[piece] = np.transpose([tests.pointwise_z(some, view) > NORMAL_95 for view in views])
    return significant, certain
