"""Explore how the co-expression of proteins or genes changes over time."""

from dcent.errors import InputError
from dcent.findings.courses.find import find_courses
from dcent.findings.gene_sets import enrich
from dcent.findings.groups.compare import compare_groups
from dcent.findings.lags.find import find_lags
from dcent.findings.modules.find import find_modules
from dcent.findings.replication.replicate import replicate
from dcent.model import Fit, edge_stability, fit, load, negative_control
from dcent.study import Study, read_study
from dcent.study.layers.join import join_layers
from dcent.version import __version__

__all__ = [
    "Fit",
    "InputError",
    "Study",
    "__version__",
    "compare_groups",
    "edge_stability",
    "enrich",
    "find_courses",
    "find_lags",
    "find_modules",
    "fit",
    "join_layers",
    "load",
    "negative_control",
    "read_study",
    "replicate",
]
