"""The shape that is on screen, with everything derived from it computed once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from dcent.figures.courses.wording import of_courses
from dcent.figures.provenance import Provenance
from dcent.findings.courses.find import Courses, members_of
from dcent.findings.courses.subjects import TraitLinks, shape_traits
from dcent.findings.gene_sets import GeneSets
from dcent.findings.gene_sets.enrichment import enrich_each
from dcent.memo import Memo
from dcent.model import Fit

T = TypeVar("T")


@dataclass(frozen=True)
class ChosenShape:
    """One of the shapes, and the gene sets to read it by. It never calls Streamlit."""

    courses: Courses
    memo: Memo
    gene_sets: GeneSets
    name: str
    noun = "shape"

    @property
    def fit(self) -> Fit:
        return self.courses.fit

    @property
    def simulated(self) -> bool:
        return self.fit.study.simulated

    def provenance(self, *more: str) -> Provenance:
        return of_courses(self.courses, f"shape {self.name}", *more)

    def file_name(self, content: str) -> str:
        return f"shape_{self.name}_{content}"

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """A module's downloads say whether it survives the adjustment. A shape has no such mark."""
        return table

    def of_all(self, what: Hashable, compute: Callable[[], T]) -> T:
        """A result that is the same whichever shape is chosen."""
        return self.memo(("courses", what), compute)

    def traits(self) -> TraitLinks:
        """Of all the shapes."""
        return self.of_all("traits", lambda: shape_traits(self.courses))

    def enrichment(self) -> pd.DataFrame | None:
        """None if the features match no set; `mismatch` then says so."""
        return self._enriched()[0].get(self.name)

    def mismatch(self) -> str:
        return self._enriched()[1]

    def _enriched(self) -> tuple[dict[str, pd.DataFrame], str]:
        def compute() -> tuple[dict[str, pd.DataFrame], str]:
            members = {name: members_of(self.courses.features, name).index for name in self.courses.shapes["shape"]}
            return enrich_each(members, self.fit.features, self.gene_sets, self.fit.study)

        return self.of_all(("gene sets", self.gene_sets), compute)
