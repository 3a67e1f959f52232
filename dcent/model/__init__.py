"""A Study to a Fit."""

from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.convergence import Convergence
from dcent.model.fitting import fit
from dcent.model.opening import load
from dcent.model.resampling import NegativeControl, edge_stability, negative_control
from dcent.model.results.edges import weights
from dcent.model.results.fit import Fit
from dcent.model.results.marginal.timeline import Timeline
from dcent.model.running.tasks import Progress, cluster
from dcent.model.settings import ALGORITHMS, RULES, TRENDS, Settings

__all__ = [
    "ALGORITHMS",
    "RULES",
    "TRENDS",
    "Convergence",
    "Fit",
    "NegativeControl",
    "Progress",
    "Settings",
    "Threshold",
    "Timeline",
    "cluster",
    "edge_stability",
    "fit",
    "load",
    "negative_control",
    "weights",
]
