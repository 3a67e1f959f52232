"""The columns that describe the edges of a network."""

import numpy as np
import pandas as pd

from dcent.model.adjusted.significance import p_value
from dcent.model.algebra.arrays import Indices, spans
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.curves import beside_tested
from dcent.model.results.ranking import Ranking
from dcent.model.results.survival import marked

DESCRIBED_AT_ONCE = 250_000
MOST_DESCRIBED = 10_000  # rows remembered of one edge table


def describe(fitted: Fitted, pairs: Pairs, view: View) -> dict[str, np.ndarray]:
    """The columns of an edge table."""
    rho = largest = fitted.estimate.correlation(pairs, view)
    columns, untested = {"rho": np.clip(rho, -1, 1)}, dict[str, np.ndarray]()
    if fitted.has_tests:
        tests = fitted.tests
        raw, z = tests.raw_correlation(pairs, view), tests.z(pairs, view)
        if view.needs_time:
            limits, untested = beside_tested(fitted, pairs, [view])
            low, high = limits[:, 0]
        else:
            low, high = tests.intervals(pairs, view)[0]
        largest = np.maximum(np.abs(rho), np.abs(raw))
        columns |= {"rho_raw": np.clip(raw, -1, 1), "ci_low": low, "ci_high": high}
        columns |= {"p": p_value(z), "q": fitted.discoveries(view).q_value(z)}
    columns["bounded"] = np.abs(largest) > 1 + 1e-9
    if fitted.has_tests:  # pages and files call another value rho, but this name means the same everywhere
        columns["rho_thresholded"] = columns["rho"]
    return columns | {name: values[0] for name, values in untested.items()}


def edge_table(
    fitted: Fitted, adjusted: Fitted | None, ranking: Ranking, view: View, fdr: float | None
) -> pd.DataFrame:
    """The table at any cut-off is the start of that at a lower one, so its first rows are described only once."""
    pairs = np.column_stack([ranking.source, ranking.target])
    known, rows = fitted.remember.get((view, fdr, "described")) or (pairs[:0], pd.DataFrame())
    shared = min(len(known), len(pairs))
    # Rankings from different passes could order two pairs differently, if their weights agree to the last digit.
    if not shared or not np.array_equal(known[:shared], pairs[:shared]):
        table = described(fitted, adjusted, pairs, view)
    elif shared == len(pairs):
        return rows.iloc[:shared].copy()
    else:
        table = pd.concat([rows, described(fitted, adjusted, pairs[shared:], view)], ignore_index=True)
    if len(table):
        first = slice(MOST_DESCRIBED)
        fitted.remember.put((view, fdr, "described"), (pairs[first].copy(), table.iloc[first].copy()))
    return table


def described(fitted: Fitted, adjusted: Fitted | None, pairs: Indices, view: View) -> pd.DataFrame:
    """The edge table of (n, 2) pairs, and whether they survive in the `adjusted` fit if there is one."""
    source, target = pairs.T
    # In order of source, so that a piece recomputes few of the tiles that are off the shortlist.
    order = np.argsort(source, kind="stable")
    pieces = [order[piece] for piece in spans(len(order), DESCRIBED_AT_ONCE)] or [order]
    parts = [describe(fitted, fitted.estimate.pairs(source[piece], target[piece]), view) for piece in pieces]
    back = np.argsort(order)
    table = fitted.table(source, target, **{name: np.concatenate([p[name] for p in parts])[back] for name in parts[0]})
    table = marked(fitted, adjusted.like(fitted), table, view) if adjusted else table
    if fitted.layers:
        layers = np.array(fitted.layers, dtype=object)
        return table.assign(source_layer=layers[source], target_layer=layers[target])
    return table


def weights(edges: pd.DataFrame, fdr: float | None) -> pd.Series:
    """The ρ by which edges were chosen and ranked: the raw one under a false discovery rate, else the thresholded."""
    return edges["rho" if fdr is None else "rho_raw"]
