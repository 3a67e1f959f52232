"""The files that a visitor has uploaded, with their corrections to how they are read."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dcent.study import Preview, Upload, preview_study

# Options that decide which columns there are, and those that name columns and so lose their meaning with them.
_LAYOUT = {"sheet", "samples_sheet", "shape", "header_row", "separator", "join"}
_OF_COLUMNS = {"subject", "time", "roles", "feature_column", "value_column", "time_map", "split_by"}
# What is read from these columns, or from the ids, changes with them.
_FOLLOWING = {"time": {"time_map"}, "ids": {"subject", "time", "time_map", "split_by"}}
# Options that say how one file is written, and so nothing of a file of another name.
_OF_FILE = {*_LAYOUT, "decimal", "encoding", "date_order"}
_NAME_A_COLUMN = {"subject", "time", "feature_column", "value_column"}
# Roles that one column has, with the option that says the same.
_SOLE_ROLES = {"subject": "subject", "time": "time", "feature_name": "feature_column", "sample": None}


@dataclass(frozen=True, eq=False)
class Draft:
    """Files and the keywords of `read_study`. `preview` is None until they have been read; `number` is unique.

    `earlier_samples` and `earlier_options` were given with an earlier file. They are used where they fit this one,
    and else wait for the next. `typed_times` has the `time_map` of each column that was the time before.
    """

    measurements: Upload | None = None
    samples: Upload | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    preview: Preview | None = None
    earlier_samples: Upload | None = None
    earlier_options: Mapping[str, Any] = field(default_factory=dict)
    typed_times: Mapping[str, Any] = field(default_factory=dict)
    number: int = field(default_factory=itertools.count().__next__, init=False)

    def read(self) -> Draft:
        """With the earlier sample sheet and corrections, as far as they give a study."""
        plain = _read_with_earlier_options(self)
        if "time_map" not in plain.options and (times := self.typed_times.get(_time_column(plain))):
            plain = _read(replace(plain, options={**plain.options, "time_map": times}))
        if self.earlier_samples is None or self.samples is not None:
            return plain
        described = _read_with_earlier_options(replace(self, samples=self.earlier_samples))
        # Another study's sheet may share a few ids by chance, and would drop the other samples.
        return described if _samples_in(described) >= max(_samples_in(plain), 1) else plain

    def with_measurements(self, upload: Upload) -> Draft:
        """Another file. A sample sheet that is still waiting for measurements must fit them."""
        in_use = self.preview is not None and self.preview.study is not None
        same_name = self.measurements is not None and self.measurements.name == upload.name
        earlier = _without(self._all_options, set() if same_name else _OF_FILE)
        return Draft(upload, None if in_use else self.samples, {}, None, self.samples or self.earlier_samples, earlier)

    def with_parts(self, upload: Upload) -> Draft:
        """The measurements with a file more or less. How the earlier ones were joined says nothing of these."""
        options = _without(self.options, {"join", *_OF_COLUMNS})
        return Draft(upload, self.samples, options, earlier_options=_without(self._all_options, {"join"}))

    def with_samples(self, upload: Upload | None) -> Draft:
        """Another sample sheet, or none. Corrections that may name the earlier one's columns must fit again."""
        doubtful = {"subject", "time", "time_map", "samples_sheet", "ids", "split_by", "roles"}
        earlier = _without(self._all_options, {"samples_sheet", "ids"})
        return Draft(self.measurements, upload, _without(self.options, doubtful), earlier_options=earlier)

    @property
    def _all_options(self) -> dict[str, Any]:
        return {**self.earlier_options, **self.options}

    def with_option(self, option: str, value: Any) -> Draft:
        """One correction, less the earlier ones that it overrules. None goes back to the reader's guess."""
        dropped = _OF_COLUMNS if option in _LAYOUT else _FOLLOWING.get(option, set())
        options = _without(self.options, {option, *dropped})
        if "roles" in options and option in _SOLE_ROLES.values():
            options["roles"] = {
                column: role
                for column, role in options["roles"].items()
                if column != value and _SOLE_ROLES.get(role) != option
            }
        return self._corrected(options if value is None else {**options, option: value}, option == "time")

    def with_roles(self, roles: Mapping[str, str]) -> Draft:
        """New roles for some columns. A role that only one column can have leaves the column that had it."""
        taken = _SOLE_ROLES.keys() & set(roles.values())
        overruled = {
            option
            for role, option in _SOLE_ROLES.items()
            if option and (role in taken or self.options.get(option) in roles)
        }
        kept = {column: role for column, role in self.options.get("roles", {}).items() if role not in taken}
        options = _without(self.options, overruled | ({"time_map"} if "time" in taken else set()))
        return self._corrected({**options, "roles": {**kept, **roles}}, "time" in taken)

    def _corrected(self, options: Mapping[str, Any], changes_time: bool) -> Draft:
        typed = _without(self.typed_times, {column := _time_column(self)})
        if changes_time and column and "time_map" in self.options:
            typed[column] = self.options["time_map"]
        return Draft(self.measurements, self.samples, options, typed_times=typed)

    def with_options(self, options: Mapping[str, Any]) -> Draft:
        """Exactly these corrections, whatever was said of earlier files."""
        return Draft(self.measurements, self.samples, options)


def _read(draft: Draft) -> Draft:
    assert draft.measurements is not None
    try:
        preview = preview_study(draft.measurements, draft.samples, **draft.options)
    except MemoryError:
        remedy = "Close other programs, or remove the features or samples that you do not need."
        preview = Preview(error=f"This computer ran out of memory while reading {draft.measurements.name}. {remedy}")
    return replace(draft, preview=preview)


def _read_with_earlier_options(draft: Draft) -> Draft:
    """Less those of columns that the files lack; or with none, if they would give no study."""
    plain, options = _read(draft), dict(draft.earlier_options)
    if plain.preview is not None and not plain.preview.columns.empty:
        present = set(plain.preview.columns["column"])
        roles = {column: role for column, role in options.pop("roles", {}).items() if column in present}
        options = {name: one for name, one in options.items() if name not in _NAME_A_COLUMN or one in present}
        options |= {"roles": roles} if roles else {}
    if options.keys() <= draft.options.keys():
        return plain
    corrected = _read(replace(draft, options={**options, **draft.options}))
    return corrected if _samples_in(corrected) else plain


def _time_column(draft: Draft) -> str:
    return next(
        (str(one.value) for one in (draft.preview.choices if draft.preview else ()) if one.option == "time"), ""
    )


def _samples_in(draft: Draft) -> int:
    return len(draft.preview.study.table) if draft.preview and draft.preview.study else 0


def _without(options: Mapping[str, Any], names: set[str]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in names}
