"""How strong a module must be for the search to find it."""

import numpy as np

from dcent.findings.modules.candidates import candidates
from dcent.findings.modules.search import CUT
from dcent.findings.modules.similarity import similarity_of
from dcent.model.results.block import Block, best_connected, unthresholded
from dcent.model.results.fit import Fit, fitted_model

_SAMPLED = 100  # features


def least_rho(fit: Fit, kind: str) -> float:
    """The ρ at which a typical pair's evidence reaches the cut; NaN if no pair has any.

    It is a floor: a group above it must still beat the null copies, which a small one may not.
    """
    fitted = fitted_model(fit)
    view = fitted.view(kind)
    pairs = Block.of(fitted, best_connected(fitted, view, _SAMPLED, candidates(fitted, fit.study))).pairs
    evidence, rho = similarity_of(fitted, pairs, view), unthresholded(fitted, pairs, view)
    known = evidence != 0
    return float(CUT * np.median(rho[known] / evidence[known])) if known.any() else np.nan
