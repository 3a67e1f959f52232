"""The limits of detection in Olink's exports, as cells of the annotation."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.study.cells.table import Table
from dcent.study.cells.vocabulary import key
from dcent.study.detection import BY_PLATE, LIMIT, limit_text
from dcent.study.formats.common.rows import cells_of

_NAMES = ("platelod", "lod", "maxlod")  # a plate's own limit comes first


def wide_limits(table: Table, ids: str, above: pd.DataFrame, assays: list[str]) -> pd.DataFrame:
    """A column of the limits in the rows under the samples, if any. A plate's row names it in its panel's Plate ID."""
    labels = np.array([key(label) for label in cells_of(table, ids)])
    panels = above["Panel"] if "Panel" in above else pd.Series("", above.index)
    columns = {panels[name]: name for name in above.index if key(table.headers[name]) == "plateid"}
    found: dict[str, str] = {}
    for rows in (table.where(labels == name) for name in _NAMES if name in labels):
        plates = {panel: cells_of(rows, name) for panel, name in columns.items()}
        for assay, limits in zip(assays, rows.matrix(assays, strict=False).T, strict=True):
            own = plates.get(panels[assay]) or next(iter(plates.values()), [""] * len(rows))
            found[assay] = found.get(assay) or limit_text(zip(own, limits, strict=True))
    header = BY_PLATE if any("=" in text for text in found.values()) else LIMIT
    return pd.DataFrame({header: found} if any(found.values()) else {}, dtype=object)


def long_limits(table: Table, by_key: dict[str, str], values: str) -> Table | None:
    """The table with a column that has one cell an assay, if it gives limits in the units of `values`."""
    names: tuple[str, ...] = ("lodquant",) if key(values) != "npx" else ("lodnpx",)
    # Beside both quantities, a plain LOD could be of either.
    names = (*names, *_NAMES) if key(values) == "npx" or "npx" not in by_key else names
    limits = np.full(len(table), np.nan)
    for name in filter(by_key.__contains__, names):
        limits = np.where(np.isnan(limits), table.column(by_key[name]).numbers, limits)
    if np.isnan(limits).all():
        return None
    assays = table.column(by_key["olinkid"]).typed.codes
    plates = cells_of(table, by_key["plateid"]) if "plateid" in by_key else [""] * len(table)
    medians = pd.Series(limits).groupby([assays, np.array(plates, dtype=object)]).median()
    texts = {assay: limit_text(own.droplevel(0).items()) for assay, own in medians.groupby(level=0)}
    # One row of each assay carries its text, which may be long.
    cells, (distinct, first) = np.full(len(table), "", dtype=object), np.unique(assays, return_index=True)
    cells[first] = [texts[assay] for assay in distinct]
    positions = {**table.positions, BY_PLATE: len(table.names)}
    return replace(table.with_text(BY_PLATE, cells.tolist()), positions=positions)
