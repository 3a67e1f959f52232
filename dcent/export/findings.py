"""Modules, their gene sets and traits, and direct links, as they are exported."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import pandas as pd

from dcent.errors import InputError
from dcent.export.tables import other_labels
from dcent.findings.gene_sets.collection import GeneSets, read_gene_sets
from dcent.findings.gene_sets.enrichment import enrich
from dcent.findings.modules.course import module_course
from dcent.findings.modules.find import Modules, find_modules
from dcent.findings.modules.traits import module_traits, reported_modules
from dcent.model import Fit, Progress
from dcent.model.running.tasks import Runner

USUAL_GENE_SETS = ("reactome",)
DIRECT_LINKS = 500
FEWEST_SHARED = 2  # genes of a module in a set, for the set to be listed


@dataclass(frozen=True, eq=False)
class Findings:
    """The `modules` of each kind of network that are known so far, and the collections to test them against."""

    modules: Mapping[str, Modules] = field(default_factory=dict)
    gene_sets: Sequence[str | GeneSets] = USUAL_GENE_SETS

    def completed(self, fit: Fit, progress: Progress | None = None, executor: Executor | None = None) -> "Findings":
        """With the modules of all the fit's networks."""
        found, runner = {}, Runner(progress)
        for done, kind in enumerate(fit.kinds):
            part = runner.part(f"Finding the {kind} modules", done / len(fit.kinds), (done + 1) / len(fit.kinds))
            search = partial(find_modules, fit, kind, fit.settings.seed, executor=executor)
            found[kind] = self.modules.get(kind) or search(progress=part.report_from)
        return replace(self, modules=found)

    @cached_property
    def collections(self) -> list[GeneSets]:
        return list(dict.fromkeys(map(read_gene_sets, self.gene_sets)))

    @cached_property
    def traits(self) -> dict[str, pd.DataFrame]:
        return {kind: module_traits(modules) for kind, modules in self.modules.items()}

    @cached_property
    def _enriched(self) -> tuple[dict[tuple[str, str], list[pd.DataFrame]], list[str]]:
        tables: dict[tuple[str, str], list[pd.DataFrame]] = {}
        notices = []
        for collection in self.collections:
            try:
                for kind, modules, name in self.reported():
                    genes, fit = modules.members.loc[modules.members["module"] == name, "feature"], modules.fit
                    tables.setdefault((kind, name), [])
                    tables[kind, name].append(table := enrich(genes, fit.features, collection, study=fit.study))
                    notices += table.attrs["notices"]
            except InputError as error:  # as when the features are no genes; the other results still stand
                notices.append(f"No gene set was tested. {error}")
        return tables, notices

    def enrichment(self, kind: str, name: str) -> list[pd.DataFrame]:
        """One shown module's table for each collection that matches the features."""
        return self._enriched[0].get((kind, name), [])

    def reported(self) -> Iterator[tuple[str, Modules, str]]:
        """The kind, the modules and the name of each supported module; of every module, where none is tested."""
        return ((kind, modules, name) for kind, modules in self.modules.items() for name in reported_modules(modules))

    def notices(self) -> list[str]:
        of_modules = [notice for modules in self.modules.values() for notice in modules.notices]
        return list(dict.fromkeys([*of_modules, *self._enriched[1]]))

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files. They hold no subject's data."""
        kinds = self.modules.items()
        listed = {kind: _listed(one) for kind, one in kinds}
        members = {kind: one.members.merge(one.table[["module", "supported"]]) for kind, one in kinds}
        tables = {"modules": listed, "module_members": members, "module_traits": self.traits}
        found = {name: stacked(parts) for name, parts in tables.items()}
        courses = [(kind, module_course(one, name).drop(columns="group"), name) for kind, one, name in self.reported()]
        sets = [
            (kind, table[table["overlap"] >= FEWEST_SHARED].assign(collection=table.attrs["collection"]), name)
            for kind, _, name in self.reported()
            for table in self.enrichment(kind, name)
        ]
        for file, parts in ("module_courses", courses), ("module_gene_sets", sets):
            if parts:
                found[file] = _joined([table.assign(kind=kind, module=name) for kind, table, name in parts], 2)
        return found

    def scores(self) -> pd.DataFrame:
        """One row a sample, so subject-level data, with a column such as slope_M1 for each shown module."""
        keys = next(iter(self.modules.values())).scores[["subject", "time"]]
        return keys.assign(**{f"{kind}_{name}": modules.scores[name] for kind, modules, name in self.reported()})


def direct_table(fit: Fit) -> pd.DataFrame:
    return stacked({kind: fit.direct(kind, DIRECT_LINKS) for kind in fit.kinds})


def _listed(modules: Modules) -> pd.DataFrame:
    """The modules with their leading members as text: by name, and by label where any differs."""
    leading, labels = modules.table["leading"], modules.fit.study.labels
    table = modules.table.assign(leading=leading.map(", ".join))
    if not other_labels(labels):
        return table
    return table.assign(leading_labels=[", ".join(labels[name] for name in names) for names in leading])


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return _joined([table.assign(kind=kind) for kind, table in tables.items()], 1)


def _joined(tables: list[pd.DataFrame], keys: int) -> pd.DataFrame:
    """One under the other, with the last `keys` columns first."""
    for table in tables:
        table.attrs = {}
    table = pd.concat([one for one in tables if len(one)] or tables[:1], ignore_index=True)
    return table[[*table.columns[-keys:], *table.columns[:-keys]]]
