"""The search for modules in a matrix of evidence: average linkage, in which a feature may join with either sign."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from dcent.model.algebra.arrays import Floats, Indices

CUT = 2.0  # the least mean evidence between two groups that are joined
FEWEST_MEMBERS = 3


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
    rows = np.flatnonzero((np.abs(evidence) >= CUT).any(axis=1))  # no mean can reach the cut for the others
    if len(rows) < FEWEST_MEMBERS:
        return []
    # Each feature takes part twice, once mirrored, so every cluster comes with its mirror image.
    some, top = evidence[rows][:, rows], np.abs(evidence).max()
    alike, mirror = top - some, top + some
    distance = np.block([[alike, mirror], [mirror, alike]])
    tree = linkage(squareform(distance, checks=False), "average")
    upright, mirrored = fcluster(tree, top - CUT, "distance").reshape(2, -1)
    label, signs = np.minimum(upright, mirrored), np.sign(mirrored - upright).astype(float)
    clusters = []
    for number in np.flatnonzero(np.bincount(label, signs != 0) >= FEWEST_MEMBERS):
        inside = np.flatnonzero((label == number) & (signs != 0))
        total = signs[inside] @ some[np.ix_(inside, inside)] @ signs[inside] / 2
        clusters.append(Cluster(rows[inside], signs[inside], float(total / len(inside))))
    return sorted(clusters, key=lambda cluster: (-round(cluster.strength, 9), cluster.members[0]))
