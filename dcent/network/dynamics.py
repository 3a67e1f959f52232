"""How the marginal network changes with time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.kinds import MARGINAL
from dcent.model.results.choice import changing_edges, select, shortlisted
from dcent.model.results.fit import fitted_model
from dcent.model.results.marginal.changes import step_p_values
from dcent.model.results.marginal.curves import along
from dcent.model.results.marginal.timeline import degrees
from dcent.network.network import Selection, question
from dcent.network.significance import SIGNIFICANT

if TYPE_CHECKING:
    from dcent.model import Fit

CHANGES = ("reversed", "gained", "lost")
LEAST_CHANGE = 0.1  # of ρ between two times; a smaller step across the cut-off gains or loses nothing


def degree_over_time(
    fit: Fit,
    selection: Selection,
    features: Sequence[str] | None = None,
    top: int = 8,
    steps: int = 20,
    *,
    between: tuple[float, float] | None = None,
) -> pd.DataFrame:
    """`feature`, `time` and `degree` in the marginal network, at `steps` + 1 times that span the study.

    Without `features`, they are the `top` features with the highest degree at any time, highest first. `between`
    keeps only the times from its first to its second.
    """
    times, counts = degrees(fitted_model(fit).between(selection.layers), selection.cutoff, selection.fdr, steps)
    start, end = between or (-np.inf, np.inf)
    inside = (start <= times) & (times <= end)
    table = pd.DataFrame(
        counts[:, inside], pd.Index(fit.features, name="feature"), pd.Index(times[inside], name="time")
    )
    if features is None:
        peak = table.max(axis=1)
        features = list(peak[peak > 0].sort_values(ascending=False, kind="stable").index[:top])
    elif unknown := [name for name in features if name not in table.index]:
        raise InputError(f"The fit has no feature {listing(unknown)}. Choose among the fitted features.")
    chosen = table.loc[list(features)]
    places = pd.MultiIndex.from_product([chosen.index, chosen.columns])
    return pd.DataFrame({"degree": chosen.to_numpy().ravel()}, index=places).reset_index()


def significant_changes(fit: Fit) -> pd.DataFrame:
    """The rows of `Fit.changes` with q at most 0.05. It needs tests."""
    changes = fit.changes()
    return changes[changes["q"] <= SIGNIFICANT]


def turnover(fit: Fit, selection: Selection, t1: float, t2: float) -> pd.DataFrame:
    """The edges of the marginal network that differ between two times.

    The columns are `source`, `target`, `change`, and the edge's weight at each time, `rho_from` and `rho_to`, which
    is NaN where the pair is no edge. `change` is "reversed" (an edge at both times, of opposite signs), "gained" or
    "lost", and the rows come in that order, strongest first.

    Crossing the cut-off is not enough. The `difference`, ρ at `t2` less ρ at `t1`, must be 0.1 or more in size. Where
    the fit has tests, the pair's test of change must have q ≤ 0.05, and that of this one step a `p` ≤ 0.05. DCENt 1 and
    2 have no tests, so their list is untested.
    """
    fitted, count, index = fitted_model(fit), len(fit.features), pd.Index(fit.features)
    changing = significant_changes(fit) if fit.has_tests else None

    def by_pair(t: float) -> pd.Series:
        asked = question(fit, MARGINAL.key, selection, t)
        edges = changing_edges(fitted, asked) if shortlisted(fitted) else select(fitted, *asked)
        return pd.Series(edges.weight, index=edges.source.astype(int) * count + edges.target)

    weights = pd.DataFrame({"rho_from": by_pair(t1), "rho_to": by_pair(t2)})
    if changing is not None:
        keys = index.get_indexer(changing["source"]) * count + index.get_indexer(changing["target"])
        weights = weights[weights.index.isin(keys)]
    first, last = weights["rho_from"].to_numpy(), weights["rho_to"].to_numpy()
    change = np.select([first * last < 0, np.isnan(first), np.isnan(last)], [0, 1, 2], default=-1)
    source, target = np.divmod(weights.index.to_numpy(dtype=int)[change >= 0], count)
    table = pd.DataFrame({"change": change, "rho_from": first, "rho_to": last})[change >= 0].reset_index(drop=True)

    pairs, views = fitted.estimate.pairs(source, target), [fitted.view(MARGINAL.key, t) for t in (t1, t2)]
    course = fitted.estimate.course(pairs) if selection.fdr is None else fitted.tests.raw_course(pairs)
    table["difference"] = np.diff(along(fitted, course, pairs, views), axis=0)[0]
    table = table[table["difference"].abs() >= LEAST_CHANGE]
    if fit.has_tests:
        table = table.assign(p=step_p_values(fitted, pairs.take(table.index.to_numpy()), *views))
        table = table[table["p"] <= SIGNIFICANT]

    strength = (table["rho_to"].fillna(0) - table["rho_from"].fillna(0)).abs()
    table = table.iloc[np.lexsort((-strength, table["change"]))]
    rows, names = table.index.to_numpy(), np.array(fit.features, dtype=object)
    columns = {name: table[name].to_numpy() for name in table}
    columns["change"] = np.array(CHANGES, dtype=object)[columns["change"]]
    return pd.DataFrame({"source": names[source[rows]], "target": names[target[rows]], **columns})
