"""How many edges two networks share, against how many chance would give."""

from dataclasses import dataclass

import numpy as np

_MOST_SHUFFLES, _FEWEST_SHUFFLES = 999, 99
_WORK = 5_000_000  # edges times shuffles


@dataclass(frozen=True)
class Overlap:
    """The overlap of a model's network and a reference, over the pairs that both can speak of.

    Attributes:
        jaccard: the shared edges over the edges of either; NaN if neither has any.
        expected: the shared edges if the model's were placed among the pairs at random.
        p: the share of `shuffles` random renamings of the features that share at least as many edges. Renaming keeps
            each network's hubs and communities, which a test that takes edges as independent would mistake for signal.
    """

    features: int
    pairs: int
    model_edges: int
    reference_edges: int
    shared: int
    jaccard: float
    expected: float
    p: float
    shuffles: int


def overlap(model: np.ndarray, reference: np.ndarray, features: int, excluded: int = 0, seed: int = 0) -> Overlap:
    """The overlap of two (edges, 2) arrays of positions. `excluded` counts pairs that can be an edge of neither."""
    smaller, larger = sorted((model, reference), key=len)
    # One bit an ordered pair: 50 MB at 20,000 features.
    linked = np.zeros(features**2 // 8 + 1, dtype=np.uint8)
    for keys in (larger @ [features, 1], larger @ [1, features]):
        np.bitwise_or.at(linked, keys >> 3, (1 << (keys & 7)).astype(np.uint8))
    one, other = np.ascontiguousarray(smaller.T)

    def shared_after(renaming: np.ndarray) -> int:
        keys = (renaming * features)[one] + renaming[other]
        return int(np.count_nonzero(linked[keys >> 3] >> (keys & 7).astype(np.uint8) & 1))

    shared = shared_after(np.arange(features))
    shuffles = int(np.clip(_WORK // max(len(smaller), features, 1), _FEWEST_SHUFFLES, _MOST_SHUFFLES))
    rng = np.random.default_rng(seed)
    as_many = sum(shared_after(rng.permutation(features)) >= shared for _ in range(shuffles))

    pairs = features * (features - 1) // 2 - excluded
    either = len(model) + len(reference) - shared
    return Overlap(
        features=features,
        pairs=pairs,
        model_edges=len(model),
        reference_edges=len(reference),
        shared=shared,
        jaccard=shared / either if either else float("nan"),
        expected=len(model) * len(reference) / pairs if pairs else 0.0,
        p=(1 + as_many) / (1 + shuffles),
        shuffles=shuffles,
    )
