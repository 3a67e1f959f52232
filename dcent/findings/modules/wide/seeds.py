"""From each feature as a seed, the strongest small group among its nearest neighbours."""

from dataclasses import dataclass

import numpy as np

from dcent.findings.modules.search import CUT, FEWEST_MEMBERS
from dcent.findings.modules.wide.sketch import Sketch
from dcent.model.algebra.arrays import Floats, Indices

SEEDS_AT_ONCE = 128
NEIGHBOURS = 24
REGROWN, REGROWTHS = 8, 3  # the strongest groups of a batch, which then take the neighbours of all their members
TOLL = CUT / 2  # taken off each pair's evidence, or chance would make the largest groups the strongest
_BINS = 8 * NEIGHBOURS  # one neighbour at most comes from each, as a largest value is found much sooner than the next


@dataclass(frozen=True, eq=False)
class Cores:
    """Each seed's group: (seeds, size) rows of the sketch, whose `signs` are zero if they were left out.

    `strength` is as in `Cluster`, less the `TOLL`. `partner` is the seed's strongest link, with the evidence `link`.
    """

    members: Indices
    signs: Floats
    strength: Floats
    partner: Indices
    link: Floats


def grow(sketch: Sketch, seeds: Indices) -> Cores:
    rows = np.arange(len(seeds))
    evidence = sketch.towards(seeds[:, None], np.ones((len(seeds), 1), dtype=np.float32))
    evidence[rows, seeds] = np.inf
    members = _nearest(evidence)
    links = np.abs(np.nan_to_num(np.take_along_axis(evidence, members, axis=1), posinf=0))
    partner = members[rows, links.argmax(axis=1)]
    signs, strength = _peel(sketch, members, evidence)
    best = np.argsort(-strength, kind="stable")[:REGROWN]
    for _ in range(REGROWTHS):
        evidence = sketch.towards(members[best], signs[best])
        nearest = _nearest(evidence)
        again, stronger = _peel(sketch, nearest, evidence)
        better = stronger > strength[best]
        best = best[better]
        members[best], signs[best], strength[best] = nearest[better], again[better], stronger[better]
    return Cores(members, signs, strength, partner, links.max(axis=1))


def _nearest(evidence: Floats) -> Indices:
    """(groups, NEIGHBOURS) columns that are among the largest in size of each row."""
    size, width = np.abs(evidence), evidence.shape[1] // _BINS
    if width < 8:
        return _largest(size)
    whole = width * _BINS
    picked = size[:, :whole].reshape(len(size), _BINS, width).argmax(axis=2) + np.arange(0, whole, width)
    picked = np.hstack([picked, np.tile(np.arange(whole, size.shape[1]), (len(size), 1))])
    return np.take_along_axis(picked, _largest(np.take_along_axis(size, picked, axis=1)), axis=1)


def _largest(values: Floats) -> Indices:
    count = min(NEIGHBOURS, values.shape[1])
    return np.sort(np.argpartition(values, -count, axis=1)[:, -count:], axis=1)


def _peel(sketch: Sketch, members: Indices, evidence: Floats) -> tuple[Floats, Floats]:
    """Drop the least connected member again and again; the signs and the strength of the strongest stage.

    That is Charikar's greedy search for the densest subgraph.
    """
    signs, rows = np.sign(np.take_along_axis(evidence, members, axis=1)), np.arange(len(members))
    size = members.shape[1]
    among = sketch.among(members) * signs[:, None] * signs[..., None] - TOLL * (1 - np.eye(size, dtype=np.float32))
    degree = among.sum(axis=2)
    total, dropped_at, strengths = degree.sum(axis=1) / 2, np.full(members.shape, size), []
    for step in range(size - FEWEST_MEMBERS + 1):
        strengths.append(total / (size - step))
        least = degree.argmin(axis=1)
        total = total - degree[rows, least]
        degree -= among[rows, least]
        degree[rows, least], dropped_at[rows, least] = np.inf, step
    return signs * (dropped_at >= np.argmax(strengths, axis=0)[:, None]), np.max(strengths, axis=0)
