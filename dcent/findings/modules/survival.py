"""Whether modules still hold together once every cause that the fit left in is removed."""

from collections.abc import Sequence

import numpy as np

from dcent.findings.modules.search import CUT, Cluster
from dcent.findings.modules.similarity import similarity_of
from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.results.block import Block, unthresholded
from dcent.model.results.fitted import Fitted

# In a large module a few linked members, or a trace of the cause in every pair, would add up to any strength.
LEAST_MEDIAN = CUT / 2
SLIGHT_LOSS = 0.1  # of strength, which does not count: any adjustment would topple a module that barely passed


def survival(
    adjusted: Fitted, kind: str, searched: Sequence[str], clusters: list[Cluster]
) -> tuple[Floats, Mask, Floats]:
    """In the adjusted fit: each cluster's strength, whether most of its pairs are linked, and its mean signed ρ.

    A feature that the adjusted fit leaves out has no links.
    """
    place, view = adjusted.names.get_indexer(list(searched)), adjusted.view(kind)
    block, kept = Block.of(adjusted, place[place >= 0]), np.ix_(place >= 0, place >= 0)
    of_pairs = similarity_of(adjusted, block.pairs, view)
    # Removing a common factor leaves unrelated features slightly opposed, so that is where "no link" lies.
    tested = of_pairs != 0
    unrelated = min(float(np.median(of_pairs[tested])), 0) if tested.any() and adjusted.has_tests else 0
    evidence, rho = np.zeros((2, len(place), len(place)))
    evidence[kept] = block.square(of_pairs - unrelated * tested)
    rho[kept] = block.square(unthresholded(adjusted, block.pairs, view))
    signed = [_signed_pairs(evidence, cluster) for cluster in clusters]
    return (
        np.array([pairs.sum() / len(cluster.members) for pairs, cluster in zip(signed, clusters, strict=True)]),
        np.array([np.median(pairs) >= LEAST_MEDIAN for pairs in signed], dtype=bool),
        np.array([_signed_pairs(rho, cluster).mean() for cluster in clusters]),
    )


def _signed_pairs(matrix: Floats, cluster: Cluster) -> Floats:
    signed = matrix[np.ix_(cluster.members, cluster.members)] * np.outer(cluster.signs, cluster.signs)
    return signed[np.triu_indices(len(signed), 1)]
