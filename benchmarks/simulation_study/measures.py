"""How far an estimate is from the truth."""

from dataclasses import dataclass

import numpy as np

from benchmarks.simulation_study.methods import Estimate
from dcent.simulate import MixedTruth, Truth
from dcent.simulate.covariance import to_correlation

CUTOFF = 0.3


@dataclass(frozen=True)
class Target:
    """The true V, and the true D at `origin` if the setting has one."""

    times: np.ndarray
    origin: float
    total_cov: np.ndarray
    effects_cov: np.ndarray | None


def target_of(truth: Truth, visits: int) -> Target:
    times = np.arange(1.0, visits + 1)
    if isinstance(truth, MixedTruth):
        return Target(times, truth.origin, truth.covariance(times), truth.random_effects_cov())
    return Target(times, float(times.mean()), truth.covariance(times), None)


def measure(estimate: Estimate, target: Target) -> dict[str, float]:
    """Errors of V and D, the share of D's entries with the right sign (−, 0 or +), and counts of edges."""
    total = total_cov(estimate, target.times - target.origin)
    middle = slice(len(target.times) // 2, None, len(target.times))
    figures = {"seconds": estimate.seconds, "iterations": estimate.iterations, "converged": float(estimate.converged)}
    figures |= _errors("v", total, target.total_cov)
    figures |= _edges("marginal", _above_cutoff(total[middle, middle]), target.total_cov[middle, middle])
    if target.effects_cov is None:
        return figures
    figures |= _errors("d", estimate.effects_cov, target.effects_cov)
    figures["signs"] = float(np.mean(np.sign(estimate.effects_cov) == np.sign(target.effects_cov)))
    for kind, rows in (("intercept", slice(0, None, 2)), ("slope", slice(1, None, 2))):
        true = target.effects_cov[rows, rows]
        figures |= _edges(kind, _above_cutoff(estimate.effects_cov[rows, rows]), true)
        if kind in estimate.selected:
            figures |= _edges(f"{kind}_fdr", estimate.selected[kind], true)
    return figures


def total_cov(estimate: Estimate, elapsed: np.ndarray) -> np.ndarray:
    """V = Z D Z' + E ⊗ I of one subject."""
    features, visits = len(estimate.error_cov), len(elapsed)
    design = np.column_stack([np.ones(visits), elapsed])
    half = design @ estimate.effects_cov.reshape(features, 2, -1)
    total = (half.reshape(-1, 2) @ design.T).reshape(features, visits, features, visits)
    for visit in range(visits):
        total[:, visit, :, visit] += estimate.error_cov
    return total.reshape(features * visits, -1)


def _errors(name: str, estimated: np.ndarray, true: np.ndarray) -> dict[str, float]:
    difference = estimated - true
    return {
        f"{name}_frobenius": float(np.linalg.norm(difference) / np.linalg.norm(true)),
        f"{name}_l1": float(np.abs(difference).mean()),
    }


def _above_cutoff(covariance: np.ndarray) -> np.ndarray:
    correlation = to_correlation(covariance)
    return np.sign(correlation) * (np.abs(correlation) > CUTOFF)


def _edges(name: str, signs: np.ndarray, true_cov: np.ndarray) -> dict[str, float]:
    """A reported edge is right if the true covariance, however small, has its sign."""
    pairs = np.triu_indices(len(signs), 1)
    found, true = signs[pairs], np.sign(true_cov[pairs])
    return {
        f"{name}_found": int(np.count_nonzero(found)),
        f"{name}_right": int(np.count_nonzero(found * true > 0)),
        f"{name}_true": int(np.count_nonzero(true)),
    }
