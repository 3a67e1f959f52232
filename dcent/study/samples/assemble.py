"""Measurements and their samples to a Study: repeats averaged, gaps counted, names kept apart."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.notices import Notice, Weight
from dcent.study.cells.spelling import number_text
from dcent.study.cells.table import unique_names
from dcent.study.cells.vocabulary import holds_values
from dcent.study.choices.decisions import Reading, counted
from dcent.study.files.layout import Measurements
from dcent.study.samples.codes import blank_codes_in_features
from dcent.study.samples.covariates import describe
from dcent.study.samples.describe import Samples
from dcent.study.samples.features import name_features
from dcent.study.samples.non_features import features_only
from dcent.study.samples.summaries import KEEP, blank_imputed, carried_forward
from dcent.study.study import Repeats, Study

_CHANGES_STUDY = re.compile(r"option (suspects|controls|ids|missing|rank)\b|by their order")


def assemble(measured: Measurements, samples: Samples, reading: Reading) -> Study:
    """The study, in the file's order. Its features are one block, which is `measured.values` itself if that can be."""
    if samples.overruled:
        differing = listing(column.name for column in samples.overruled)
        reading.tell(f"The two files disagree on {differing}. The sample sheet's values were used.")
    described = describe(samples.columns, samples.reasons, reading)
    blank_imputed(measured, samples.columns, reading)
    measured, technical = features_only(measured, reading)
    described |= zip(unique_names(list(technical), described), technical.values(), strict=True)
    annotation = name_features(measured, reading)
    features = list(annotation.index)
    taken = {"subject", "time", *features}
    wanted = [f"{name} (covariate)" if name in taken else name for name in described]
    names = dict(zip(described, unique_names(wanted, taken), strict=True))
    keys = {"subject": np.asarray(samples.subjects, dtype=object), "time": samples.times}
    info = pd.DataFrame(keys | {names[name]: cells for name, cells in described.items()})
    lows, highs = np.fmin.reduce(measured.values, axis=0), np.fmax.reduce(measured.values, axis=0)
    blank_codes_in_features(lambda j: measured.values[:, j], lows, highs, features, reading)
    values, info = _without_empty(measured.values, info, reading)
    values, info = _without_copies(values, info, reading)
    ids = {names[c.name] for c in samples.columns if reading.roles[c.file, c.name][0] == "sample"}
    values, info, repeats = _averaged(values, info, ids, reading)
    if repeats and len(features) <= 2 and (lone := listing(name for name in features if holds_values(name))):
        reading.tell(
            f"If {lone} holds several features' values, the file lacks a column that names each row's feature."
        )
    if gaps := int(np.count_nonzero(np.isnan(values))):
        verb = "is" if gaps == 1 else "are"
        reading.tell(f"{gaps:,} of {values.size:,} values {verb} missing ({100 * gaps / values.size:.2g}%).")
    if unknown := [name for name in reading.covariates if name not in names]:
        offered = listing(names) or "none"
        raise InputError(f"The column {listing(unknown)} cannot be a covariate. The covariates are: {offered}.")
    covariates = tuple(dict.fromkeys(names[name] for name in reading.covariates))
    table = pd.DataFrame(values, columns=features, copy=False)
    for position, name in enumerate(("subject", "time", *covariates)):
        table.insert(position, name, info[name])
    sample_info = info.drop(columns=["subject", "time"])
    return Study(
        table,
        features,
        covariates,
        sample_info,
        annotation,
        samples.time_label,
        notices=tuple(map(_weighed, reading.notices)),
        record={"averaged_over": differ} if repeats and (differ := _differing(repeats)) else {},
        _repeats=repeats,
        _ids_in_file=samples.ids_in_file,
        _first_dates={} if samples.dates is None else pd.Series(samples.dates).groupby(keys["subject"]).min().to_dict(),
    )


def _visits(info: pd.DataFrame) -> list[str]:
    pairs = info[["subject", "time"]].drop_duplicates().itertuples(index=False)
    return [f"{subject} at {number_text(round(time, 4))}" for subject, time in pairs]


def _without_empty(values: np.ndarray, info: pd.DataFrame, reading: Reading) -> tuple[np.ndarray, pd.DataFrame]:
    empty = np.isnan(values[:, :20]).all(axis=1)
    empty[empty] = np.isnan(values[empty]).all(axis=1)
    if empty.all():
        raise InputError("Every measurement is missing. Check the file, and the roles of its columns.")
    if not empty.any():
        return values, info
    reading.tell(f"Left out {counted(int(empty.sum()), 'sample')} with no measurement.", _visits(info[empty]))
    return values[~empty], info[~empty].reset_index(drop=True)


def _without_copies(values: np.ndarray, info: pd.DataFrame, reading: Reading) -> tuple[np.ndarray, pd.DataFrame]:
    copies = carried_forward(values, pd.factorize(info["subject"])[0], info["time"].to_numpy())
    if not copies.any() or not reading.sets_aside():
        return values, info
    reading.tell(
        f"Set aside {counted(int(copies.sum()), 'sample')} with the very values of the subject's previous visit, as if "
        f"carried forward or copied. {KEEP}",
        _visits(info[copies]),
    )
    return values[~copies], info[~copies].reset_index(drop=True)


def _averaged(
    values: np.ndarray, info: pd.DataFrame, ids: set[str], reading: Reading
) -> tuple[np.ndarray, pd.DataFrame, Repeats | None]:
    repeated = info.duplicated(["subject", "time"], keep=False).to_numpy()
    if not repeated.any():
        return values, info, None
    visits = info.groupby(["subject", "time"], sort=False)
    groups = visits.ngroup().to_numpy()
    repeats = Repeats(groups[repeated], info[repeated].iloc[:, 2:].reset_index(drop=True), values[repeated])
    differ = [name for name in _differing(repeats, gaps_count=False) if name not in ids]
    caution = f" They differ in {listing(differ)}: check that they are repeats. The first's was kept." if differ else ""
    where = _visits(info[repeated])
    reading.tell(f"Averaged samples of one subject at one time, at {counted(len(where), 'visit')}.{caution}", where)
    merged = values[np.unique(groups, return_index=True)[1]]
    means = pd.DataFrame(repeats.values, copy=False).groupby(repeats.rows).mean()
    merged[means.index] = means.to_numpy()
    first = visits.first().reset_index()
    return merged, first.where(first.notna(), np.nan), repeats


def _differing(repeats: Repeats, *, gaps_count: bool = True) -> list[str]:
    return [name for name in repeats.info if repeats.info[name].groupby(repeats.rows).nunique(not gaps_count).max() > 1]


def _weighed(text: str) -> Notice:
    """A guess weighs more if the option that corrects it changes who or what is fitted; most, if it splits subjects."""
    weight = Weight.CAUTION if _CHANGES_STUDY.search(text) else Weight.NOTE
    return Notice(text, "reading", Weight.WARNING if "option split_by" in text else weight, findings=["study"])
