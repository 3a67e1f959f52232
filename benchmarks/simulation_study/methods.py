"""The methods that are compared. Each takes a study and an origin, and gives an Estimate."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.linalg import block_diag

import dcent
from benchmarks.pairwise.balanced import fit_groups, fit_pairwise
from benchmarks.pairwise.general import as_arrays
from dcent.study.study import Study

FDR = 0.05


@dataclass(frozen=True)
class Estimate:
    """D (2K, 2K) and E (K, K), the CPU time of the fit, and the signs (K, K) of the edges selected by FDR, if any."""

    effects_cov: np.ndarray
    error_cov: np.ndarray
    seconds: float
    iterations: float = np.nan
    converged: bool = True
    selected: dict[str, np.ndarray] = field(default_factory=dict)


def no_edges(study: Study, origin: float) -> Estimate:
    """Each feature's own maximum-likelihood fit, and zero between features."""
    values, times = as_arrays(study)
    start = time.process_time()
    effects, errors = fit_groups(values, times[0] - origin, np.arange(len(study.features))[:, None])
    return Estimate(block_diag(*effects), np.diag(errors.ravel()), time.process_time() - start)


def pairwise(study: Study, origin: float, shared_noise: bool) -> Estimate:
    values, times = as_arrays(study)
    start = time.process_time()
    effects, errors = fit_pairwise(values, times[0] - origin, shared_noise)
    return Estimate(effects, errors, time.process_time() - start)


def algorithm(study: Study, origin: float, name: str) -> Estimate:
    """One of the library's algorithms, with its default settings."""
    start = time.process_time()
    fit = dcent.fit(study, name, origin, trend="line")
    effects = fit.random_effects_cov.to_numpy()
    seconds = time.process_time() - start
    sd = np.sqrt(fit.error_var.to_numpy())
    errors = np.outer(sd, sd) * (fit.correlation("visit").to_numpy() if "visit" in fit.kinds else np.eye(len(sd)))
    selected = {}
    for kind in ("slope", "intercept") if fit.has_tests else ():
        links = fit.links(kind, cutoff=0, fdr=FDR)
        ends = [fit.feature_table.index.get_indexer(links[end]) for end in ("source", "target")]
        selected[kind] = np.zeros_like(errors)
        selected[kind][tuple(ends)] = np.sign(links["weight"])
    return Estimate(effects, errors, seconds, fit.convergence.iterations, fit.convergence.converged, selected)


METHODS: dict[str, Callable[[Study, float], Estimate]] = {
    "no_edges": no_edges,
    "pairwise": partial(pairwise, shared_noise=False),
    "pairwise_shared": partial(pairwise, shared_noise=True),
    **{name: partial(algorithm, name=name) for name in ("dcent1", "dcent2", "adjusted")},
}
LABELS = {
    "no_edges": "No edges",
    "pairwise": "Pairwise",
    "pairwise_shared": "Pairwise + σ",
    "dcent1": "DCENt 1",
    "dcent2": "DCENt 2",
    "adjusted": "Adjusted",
}
