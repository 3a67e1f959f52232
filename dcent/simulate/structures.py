"""The named structures that a truth can be drawn from: sparse modules, no edges, and the paper's."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from dcent.errors import InputError
from dcent.simulate import paper
from dcent.simulate.truth import MixedTruth, Truth

PAPER: dict[str, Callable[[int, np.ndarray, np.random.Generator], Truth]] = {
    "unstructured": paper.unstructured,
    "compound_symmetry": paper.compound_symmetry,
    "autoregressive": paper.autoregressive,
    "toeplitz": paper.toeplitz,
    "unstructured_total": paper.unstructured_total,
}
STRUCTURES = ("modules", "independent", *PAPER)
LARGEST_DENSE = 5_000


def draw_truth(
    structure: str, features: int, times: np.ndarray, module_size: int, correlation: float, rng: np.random.Generator
) -> Truth:
    """Parameters of the named structure."""
    if structure in ("modules", "independent"):
        return modules(features, times, module_size, correlation if structure == "modules" else 0.0, rng)
    if structure not in PAPER:
        raise InputError(f'There is no structure "{structure}". Choose one of: {", ".join(STRUCTURES)}.')
    if features * len(times) > LARGEST_DENSE:
        raise InputError(
            f'The structure "{structure}" is dense, and takes at most {LARGEST_DENSE:,} features x visits. '
            'Use "modules" for a larger study.'
        )
    return PAPER[structure](features, times, rng)


def modules(features: int, times: np.ndarray, size: int, correlation: float, rng: np.random.Generator) -> MixedTruth:
    """Runs of `size` consecutive features whose intercepts correlate, and whose slopes do, at ±`correlation`.

    One feature in four runs against its module. The origin is the mean time. There the intercept's standard deviation
    is U(0.8, 1.2); over one standard deviation of time the slope's is U(0.5, 0.7); the error's is U(0.5, 0.7).
    """
    sd = rng.uniform([0.8, 0.5], [1.2, 0.7], (features, 2)) / [1.0, times.std() or 1.0]
    sign = rng.choice([1.0, -1.0], features, p=[0.75, 0.25])
    index = np.arange(features)
    membership = sparse.csr_array((sign * np.sqrt(correlation), (index, index // size)))
    root = sparse.hstack([membership, np.sqrt(1 - correlation) * sparse.eye_array(features)])
    return MixedTruth(
        fixed_effects=rng.normal([5.0, 0.0], [1.0, 0.3], (features, 2)) * sd,
        effects_root=sparse.csr_array(sparse.diags_array(sd.ravel()) @ sparse.kron(root, sparse.eye_array(2))),
        error_root=sparse.diags_array(rng.uniform(0.5, 0.7, features), format="csr"),
        origin=float(times.mean()),
    )
