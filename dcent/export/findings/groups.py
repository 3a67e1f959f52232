"""A comparison of groups, as a finding."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from dcent.errors import InputError, listing
from dcent.export.findings.groups_methods import group_methods
from dcent.export.findings.modules import ModulesFinding
from dcent.export.findings.protocol import Finding, Graph
from dcent.export.findings.saved_groups import pack_groups, unpack_groups
from dcent.export.flags import Flag, Flags, flag, number
from dcent.export.report.sections import MOST_ROWS, Section, first_rows
from dcent.export.tables import stacked, with_inline_labels
from dcent.figures.groups.networks import differing_links, shared_pairs, side_by_side
from dcent.figures.groups.wording import effects, group_sentences, of_groups
from dcent.figures.view.payload import Payload
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.compare import Groups, Question, tested_modules
from dcent.findings.groups.membership import membership
from dcent.findings.groups.of_modules import tests_made
from dcent.kinds import KINDS, STATIC_KINDS
from dcent.model import Fit, Progress, Settings
from dcent.network.significance import SIGNIFICANT
from dcent.notices import Notice, warnings_for
from dcent.study import Study

_HEADINGS = {"rho_first": "in_first", "rho_second": "in_second", "module_survives": "survives"}
_DIFFERENCE = ["first", "second", "difference", "ci_low", "ci_high", "p", "q"]
_SIGN = "A difference is the first group less the second."
_ONSET = "The onset is the first time at which the means surely differ; they may have begun to part earlier."


class GroupsFinding(Finding[Question, Groups]):
    """There is one comparison at a time, and none unless it is asked for."""

    key = "groups"
    answer_type = Groups
    files: ClassVar = {
        "group_features.csv": "Each feature's difference between the groups (first less second), its tests and onset.",
        "group_modules.csv": "The same for each supported module's score, and how well it holds in each group.",
        "group_networks.csv": "For each kind of network, p that it is the same in the groups.",
        "group_links.csv": "The links whose correlation differs between the groups, with q at most 0.05.",
        **{
            f"group_{key}.graphml": f"The {kind.name} links that differ by group." for key, kind in STATIC_KINDS.items()
        },
    }
    flags = (
        Flag("groups", "COLUMN", "Compare the groups of subjects that this column gives."),
        Flag("group_levels", "VALUE", "A group to compare. A difference is the first less the second.", repeats=True),
        Flag("group_split", "X", "Compare those over this value of a number with the rest.", number),
        Flag("group_unit", "COLUMN", "The cage, litter or other unit whose subjects were assigned together."),
        Flag("group_all_times", None, "Compare over all times, not only those that the groups share."),
        Flag("group_from", "T", "The first time to compare.", number),
        Flag("group_to", "T", "The last time to compare.", number),
    )

    @classmethod
    def from_flags(cls, given: Flags, study: Study, settings: Settings) -> list[Question]:
        if "groups" not in given:
            if useless := [flag(one.name) for one in cls.flags if one.name in given]:
                raise InputError(f"There is no --groups column to compare by, so leave out {listing(useless)}.")
            return []
        levels = tuple(given["group_levels"]) if "group_levels" in given else None
        by, split, unit = given["groups"], given.get("group_split"), given.get("group_unit")
        cohort_of(study, membership(study, by, levels, split, unit), window := _window(given, study), settings)
        return [Question(by, levels, split, window, unit)]

    def as_flags(self) -> dict[str, object]:
        flags: dict[str, object] = {}
        for asked in map(self.question_of, self.known):
            flags = {"groups": asked.by, "group_levels": asked.levels, "group_split": asked.split}
            flags["group_unit"] = asked.unit
            if isinstance(asked.window, str):
                flags["group_all_times"] = asked.window == "all" or None
            else:
                flags["group_from"], flags["group_to"] = asked.window
        return flags

    @classmethod
    def compute(cls, fit: Fit, question: Question, progress: Progress | None, executor: Executor | None) -> Groups:
        return question.answer(fit, progress, executor)

    @classmethod
    def question_of(cls, answer: Groups) -> Question:
        return answer.question

    @classmethod
    def save(cls, answer: Groups, members: dict[str, bytes]) -> dict[str, Any]:
        return pack_groups(answer, members)

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Groups:
        return unpack_groups(about, members, fit)

    def sentences(self) -> list[str]:
        return group_sentences(self._groups, self.results.fit.study.labels, self._module_tests)

    def notices(self) -> list[Notice]:
        return [notice.reworded(f"Groups: {notice}") for notice in super().notices()]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every row says which two groups it is of, so that no sign is lost."""
        groups = self._groups
        modules = {kind: self._named(table.reset_index()) for kind, table in self._module_tests.items()}
        tables = {"group_features": self._named(groups.features.reset_index()), "group_modules": stacked(modules)}
        if self._links:
            tested = [table.attrs["tested"] for table in self._links.values()]
            counts = pd.array(
                [len(table) if table.attrs["tested"] else None for table in self._links.values()], "Int64"
            )
            tables["group_networks"] = groups.overall.assign(
                links_that_differ=counts, links_tested=tested
            ).reset_index()
            tables["group_links"] = stacked(self._links)
        return tables

    def node_attributes(self, kind: str | None) -> Iterator[pd.DataFrame]:
        table = self._named(self._groups.features)
        yield table[
            [name for name in table if name.endswith(("_difference", "_q", "first", "second", "onset"))]
        ].add_prefix("group_")

    def graphs(self) -> dict[str, Graph]:
        source, graphs = str(of_groups(self._groups, self.results.fit.study)), {}
        for kind, links in self._links.items():
            if len(links):
                title = f"The {KINDS[kind].name} links that differ by {self._groups.by}"
                graphs[f"group_{kind}"] = Graph(links, "difference", title, source, f"q ≤ {SIGNIFICANT}")
        return graphs

    def figures(self) -> Iterator[tuple[str, Payload]]:
        """Only of the networks that differ, as a whole or in a link."""
        fit, groups, selection = self.results.fit, self._groups, self.results.selection
        for kind, p in groups.overall["p"].items():
            name, colours = KINDS[kind].name.capitalize(), self.results.finding(ModulesFinding).numbers.get(kind)
            has_links = len(self._links[kind]) > 0
            if (has_links or p <= SIGNIFICANT) and len(pairs := shared_pairs(fit, groups, kind, selection)):
                yield f"{name} by group", side_by_side(fit, groups, kind, pairs, colours)
            if has_links:
                yield f"{name} links that differ", differing_links(fit, groups, kind, colours)

    def sections(self) -> Iterator[Section]:
        groups, tables = self._groups, self.tables()
        features, modules = tables["group_features"], tables["group_modules"]
        networks, warnings = tables.get("group_networks", pd.DataFrame()), warnings_for(groups.notices, self.key)
        yield Section("groups", f"Groups of {groups.by}", " ".join(self.sentences()), networks, warnings)
        parts = {}
        for effect in filter(tests_made(groups.features).get, effects(groups)):
            found = features[features[f"{effect}_q"] <= SIGNIFICANT].sort_values(f"{effect}_p", kind="stable")
            found = found.rename(columns=lambda name, effect=effect: name.removeprefix(f"{effect}_"))
            parts[f"Features that differ in {effect}", "features"] = found[["feature", *_DIFFERENCE]]
        if tests_made(groups.features).get("course"):
            found = features[features["course_q"] <= SIGNIFICANT].sort_values("course_p", kind="stable")
            found = found.rename(columns={"course_p": "p", "course_q": "q"})
            parts["Features whose whole courses differ", "features"] = found[["feature", "onset", "p", "q"]]
        parts["Modules by group", "modules"] = modules.filter(
            regex="^(kind|module|size|module_survives)$|(difference|_q|first|second)$"
        )
        if any(table.attrs["tested"] for table in self._links.values()):
            parts["Links that differ", "links"] = tables["group_links"]
        for place, ((title, file), table) in enumerate(parts.items()):
            note = (
                f"{_ONSET if 'onset' in table else _SIGN} {first_rows(MOST_ROWS, len(table), f'group_{file}.csv')}"
                * bool(len(table))
            )
            listed = with_inline_labels(table.head(MOST_ROWS), self.results.fit.study.labels).rename(columns=_HEADINGS)
            yield Section(f"groups_{place}", f"{title}: {len(table):,}", note, listed)

    def methods(self) -> Iterator[str]:
        return group_methods(self._groups)

    @property
    def _groups(self) -> Groups:
        return self.answers[0]

    @cached_property
    def _module_tests(self) -> dict[str, pd.DataFrame]:
        return {one.kind: tested_modules(self._groups, one) for one in self.results.finding(ModulesFinding).answers}

    @cached_property
    def _links(self) -> dict[str, pd.DataFrame]:
        return {kind: self._named(self._groups.edges(kind, SIGNIFICANT)) for kind in self._groups.overall.index}

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        levels = self._groups.levels
        return table.assign(first=levels[0], second=levels[1]) if len(levels) == 2 else table


def _window(given: Flags, study: Study) -> str | tuple[float, float]:
    if not given.keys() & {"group_from", "group_to"}:
        return "all" if "group_all_times" in given else "shared"
    if "group_all_times" in given:
        raise InputError("--group-all-times compares all times, so leave out --group-from and --group-to.")
    times = study.table["time"]
    first, last = float(given.get("group_from", times.min())), float(given.get("group_to", times.max()))
    if first > last:
        raise InputError(f"No time lies from {first:g} to {last:g}. Check --group-from and --group-to.")
    return first, last
