"""The marginal network along time: the slider's timeline, and each feature's edges at its steps."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dcent.kinds import MARGINAL
from dcent.model.adjusted.intervals import NORMAL_95
from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.contrasts import at_time
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.estimate import Course, Pairs
from dcent.model.results.choice import check_selection
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.sweep import PAIRS_AT_ONCE, Sweep, support_along
from dcent.model.results.ranking import rank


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


def timeline(fitted: Fitted, cutoff: float, fdr: float | None, limit: int | None, steps: int | Floats) -> Timeline:
    check_selection(cutoff, fdr, limit)
    estimate, design, sweep = fitted.estimate, fitted.design, Sweep.of(fitted, cutoff, fdr, steps)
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
    support = support_along(fitted, kept, sweep.views)
    return Timeline(times, kept.source, kept.target, total, counts, *scaling, *curves, *support)


def estimates_along(fitted: Fitted, steps: int | Floats, pairs: Pairs) -> tuple[Floats, Floats, Mask]:
    """(pairs, times of a `timeline`) ρ, not thresholded where the fit has that, its |z|, and whether q ≤ 0.05."""
    sweep = Sweep.of(fitted, 0, USUAL_RATE if fitted.has_tests else None, steps)
    rho = sweep.rho(pairs)
    if not fitted.has_tests:
        return untested(rho)
    z = fitted.tests.edge_tests.z_along(pairs, sweep.views)
    return rho, z, z >= sweep.critical


def untested(rho: Floats) -> tuple[Floats, Floats, Mask]:
    """Like `estimates_along`, where a correlation's size is the only evidence for it."""
    return rho, np.abs(rho), np.zeros(rho.shape, dtype=bool)


def degrees(fitted: Fitted, cutoff: float, fdr: float | None, steps: int | Floats) -> tuple[Floats, Indices]:
    """The times of a `timeline`, and (K, times) each feature's edges at them."""
    check_selection(cutoff, fdr, None)
    sweep, size = Sweep.of(fitted, cutoff, fdr, steps), len(fitted.features)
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
