"""Direct links: a ranking of the pairs by their correlation given all the other features."""

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.contrasts import View
from dcent.model.results.block import Block, best_connected, unthresholded
from dcent.model.results.fitted import Fitted

MOST_FEATURES = 1500
MOST_LINKS = 100_000
RIDGE = 0.7  # times features over independent values
LEAST_RIDGE = 0.01


def partial_correlations(correlation: Floats, ridge: float) -> Floats:
    """From a matrix that was estimated pair by pair, and so can have negative eigenvalues."""
    sizes, directions = np.linalg.eigh(correlation)
    precision = (directions / (np.maximum(sizes, 0) + ridge)) @ directions.T
    return -precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))


def direct_links(fitted: Fitted, view: View) -> pd.DataFrame:
    features, visits = best_connected(fitted, view, MOST_FEATURES), fitted.design.visits
    block = Block.of(fitted, features[fitted.estimate.first.varies(view)[features]])
    rho = unthresholded(fitted, block.pairs, view)
    independent = len(visits.time) - visits.layers[1].stop if view.within_subjects else visits.subjects
    ridge = max(RIDGE * len(block.features) / independent, LEAST_RIDGE)
    partial = partial_correlations(block.square(rho, 1), ridge)[block.row, block.column]
    size = np.abs(partial).round(12)
    order = np.argsort(-size, kind="stable")[: min(MOST_LINKS, np.count_nonzero(size))]
    table = fitted.table(block.pairs.source[order], block.pairs.target[order], partial=partial[order], rho=rho[order])
    table.attrs["note"] = ""
    if len(features) < len(fitted.features):
        table.attrs["note"] = f"Among the {len(features):,} best connected of {len(fitted.features):,} features."
    return table
