"""A Study to a Fit."""

from dcent.model.archive import load
from dcent.model.convergence import Convergence
from dcent.model.edges import weights
from dcent.model.fitting import fit
from dcent.model.over_time import Timeline
from dcent.model.resampling import NegativeControl, edge_stability, negative_control
from dcent.model.result import Fit
from dcent.model.settings import ALGORITHMS, RULES, TRENDS, Settings
from dcent.model.tasks import Progress, cluster
from dcent.model.thresholding import Threshold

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
