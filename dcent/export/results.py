"""What is exported: a fit, and the display settings under which it is seen."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from dcent.errors import InputError
from dcent.export.findings import FINDINGS, question_of
from dcent.export.findings.modules import ModulesFinding
from dcent.export.findings.protocol import Finding
from dcent.export.tables import rows_of_use, with_pooled
from dcent.figures.modules.networks import with_tested_modules
from dcent.findings.gene_sets.collection import GeneSets, read_gene_sets
from dcent.findings.modules.find import MOST_SEARCHED
from dcent.findings.replication.marks import with_verdicts
from dcent.findings.replication.replicate import Replication
from dcent.kinds import KINDS, MARGINAL, SLOPE
from dcent.model import Fit, Progress
from dcent.model.results.fit import with_survival
from dcent.model.running.tasks import Runner
from dcent.network import (
    Comparison,
    Network,
    Reference,
    ReferenceFilter,
    Selection,
    build_network,
    compare,
    hubs,
    modules,
    node_table,
)
from dcent.network.comparison import with_model_columns
from dcent.network.network import ask_together
from dcent.network.significance import is_significant
from dcent.network.summaries import first_questions
from dcent.notices import Notice
from dcent.study.prepare.quality import outlying_samples, value_notices

USUAL_GENE_SETS = ("reactome",)

F = TypeVar("F", bound=Finding)


def is_small(fit: Fit) -> bool:
    """Whether work that nobody asked for is done too soon to be in the way."""
    return len(fit.features) <= MOST_SEARCHED


@dataclass(frozen=True, eq=False)
class Results:
    """A fit as it is on screen, or as the flags of `dcent fit` ask for it.

    Attributes:
        at: the time of the marginal network, which is the slider's; None for the first time of the study.
        compared: the kind of network that is set against the reference.
        checks: further tables by name, such as the negative control's. Each has in `attrs` the flag that gives it.
        answers: what the findings' functions have returned so far, such as `Modules` and `Groups`.
        gene_sets: the collections to test findings against.
        stale: why the fit no longer matches the data or the settings on screen, as a sentence.
        all_edges: whether to write every edge of a network, however many there are.
        node_colours: what the dots' colours show under the report's slider, as `Display` has it.
    """

    fit: Fit
    selection: Selection = field(default_factory=Selection)
    at: float | None = None
    reference: Reference | None = None
    reference_filter: ReferenceFilter = field(default_factory=ReferenceFilter)
    compared: str = SLOPE.key
    checks: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    answers: Sequence[object] = ()
    gene_sets: Sequence[str | GeneSets] = USUAL_GENE_SETS
    stale: str | None = None
    all_edges: bool = False
    node_colours: str = "change"

    @property
    def time(self) -> float:
        """`at` within the study's span; a reported time if only rounding parts it from one."""
        first, last = self.fit.time_range
        time = first if self.at is None else min(max(float(self.at), first), last)
        return next((visit for visit in self.fit.times if abs(visit - time) <= 1e-9 * (last - first)), time)

    @property
    def times(self) -> list[float]:
        """The times of the table of marginal edges."""
        return sorted({*self.fit.times, self.time})

    @property
    def has_course(self) -> bool:
        """Whether any subject was followed over time."""
        return bool(self.fit.study.table["subject"].duplicated().any())

    @property
    def simulated_comparison(self) -> bool:
        return self.fit.study.simulated or bool(self.reference and self.reference.simulated)

    @cached_property
    def networks(self) -> dict[str, Network]:
        """Each kind of network, the marginal one at `time`."""
        fit, kinds = self.fit, (*self.fit.kinds, MARGINAL.key)
        ask_together(fit, first_questions(fit, self.selection))
        return {kind: build_network(fit, kind, self.selection, self.time) for kind in kinds}

    def rows_written(self, edges: int) -> int:
        """Of a network with so many edges."""
        return edges if self.all_edges else rows_of_use(edges)

    @cached_property
    def compared_edges(self) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
        """The comparison's two tables of edges, as they are written and whole."""
        if (comparison := self.comparison) is None:
            return {}
        table, unknown, shared = comparison.table, comparison.unknown, comparison.statistics.shared
        new = comparison.statistics.model_edges - shared
        kept = self.rows_written(new)
        written = (
            table if kept == new else pd.concat([table[: shared + kept], table[shared + new :]], ignore_index=True)
        )
        return {
            "comparison": (written, table),
            "comparison_unknown": (unknown[: self.rows_written(len(unknown))], unknown),
        }

    def with_verdicts(self, table: pd.DataFrame, kind: str | None = None) -> pd.DataFrame:
        """A network's edges or modules, or without a `kind` the courses, with `verdict` if there is a second study."""
        return with_verdicts(table, next((one for one in self.answers if isinstance(one, Replication)), None), kind)

    def marked(self, compared: pd.DataFrame) -> pd.DataFrame:
        """Rows of the comparison, with whether the model's edges are pooled, survive the adjustment, and replicate."""
        t = self.time if KINDS[self.compared].needs_time else None
        fit, kind, layers = self.fit, self.compared, self.selection.layers
        return with_model_columns(
            compared,
            lambda edges: self.with_verdicts(with_survival(fit, with_pooled(fit, edges, t), kind, t, layers), kind),
        )

    @cached_property
    def significant(self) -> dict[str, int]:
        """How many edges of each static network have q at most 0.05. It needs tests."""
        fit, cutoff, layers = self.fit, self.selection.cutoff, self.selection.layers
        return {kind: int(is_significant(fit, self.networks[kind], cutoff, layers).sum()) for kind in fit.kinds}

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that have something to tell."""
        every = (finding(self) for finding in FINDINGS)
        return [one for one in every if one.known or list(one.usual_questions(self.fit))]

    def finding(self, wanted: type[F]) -> F:
        return next(one for one in self.findings if isinstance(one, wanted))

    def answered(
        self,
        asked: Iterable[tuple[type[Finding], Hashable]] = (),
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> "Results":
        """With the answers to these questions and to the usual and evident ones. It can be followed and cancelled."""
        known = {finding.slot(question): one for one in self.answers for finding, question in [question_of(one)]}
        usual = [(one, question) for one in FINDINGS for question in one.usual_questions(self.fit)]
        todo = [*((one, question) for one, question in usual if one.slot(question) not in known), *asked]
        taken = {one for one, _ in [*todo, *map(question_of, self.answers)]}
        idle = [one for one in FINDINGS if one not in taken and is_small(self.fit)]
        todo += (evident := [(one, question) for one in idle for question in one.evident_questions(self.fit)])
        for done, (finding, question) in enumerate(todo):
            part = Runner(progress).part(f"Finding the {finding.key}", done / len(todo), (done + 1) / len(todo))
            known.pop(finding.slot(question), None)  # the latest answer comes last
            with suppress(InputError) if (finding, question) in evident else nullcontext():
                known[finding.slot(question)] = finding.compute(self.fit, question, part.report_from, executor)
        return replace(self, answers=list(known.values()))

    @cached_property
    def collections(self) -> list[GeneSets]:
        return list(dict.fromkeys(map(read_gene_sets, self.gene_sets)))

    @cached_property
    def nodes(self) -> pd.DataFrame:
        return with_tested_modules(node_table(self.fit, self.selection), self.finding(ModulesFinding).by_kind)

    def measures(self, kind: str) -> pd.DataFrame:
        """Each feature's degree, strength, betweenness and community (`module`) in one network."""
        if KINDS[kind].needs_time:
            return hubs(self.networks[kind]).assign(module=modules(self.networks[kind]))
        names = {f"{kind}_{name}": name for name in ("degree", "strength", "betweenness", "partners", "module")}
        names = {column: name for column, name in names.items() if column in self.nodes}
        return self.nodes.set_index("feature")[list(names)].rename(columns=names)

    @cached_property
    def value_notices(self) -> list[Notice]:
        return value_notices(self.fit.study, outlying_samples(self.fit.study))

    @cached_property
    def comparison(self) -> Comparison | None:
        if self.reference is None:
            return None
        network = build_network(self.fit, self.compared, self.selection, self.time)
        return compare(network, self.reference, self.reference_filter)

    def view(self) -> dict[str, Any]:
        """The display settings under the names that a saved analysis gives them."""
        between = {"layers": self.selection.layers} if self.selection.layers else {}
        return {"cutoff": self.selection.cutoff, "fdr": self.selection.fdr, "time": self.time} | between
