"""A table with what its format says of it, and the measurements that are taken from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.study.cells.column import not_a_number
from dcent.study.cells.spelling import number_text
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading

_HUGE = 1e300  # as good as infinite: a sum of such values overflows


@dataclass(frozen=True, eq=False)
class Layout:
    """What is known of a table before any guess.

    Attributes:
        roles: the roles that the format fixes. The user's own come first.
        annotation: of the columns that are features.
        lists_features: whether `roles` has every feature (or sample, with features in rows), so no other column is one.
        sample_ids: the sample's id, for a column whose header is more than that.
        quantity: which of the format's quantities the values are.
        facts: what the file itself says of its samples, as a sample sheet.
        of_one_sample: whether the values are those of one sample, which only the file's name tells.
        of_taxa: whether a feature that has no row was looked for and not found.
    """

    table: Table
    format: str
    shape: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    annotation: pd.DataFrame = field(default_factory=pd.DataFrame)
    lists_features: bool = False
    sample_ids: Mapping[str, str] = field(default_factory=dict)
    zero_is_missing: bool = False
    quantity: str = ""
    facts: Table | None = None
    of_one_sample: bool = False
    of_taxa: bool = False

    def role(self, name: str, reading: Reading) -> str | None:
        """The role that the user or the format gives a column."""
        return reading.given.get(name) or self.roles.get(name)

    def named(self, role: str, reading: Reading) -> list[str]:
        """The columns that the user gives this role, or else those that the format does."""
        given = [name for name in reading.named(role) if name in self.table.headers]
        return given or [name for name, fixed in self.roles.items() if fixed == role and name not in reading.given]

    def values(self, table: Table, names: list[str], remedy: str = "") -> np.ndarray:
        """These columns of `table`, which has some of this one's rows, as finite numbers or NaN."""
        values = table.matrix(names, remedy)
        for code in table.spelling.missing_numbers + [0.0] * self.zero_is_missing:
            values[values == code] = np.nan
        if np.fmax.reduce(values, axis=None) > _HUGE or np.fmin.reduce(values, axis=None) < -_HUGE:
            row, column = np.argwhere(np.abs(values) > _HUGE)[0]
            raise not_a_number(table.name, table.rows[row], names[column], number_text(values[row, column]))
        return values


@dataclass(frozen=True, eq=False)
class Measurements:
    """Samples x features, with the features' names as the file has them and their annotation, row for row."""

    values: np.ndarray
    names: list[str]
    annotation: pd.DataFrame

    def of_samples(self, kept: np.ndarray) -> Measurements:
        """These samples alone, whose positions are in order."""
        return self if len(kept) == len(self.values) else replace(self, values=self.values[kept])


def nothing_left(table: Table, cause: str) -> InputError:
    """The error for a table none of whose rows can be used."""
    return InputError(f"{table.name} has no usable measurements: {cause}. Check that it is the right file.")
