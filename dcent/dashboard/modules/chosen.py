"""The module that is on screen, with everything derived from it computed once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import pandas as pd

from dcent.dashboard.session.replication import Verdicts
from dcent.figures.modules.wording import of_modules
from dcent.figures.provenance import Provenance
from dcent.findings.gene_sets import GeneSets
from dcent.findings.gene_sets.enrichment import enrich_each
from dcent.findings.modules.cohesion import Cohesion, module_cohesion
from dcent.findings.modules.find import Modules
from dcent.findings.modules.traits import module_traits, reported_modules, with_survival
from dcent.memo import Memo
from dcent.model import Fit

T = TypeVar("T")


def listed_modules(modules: Modules, verdicts: Verdicts) -> list[str]:
    """The `reported_modules` that the filter keeps."""
    kept = set(verdicts.kept(modules.table)["module"])
    return [name for name in reported_modules(modules) if name in kept]


@dataclass(frozen=True)
class Chosen:
    """One of a network's modules, and the gene sets to read it by. It never calls Streamlit."""

    modules: Modules
    memo: Memo
    gene_sets: GeneSets
    name: str
    verdicts: Verdicts = field(default_factory=Verdicts)
    noun = "module"

    @property
    def fit(self) -> Fit:
        return self.modules.fit

    @property
    def names(self) -> list[str]:
        """Of the modules on the page."""
        return listed_modules(self.modules, self.verdicts)

    @property
    def members(self) -> pd.DataFrame:
        members = self.modules.members
        return members[members["module"] == self.name].reset_index(drop=True)

    @property
    def simulated(self) -> bool:
        return self.modules.fit.study.simulated

    def provenance(self, *more: str, every: bool = False) -> Provenance:
        """For a chart of this module, or of `every` one."""
        return of_modules(self.modules, None if every else self.name, *self.verdicts.phrases * every, *more)

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of this module, for a download."""
        return with_survival(table, self.modules, self.name)

    def file_name(self, content: str) -> str:
        """A name for a download, such as slope_M1_members."""
        return f"{self.modules.kind}_{self.name}_{content}"

    def name_of_all(self, content: str) -> str:
        """The same for a download of all the modules on the page."""
        return f"{self.modules.kind}{self.verdicts.suffix}_{content}"

    def of_all(self, what: Hashable, compute: Callable[[], T]) -> T:
        """A result that is the same whichever module is chosen."""
        return self.memo(("modules", self.modules.kind, what), compute)

    def derived(self, what: Hashable, compute: Callable[[], T]) -> T:
        return self.of_all((self.name, what), compute)

    def traits(self) -> pd.DataFrame:
        """Of all the modules."""
        return self.of_all("traits", lambda: module_traits(self.modules))

    def cohesion(self) -> Cohesion:
        """Of all the modules."""
        return self.of_all("cohesion", lambda: module_cohesion(self.modules))

    def enrichment(self) -> pd.DataFrame | None:
        """None if the features match no set; `mismatch` then says so."""
        return self._enriched()[0].get(self.name)

    def mismatch(self) -> str:
        return self._enriched()[1]

    def _enriched(self) -> tuple[dict[str, pd.DataFrame], str]:
        fit = self.modules.fit

        def compute() -> tuple[dict[str, pd.DataFrame], str]:
            members = {name: replace(self, name=name).members["feature"] for name in reported_modules(self.modules)}
            return enrich_each(members, fit.features, self.gene_sets, fit.study)

        return self.of_all(("gene sets", self.gene_sets), compute)
