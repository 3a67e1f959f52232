"""What a timeline leaves out for its limit: every edge at every time, and further pairs to follow."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, pairs_among, spans
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.sweep import Sweep, critical_along, support_along
from dcent.model.results.marginal.timeline import Timeline

EDGES_AT_ONCE = 2**18


def edges_along(
    fitted: Fitted, cutoff: float, fdr: float | None, times: Floats, judged: bool
) -> Iterator[tuple[Indices, Indices, Floats, Mask]]:
    """All pairs that are ever an edge, in pieces: their ends, ρ where they are one and else zero, and `significant`.

    ρ is (pairs, times), or (pairs, 1) if it is the same throughout. Unless they are `judged`, all count as significant.
    """
    sweep = Sweep.of(fitted, cutoff, fdr, times)
    steady = sweep.steady()
    significant: Mask = np.ones(len(steady), dtype=bool)
    if judged and len(steady):
        passing = Sweep.of(fitted, cutoff, USUAL_RATE, times).steady()
        significant = pairs_among((steady.source, steady.target), (passing.source, passing.target))
    for at in spans(len(steady), EDGES_AT_ONCE):
        yield steady.source[at], steady.target[at], steady.weight[at, None], significant[at]
    for pairs, strengths in sweep.others():
        rows = np.flatnonzero(strengths.any(axis=1))
        edges, significant = pairs.take(rows), np.ones(len(rows), dtype=bool)
        if judged:
            z = fitted.tests.edge_tests.z_along(edges, sweep.views)
            significant &= (z >= critical_along(fitted, sweep.views, USUAL_RATE)).any(axis=1)
        yield edges.source, edges.target, np.copysign(strengths[rows], sweep.rho(edges)), significant


def with_pairs(
    fitted: Fitted, cutoff: float, fdr: float | None, timeline: Timeline, source: Indices, target: Indices
) -> Timeline:
    """A timeline of this selection, with these pairs after its own."""
    sweep, pairs = Sweep.of(fitted, cutoff, fdr, timeline.times), fitted.estimate.pairs(source, target)
    course, (significant, certain) = sweep.course(pairs), support_along(fitted, pairs, sweep.views)
    shown = sweep.strengths(pairs) > 0
    added = {"source": source, "target": target, "shown": shown, "significant": significant, "certain": certain}
    added |= {"covariance": course.curve.T, "ceiling": course.ceiling.T, "constant": course.constant}
    added |= {"share": course.share}
    joined: dict[str, Any] = {name: np.concatenate([getattr(timeline, name), more]) for name, more in added.items()}
    return replace(timeline, **joined)
