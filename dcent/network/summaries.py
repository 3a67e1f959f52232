"""Tables that sum up a fit's networks: one row a feature, or one row a cut-off."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.kinds import KINDS, MARGINAL
from dcent.model.results.choice import shortlisted
from dcent.model.results.fit import fitted_model
from dcent.network.centrality import hubs
from dcent.network.communities import find_communities
from dcent.network.network import Network, Selection, build_network, question
from dcent.network.placement.positions import layout_questions
from dcent.network.significance import SIGNIFICANT

if TYPE_CHECKING:
    from dcent.model import Fit
    from dcent.model.results.choice import Question


def first_questions(fit: Fit, selection: Selection) -> list[Question]:
    """All that the pictures and tables of a selection ask a fit for, so that one pass can serve them."""
    selections = [selection]
    if fit.has_tests and (selection.fdr is None or selection.fdr > SIGNIFICANT):
        selections.append(replace(selection, fdr=SIGNIFICANT))
    # Where a network at one time says nothing of the others, it has no place here.
    kinds = (*fit.kinds, MARGINAL.key) if shortlisted(fitted_model(fit)) else fit.kinds
    return [*(question(fit, kind, one, fit.origin) for kind in kinds for one in selections), *layout_questions(fit)]


def node_table(fit: Fit, selection: Selection) -> pd.DataFrame:
    """One row a feature, in the fit's order.

    The columns are `feature`; the study's annotation; for each static network `slope_degree`, `slope_strength`,
    `slope_betweenness`, `slope_module` and their like; then the feature's own fit. `slope_module` is the feature's
    Louvain community, and not one of the tested modules of `find_modules`. `attrs["notes"]` lists the networks whose
    betweenness is an estimate, in sentences.
    """
    return nodes_of(fit, (build_network(fit, kind, selection) for kind in fit.kinds))


def nodes_of(fit: Fit, networks: Iterable[Network]) -> pd.DataFrame:
    """The `node_table` of static networks that are at hand, and may have been cut down."""
    index = pd.Index(fit.features, name="feature")
    parts, notes = [], []
    for network in networks:
        kind = network.kind
        central = hubs(network).drop(columns="layer", errors="ignore")  # the annotation has it
        if note := central.attrs.pop("note"):
            notes.append(f"{KINDS[kind].name.capitalize()} network: {note}")
        parts.append(central.reindex(index).assign(module=find_communities(network)).add_prefix(f"{kind}_"))
    results = pd.concat([*parts, fit.feature_table.reindex(index)], axis=1)
    annotation = fit.study.annotation.drop(columns=["feature", *results.columns], errors="ignore").reindex(index)
    table = pd.concat([annotation, results], axis=1).rename_axis("feature").reset_index()
    table.attrs["notes"] = notes
    return table


def cutoff_curve(fit: Fit, kind: str, selection: Selection, t: float | None = None) -> pd.DataFrame:
    """`cutoff` from 0 to 1 in hundredths, with the `edges` and the linked `features` that each would leave.

    The selection's false discovery rate holds throughout; its cut-off is not used.
    """
    return sizes_by_cutoff(build_network(fit, kind, replace(selection, cutoff=0.0), t))


def sizes_by_cutoff(network: Network) -> pd.DataFrame:
    """The `cutoff_curve` of a network that was built without a cut-off."""
    size = np.abs(network.weights)
    strongest = np.zeros(len(network.features))
    for end in network.ends:
        np.maximum.at(strongest, end, size)
    cutoffs = np.arange(101) / 100

    def above(values: np.ndarray) -> np.ndarray:
        return len(values) - np.searchsorted(np.sort(values), cutoffs, side="right")

    return pd.DataFrame({"cutoff": cutoffs, "edges": above(size), "features": above(strongest)})
