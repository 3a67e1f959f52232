"""One assay under two ids or spellings, as when a panel was revised between two batches."""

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
# What IL-6, IL 6 and IL6 differ in. Not the sign of CD4-CD8-, nor what parts two numbers.
_JOINT = re.compile(r"(?<=[^\W\d])[ _.-](?=\d)|(?<=[^\W\d])[ _](?=[^\W\d])")


def without_renumbered(measured: Measurements, reading: Reading) -> Measurements:
    """One feature for those of one name, protein and panel that differ in id or spelling, if no sample has two."""
    annotation = measured.annotation
    fields = {annotation_field(str(name)): name for name in annotation}
    if not np.isnan(measured.values[:1]).any():  # of such twins, every sample lacks one
        return measured
    ids = list(annotation[fields["assay_id"]]) if "assay_id" in fields else measured.names
    facts = [annotation[fields[field]] for field in ("uniprot", "panel", "unit") if field in fields]
    twins = defaultdict(list)
    for j, identity in enumerate(zip(measured.names, *facts, strict=True)):
        twins[tuple(_JOINT.sub("", _VERSION.sub("", str(cell))).casefold() for cell in identity)].append(j)
    first, values, merged = np.arange(len(measured.names)), measured.values, []
    for own in twins.values():
        name = measured.names[own[0]]
        if not name or len({ids[j] for j in own}) < 2:
            continue
        known = ~np.isnan(values[:, own])
        if known.sum(axis=1).max() == 1 and known.any(axis=0).all() and reading.sets_aside():
            values[:, own[0]], first[own] = np.fmax.reduce(values[:, own], axis=1), own[0]
            merged.append(f"{name} ({', '.join(str(ids[j]) for j in own)})")
    if not merged:
        return measured
    reading.tell(
        f"Read as one feature each, since no sample has more than one of its ids or spellings: {listing(merged)}. "
        "Its level may differ between the batches: bridge them, or adjust for the batch. To keep them apart, as "
        "earlier versions of DCENt did, use the option suspects."
    )
    kept = np.unique(first)
    joined = annotation.reindex(kept)
    for name in annotation.columns.intersection([LIMIT, BY_PLATE]):
        joined[name] = joined_limits(pd.Series(annotation[name].to_numpy(), first)).reindex(kept).to_numpy()
    return Measurements(values[:, kept], [measured.names[j] for j in kept], joined.reset_index(drop=True))
