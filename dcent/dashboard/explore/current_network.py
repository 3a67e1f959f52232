"""The network that is on screen, with everything derived from it computed once and only on demand."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from dcent.export.tables import as_exported, edge_table, lead_table
from dcent.figures.modules.networks import beside_edges, holding_layout, holding_links, module_numbers
from dcent.figures.provenance import Provenance, of_fit
from dcent.figures.times import moment, time_names
from dcent.figures.view.panels import LARGE_FIT, Panel, direct_panel, network_panel
from dcent.findings.modules.find import Modules
from dcent.kinds import KINDS
from dcent.memo import Memo
from dcent.model import Fit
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
    """One network of a fit. It never calls Streamlit.

    Attributes:
        module: if not 0, only the edges within the module of this number count.
        found: the modules that colour it, once they are known.
        direct: if not 0, this many direct links stand in for the edges, and the selection plays no part.
    """

    fit: Fit
    memo: Memo
    kind: str
    selection: Selection
    t: float | None = None
    module: int = 0
    found: Modules | None = None
    direct: int = 0

    @property
    def key(self) -> str:
        """What tells this network from the fit's others."""
        between = f"_{self.selection.layers}" if self.selection.layers else ""
        chosen = f"direct_{self.direct}" if self.direct else f"{self.selection.cutoff}_{self.selection.fdr}{between}"
        return f"{self.kind}_{chosen}_{self.t}_{self.module}"

    @property
    def whole(self) -> "CurrentNetwork":
        """The same network with all its modules."""
        return replace(self, module=0)

    @property
    def provenance(self) -> Provenance:
        """For a chart of this network, which has no title to say which it is."""
        whole = of_fit(self.fit, None if self.direct else self.selection)
        when = "" if self.t is None else f" at {moment(self.fit, self.t)}"
        which = f"{KINDS[self.kind].name} network{when}" + (f", module M{self.module}" if self.module else "")
        ranked = [f"top {self.direct:,} direct links, untested"] * bool(self.direct)
        return replace(whole, parts=(*whole.parts, which, *ranked))

    @property
    def coloured_provenance(self) -> Provenance:
        """For a chart in the modules' colours."""
        plain, modules = self.provenance, self.modules()
        return replace(plain, parts=(*plain.parts, f"colours: {modules.name}s")) if modules.any() else plain

    def file_name(self, content: str) -> str:
        """A name for a download, such as slope_edges or marginal_edges_at_20."""
        when = "" if self.t is None else f"_at_{time_names(self.fit, [self.t])[0]}"
        which = "_direct" if self.direct else "_between_layers" if self.selection.layers else ""
        return f"{self.kind}{which}_{content}{when}" + (f"_M{self.module}" if self.module else "")

    def derived(self, name: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends on this network alone."""
        return self.memo(("explore", self.key, name), compute)

    def drawn(self, name: Hashable, compute: Callable[[], T]) -> T:
        """A result that depends on the modules too, which may arrive later."""
        return self.derived((name, self.found is None), compute)

    def network(self) -> Network:
        if self.direct:
            links = self.edges()[["source", "target", "partial"]].rename(columns={"partial": "weight"})
            return Network(self.fit.features, links, self.kind)
        if not self.module:
            return self.derived("network", lambda: build_network(self.fit, self.kind, self.selection, self.t))
        whole = self.whole.network()
        return self.derived("network", lambda: replace(whole, links=self._within_module(whole.links)))

    def modules(self) -> pd.Series:
        """Each feature's module as a number: 0 for none, and for all until the modules are known."""
        if (found := self.found) is None:
            return pd.Series(0, index=self.fit.features)
        return self.memo(("modules", found.kind, "numbers"), lambda: module_numbers(found))

    def module_names(self) -> pd.Series:
        """Such as M1; empty for a feature in no module."""
        return self.modules().map(lambda number: f"M{number}" if number else "")

    def panel(self) -> Panel:
        if self.direct:
            return direct_panel(self.fit, self.network(), self.fit.direct(self.kind, 0).attrs["note"])
        return network_panel(self.fit, self.network(), self.selection)

    def with_survival(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Some of its edges, with whether they survive the adjustment if the fit left causes in."""
        if self.direct:
            return with_direct_survival(self.fit, self.kind, pairs)
        return with_survival(self.fit, pairs, self.kind, self.t, self.selection.layers)

    def module_links(self) -> pd.DataFrame | None:
        """Where edges are few, the modules' links that pass the cut-off but are neither significant nor edges."""
        if (links := self._holding()) is None:
            return None
        links = beside_edges(links, self.whole.network(), self.selection.cutoff)
        return self._within_module(links) if self.module else links

    def positions(self) -> Positions | None:
        """A layout for links that the fit's own layout knows nothing of. It holds at every cut-off."""
        fit, kind = self.fit, self.kind
        if len(fit.features) > LARGE_FIT:
            return None
        if self.direct:
            return self.whole.derived("layout", lambda: arrange([self.whole.network()]))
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
            table = self.fit.direct(self.kind, self.direct)
            return (self._within_module(table).reset_index(drop=True) if self.module else table)[:most]
        if self.module:
            return self.described(self.network().links.iloc[:most])
        return edge_table(self.fit, self.kind, self.selection, self.t, limit=most)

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
        fitted = fitted_model(self.fit).between(None if self.direct else self.selection.layers)
        ends = np.column_stack([pd.Index(self.fit.features).get_indexer(links[end]) for end in ("source", "target")])
        if fitted.family and not fitted.family.holds(*ends.T).all():
            fitted = fitted_model(self.fit)
        table = described(fitted, adjusted_model(self.fit), ends, fitted.view(self.kind, self.t))
        return as_exported(table, self.selection, self.t)

    def _within_module(self, table: pd.DataFrame) -> pd.DataFrame:
        members = self.modules().index[self.modules() == self.module]
        return table[table["source"].isin(members) & table["target"].isin(members)]
