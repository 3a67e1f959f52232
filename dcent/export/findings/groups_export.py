"""One comparison of groups as sentences, tables, graphs and sections of the report."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.export.findings.modules import ModulesFinding
from dcent.export.findings.protocol import Graph
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section
from dcent.export.tables import stacked
from dcent.figures.groups.charts import group_course_chart, onset_chart, volcano_chart
from dcent.figures.groups.networks import differing_links, shared_pairs, side_by_side
from dcent.figures.groups.paragraphs import group_sentences
from dcent.figures.groups.wording import (
    comparison_name,
    differing,
    effects,
    group_headline,
    leading_effect,
    module_findings,
    of_groups,
)
from dcent.figures.modules.wording import mark_meaning, marked_name, module_title
from dcent.figures.view.payload import Payload
from dcent.findings.groups.compare import Groups, tested_modules
from dcent.findings.groups.of_modules import tests_made
from dcent.findings.modules.traits import not_surviving
from dcent.kinds import KINDS
from dcent.network.significance import SIGNIFICANT

if TYPE_CHECKING:
    from dcent.export.results import Results

_HEADINGS = {"rho_first": "in_first", "rho_second": "in_second"}
_DIFFERENCE = ["first", "second", "difference", "ci_low", "ci_high", "p", "q"]
_MOST_COURSES = 2  # that are drawn, of features and of modules
_SIGN = "A difference is the first group less the second."
_ONSET = "The onset is the first time at which the means surely differ; they may have begun to part earlier."


def with_groups(table: pd.DataFrame, groups: Groups) -> pd.DataFrame:
    """Every row says which groups it is of, so that no sign is lost. Tables of more than two name their own pairs."""
    pair = dict(zip(("first", "second"), groups.levels, strict=True)) if len(groups.levels) == 2 else {}
    return table.assign(**pair, comparison=comparison_name(groups))


@dataclass(eq=False)
class GroupsExport:
    """`place` is 0 for the latest comparison."""

    results: "Results"
    groups: Groups
    place: int

    def sentences(self) -> list[str]:
        return group_sentences(self.groups, self.results.fit.study.labels, self._module_tests)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        groups = self.groups
        tables = {
            "group_features": groups.features.reset_index(),
            "group_modules": stacked({kind: table.reset_index() for kind, table in self._module_tests.items()}),
        }
        if self._links:
            tested = [table.attrs["tested"] for table in self._links.values()]
            counts = pd.array(
                [len(table) if table.attrs["tested"] else None for table in self._links.values()], "Int64"
            )
            tables["group_networks"] = groups.overall.assign(
                links_that_differ=counts, links_tested=tested
            ).reset_index()
            tables["group_links"] = stacked({kind: groups.edges(kind, SIGNIFICANT) for kind in self._links})
        return {name: with_groups(table, groups) for name, table in tables.items()}

    def node_attributes(self) -> pd.DataFrame:
        table = with_groups(self.groups.features, self.groups)
        return table[
            [name for name in table if name.endswith(("_difference", "_q", "first", "second", "onset", "comparison"))]
        ].add_prefix("group_")

    def graphs(self) -> dict[str, Graph]:
        source, graphs = str(of_groups(self.groups, self.results.fit.study)), {}
        for kind, links in self._links.items():
            if len(links):
                title = f"The {KINDS[kind].name} links that differ by {self.groups.by}"
                graphs[f"group_{kind}"] = Graph(links, "difference", title, source, f"q ≤ {SIGNIFICANT}")
        return graphs

    def _views(self) -> Iterator[tuple[str, Payload]]:
        """Only of the networks that differ, as a whole or in a link."""
        fit, groups, selection = self.results.fit, self.groups, self.results.selection
        for kind, p in groups.overall["p"].items():
            name, colours = KINDS[kind].name.capitalize(), self.results.finding(ModulesFinding).numbers.get(kind)
            has_links = len(self._links[kind]) > 0
            if (has_links or p <= SIGNIFICANT) and len(pairs := shared_pairs(fit, groups, kind, selection)):
                yield f"{name} by group", side_by_side(fit, groups, kind, pairs, colours)
            if has_links:
                yield f"{name} links that differ", differing_links(fit, groups, kind, colours)

    def sections(self) -> Iterator[Section]:
        groups, labels = self.groups, self.results.fit.study.labels
        tables = {name: table.drop(columns="comparison") for name, table in self.tables.items()}
        features, anchor = tables["group_features"], f"groups{self.place or ''}"
        networks = tables.get("group_networks", pd.DataFrame()).drop(columns=["first", "second"], errors="ignore")
        yield Section(
            anchor,
            f"Groups ({comparison_name(groups)})",
            " ".join(group_headline(groups, labels)),
            notices=[one for one in groups.notices if one not in group_headline(groups, labels)],
            charts=list(self._charts()),
        )
        views = dict(self._views())
        charts, said = list(self._module_charts()), "\n".join(self.sentences())
        yield Section(f"{anchor}_whole", "Features, modules and networks", said, networks, charts=charts, views=views)
        parts = {}
        for effect in filter(tests_made(groups.features).get, effects(groups)):
            found = features[features[f"{effect}_q"] <= SIGNIFICANT].sort_values(f"{effect}_p", kind="stable")
            found = found.rename(columns=lambda name, effect=effect: name.removeprefix(f"{effect}_"))
            parts[f"Features that differ in {effect}"] = found[["feature", *_DIFFERENCE]]
        if tests_made(groups.features).get("course"):
            found = features[features["course_q"] <= SIGNIFICANT].sort_values("course_p", kind="stable")
            found = found.rename(columns={"course_p": "p", "course_q": "q"})
            parts["Features whose whole courses differ"] = found[["feature", "onset", "p", "q"]]
        parts["Tests of modules by group"] = self._module_findings()
        if any(table.attrs["tested"] for table in self._links.values()):
            parts["Links that differ"] = tables["group_links"]
        for place, (title, table) in enumerate(parts.items()):
            legend = _ONSET if "onset" in table else _SIGN * ("first" in table)
            listed, title = table.head(MOST_ROWS).rename(columns=_HEADINGS), f"{title}: {len(table):,}"
            yield Section(f"{anchor}_{place}", title, table=listed, legend=legend, total=len(table), is_folded=True)

    def _charts(self) -> Iterator[Chart]:
        """All features at once, and the courses of the surest."""
        groups, study, effect = self.groups, self.results.fit.study, leading_effect(self.groups)
        source = of_groups(groups, study)
        if effect == "course":
            yield Chart(onset_chart(groups), "How many features have parted by each time", source)
        else:
            caption = f"Each feature's difference in {effect} against its significance"
            yield Chart(volcano_chart(groups, effect, study.labels), caption, source, 380)
        for name, row in differing(groups, effect).head(_MOST_COURSES).iterrows():
            yield self._course(study.table[name], study.labels[name], row.get("onset", np.nan), 380)

    def _module_charts(self) -> Iterator[Chart]:
        found = [
            (min(q for q in (row["level_q"], row["slope_q"], 1) if pd.notna(q)), kind, name)
            for kind, table in self._module_tests.items()
            for name, row in table.iterrows()
        ]
        for q, kind, name in sorted(found)[:_MOST_COURSES]:
            if q <= SIGNIFICANT:
                modules = self.results.finding(ModulesFinding).by_kind[kind]
                title = f"{KINDS[kind].name.capitalize()} module {marked_name(modules, name)}"
                doubts = [mark_meaning(modules)] * (name in not_surviving(modules))
                yield self._course(modules.scores[name], title, np.nan, 300, *doubts)

    def _course(self, values: pd.Series, title: str, onset: float, height: int, *doubts: str) -> Chart:
        figure = group_course_chart(self.groups, values, title, onset, subjects=False)
        caption = f"{title}: plain means of three subjects or more, with 95% bands, which are no test"
        source = of_groups(self.groups, self.results.fit.study)
        return Chart(figure, "; ".join([caption, *doubts]), replace(source, parts=(*source.parts, *doubts)), height)

    def _module_findings(self) -> pd.DataFrame:
        tables = []
        for kind, modules in self.results.finding(ModulesFinding).by_kind.items():
            table = self._module_tests[kind]
            titles = {name: f"{KINDS[kind].name} {module_title(modules, name)}" for name in table.index}
            tables.append(module_findings(self.groups, table, titles))
        return pd.concat([one for one in tables if len(one)] or tables).sort_values("q", kind="stable")

    @cached_property
    def _module_tests(self) -> dict[str, pd.DataFrame]:
        return {one.kind: tested_modules(self.groups, one) for one in self.results.finding(ModulesFinding).answers}

    @cached_property
    def _links(self) -> dict[str, pd.DataFrame]:
        return {
            kind: with_groups(self.groups.edges(kind, SIGNIFICANT), self.groups) for kind in self.groups.overall.index
        }
