"""A comparison of groups, as a finding."""

import hashlib
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from dcent.errors import InputError, listing
from dcent.export.findings.groups_export import GroupsExport
from dcent.export.findings.groups_methods import group_methods
from dcent.export.findings.protocol import Finding, Graph
from dcent.export.findings.saved_groups import pack_groups, unpack_groups
from dcent.export.flags import Flag, Flags, flag, number
from dcent.export.report.sections import Section
from dcent.export.summary.caveats import together
from dcent.export.summary.headline import Headline
from dcent.export.tables import joined
from dcent.figures.groups.charts import surest_chart
from dcent.figures.groups.wording import comparison_name, differing, group_headline, leading_effect
from dcent.findings.groups.cohort import cohort_of
from dcent.findings.groups.compare import Groups, Question
from dcent.findings.groups.evident import evident_grouping
from dcent.findings.groups.membership import membership
from dcent.kinds import STATIC_KINDS
from dcent.model import Fit, Progress, Settings
from dcent.notices import Notice
from dcent.study import Study


class GroupsFinding(Finding[Question, Groups]):
    """Every comparison that was asked for is kept. The latest is told first, and has the files and the flags."""

    key = "groups"
    answer_type = Groups
    files: ClassVar = {
        "group_features.csv": "Each feature's difference between the groups (first less second), its tests and onset.",
        "group_modules.csv": "The same for each supported module's score, and how well it holds in each group.",
        "group_networks.csv": "For each kind of network, p that it is the same in the groups.",
        "group_links.csv": "The links whose correlation differs between the groups, with q at most 0.05.",
        **{
            f"other_group_{name}.csv": f"As group_{name}.csv, for the other comparisons that were looked at."
            for name in ("features", "modules", "networks", "links")
        },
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
    def evident_questions(cls, fit: Fit) -> list[Question]:
        return [] if (by := evident_grouping(fit.study)) is None else [Question(by)]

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
    def slot(cls, question: Question) -> str:
        """Another order, time or unit corrects a comparison of the same groups, and so replaces it."""
        asked = question.by, sorted(question.levels or ()), None if question.split is None else float(question.split)
        return f"{cls.key}_{hashlib.sha256(repr(asked).encode()).hexdigest()[:12]}"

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

    def headlines(self) -> Iterator[Headline]:
        """Of the latest comparison; and first, of the latest by the evident column."""
        study, comparisons = self.results.fit.study, self._comparisons
        by = evident_grouping(study) if len(comparisons) > 1 else None
        for one in dict.fromkeys([*[one for one in comparisons if one.groups.by == by][:1], comparisons[0]]):
            groups, section = one.groups, f"groups{one.place or ''}"
            (said, *caveats), found = group_headline(groups, study.labels), differing(groups, leading_effect(groups))
            surest = [study.labels[name] for name in found.index[:1]]
            examples = [f"The surest is {name}." for name in surest if name not in said]
            figure = partial(surest_chart, groups, study) if surest else None
            yield Headline(self.key, section, said, together(*examples, *caveats), figure, name=groups.by)

    def sentences(self) -> Iterator[str]:
        return (sentence for one in self._comparisons for sentence in one.sentences())

    def notices(self) -> Iterator[Notice]:
        for groups in reversed(self.answers):
            which = f" ({comparison_name(groups)})" * (len(self.answers) > 1)
            yield from (notice.reworded(f"Groups{which}: {notice}") for notice in groups.notices)

    def tables(self) -> dict[str, pd.DataFrame]:
        latest, *others = (one.tables for one in self._comparisons)
        names = dict.fromkeys(name for tables in others for name in tables)
        return latest | {
            f"other_{name}": joined([one[name].copy() for one in others if name in one], 1) for name in names
        }

    def node_attributes(self, kind: str | None) -> Iterator[pd.DataFrame]:
        yield self._comparisons[0].node_attributes()

    def graphs(self) -> dict[str, Graph]:
        return self._comparisons[0].graphs()

    def sections(self) -> Iterator[Section]:
        return (section for one in self._comparisons for section in one.sections())

    def methods(self) -> Iterator[str]:
        yield from dict.fromkeys(sentence for groups in reversed(self.known) for sentence in group_methods(groups))
        if len(self.known) > 1:
            yield f"No adjustment was made for having looked at {len(self.known):,} comparisons of groups."

    @cached_property
    def _comparisons(self) -> list[GroupsExport]:
        return [GroupsExport(self.results, groups, place) for place, groups in enumerate(reversed(self.answers))]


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
