"""The columns that describe the samples of several layers: one where the layers agree, and else one each."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from dcent.errors import listing
from dcent.notices import Notice
from dcent.study.cells.table import unique_names
from dcent.study.layers.samples import Matched
from dcent.study.study import Study


class Columns(NamedTuple):
    """`of_layer` gives each layer's columns: their names in `info`, by their names in the layer.

    `foreign` gives those that say nothing of it.
    """

    info: pd.DataFrame
    covariates: tuple[str, ...]
    of_layer: dict[str, dict[str, str]]
    foreign: dict[str, list[str]]
    notices: list[Notice]


def join_columns(layers: Mapping[str, Study], samples: Matched, taken: set[str]) -> Columns:
    given: dict[str, dict[str, pd.Series]] = {}
    for layer, study in layers.items():
        for name, cells in (
            dict(study.table[list(study.covariates)].items()) | dict(study.sample_info.items())
        ).items():
            cells = cells.set_axis(samples.rows[layer]).reindex(samples.keys.index)
            given.setdefault(name, {})[layer] = cells
    info: dict[str, pd.Series] = {}
    of_layer: dict[str, dict[str, str]] = {layer: {} for layer in layers}
    apart, of_subjects = [], []
    for name, versions in given.items():
        if (merged := _merged(list(versions.values()), samples.keys["subject"])) is None:
            apart.append(name)
            kept = [(f"{name} ({layer})", cells, [layer]) for layer, cells in versions.items()]
        else:
            kept = [(f"{name} (covariate)" if name in taken else name, merged, list(versions))]
        for wanted, cells, owners in kept:
            (new,) = unique_names([wanted], {*taken, *info})
            info[new] = cells
            of_subjects += [new] * (merged is not None and _describes_subjects(cells, samples.keys["subject"]))
            for layer in owners:
                of_layer[layer][name] = new
    covariates = tuple(dict.fromkeys(of_layer[layer][name] for layer in layers for name in layers[layer].covariates))
    foreign = {}
    for layer, rows in samples.rows.items():
        # What one file says of a subject holds for every layer, unless as a covariate it would cost this one samples.
        lent = [name for name in of_subjects if name not in covariates or info[name].iloc[rows].notna().all()]
        foreign[layer] = [name for name in info if name not in (*of_layer[layer].values(), *lent)]
    text = f"The layers do not agree on {listing(apart)}, so each layer keeps its own."
    notices = [Notice(text, "layers")] if apart else []
    for layer, study in layers.items():
        chosen = [of_layer[layer][name] for name in study.covariates]
        if more := [name for name in covariates if name not in (*chosen, *foreign[layer])]:
            notices.append(Notice(f"The covariates of other layers hold for {layer} too: {listing(more)}.", "layers"))
    return Columns(pd.DataFrame(info, samples.keys.index), covariates, of_layer, foreign, notices)


def _describes_subjects(cells: pd.Series, subjects: pd.Series) -> bool:
    """Whether no subject has two values."""
    return bool(cells.groupby(subjects.to_numpy()).nunique().max() <= 1)


def _merged(versions: list[pd.Series], subjects: pd.Series) -> pd.Series | None:
    """One column, unless the versions differ somewhere or cannot be compared anywhere."""
    if all(_describes_subjects(cells, subjects) for cells in versions):
        versions = [cells.groupby(subjects).transform("first") for cells in versions]
    if len(versions) == 1:
        return versions[0].where(versions[0].notna(), np.nan)
    side_by_side = pd.concat([cells.astype(object) for cells in versions], axis=1, ignore_index=True)
    known = side_by_side.notna().to_numpy()
    if known.sum(axis=1).max() < 2 or side_by_side.nunique(axis=1).max() > 1:
        return None
    first = pd.Series(side_by_side.to_numpy()[np.arange(len(known)), known.argmax(axis=1)])
    return first.where(first.notna(), np.nan).infer_objects()
