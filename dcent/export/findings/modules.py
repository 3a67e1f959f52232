"""Modules, with their gene sets and traits, as a finding."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from dcent.errors import InputError, listing
from dcent.export.findings.modules_methods import modules_methods
from dcent.export.findings.protocol import Finding
from dcent.export.formats.members import read_table, table_bytes
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section, bearing_on
from dcent.export.summary.caveats import network_warning, together
from dcent.export.summary.headline import Headline
from dcent.export.tables import joined, stacked, with_leading_as_text
from dcent.figures.modules.cohesion import MEANING, OF_SLOPES, cohesion_chart, cohesion_sentences
from dcent.figures.modules.course import course_chart, small_module_chart
from dcent.figures.modules.networks import module_numbers
from dcent.figures.modules.wording import (
    causes_left_in,
    marked_name,
    module_at_a_glance,
    module_headline,
    module_sentences,
    module_title,
    modules_headline,
    of_modules,
    surest_trait,
    with_layers,
)
from dcent.findings.gene_sets.enrichment import enrich
from dcent.findings.modules.cohesion import Cohesion, module_cohesion
from dcent.findings.modules.course import module_course
from dcent.findings.modules.find import LEVEL, Modules, find_modules
from dcent.findings.modules.traits import (
    module_traits,
    not_surviving,
    reported_modules,
    with_score_marks,
    with_survival,
)
from dcent.kinds import KINDS, SLOPE, has_slopes
from dcent.model import Fit, Progress
from dcent.notices import Notice, as_notices, notices_from_json, notices_to_json, warnings_for

FEWEST_SHARED = 2  # genes of a module in a set, for the set to be listed
MOST_REPORTED = 12  # modules of each network, in the report
_SAVED_TABLES = {"table": ("module", "p"), "members": ("feature", "module"), "scores": ("subject", "time")}


class ModulesFinding(Finding[str, Modules]):
    """A question is the kind of network to search."""

    key = "modules"
    answer_type = Modules
    files: ClassVar = {
        "modules.csv": "Groups of features that go together, with their tests. They do not depend on the cut-off.",
        "module_members.csv": "Each module's features, with their signs and how closely they follow the rest.",
        "module_courses.csv": "Each supported module's mean score at each visit, with its 95% band.",
        "module_cohesion.csv": "Each supported module's mean correlation at each visit, and the test of its change.",
        "module_gene_sets.csv": "The gene sets that share two genes or more with a supported module, and their tests.",
        "module_traits.csv": "How each supported module's level and slope go with the subjects' traits.",
        "module_scores.csv": "Each supported module's score in each sample. HOLDS SUBJECT-LEVEL DATA.",
    }
    private_files = ("module_scores.csv",)

    @classmethod
    def usual_questions(cls, fit: Fit) -> Iterable[str]:
        return fit.kinds

    @classmethod
    def slot(cls, question: str) -> str:
        return f"modules_{question}"

    @classmethod
    def compute(cls, fit: Fit, question: str, progress: Progress | None, executor: Executor | None) -> Modules:
        return find_modules(fit, question, fit.settings.seed, progress=progress, executor=executor)

    @classmethod
    def question_of(cls, answer: Modules) -> str:
        return answer.kind

    @classmethod
    def save(cls, answer: Modules, members: dict[str, bytes]) -> dict[str, Any]:
        for name in _SAVED_TABLES:
            members[f"modules/{answer.kind}_{name}.parquet"] = table_bytes(getattr(answer, name))
        return {"kind": answer.kind, "seed": answer.seed, "notices": notices_to_json(answer.notices)}

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> Modules:
        kind = about["kind"]
        tables = {n: read_table(members[f"modules/{kind}_{n}.parquet"], *has) for n, has in _SAVED_TABLES.items()}
        tables["table"]["leading"] = pd.Series(list(map(tuple, tables["table"]["leading"])), dtype=object)
        if kind not in fit.kinds or not tables["members"]["feature"].isin(fit.features).all():
            raise ValueError("the modules are another fit's")
        notices = *warnings_for(fit.notices, cls.key, kind), *notices_from_json(about["notices"])
        return Modules(fit, kind, about["seed"], notices=tuple(dict.fromkeys(notices)), **tables)

    @cached_property
    def by_kind(self) -> dict[str, Modules]:
        return {modules.kind: modules for modules in self.answers}

    @cached_property
    def numbers(self) -> dict[str, pd.Series]:
        """What colours the nodes of each static network."""
        return {kind: module_numbers(modules) for kind, modules in self.by_kind.items()}

    def headlines(self) -> Iterator[Headline]:
        """Of the first module that survives adjustment, or else of the first."""
        fit, reported = self.results.fit, list(self._reported())
        modules, name = min(reported, key=lambda one: one[1] in not_surviving(one[0]), default=(self.answers[0], None))
        kind, warning = modules.kind, network_warning(fit, self.key, modules.kind)
        if name is None:
            said, *limits = modules_headline(modules)
            yield Headline(self.key, f"{kind}_modules", said, together(warning, *limits), kind=kind)
            return
        traits = self._traits[kind]
        said, *doubts = module_at_a_glance(modules, name, traits, self._best_sets(kind, name))
        others = f"It is one of {len(reported):,} modules in all the networks." * (len(reported) > 1)
        by = None if (link := surest_trait(traits, name)) is None else link["trait"]
        figure = partial(small_module_chart, modules, name, by if has_slopes(fit) else None)
        yield Headline(self.key, f"{kind}_{name}", said, together(others, warning, *doubts), figure, kind, name)

    def sentences(self) -> Iterator[str]:
        counts = ", ".join(f"{len(reported_modules(one)):,} {KINDS[one.kind].name}" for one in self.answers)
        yield f"{'Supported' if self.results.fit.has_tests else 'Untested'} modules: {counts}."
        failed = [f"{KINDS[one.kind].name} {name}" for one in self.answers for name in not_surviving(one)]
        if failed:
            causes = causes_left_in(self.answers[0])
            yield f"Modules that do not survive adjusting for {causes}: {listing(failed, MOST_REPORTED)}."
        if changing := [f"{KINDS[kind].name} {marked_name(self.by_kind[kind], name)}" for kind, name in self._changing]:
            yield f"Modules whose cohesion changes over time (q ≤ {LEVEL:g}): {listing(changing, MOST_REPORTED)}."

    def notices(self) -> list[Notice]:
        return [*super().notices(), *as_notices(self._enriched[1], "gene-sets", findings=[self.key])]

    def tables(self) -> dict[str, pd.DataFrame]:
        kinds, reported = self.by_kind.items(), list(self._reported())
        labels, judged = self.results.fit.study.labels, self.results.with_verdicts
        tables = {
            "modules": stacked(
                {kind: judged(with_leading_as_text(with_layers(one.table, one), labels), kind) for kind, one in kinds}
            ),
            "module_members": stacked({kind: judged(_members(one), kind) for kind, one in kinds}),
            "module_traits": stacked({kind: with_survival(self._traits[kind], one) for kind, one in kinds}),
        }
        if reported and has_slopes(self.results.fit):
            curves = {kind: with_survival(self._cohesion[kind].table(), one) for kind, one in kinds}
            tables["module_cohesion"] = stacked(curves)
        courses = [(one, name, module_course(one, name).drop(columns="group")) for one, name in reported]
        sets = [
            (one, name, table[table["overlap"] >= FEWEST_SHARED].assign(collection=table.attrs["collection"]))
            for one, name in reported
            for table in self._enrichment(one.kind, name)
        ]
        for file, parts in ("module_courses", courses), ("module_gene_sets", sets):
            if parts:
                named = [with_survival(part, one, name).assign(kind=one.kind, module=name) for one, name, part in parts]
                tables[file] = joined(named, 2)
        columns = {f"{one.kind}_{name}": one.scores[name] for one, name in reported}
        scores = self.answers[0].scores[["subject", "time"]].assign(**columns)
        for kind, one in kinds:
            scores = with_score_marks(scores, one, f"{kind}_")
        return tables | {"module_scores": scores}

    def node_attributes(self, kind: str | None) -> Iterator[pd.DataFrame]:
        if (modules := self.by_kind.get(kind or "")) is not None:
            members = modules.members.set_index("feature").rename(columns={"sign": "module_sign"})
            members = with_survival(members[members["module"].isin(reported_modules(modules))], modules)
            # A release wrote it as found_module.
            yield members.rename(columns={"module": "tested_module"}).assign(found_module=members["module"])

    def sections(self) -> Iterator[Section]:
        for kind, modules in self.by_kind.items():
            names, title = reported_modules(modules), f"{KINDS[kind].name.capitalize()} modules"
            said = [*modules_headline(modules), *[f"The first {MOST_REPORTED} follow."] * (len(names) > MOST_REPORTED)]
            notices = bearing_on(modules.notices, self.key, kind)
            yield Section(f"{kind}_modules", f"{title}: {len(names) or 'none'}", " ".join(said), notices=notices)
            yield from (self._section(modules, name) for name in names[:MOST_REPORTED])

    def _section(self, modules: Modules, name: str) -> Section:
        kind, sets, source = modules.kind, self._best_sets(modules.kind, name), of_modules(modules, name)
        members = modules.members[modules.members["module"] == name].drop(columns="module")
        said, charts = module_headline(modules, name, self._traits[kind]), []
        more = [" ".join(module_sentences(modules, name, self._traits[kind], sets))]
        cohesion = " ".join(cohesion_sentences(modules, self._cohesion[kind], name))
        if self.results.has_course:
            by = None if (link := surest_trait(self._traits[kind], name)) is None else link["trait"]
            caption = f"Mean score of {name}" + f" by {by}" * bool(by) + ", with its 95% band"
            charts.append(Chart(course_chart(modules, name, by, subjects=False), caption, source, 250))
        if (kind, name) in self._changing:
            said, cohesion = [*said, cohesion], together(MEANING, OF_SLOPES * (kind == SLOPE.key))
            charts.append(
                Chart(cohesion_chart(modules, self._cohesion[kind], name), f"Cohesion of {name}", source, 250)
            )
        return Section(
            f"{kind}_{name}",
            f"{KINDS[kind].name.capitalize()} module {module_title(modules, name, sets)}",
            " ".join(said),
            members.head(MOST_ROWS),
            warnings_for(modules.notices, self.key, kind),
            charts,
            more=[*more, cohesion],
            listing="Members",
            total=len(members),
            is_part=True,
        )

    def methods(self) -> Iterator[str]:
        return modules_methods(self.results.fit, self.known, self.results.collections)

    def _reported(self) -> Iterator[tuple[Modules, str]]:
        """Each supported module; every module, where none is tested."""
        return ((modules, name) for modules in self.answers for name in reported_modules(modules))

    @cached_property
    def _traits(self) -> dict[str, pd.DataFrame]:
        return {kind: module_traits(modules) for kind, modules in self.by_kind.items()}

    @cached_property
    def _cohesion(self) -> dict[str, Cohesion]:
        return {kind: module_cohesion(modules) for kind, modules in self.by_kind.items()}

    @cached_property
    def _changing(self) -> list[tuple[str, str]]:
        return [(one.kind, name) for one, name in self._reported() if self._cohesion[one.kind].changes(name)]

    @cached_property
    def _enriched(self) -> tuple[dict[tuple[str, str], list[pd.DataFrame]], list[str]]:
        tables: dict[tuple[str, str], list[pd.DataFrame]] = {}
        notices, fit = [], self.results.fit
        for collection in self.results.collections:
            try:
                for modules, name in self._reported():
                    genes = modules.members.loc[modules.members["module"] == name, "feature"]
                    table = enrich(genes, fit.features, collection, study=fit.study)
                    tables.setdefault((modules.kind, name), []).append(table)
                    notices += table.attrs["notices"]
            except InputError as error:  # as when the features are no genes; the other results still stand
                notices.append(f"No gene set was tested. {error}")
        return tables, notices

    def _best_sets(self, kind: str, name: str) -> pd.DataFrame | None:
        return min(self._enrichment(kind, name), key=lambda table: min(table["q"], default=1), default=None)

    def _enrichment(self, kind: str, name: str) -> list[pd.DataFrame]:
        """One reported module's table for each collection that matches the features."""
        return self._enriched[0].get((kind, name), [])


def _members(modules: Modules) -> pd.DataFrame:
    return with_survival(modules.members.merge(modules.table[["module", "supported"]]), modules)
