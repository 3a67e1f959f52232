"""Direct links: a ranking of the pairs by their correlation given all the other features."""

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.contrasts import View
from dcent.model.results.block import Block, best_connected, unthresholded
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.timeline import untested
from dcent.model.results.survival import survives
from dcent.model.running.tasks import Runner

MOST_FEATURES = 1500
QUICK_FEATURES = 500  # with more, it is long enough to be followed and stopped like a pass over all pairs
MOST_LINKS = 100_000
RIDGE = 0.7  # times features over independent values
LEAST_RIDGE = 0.01


def partial_correlations(correlation: Floats, ridge: float) -> Floats:
    """From a matrix that was estimated pair by pair, and so can have negative eigenvalues."""
    sizes, directions = np.linalg.eigh(correlation)
    precision = (directions / (np.maximum(sizes, 0) + ridge)) @ directions.T
    return -precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))


def _among(fitted: Fitted, view: View, features: Indices, runner: Runner) -> tuple[Block, Floats, Floats]:
    """The pairs of those features that vary, with their plain and their partial correlations."""
    visits = fitted.design.visits
    block = Block.of(fitted, features[fitted.estimate.first.varies(view)[features]], runner.part(runner.stage, 0, 0.6))
    rho = unthresholded(fitted, block.pairs, view)
    independent = len(visits.time) - visits.layers[1].stop if view.within_subjects else visits.subjects
    ridge = max(RIDGE * len(block.features) / independent, LEAST_RIDGE)
    runner.report(0.6)
    partial = partial_correlations(block.square(rho, 1), ridge)[block.row, block.column]
    runner.report(1)
    return block, rho, partial


def direct_links(fitted: Fitted, view: View, runner: Runner) -> pd.DataFrame:
    runner.report(0)
    features = best_connected(fitted, view, MOST_FEATURES)
    block, rho, partial = _among(fitted, view, features, runner)
    size = np.abs(partial).round(12)
    least = np.partition(size, -MOST_LINKS)[-MOST_LINKS] if len(size) > MOST_LINKS else 0
    order = np.flatnonzero((size >= least) & (size > 0))
    order = order[np.argsort(-size[order], kind="stable")[:MOST_LINKS]]
    table = fitted.table(block.pairs.source[order], block.pairs.target[order], partial=partial[order], rho=rho[order])
    table.attrs["note"] = ""
    if len(features) < len(fitted.features):
        table.attrs["note"] = f"Among the {len(features):,} best connected of {len(fitted.features):,} features."
    return table


def marked(fitted: Fitted, adjusted: Fitted, links: pd.DataFrame, view: View, runner: Runner) -> pd.DataFrame:
    """With `survives` and `partial_adjusted`, which is given the same features, and zero if one no longer varies."""
    features = adjusted.names.get_indexer(fitted.names[best_connected(fitted, view, MOST_FEATURES)])
    block, _, partial = _among(adjusted, view, features[features >= 0], runner)
    row, column = (adjusted.names[block.features].get_indexer(links[end]) for end in ("source", "target"))
    # A feature that is not among them is at -1, in the padding.
    after = np.pad(block.square(partial), (0, 1))[row, column]
    kept = survives(untested(links["partial"].to_numpy()), untested(after))
    return links.assign(survives=kept, partial_adjusted=after)
