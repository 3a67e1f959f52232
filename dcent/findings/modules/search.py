"""The search for modules in a matrix of evidence: average linkage, in which a feature may join with either sign."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from dcent.model.algebra.arrays import Floats, Indices

CUT = 2.0  # the least mean evidence between two groups that are joined
FEWEST_MEMBERS = 3
MOST_WORK = 20  # passes over the matrix, after which a tree is quicker than further rounds


@dataclass(frozen=True, eq=False)
class Cluster:
    """`members` are rows of the matrix, rising; `strength` is the evidence of all their pairs, over their number."""

    members: Indices
    signs: Floats
    strength: float


def partners(evidence: Floats) -> Indices:
    """Each row's partner, where two are each other's strongest link and reach the cut; else the row itself."""
    rows, best = np.arange(len(evidence)), np.abs(evidence).argmax(axis=1)
    return np.where((best[best] == rows) & (np.abs(evidence[rows, best]) >= CUT), best, rows)


def search(evidence: Floats) -> list[Cluster]:
    """The clusters of a symmetric matrix with a zero diagonal, strongest first."""
    label, signs = _link_in_rounds(evidence) or _link_by_tree(evidence)
    clusters = []
    for number in np.flatnonzero(np.bincount(label, signs != 0) >= FEWEST_MEMBERS):
        inside = np.flatnonzero((label == number) & (signs != 0))
        total = signs[inside] @ evidence[inside[:, None], inside] @ signs[inside] / 2
        clusters.append(Cluster(inside, signs[inside], float(total / len(inside))))
    return sorted(clusters, key=lambda cluster: (-round(cluster.strength, 9), cluster.members[0]))


def _link_in_rounds(evidence: Floats) -> tuple[Indices, Floats] | None:
    """Each row's group and its sign there; None if a group grows by one row at a time, which would take long.

    A mean never exceeds its parts. So two groups that are each other's best will be joined whatever happens first,
    and all such are joined at once; and a group with no link that reaches the cut is complete.
    """
    label, signs = np.arange(len(evidence)), np.ones(len(evidence))
    means, groups, sizes = evidence, label.copy(), np.ones(len(evidence), evidence.dtype)
    work = MOST_WORK * evidence.size
    while len(groups) > 1:
        if (work := work - means.size) < 0:
            return None
        rows, best = np.arange(len(groups)), np.abs(means).argmax(axis=1)
        link = means[rows, best]
        if not (is_open := np.abs(link) >= CUT).any():
            break
        first = np.flatnonzero(is_open & (best[best] == rows) & (rows < best))
        if not len(first):  # rounding has broken a tie in two ways
            first = np.abs(link).argmax(keepdims=True)
        second, turn = best[first], np.sign(link[first])
        renamed, turned = np.arange(len(label)), np.ones(len(label))
        renamed[groups[second]], turned[groups[second]] = groups[first], turn
        label, signs = renamed[label], signs * turned[label]
        is_open[first] = is_open[second] = False
        kept, total = np.append(first, np.flatnonzero(is_open)), sizes[first] + sizes[second]
        shares = (sizes[first] / total)[:, None], (turn * sizes[second] / total)[:, None]
        for _ in "rows", "columns":
            joined = means[kept]
            joined[: len(first)] *= shares[0]
            joined[: len(first)] += shares[1] * means[second]
            means = joined.T
        np.fill_diagonal(means := means.T, 0)
        groups, sizes = groups[kept], np.append(total, sizes[kept[len(first) :]])
    return label, signs


def _link_by_tree(evidence: Floats) -> tuple[Indices, Floats]:
    """The same, in a time that does not depend on the groups.

    Each feature takes part twice, once mirrored, so every cluster comes with its mirror image. One that lands
    in the same cluster as its own mirror has no sign.
    """
    top = np.abs(evidence).max()
    alike, mirror = top - evidence, top + evidence
    tree = linkage(squareform(np.block([[alike, mirror], [mirror, alike]]), checks=False), "average")
    upright, mirrored = fcluster(tree, top - CUT, "distance").reshape(2, -1)
    return np.minimum(upright, mirrored), np.sign(mirrored - upright).astype(float)
