"""Which tables there are: those of each file, and of each sheet where a workbook has one a visit."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from dcent.errors import InputError, listing
from dcent.study import limits
from dcent.study.cells import vocabulary
from dcent.study.cells.table import Table
from dcent.study.choices.decisions import Reading
from dcent.study.files.containers import Container, lists_samples, lists_subjects, stem
from dcent.study.files.excerpts import Excerpts
from dcent.study.files.layout import Layout
from dcent.study.files.source import Source, Upload, apart, file_size, source_name, unpacked_size
from dcent.study.formats import geo
from dcent.study.formats.profiles import is_profile
from dcent.study.formats.recognise import OUTLINERS
from dcent.study.joins.keys import key_column, mostly_shared
from dcent.study.joins.per_sample import families
from dcent.study.joins.sheets import can_join
from dcent.study.joins.visits import names_visit

Input: TypeAlias = Source | pd.DataFrame
EVERY = "*"  # no sheet can be called so


@dataclass(frozen=True, eq=False)
class Part:
    """One table of measurements. `title` is what tells it from the others: its file's name, its sheet's, or both."""

    layout: Layout
    title: str


def each_input(given: Input | Sequence[Input] | None) -> list[Input]:
    """What was given for the measurements, or for the sample sheet, as a list."""
    inputs = list(given) if isinstance(given, list | tuple) else [] if given is None else [given]
    return [file for one in inputs for file in (apart(one) if isinstance(one, Upload) else [one])]  # type: ignore[misc]


def file_names(inputs: Sequence[Input]) -> list[str | None]:
    """The name of each file, with its folders where another file has the same. None for a DataFrame."""
    names = [None if isinstance(one, pd.DataFrame) else source_name(one) for one in inputs]
    paths = [Path(one).absolute() for one in inputs if isinstance(one, str | os.PathLike)]
    if len(set(names)) == len(names) or len(paths) < len(inputs) or len({path.anchor for path in paths}) > 1:
        return names
    root = os.path.commonpath([path.parent for path in paths])
    return [path.relative_to(root).as_posix() for path in paths]


class Shelf:
    """The tables of one reading, which count against the limits together."""

    def __init__(self, reading: Reading, excerpts: Excerpts) -> None:
        self._reading, self._excerpts = reading, excerpts
        self._total = limits.Total()
        self._is_several = False
        self._unread: list[tuple[Container, list[str]]] = []

    def measurements(self, inputs: Sequence[Input]) -> list[Part]:
        """The tables of measurements, as they are in the files."""
        if not inputs:
            raise InputError("No file of measurements was given.")
        parts, containers = [], self._open(inputs)
        for container, sheet in zip(containers, _named(containers, self._reading.options.sheet or None), strict=True):
            title = container.name.removesuffix(container.name.rpartition("/")[2]) + stem(container.name)
            found = self._measured(container, sheet)
            self._unread.append((container, [name for name in container.sheets if name not in found]))
            is_flat = len({stem(name or "") for name in found}) == len(found)
            for name, layout in found.items():
                own = stem(name) if name and container.members else name
                if name and container.members and not is_flat:
                    own = name.removesuffix(name.rpartition("/")[2]) + stem(name)
                words = [title] * (len(inputs) > 1) + [own or ""] * (len(found) > 1)
                parts.append(Part(layout, ", ".join(words)))
        if len(inputs) > 1:
            self._reading.choices.pop("samples_sheet", None)
        return parts

    def sample_sheets(self, inputs: Sequence[Input], parts: Sequence[Part]) -> list[Table]:
        """The tables of these files; or, with none, those beside the measurements that describe their samples."""
        reading = self._reading
        if not inputs:
            return [table for container, unread in self._unread for table in self._beside(container, unread, parts)]
        reading.choices.pop("samples_sheet", None)
        tables, containers = [], self._open(inputs)
        for container, named in zip(containers, _named(containers, reading.options.samples_sheet or None), strict=True):
            every = named == EVERY and len(container.sheets) > 1
            chosen = EVERY if every else container.choose(None if named == EVERY else named, reading, True)
            self._offer(container, chosen, True)
            names: Sequence[str | None] = _describing(container.tables) if every else [chosen]
            tables += [self._sheet(container, name) for name in names]
            if named is None:
                for name in (name for name in container.sheets if lists_subjects(name) and name != chosen):
                    with suppress(InputError):  # nobody asked for this sheet, so it must not stop the reading
                        if can_join(tables[-1], subjects := self._sheet(container, name), reading):
                            tables.insert(-1, subjects)
                            self._offer(container, EVERY, True)
        return tables

    def _open(self, inputs: Sequence[Input]) -> list[Container]:
        containers = [self._excerpts.container(one, place) for place, one in enumerate(inputs)]
        if len(inputs) > 1:
            self._is_several = True
            for number, (container, name) in enumerate(zip(containers, file_names(inputs), strict=True), 1):
                container.name = name or f"DataFrame {number}"
            names = [container.name for container in containers]
            if len(set(names)) < len(names):
                twice = next(name for name in names if names.count(name) > 1)
                raise InputError(f"Two of the files are called {twice}. Give each once, and each its own name.")
        for one in inputs:
            self._total.add(stored=0 if isinstance(one, pd.DataFrame) else file_size(one))
        return containers

    def _measured(self, container: Container, sheet: str | None) -> dict[str | None, Layout]:
        reading = self._reading
        if matching := self._matching(container, sheet):
            self._is_several = True
            return {name: self._load(container, name, False) for name in matching}
        likely = container.likely(reading, False) if sheet in (None, EVERY) and len(container.sheets) > 1 else []
        if sheet is None or any(map(names_visit, likely)) or any(map(lists_samples, container.sheets)):
            likely = [name for name in likely if not lists_subjects(name)] or likely
        visits = list(filter(names_visit, likely))
        if len(likely) < 2 or (sheet is None and len(visits) < 2 and not reading.options.join):
            if len(likely) > 1:
                raise self._which(container)
            chosen = likely[0] if likely else container.choose(None if sheet == EVERY else sheet, reading, False)
            self._offer(container, chosen, False)
            return {chosen: self._load(container, chosen, False)}
        self._is_several = True
        self._offer(container, EVERY, False)
        if len(visits) < 2 or reading.options.join in ("samples", "features"):
            return {name: self._load(container, name, False) for name in likely}
        found = {name: self._load(container, name, False) for name in visits}
        for name in (name for name in likely if name not in visits):
            if (layout := self._peek(container, name)) is None or not _alike(layout.table, found[visits[0]].table):
                reading.tell(f"The sheet {name} of {container.name} is not laid out like the visits, and was not read.")
            elif sheet is None and not reading.options.join:  # it may be one more visit, or a summary of them
                raise self._which(container)
            else:
                found[name] = layout
        return {name: found[name] for name in likely if name in found}

    def _matching(self, container: Container, pattern: str | None) -> list[str]:
        """The files of a zip that a pattern chooses; or, with none, its files of one sample each."""
        reading, names = self._reading, container.likely(self._reading, False) if len(container.members) > 2 else []
        if pattern is not None and (pattern == EVERY or pattern in container.sheets):
            return []
        kinds = families(names)
        if pattern is None:
            kinds = {kind: own for kind, own in kinds.items() if self._is_profile(container, own[0])}
            if len(kinds) > 1:
                cause = f"{container.name} has several kinds of file for each sample."
                raise reading.ask("sheet", cause, "Which hold the measurements?", list(kinds))
        chosen = pattern or next(iter(kinds), "")
        if matching := kinds.get(chosen) or [name for name in names if fnmatchcase(name, chosen)]:
            reading.chose("sheet", "Files in the zip", chosen, {kind: kind for kind in kinds} | {EVERY: "All"})
            if len(matching) < len(names):
                reading.tell(f"Of {container.name}, only the {len(matching):,} files named {chosen} were read.")
        return matching

    def _is_profile(self, container: Container, name: str) -> bool:
        layout = self._peek(container, name)
        return layout is not None and is_profile(layout.table)

    def _which(self, container: Container) -> InputError:
        offered = {name: name for name in container.tables} | {EVERY: "All of them, joined"}
        cause = f"{container.name} has several {container.noun}s."
        return self._reading.ask("sheet", cause, "Which one holds the measurements?", offered)

    def _peek(self, container: Container, sheet: str) -> Layout | None:
        """A table that may be none of the measurements, and so must leave no trace."""
        try:
            return self._load(container, sheet, False, replace(self._reading, notices=[], choices={}, heads={}))
        except InputError:
            return None

    def _beside(self, container: Container, unread: list[str], parts: Sequence[Part]) -> list[Table]:
        reading, named = self._reading, self._reading.options.samples_sheet
        if named and (unread or not any(others for _, others in self._unread)):
            names = [container.choose(named, reading, True)] if named != EVERY else list(_describing(unread))
        elif named is None and (container.members == [] or reading.options.sheet is None):
            subject = key_column(parts[0].layout.table, "subject", reading)
            has_subject = subject and (vocabulary.subject_rank(subject) != 2 or reading.named("subject"))
            samples = list(filter(lists_samples, unread))
            names = [] if has_subject else [*samples]
            names += [name for name in unread if lists_subjects(name) and reading.options.sheet in (None, EVERY)]
        else:
            return []
        tables = [self._sheet(container, name) for name in names]
        for name, table in zip(names, tables, strict=True):
            if not named and name and lists_subjects(name):
                if _alike(table, parts[0].layout.table):  # such as Patients beside Controls
                    raise self._which(container)
                reading.tell(f"{table.name} was taken to describe the subjects.")
        if names and len(self._unread) == 1:
            self._offer(container, names[0] if len(names) == 1 else EVERY, True, beside=True)
        return tables

    def _offer(self, container: Container, chosen: str | None, is_sheet: bool, beside: bool = False) -> None:
        if chosen is None or len(container.sheets) < 2:
            return
        offered = {name: name for name in container.sheets} | {EVERY: "All of them, joined"}
        with_none = {"": "None in this file"} | offered
        if is_sheet:
            self._reading.chose("samples_sheet", "Sample sheet", chosen, with_none if beside else offered)
        else:
            self._reading.chose("sheet", "File in the zip" if container.members else "Sheet", chosen, offered)
            self._reading.chose("samples_sheet", "Sample sheet", "", with_none)

    def _sheet(self, container: Container, sheet: str | None) -> Table:
        return geo.as_sample_sheet(self._load(container, sheet, True).table)

    def _load(self, container: Container, sheet: str | None, is_sheet: bool, reading: Reading | None = None) -> Layout:
        source, member = container.source, sheet if container.members else None
        is_counted = self._is_several and not self._excerpts.are_tried
        if is_counted and not isinstance(source, pd.DataFrame) and (container.members or not container.sheets):
            self._total.add(unpacked=unpacked_size(source, member))
        outliners = [geo.outline] if is_sheet else OUTLINERS
        layout = self._excerpts.load(
            container, sheet, reading or self._reading, is_sheet, outliners, not self._is_several
        )
        if self._is_several:
            self._total.add(rows=len(layout.table), cells=len(layout.table) * len(layout.table.names))
        return layout


def _named(containers: Sequence[Container], sheet: str | None) -> list[str | None]:
    """The sheet to read of each file. Of several files, a name is for those that have it."""
    if sheet is None or sheet == EVERY or not any(sheet in container.sheets for container in containers):
        return [sheet] * len(containers)
    return [sheet if sheet in container.sheets else None for container in containers]


def _describing(sheets: Sequence[str]) -> list[str]:
    named = [sheet for sheet in sheets if lists_samples(sheet) or lists_subjects(sheet)]
    return named if len(named) > 1 else list(sheets)


def _alike(table: Table, other: Table) -> bool:
    """Whether two tables have mostly the same columns, apart from those that describe samples."""
    ours, theirs = ({name for name in t.names if not vocabulary.describes_sample(name)} for t in (table, other))
    return mostly_shared(ours, theirs)


def titles_of(parts: Sequence[Part]) -> str:
    """The parts, for a message."""
    return listing((part.layout.table.name for part in parts), 4)
