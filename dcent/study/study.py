"""A study: repeated measurements of many features, one row a sample."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.notices import Notice, as_notices
from dcent.study.names.labels import label_features

LAYER = "layer"  # the column of a joined study's annotation


@dataclass(frozen=True, eq=False)
class Repeats:
    """The rows that were averaged: for each its row in the study's table, its `sample_info` and its features."""

    rows: np.ndarray
    info: pd.DataFrame
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Study:
    """Measurements that are ready to fit. Treat the tables as read-only.

    Attributes:
        table: one row a sample: `subject` (text), `time`, the covariates, then the features (NaN where missing).
            No subject has two rows at one time.
        features: names, in the file's order.
        covariates: the columns of `table` that a fit adjusts for.
        sample_info: every column that describes the samples, whether a covariate or not, row for row with `table`.
        annotation: what the files say of each feature (`symbol`, `uniprot`, ...), indexed by feature.
        time_label: what to write on a time axis, such as "week".
        simulated: whether the values come from the simulator.
        notices: what was guessed, dropped or merged, in sentences.
        record: how the study was read and prepared, as plain JSON values.
    """

    table: pd.DataFrame = field(repr=False)
    features: list[str] = field(repr=False)
    covariates: tuple[str, ...] = ()
    sample_info: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    annotation: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    time_label: str = "time"
    simulated: bool = False
    notices: tuple[Notice, ...] = ()
    record: Mapping[str, Any] = field(default_factory=dict, repr=False)
    # So that a subset can be taken as if the file had held nothing else. A saved or prepared study has neither.
    _repeats: Repeats | None = field(default=None, repr=False)
    _ids_in_file: Mapping[str, str] = field(default_factory=dict, repr=False)
    # Where times came from dates, each subject's time zero in days since 1970. No date is ever saved.
    _first_dates: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notices", as_notices(self.notices, "study"))  # a program may give plain strings

    @cached_property
    def labels(self) -> dict[str, str]:
        """What a person reads for each feature, such as IL6 for P05231. No two are the same; features stay the keys."""
        return label_features(self.features, self.annotation, self.record.get("label"), "annotation" in self.record)

    @property
    def layers(self) -> pd.Series:
        """Each feature's layer, in a study from `join_layers`. It is empty for a study of one layer."""
        if "layers" not in self.record:
            return pd.Series([], pd.Index([], name="feature"), object, LAYER)
        return self.annotation[LAYER].reindex(pd.Index(self.features, name="feature"))

    def with_covariates(self, covariates: Sequence[str]) -> Study:
        """The same study, adjusted for these columns of `sample_info`."""
        chosen = tuple(dict.fromkeys(covariates))
        if chosen == self.covariates:
            return self
        if unknown := [name for name in chosen if name not in self.sample_info]:
            offered = listing(self.sample_info.columns) or "none"
            raise InputError(f"The study has no covariate {listing(unknown)}. Its covariates are: {offered}.")
        parts = [self.table[["subject", "time"]], self.sample_info[list(chosen)], self.table[self.features]]
        return replace(self, table=pd.concat(parts, axis=1), covariates=chosen)


def foreign_columns(study: Study, layer: str) -> list[str]:
    """The columns of a joined study's `sample_info` that say nothing of this layer, such as another's plate."""
    return study.record["layers"][layer]["foreign"]


def split_layers(study: Study) -> Iterator[tuple[str, Study]]:
    """Each layer of a joined study by itself, under the joined names. Its rows keep their labels."""
    for layer, own in study.layers.groupby(study.layers, sort=False):
        name, features = str(layer), list(own.index)
        rows, foreign = study.table[features].notna().any(axis=1).to_numpy(), foreign_columns(study, name)
        covariates = tuple(one for one in study.covariates if one not in foreign)
        told = (one for one in study.notices if one.startswith(f"{name}: "))
        part = replace(
            study,
            table=study.table.loc[rows, ["subject", "time", *covariates, *features]],
            features=features,
            covariates=covariates,
            sample_info=study.sample_info.reindex(study.table.index[rows]).drop(columns=foreign, errors="ignore"),
            notices=tuple(one.reworded(one.removeprefix(f"{name}: ")) for one in told),
            record=study.record["layers"][name],
        )
        if rows.any():
            yield name, part


def repeats_of(study: Study) -> Repeats | None:
    """For the package's own use, like `ids_in_file`. An attribute would be public."""
    return study._repeats  # noqa: SLF001


def first_dates(study: Study) -> Mapping[str, float]:
    return study._first_dates  # noqa: SLF001


def ids_in_file(study: Study) -> Mapping[str, str]:
    return study._ids_in_file  # noqa: SLF001
