"""The links between layers, as a finding. Every export of a study of several layers has them, whatever it shows."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from dcent.errors import counted, series
from dcent.export.findings.protocol import Finding
from dcent.export.report.charts import Chart
from dcent.export.report.sections import MOST_ROWS, Section, bearing_on
from dcent.export.summary.headline import Headline
from dcent.export.summary.networks import edge_caveat, examples, rho_text, tested_selection
from dcent.export.tables import STRONGEST, edge_table, for_reading, stacked
from dcent.figures.provenance import of_fit
from dcent.figures.summary import pair_bars
from dcent.figures.wording import selection_rule, why_empty
from dcent.kinds import KINDS
from dcent.model import Fit, Progress
from dcent.model.results.between import between_text
from dcent.model.results.fit import fitted_model
from dcent.network import BETWEEN, Selection
from dcent.network.network import network_size
from dcent.notices import Notice


@dataclass(frozen=True)
class LayerLinks:
    """The links depend on the selection and the fit has them at hand, so there is nothing to keep."""

    notices: tuple[Notice, ...] = ()


class LayersFinding(Finding[str, LayerLinks]):
    key = "layers"
    answer_type = LayerLinks
    files: ClassVar = {
        "layer_links.csv": "The links between layers in each network. Their q is among those pairs alone."
    }

    @classmethod
    def usual_questions(cls, fit: Fit) -> Iterable[str]:
        return [BETWEEN] * (len(set(fitted_model(fit).layers)) > 1)

    @classmethod
    def compute(cls, fit: Fit, question: str, progress: Progress | None, executor: Executor | None) -> LayerLinks:
        return LayerLinks()

    @classmethod
    def question_of(cls, answer: LayerLinks) -> str:
        return BETWEEN

    @classmethod
    def save(cls, answer: LayerLinks, members: dict[str, bytes]) -> dict[str, Any]:
        return {}

    @classmethod
    def load(cls, about: Mapping[str, Any], members: Mapping[str, bytes], fit: Fit) -> LayerLinks:
        return LayerLinks()

    @cached_property
    def _selection(self) -> Selection:
        """That of the edge tables, but tested wherever the fit allows it."""
        chosen = self.results.selection
        return replace(tested_selection(self.results.fit, chosen), layers=chosen.layers or BETWEEN)

    @cached_property
    def _links(self) -> pd.DataFrame:
        """The surest first, or without tests the strongest."""
        fit = self.results.fit
        links = stacked({kind: edge_table(fit, kind, self._selection, limit=STRONGEST) for kind in fit.kinds})
        if fit.has_tests:
            return links.sort_values("p", kind="stable", ignore_index=True)
        return links.sort_values("rho", key=abs, ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def _counts(self) -> dict[str, int]:
        return {kind: network_size(self.results.fit, kind, self._selection) for kind in self.results.fit.kinds}

    def headlines(self) -> Iterator[Headline]:
        fit, where = self.results.fit, between_text(self._selection.layers)
        if self._links.empty:
            why = why_empty(fit, fit.kinds[0], self._selection, advise=False)
            yield Headline(self.key, self.key, f"No link was found {where}.", why, kind=fit.kinds[0])
            return
        links, count = examples(self._links), sum(self._counts.values())
        best = links.iloc[0]
        ends = series([_named(fit, best[end], best[f"{end}_layer"]) for end in ("source", "target")])
        how = f"{KINDS[best['kind']].verb} ({rho_text(best['rho'])})"
        said = f"Of {count:,} links {where}, the clearest is that" if count > 1 else f"The one link {where} is that"
        figure, caveat = partial(pair_bars, links, fit.study.labels), edge_caveat(fit, links, best["kind"], count)
        yield Headline(self.key, self.key, f"{said} {ends} {how}.", caveat, figure, best["kind"])

    def sentences(self) -> Iterator[str]:
        is_cut = len(self._links) < sum(self._counts.values())
        yield self._summary() + f" layer_links.csv has the strongest {STRONGEST:,} of a network." * is_cut

    def _summary(self) -> str:
        fit, selection = self.results.fit, self._selection
        counts = series([f"{count:,} {KINDS[kind].name}" for kind, count in self._counts.items()])
        pairs, rule = (
            fitted_model(fit).between(selection.layers).pair_count,
            selection_rule(replace(selection, layers=None)),
        )
        text = f"Links {between_text(selection.layers)}, with {rule} among those {pairs:,} pairs: {counts}."
        if len(self._links):
            best = self._links.iloc[0]
            ends = series([_named(fit, best[end], best[f"{end}_layer"]) for end in ("source", "target")])
            which, q = ("surest", f", q = {best['q']:.2g}") if fit.has_tests else ("strongest", ", not tested")
            text += f" The {which} is of {ends}, in the {KINDS[best['kind']].name} network: ρ = {best['rho']:.2f}{q}."
            text += " It does not survive adjustment for the causes that were found." * (not best.get("survives", True))
        return text

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"layer_links": self._links}

    def sections(self) -> Iterator[Section]:
        fit, total = self.results.fit, sum(self._counts.values())
        table = for_reading(self._links.head(MOST_ROWS))
        charts = []
        if total:
            bars = pair_bars(examples(self._links), fit.study.labels)
            charts.append(Chart(bars, "The clearest links between layers", of_fit(fit, self._selection), 200))
        title, notices = (
            f"Between layers: {counted(total, 'link')}",
            bearing_on([*fit.study.notices, *fit.notices], "edges"),
        )
        yield Section(self.key, title, self._summary(), table, notices, charts, listing="Links", total=total)

    def methods(self) -> Iterator[str]:
        if self.results.fit.has_tests:
            yield (
                f"For the links {between_text(self._selection.layers)}, p values were adjusted over those pairs alone "
                "(Benjamini–Hochberg), in each network."
            )


def _named(fit: Fit, feature: str, layer: str) -> str:
    return f"{fit.study.labels[feature].removesuffix(f' ({layer})')} ({layer})"
