"""The network that is on screen, with everything derived from it computed once and only on demand."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from dcent.dashboard.session.replication import Verdicts
from dcent.errors import counted
from dcent.export.tables import as_exported, edge_table, lead_table
from dcent.figures.modules.networks import beside_edges, holding_layout, holding_links, module_numbers
from dcent.figures.provenance import Provenance, of_fit
from dcent.figures.times import moment, time_names
from dcent.figures.view.panels import LARGE_FIT, Panel, direct_panel, network_panel
from dcent.figures.wording import selection_rule
from dcent.findings.modules.find import Modules
from dcent.kinds import KINDS
from dcent.memo import Memo
from dcent.model import Fit
from dcent.model.algebra.arrays import pairs_among
from dcent.model.results.edges import described
from dcent.model.results.fit import adjusted_model, fitted_model, with_direct_survival, with_survival
from dcent.network import Network, Selection, build_network
from dcent.network.placement.positions import Positions, arrange
from dcent.network.significance import controls_fdr

T = TypeVar("T")


def touching(pairs: pd.DataFrame, feature: str) -> pd.DataFrame:
    """The rows that have this feature at either end."""
    return pairs[(pairs["source"] == feature) | (pairs["target"] == feature)].reset_index(drop=True)


@dataclass(frozen=True)
class CurrentNetwork:
    """One network of a fit, from which every picture, count and table is taken. It never calls Streamlit.

    Attributes:
        module: if not 0, only the edges within the module of this number count.
        found: the modules that colour it, once they are known.
        direct: if not 0, only the edges among this many strongest direct links count, weighted by their partial ρ.
        verdicts: those of a second study on this kind of network, and whether only replicated edges count.
    """

    fit: Fit
    memo: Memo
    kind: str
    selection: Selection
    t: float | None = None
    module: int = 0
    found: Modules | None = None
    direct: int = 0
    verdicts: Verdicts = field(default_factory=Verdicts)

    @property
    def key(self) -> str:
        """What tells this network from the fit's others."""
        between = f"_{self.selection.layers}" if self.selection.layers else ""
        chosen = f"{self.selection.cutoff}_{self.selection.fdr}{between}_{self.direct}{self.verdicts.suffix}"
        return f"{self.kind}_{chosen}_{self.t}_{self.module}"

    @property
    def whole(self) -> "CurrentNetwork":
        """The same network with all its modules."""
        return replace(self, module=0)

    @property
    def unfiltered(self) -> "CurrentNetwork":
        """All edges of the selection."""
        return replace(self, module=0, direct=0, verdicts=replace(self.verdicts, only_replicated=False))

    @property
    def is_filtered(self) -> bool:
        return bool(self.module or self.direct or self.verdicts.only_replicated)

    def of_kind(self, kind: str) -> "CurrentNetwork":
        """Another static network under the same switches. A module belongs to its own network."""
        if kind == self.kind:
            return self
        return replace(self, kind=kind, module=0, found=None, verdicts=replace(self.verdicts, kind=kind))

    @property
    def provenance(self) -> Provenance:
        """For a chart of this network, which has no title to say which it is."""
        whole = of_fit(self.fit, self.selection)
        when = "" if self.t is None else f" at {moment(self.fit, self.t)}"
        which = f"{KINDS[self.kind].name} network{when}" + (f", module M{self.module}" if self.module else "")
        ranked = [f"among the top {self.direct:,} direct links"] * bool(self.direct)
        return replace(whole, parts=(*whole.parts, which, *ranked, *self.verdicts.phrases))

    @property
    def coloured_provenance(self) -> Provenance:
        """For a chart in the modules' colours."""
        plain, modules = self.provenance, self.modules()
        return replace(plain, parts=(*plain.parts, f"colours: {modules.name}s")) if modules.any() else plain

    def file_name(self, content: str) -> str:
        """A name for a download, such as slope_edges or marginal_edges_at_20."""
        when = "" if self.t is None else f"_at_{time_names(self.fit, [self.t])[0]}"
        which = "_direct" * bool(self.direct) + "_between_layers" * bool(self.selection.layers) + self.verdicts.suffix
        return f"{self.kind}{which}_{content}{when}" + (f"_M{self.module}" if self.module else "")

    def derived(self, name: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends on this network alone."""
        return self.memo(("explore", self.key, self.verdicts.second, name), compute)

    def drawn(self, name: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends on the modules too, which may arrive later."""
        return self.derived((name, self.found is None), compute)

    def network(self) -> Network:
        if not self.is_filtered:
            return self.derived("network", lambda: build_network(self.fit, self.kind, self.selection, self.t))

        def cut_down() -> Network:
            whole = self.unfiltered.network()
            links = self.edges().rename(columns={"partial": "weight"}) if self.direct else self._kept(whole.links)
            return replace(whole, links=links[["source", "target", "weight"]])

        return self.derived("network", cut_down)

    def modules(self) -> pd.Series:
        """Each feature's module as a number: 0 for none, and for all until the modules are known."""
        if (found := self.found) is None:
            return pd.Series(0, index=self.fit.features)
        return self.memo(("modules", found.kind, "numbers"), lambda: module_numbers(found))

    def module_names(self) -> pd.Series:
        """Such as M1; empty for a feature in no module."""
        return self.modules().map(lambda number: f"M{number}" if number else "")

    def panel(self) -> Panel:
        """Its heading names the filters, and so does what it says in place of a picture if they leave nothing."""
        if self.direct:
            panel = direct_panel(self.fit, self.network(), self.fit.direct(self.kind, 0).attrs["note"])
            panel = replace(panel, caveat=f"{panel.caveat} · only edges with {selection_rule(self.selection)}")
        else:
            panel = network_panel(self.fit, self.network(), self.selection)
        if not self.is_filtered:
            return panel
        title = panel.title + f", module M{self.module}" * bool(self.module)
        caveat = " · ".join(filter(None, [panel.caveat, *self.verdicts.phrases]))
        total = len(self.unfiltered.network().links)
        empty = f"Of {counted(total, 'edge')}, none {self.condition}." if total else self.unfiltered.panel().empty
        return replace(panel, title=title, caveat=caveat, empty=empty)

    @property
    def condition(self) -> str:
        """What the filters ask of an edge."""
        conditions = [
            *[f"lies within module M{self.module}"] * bool(self.module),
            *[f"is among the {self.direct:,} strongest direct links"] * bool(self.direct),
            *([f"replicated in {self.verdicts.where}"] if self.verdicts.only_replicated else []),
        ]
        return " and ".join(conditions)

    def with_survival(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Some of its edges, with whether they survive the adjustment if the fit left causes in."""
        if self.direct:
            return with_direct_survival(self.fit, self.kind, pairs)
        return with_survival(self.fit, pairs, self.kind, self.t, self.selection.layers)

    def module_links(self) -> pd.DataFrame | None:
        """Where edges are few, the modules' links that pass the cut-off but are neither significant nor edges."""
        if self.verdicts.only_replicated or (links := self._holding()) is None:
            return None
        links = beside_edges(links, self.whole.network(), self.selection.cutoff)
        return self._within_module(links) if self.module else links

    def positions(self) -> Positions | None:
        """A layout for links that the fit's own layout knows nothing of. It holds at every cut-off."""
        fit, kind = self.fit, self.kind
        if len(fit.features) > LARGE_FIT:
            return None
        if self.direct:
            ranked = Network(fit.features, fit.direct(kind, self.direct).rename(columns={"partial": "weight"}), kind)
            return self.memo(("direct layout", kind, self.direct), lambda: arrange([ranked]))
        if (links := self._holding()) is None:
            return None
        return self.memo(("modules", kind, "layout"), lambda: holding_layout(fit, links))

    def _holding(self) -> pd.DataFrame | None:
        if (found := self.found) is None or self.direct or self.selection.layers or not controls_fdr(self.selection):
            return None
        return self.memo(("modules", found.kind, "links"), lambda: holding_links(found))

    def strongest_edges(self, most: int) -> pd.DataFrame:
        """The first rows of `edges`, kept for the next run."""
        return self.derived(("edges", most), lambda: self.edges(most))

    def edges(self, most: int | None = None) -> pd.DataFrame:
        """The edge table, or its first rows at a cost that does not grow with the rest."""
        if self.direct:
            return self.derived("direct", self._direct_edges)[:most]
        if self.is_filtered:
            return self.described(self.network().links.iloc[:most])
        return self.verdicts.marked(edge_table(self.fit, self.kind, self.selection, self.t, limit=most))

    def _direct_edges(self) -> pd.DataFrame:
        ranked, features = self.fit.direct(self.kind, self.direct), self.fit.features
        is_edge = pairs_among(Network(features, ranked).ends, self.unfiltered.network().ends)
        return self._kept(ranked[is_edge]).reset_index(drop=True)

    def edges_of(self, feature: str) -> pd.DataFrame:
        """One feature's rows of `edges`, at a cost that does not grow with the rest."""
        if self.direct:
            return touching(self.edges(), feature)
        return self.derived(("edges of", feature), lambda: self.described(touching(self.network().links, feature)))

    def leads(self) -> pd.DataFrame:
        """The `lead_table`, which has rows only if no pair is significant."""
        layers = self.selection.layers
        return self.memo(("leads", self.kind, layers), lambda: lead_table(self.fit, self.kind, layers))

    def described(self, links: pd.DataFrame) -> pd.DataFrame:
        """Any pairs as rows of an edge table, whether they are edges or not. q is between layers if they all are."""
        fitted = fitted_model(self.fit).between(self.selection.layers)
        ends = np.column_stack([pd.Index(self.fit.features).get_indexer(links[end]) for end in ("source", "target")])
        if fitted.family and not fitted.family.holds(*ends.T).all():
            fitted = fitted_model(self.fit)
        table = described(fitted, adjusted_model(self.fit), ends, fitted.view(self.kind, self.t))
        return self.verdicts.marked(as_exported(table, self.selection, self.t))

    def _kept(self, pairs: pd.DataFrame) -> pd.DataFrame:
        return self.verdicts.kept(self._within_module(pairs) if self.module else pairs)

    def _within_module(self, table: pd.DataFrame) -> pd.DataFrame:
        members = self.modules().index[self.modules() == self.module]
        return table[table["source"].isin(members) & table["target"].isin(members)]
