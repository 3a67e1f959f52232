"""Whether an edge is still there once the causes that a fit left in are removed."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import Floats, Indices, Mask, spans
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.estimate import Pairs
from dcent.model.results.block import unthresholded
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.timeline import Timeline, estimates_along, untested

LEAST_KEPT = 2 / 3  # of its evidence, as in the notices of causes
PAIRS_AT_ONCE = 250_000

# ρ before thresholding, the evidence (|z|, or without tests |ρ|), and whether q ≤ 0.05.
Estimates = tuple[Floats, Floats, Mask]


def survives(before: Estimates, after: Estimates) -> Mask:
    """It keeps its sign, and is significant or keeps most of its evidence.

    Significance alone would not do: an edge near the threshold crosses it with any change of the model.
    """
    (rho, evidence, _), (adjusted, left, is_significant) = before, after
    return (rho * adjusted > 0) & (is_significant | (left > LEAST_KEPT * evidence))


def marked(fitted: Fitted, adjusted: Fitted, table: pd.DataFrame, view: View) -> pd.DataFrame:
    """A table of pairs with `survives` and `rho_adjusted`. Both fits have the same samples, and so the same views."""
    source, target = (fitted.positions(table[end].tolist()) for end in ("source", "target"))
    ends = np.minimum(source, target), np.maximum(source, target)
    before, after = (_of_pairs(one, fitted, *ends, partial(_estimates, one, view)) for one in (fitted, adjusted))
    return table.assign(survives=survives(before, after), rho_adjusted=after[0])


def survives_along(fitted: Fitted, adjusted: Fitted, timeline: Timeline) -> Mask:
    """(pairs, times) of a timeline of `fitted`."""
    ends, times = (timeline.source, timeline.target), timeline.times
    return survives(
        *(_of_pairs(one, fitted, *ends, partial(estimates_along, one, times), len(times)) for one in (fitted, adjusted))
    )


def _estimates(fitted: Fitted, view: View, pairs: Pairs) -> Estimates:
    rho = unthresholded(fitted, pairs, view)
    if not fitted.has_tests:
        return untested(rho)
    z = fitted.tests.z(pairs, view)
    return rho, z, z >= fitted.discoveries(view).critical(USUAL_RATE)


def _of_pairs(
    fitted: Fitted, named_in: Fitted, source: Indices, target: Indices, ask: Callable[[Pairs], Estimates], *times: int
) -> Estimates:
    """Only these pairs are solved. ρ is NaN where the adjustment left too little of a feature to fit it."""
    place = fitted.names.get_indexer(named_in.names)
    source, target = place[source], place[target]
    rho, evidence, significant = untested(np.full((len(source), *times), np.nan))
    known = np.flatnonzero((source >= 0) & (target >= 0))
    # In order of source, so that a piece recomputes few of the tiles that are off the shortlist.
    known = known[np.argsort(source[known], kind="stable")]
    for piece in spans(len(known), PAIRS_AT_ONCE):
        rows = known[piece]
        rho[rows], evidence[rows], significant[rows] = ask(fitted.estimate.pairs(source[rows], target[rows]))
    return rho, evidence, significant
