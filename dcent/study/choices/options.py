"""What a user can tell the reader, where its own guess is wrong or a file is ambiguous."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from dcent.errors import InputError, listing

SHAPES = {
    "wide": "One row a sample",
    "long": "One row a measurement",
    "features_in_rows": "One row a feature",
    "visits_in_columns": "One column a visit",
}
ROLES = {
    "subject": "Who was sampled",
    "time": "When the sample was taken",
    "sample": "The sample's id, which links the measurements to a sample sheet",
    "feature": "A measured protein, gene or metabolite",
    "covariate": "Describes the sample, and can be adjusted for",
    "category": "A covariate whose values are labels, even if they are numbers",
    "feature_name": "Names the feature that a row is about",
    "value": "Holds measured values",
    "annotation": "Describes the feature",
    "ignore": "Left out",
}
CONTROLS = {"set_aside": "Set them aside", "keep": "Keep them as features"}
JOINS = {
    "visits": "Each holds one visit",
    "samples": "Each holds other samples",
    "features": "Each holds other features",
}
FILLS = {"traits": "Fixed traits only", "down": "Fill from the row above", "none": "Leave them empty"}
SUSPECTS = {"set_aside": "Set aside or correct them", "keep": "Keep them as written"}
NAS = {"missing": "Means missing", "label": "Is a group's name"}
# Values of split_by and ids that name no column and no pattern.
NONE, ORDER = "none", "order"
DATE_ORDERS = {"dmy": "Day first (31/12/2021)", "mdy": "Month first (12/31/2021)"}
DECIMALS = {".": "Point (1.5)", ",": "Comma (1,5)"}
SEPARATORS = {",": "Comma", "\t": "Tab", ";": "Semicolon", "|": "Bar", " ": "Space"}


def _option(meaning: str, **default: Any) -> Any:
    return field(**(default or {"default": None}), metadata={"help": meaning})


@dataclass(frozen=True)
class ReadOptions:
    """The further keywords of `read_study`. What is left unset is detected. Each field has `metadata["help"]`."""

    sheet: str | None = _option(
        "The workbook's sheet, or the zip's file, that holds the measurements; * for all, or a pattern such as *.sf."
    )
    samples_sheet: str | None = _option(
        "The sheet (or file in a zip) that is the sample sheet: in the samples file, or else beside the measurements."
    )
    shape: str | None = _option(
        "wide (one row a sample), long (one row a measurement), features_in_rows or visits_in_columns."
    )
    roles: Mapping[str, str] = _option(f"The role of a column, by name: {', '.join(ROLES)}.", default_factory=dict)
    feature_column: str | None = _option("The column that names the features, in a long or features_in_rows table.")
    value_column: str | None = _option("The column of measured values, in a long table.")
    quantity: str | None = _option(
        "Which of a file's quantities to read, such as iBAQ; or its section or AnnData layer."
    )
    controls: str | None = _option("set_aside or keep: what to do with a vendor's control features.")
    rank: str | None = _option("The rank to keep in a table of nested taxa, such as genus.")
    join: str | None = _option("What several files or sheets of measurements differ in: visits, samples or features.")
    time_map: Mapping[str, float | None] = _option(
        "The time of each visit label. A label with no time leaves its samples out.", default_factory=dict
    )
    date_order: str | None = _option("dmy or mdy: how to read a date such as 03/04/2021.")
    missing: Sequence[str] = _option("Further texts that mean a missing value.", default=())
    decimal: str | None = _option("The decimal mark: a point or a comma.")
    separator: str | None = _option("The character between the columns of the measurements file.")
    encoding: str | None = _option("The encoding of a text file that is not Unicode, such as cp1250.")
    header_row: int | None = _option(
        "The row of the measurements file that names the columns, counting from 1; 0 for none."
    )
    ids: str | None = _option(
        "A pattern that splits the sample ids, such as {subject}_{time}, or none. "
        "Or order, to pair the samples with the rows of the sample sheet by their order."
    )
    split_by: str | None = _option(
        "The column, such as tissue or group, whose labels keep one subject's rows apart (several: tissue+arm). "
        "With none, rows of one subject at one time are averaged."
    )
    fill: str | None = _option(
        "Which empty cells to fill: traits (a subject's sex or age, where it is stated once), "
        "down (also a subject, time or group that is on its first row only) or none."
    )
    suspects: str | None = _option("set_aside or keep: what to do with totals, and with codes such as -999.")
    na: str | None = _option("missing or label: what NA is in a column of labels, such as the group.")

    def __post_init__(self) -> None:
        for name in ("roles", "time_map"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"The option {name} must be a mapping, such as a dict.")
        missing = [self.missing] if isinstance(self.missing, str | int | float) else self.missing
        object.__setattr__(self, "missing", tuple(map(str, missing)))
        object.__setattr__(self, "roles", {str(name): role for name, role in self.roles.items()})
        object.__setattr__(self, "time_map", {str(k): _time(k, time) for k, time in self.time_map.items()})
        if self.separator in ("tab", r"\t"):
            object.__setattr__(self, "separator", "\t")
        closed = [("shape", self.shape, SHAPES), ("date_order", self.date_order, DATE_ORDERS)]
        closed += [("decimal", self.decimal, DECIMALS), ("separator", self.separator, SEPARATORS)]
        closed += [("controls", self.controls, CONTROLS), ("join", self.join, JOINS)]
        closed += [("fill", self.fill, FILLS), ("suspects", self.suspects, SUSPECTS), ("na", self.na, NAS)]
        for name, value, allowed in closed + [("roles", role, ROLES) for role in self.roles.values()]:
            if value is not None and value not in allowed:
                raise InputError(f"The option {name} cannot be {value!r}. Use {listing(map(repr, allowed), 12)}.")
        for name in ("ids", "split_by"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"The option {name} must be text.")
        if self.header_row is not None and (not isinstance(self.header_row, int) or self.header_row < 0):
            raise InputError("The option header_row must be a whole number, counting from 1, or 0 for none.")

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> ReadOptions:
        """Options from keywords, where None means unset."""
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise InputError(f"There is no reading option {listing(unknown)}. The options are: {listing(known, 30)}.")
        return cls(**{name: value for name, value in keywords.items() if value is not None})

    def given(self) -> dict[str, Any]:
        """The options that are set, as plain JSON values.

        >>> ReadOptions(shape="long", missing=["BLQ"]).given()
        {'shape': 'long', 'missing': ['BLQ']}
        """
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return {
            name: list(value) if name == "missing" else value
            for name, value in values.items()
            if value not in (None, (), {})
        }


def _time(label: object, time: Any) -> float | None:
    try:
        number = math.nan if time is None else float(time)
    except (TypeError, ValueError):
        number = math.inf
    if math.isinf(number):
        raise InputError(f"The option time_map gives {label} the time {time}. Give a number.")
    return None if math.isnan(number) else number
