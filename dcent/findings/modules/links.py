"""The links within a module, and between modules."""

import numpy as np
import pandas as pd

from dcent.findings.modules.find import LEVEL, Modules
from dcent.findings.modules.traits import reported_modules
from dcent.model.results.block import Block, unthresholded
from dcent.model.results.fit import fitted_model

MOST_RELATED = 15  # leading members that stand for a module
MOST_LINKED = 200


def module_relations(modules: Modules) -> pd.DataFrame:
    """The mean signed ρ between the leading members of each two `reported_modules`, and within each on the diagonal."""
    names, fitted = reported_modules(modules), fitted_model(modules.fit)
    leading = modules.members[modules.members["module"].isin(names)].groupby("module").head(MOST_RELATED)
    if not names:
        return pd.DataFrame()
    block = Block.of(fitted, fitted.positions(list(leading["feature"])))
    rho = block.square(unthresholded(fitted, block.pairs, fitted.view(modules.kind)))
    inside = leading["module"].to_numpy()[:, None] == np.array(names)
    signed, sizes = inside * leading[["sign"]].to_numpy(), inside.sum(axis=0)
    return pd.DataFrame(signed.T @ rho @ signed / (np.outer(sizes, sizes) - np.diag(sizes)), names, names)


def module_links(modules: Modules, name: str, per_member: int = 3) -> pd.DataFrame:
    """source, target, weight, significant: each member's strongest links within the module, and no others.

    `weight` is ρ before thresholding, and `significant` says that the pair has q ≤ 0.05 by itself. Of a module with
    over 200 members, the leading ones are used.
    """
    fitted, members = fitted_model(modules.fit), modules.members[modules.members["module"] == name].head(MOST_LINKED)
    view, block = fitted.view(modules.kind), Block.of(fitted, fitted.positions(list(members["feature"])))
    rho, signs = unthresholded(fitted, block.pairs, view), members["sign"].to_numpy()
    agreeing = block.square(rho) * np.outer(signs, signs)
    best = np.zeros_like(agreeing, dtype=bool)
    np.put_along_axis(best, np.argsort(-agreeing, axis=1, kind="stable")[:, :per_member], True, axis=1)
    chosen = np.flatnonzero(((best | best.T) & (agreeing > 0))[block.row, block.column])
    ends = np.sort([block.row[chosen], block.column[chosen]], axis=0)
    chosen = chosen[np.lexsort([*ends[::-1], -np.abs(rho[chosen])])]
    source, target, significant = block.pairs.source[chosen], block.pairs.target[chosen], np.zeros(len(chosen), bool)
    if fitted.has_tests:
        significant = fitted.tests.z(fitted.tests.pairs(source, target), view) >= fitted.discoveries(view).critical(
            LEVEL
        )
    return fitted.table(source, target, weight=rho[chosen], significant=significant)
