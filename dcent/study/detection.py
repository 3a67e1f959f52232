"""Limits of detection, and the share of each feature's values that lie below them.

The annotation has a feature's limit in the file's units, or one a plate, as in "P1=0.3;P2=0.5". A transform loses
those units, so a preparation leaves the share in the annotation.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from dcent.errors import listing
from dcent.notices import Notice, Weight
from dcent.study.cells.spelling import number_text
from dcent.study.cells.vocabulary import key
from dcent.study.study import Study

# The word "id" keeps a column that holds the plates' names from being taken for the features' labels.
LIMIT, BY_PLATE, SHARE = "lod", "lod_by_plate_id", "share_below_lod"
MOST_BELOW = 0.5


def share_below_detection(study: Study, rows: np.ndarray | None = None) -> pd.Series:
    """Of each feature's measured values, or of those in the mask `rows`, the share at or below its limit.

    It is NaN where no limit is known. A value at the limit counts, since exports may put it in place of lower ones.
    """
    limits = _limits_from_shares(study) if _is_transformed(study) else _limits(study)
    shares = pd.Series(np.nan, pd.Index(study.features, name="feature"))
    if limits:
        rows = np.ones(len(study.table), dtype=bool) if rows is None else rows
        values = study.table[list(limits)].to_numpy(dtype=float).T
        below = pd.Series([np.count_nonzero(rows & (x <= at)) for x, at in zip(values, limits.values(), strict=True)])
        shares[list(limits)] = (below / (rows & ~np.isnan(values)).sum(axis=1)).to_numpy()
    return shares


def undetected(study: Study) -> list[str]:
    """The features most of whose values are below their limit."""
    shares = share_below_detection(study)
    return list(shares.index[shares > MOST_BELOW])


def detection_notices(study: Study) -> list[Notice]:
    if not (names := undetected(study)):
        return []
    text = (
        f"Most values are below the limit of detection in {len(names):,} of {len(study.features):,} assays: "
        f"{listing(names, 20)}. Such an assay reads its plate's background, so its edges may be no biology. "
        "The filter of undetected assays leaves them out."
    )
    return [Notice(text, "below-detection", Weight.WARNING, findings=("edges",))]


def limit_notices(study: Study, given: pd.DataFrame) -> list[Notice]:
    """Why limits that an annotation gives cannot be used."""
    cells = _cells(given)
    if len(cells) and _is_transformed(study):
        text = "The limits of detection were not used: the values are transformed already. Give them when reading."
    elif unread := [name for name, cell in cells.items() if not _parsed(cell)]:
        text = f"These features' limits of detection are no numbers, and were not used: {listing(unread)}."
    else:
        return []
    return [Notice(text, "unused-limits")]


def limit_text(limits: Iterable[tuple[str, float]]) -> str:
    """A cell of the annotation, from (plate, limit). The plate may be empty."""
    known = {_plate(plate): number for plate, number in limits if np.isfinite(number)}
    if len(known) > 1 and len(set(known.values())) == 1:
        known = {"": known.popitem()[1]}
    return ";".join(f"{plate}={float(number)!r}".removeprefix("=") for plate, number in known.items())


def joined_limits(cells: pd.Series) -> pd.Series:
    """One cell for each feature of the index, from those of several files."""
    return cells.dropna().astype(object).groupby(level=0).agg(lambda own: ";".join(dict.fromkeys(own)))


def _is_transformed(study: Study) -> bool:
    steps = [*study.record.get("earlier_preparations", []), study.record.get("preparation", {})]
    return "layers" in study.record or any("transform" in step for step in steps)


def _cells(annotation: pd.DataFrame) -> dict[str, object]:
    """Of several such columns the last counts, since the user's annotation follows the export's."""
    columns = [cells for name, cells in annotation.items() if key(str(name)) in (LIMIT, key(BY_PLATE))]
    return {str(feature): cell for cells in columns for feature, cell in cells.dropna().items()}


def _parsed(cell: object) -> list[tuple[str, float]]:
    limits = []
    for plate, _, number in (part.rpartition("=") for part in str(cell).split(";")):
        with suppress(ValueError):
            limits.append((plate.strip(), float(number.replace(",", "."))))
    return [(plate, number) for plate, number in limits if np.isfinite(number)]


def _plate(label: object) -> str:
    return number_text(label) if isinstance(label, float) else str(label).replace(";", ",").strip()


def _limits(study: Study) -> dict[str, float | np.ndarray]:
    """One limit, or one a sample. A sample whose plate is not known has the median of the plates' limits."""
    cells, limits = _cells(study.annotation), {}
    # Each panel may have a column of plates of its own.
    columns = (column for name, column in study.sample_info.items() if cells and "plate" in key(str(name)))
    plates = [pd.factorize(column.astype(object).map(_plate)) for column in columns]
    for feature in study.features:
        if given := _parsed(cells.get(feature)):
            named, median = dict(given), float(np.median([number for _, number in given]))
            options = [np.array([named.get(plate, np.nan) for plate in labels])[codes] for codes, labels in plates]
            limits[feature] = np.nan_to_num(min(options, key=lambda at: np.isnan(at).sum(), default=median), nan=median)
    return limits


def _limits_from_shares(study: Study) -> dict[str, float | np.ndarray]:
    """The lowest of the transformed values are taken for those that were below the limit."""
    limits: dict[str, float | np.ndarray] = {}
    for feature, share in study.annotation.get(SHARE, pd.Series()).reindex(study.features).dropna().items():
        values = np.sort(study.table[feature].dropna())
        limits[feature] = np.append(-np.inf, values)[round(share * len(values))]
    return limits
