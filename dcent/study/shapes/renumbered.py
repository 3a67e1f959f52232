"""One assay under two ids, as when a panel was revised between two batches."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from dcent.errors import listing
from dcent.study.cells.vocabulary import annotation_field
from dcent.study.choices.decisions import Reading
from dcent.study.detection import BY_PLATE, LIMIT, joined_limits
from dcent.study.files.layout import Measurements

_VERSION = re.compile(r"\s*\(v\.?\s*\d+\)")


def without_renumbered(measured: Measurements, reading: Reading) -> Measurements:
    """One feature for those of one name, protein and panel that differ in their id, if no sample has two of them."""
    annotation = measured.annotation
    fields = {annotation_field(str(name)): name for name in annotation}
    if "assay_id" not in fields or len(set(measured.names)) == len(measured.names):
        return measured
    facts = [annotation[fields[field]] for field in ("uniprot", "panel", "unit") if field in fields]
    twins = defaultdict(list)
    for j, identity in enumerate(zip(measured.names, *facts, strict=True)):
        twins[tuple(_VERSION.sub("", str(cell)) for cell in identity)].append(j)
    first, values, merged = np.arange(len(measured.names)), measured.values, []
    for (name, *_), own in twins.items():
        known = ~np.isnan(values[:, own]) if name and len(own) > 1 else None
        if known is not None and known.sum(axis=1).max() == 1 and known.any(axis=0).all():
            values[:, own[0]], first[own] = np.fmax.reduce(values[:, own], axis=1), own[0]
            merged.append(f"{name} ({', '.join(map(str, annotation[fields['assay_id']].iloc[own]))})")
    if not merged:
        return measured
    reading.tell(
        f"Read as one feature each, since no sample has the assay under more than one of its ids: {listing(merged)}. "
        "Its level may differ between the batches: bridge them, or adjust for the batch. Earlier versions of DCENt "
        "made a feature of each id."
    )
    kept = np.unique(first)
    joined = annotation.iloc[kept].copy()
    for name in annotation.columns.intersection([LIMIT, BY_PLATE]):
        joined[name] = joined_limits(pd.Series(annotation[name].to_numpy(), first)).reindex(kept).to_numpy()
    return Measurements(values[:, kept], [measured.names[j] for j in kept], joined.reset_index(drop=True))
