"""A model's network beside a reference network: what they share, and whether that is more than chance."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dcent.errors import counted
from dcent.network.network import Network
from dcent.network.overlap import Overlap, overlap
from dcent.network.reference.reference import Reference, ReferenceFilter

STATUSES = ("both", "model_only", "reference_only")
NOT_LOOKED_UP, SAME_PROTEIN = "a feature could not be looked up", "two assays of one protein"


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two networks on the same features. Treat the tables as read-only.

    Attributes:
        model: the model's network, whole.
        reference: the reference's links that pass the filter, with the score as their weight.
        table: `source`, `target`, `rho`, `reference_score` and `status`, which is "both", "model_only" or
            "reference_only". `rho` and the score are NaN where the pair is no edge of that network, and
            the score also where the file gives none.
        unknown: `source`, `target`, `rho` and `reason` of the model's edges that the reference cannot judge. They
            are in neither `table` nor `statistics`.
        unknown_features: those that the reference cannot speak of.
        hubs: indexed by feature: `model_degree`, `reference_degree` and `shared_degree` (NA if unknown), and the
            feature's `model_rank` and `reference_rank` by degree (NA if it has no edge); the hubs of both first.
    """

    model: Network
    reference: Network
    table: pd.DataFrame = field(repr=False)
    unknown: pd.DataFrame = field(repr=False)
    unknown_features: list[str] = field(repr=False)
    hubs: pd.DataFrame = field(repr=False)
    statistics: Overlap

    def summary(self) -> str:
        """The result in a few sentences."""
        found = self.statistics
        text = (
            f"Among the {counted(found.features, 'feature')} that could be compared, the model has "
            f"{counted(found.model_edges, 'edge')} and the reference {found.reference_edges:,}."
        )
        if found.model_edges and found.reference_edges:
            text += (
                f" They share {found.shared:,} ({found.jaccard:.1%} of the edges of either, the Jaccard index), "
                f"where chance would give {found.expected:,.1f} "
                f"(p = {found.p:.2g} from {found.shuffles:,} shuffles of the names)."
            )
        if len(self.unknown):
            text += f" The reference cannot judge {len(self.unknown):,} more of the model's edges."
        return text


def compare(network: Network, reference: Reference, chosen: ReferenceFilter | None = None) -> Comparison:
    """Set a model's network against the links of a reference that pass the filter. Signs play no part."""
    chosen = chosen or ReferenceFilter()
    count = len(network.features)
    known = reference.covers(network.features, chosen)
    theirs = reference.network(network.features, chosen)
    twins = pd.Index(reference.positions(network.features)).get_indexer(reference.same_protein.ravel()).reshape(-1, 2)
    twins = twins[((twins >= 0) & known[twins]).all(axis=1)]

    our_keys, their_keys = _keys(*network.ends, count), _keys(*theirs.ends, count)
    looked_up = known[network.ends[0]] & known[network.ends[1]]
    judged = looked_up & ~our_keys.isin(_keys(twins[:, 0], twins[:, 1], count))
    match = their_keys.get_indexer(our_keys)
    shared, theirs_alone = match >= 0, ~their_keys.isin(our_keys)

    ours = network.links.astype({"source": object, "target": object}).rename(columns={"weight": "rho"})
    parts = [
        ours[shared].assign(reference_score=theirs.weights[match[shared]]),
        ours[judged & ~shared],
        theirs.links[theirs_alone]
        .astype({"source": object, "target": object})
        .rename(columns={"weight": "reference_score"}),
    ]
    table = pd.concat(parts, ignore_index=True).assign(status=np.repeat(STATUSES, list(map(len, parts))))
    if not reference.score_name:
        table["reference_score"] = np.nan
    unknown = ours[~judged].assign(reason=np.where(looked_up[~judged], SAME_PROTEIN, NOT_LOOKED_UP))

    place = np.cumsum(known) - 1
    statistics = overlap(
        place[np.column_stack(network.ends)[judged]], place[np.column_stack(theirs.ends)], int(known.sum()), len(twins)
    )
    unknown_features = [name for name, is_known in zip(network.features, known, strict=True) if not is_known]
    hubs = _hubs(network, theirs, Network(network.features, network.links[shared]), known)
    return Comparison(network, theirs, table, unknown.reset_index(drop=True), unknown_features, hubs, statistics)


def with_model_columns(table: pd.DataFrame, add: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
    """Rows of a comparison, with the columns that `add` gives to the model's edges. The other rows have none."""
    added = add(table.loc[table["rho"].notna(), ["source", "target"]]).drop(columns=["source", "target"])
    return table.join(added.astype(dict.fromkeys(added.select_dtypes(bool), "boolean")))


def _keys(one: np.ndarray, other: np.ndarray, count: int) -> pd.Index:
    return pd.Index(np.minimum(one, other).astype(np.int64) * count + np.maximum(one, other))


def _hubs(ours: Network, theirs: Network, shared: Network, known: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "model_degree": ours.degree(),
            "reference_degree": theirs.degree().where(known),
            "shared_degree": shared.degree().where(known),
        }
    )
    for side in ("model", "reference"):
        degree = table[f"{side}_degree"]
        table[f"{side}_rank"] = degree.where(degree > 0).rank(ascending=False, method="min")
    best_rank = table[["model_rank", "reference_rank"]].min(axis=1)
    return table.iloc[np.lexsort((-table["model_degree"], best_rank))].astype("Int64")
