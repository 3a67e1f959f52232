"""Which edges are significant, in a network that was not chosen by significance."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import pairs_among
from dcent.model.results.between import Layers
from dcent.model.results.support import leads
from dcent.network.network import Network, Selection, build_network

if TYPE_CHECKING:
    from dcent.model import Fit

SIGNIFICANT = 0.05
# Every q is at most one, so this rate chooses by the unthresholded ρ alone.
FDR_OFF = 1.0
# Beyond this q, most pairs on a list may be false, so that none of them is a lead.
LEAD_RATE = 0.5


def usual_selection(fit: Fit) -> Selection:
    """Where the dashboard starts: at the significant edges, if the fit has tests."""
    return Selection(fdr=SIGNIFICANT if fit.has_tests else None)


def controls_fdr(selection: Selection) -> bool:
    """Whether an edge has to pass a test."""
    return selection.fdr is not None and selection.fdr < FDR_OFF


def unproven_leads(fit: Fit, kind: str, count: int, layers: Layers = None) -> pd.DataFrame:
    """The pairs of a static network with the smallest p and q ≤ 0.5, as an edge table; none if any is significant."""
    if not fit.has_tests or kind not in fit.kinds:
        return pd.DataFrame()
    table = leads(fit, kind, count, layers)
    return table[(table["q"] <= LEAD_RATE) & (table["q"].min() > SIGNIFICANT)]


def is_significant(fit: Fit, network: Network, cutoff: float, layers: Layers = None) -> np.ndarray:
    """For each edge of a network that was built at this cut-off, whether q is at most 0.05. It needs tests."""
    # Thresholding only shrinks ρ, so a significant edge of either kind of selection passes the cut-off here too.
    passing = build_network(fit, network.kind, Selection(cutoff, SIGNIFICANT, layers), network.t)
    return pairs_among(network.ends, passing.ends)
