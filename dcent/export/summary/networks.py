"""The headlines of the networks and of the known links, which the fit has at hand."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from dcent.errors import series
from dcent.export.summary.caveats import blamed_causes, network_warning, together
from dcent.export.summary.headline import Headline, Summarised
from dcent.export.tables import edge_table
from dcent.figures.palette import ACCENT, NEUTRAL
from dcent.figures.summary import pair_bars, small_bars
from dcent.figures.view.comparison import comparison_answer
from dcent.figures.wording import detectable_text, selection_rule, why_empty
from dcent.kinds import KINDS, VISIT
from dcent.model import Fit
from dcent.model.causes.notices import called
from dcent.model.causes.removal import remaining_causes
from dcent.network import Selection
from dcent.network.network import network_size
from dcent.network.reference.scope import overstates_new
from dcent.network.significance import controls_fdr, usual_selection

_CANDIDATES = 500, 10_000  # of the strongest edges, among which the examples are chosen; more if those are at a bound
NEAR_ONE = 0.99
_UNTESTED = "DCENt 1 and 2 have no test, so chance or shared noise may be the cause."


def tested_selection(fit: Fit, chosen: Selection) -> Selection:
    """The chosen one, but with tests wherever the fit has them."""
    return chosen if controls_fdr(chosen) else replace(chosen, fdr=usual_selection(fit).fdr)


def examples(edges: pd.DataFrame) -> pd.DataFrame:
    """Rows of edge tables from the surest down, or else the strongest; last, those at a bound or due to a cause."""
    keys = pd.DataFrame({"lost": ~edges["survives"] if "survives" in edges else False}, edges.index)
    keys = keys.assign(bounded=edges["rho"].abs() > NEAR_ONE, p=edges.get("p", 0), weakness=-edges["rho"].abs())
    return edges.loc[keys.sort_values(list(keys), kind="stable").index]


def estimate_text(rho: float, measure: str = "ρ") -> str:
    """An estimate at its bound is no perfect correlation."""
    return f"{measure} = {rho:.2f}" if abs(rho) <= NEAR_ONE else f"{measure} near {rho:.0f}"


def rho_text(rho: float) -> str:
    return "in opposite directions, " * bool(rho < 0) + estimate_text(rho)


def edge_caveat(fit: Fit, edges: pd.DataFrame, kind: str, total: int) -> str:
    """Of the strongest of a `total`, led by the edge that stands for them."""
    edge, doubt = edges.iloc[0], ""
    causes, lost = blamed_causes(fit, [kind]), int((~edges["survives"]).sum()) if "survives" in edges else 0
    if lost and (causes or not edge["survives"]):
        which = "them" if len(edges) == total else f"the {len(edges):,} strongest"
        share = f"{lost:,} of {which}" if total > 1 else "It"
        doubt = f"{share} may be due to {series([called(one) for one in remaining_causes(fit)], 'or')}"
        after = f"; without that, this pair has {estimate_text(edge['rho_adjusted'])}"
        doubt += f"{after if edge['survives'] else ', this pair too' * (total > 1)}."
    elif causes:
        doubt = f"Some may be due to {causes}."
    noise = "ρ has the noise of single samples taken out." * (KINDS[kind].per_subject and VISIT.key in fit.kinds)
    return together(network_warning(fit, "edges", kind), doubt, noise, _UNTESTED * (not fit.has_tests))


class Networks(Summarised):
    """It tells of the first network that has an edge, and of those before it that have none."""

    key = "edges"

    def headlines(self) -> Iterator[Headline]:
        fit, first = self.results.fit, self.results.fit.kinds[0]
        selection = replace(tested_selection(fit, self.results.selection), layers=None)
        sizes = ((kind, network_size(fit, kind, selection)) for kind in fit.kinds)
        kind, count = next((one for one in sizes if one[1]), (None, 0))
        if kind is None:
            said = f"No two features clearly {series([KINDS[one].verb for one in fit.kinds], 'or')}."
            why = together(network_warning(fit, self.key, first), why_empty(fit, first, selection, advise=False))
            yield Headline(self.key, first, said, why, kind=first)
            return
        weights = fit.links(kind, selection.cutoff, fdr=selection.fdr, limit=_CANDIDATES[0])["weight"]
        edges = examples(edge_table(fit, kind, selection, limit=_CANDIDATES[int(weights.abs().min() > NEAR_ONE)]))
        best, labels = edges.iloc[0], fit.study.labels
        pairs, lead = (f"{count:,} pairs of", ", such as") if count > 1 else ("Two", ":")
        pair = f"{labels[best['source']]} with {labels[best['target']]} ({rho_text(best['rho'])})"
        said = f"{pairs} features {KINDS[kind].verb} ({selection_rule(selection)}){lead} {pair}."
        caveat = edge_caveat(fit, edges, kind, count)
        if kind != first:
            caveat = together(caveat, f"No single pair was shown to {KINDS[first].verb}.", detectable_text(fit, first))
        yield Headline(self.key, kind, said, caveat, partial(pair_bars, edges, labels), kind)


class KnownLinks(Summarised):
    key = "reference"

    def headlines(self) -> Iterator[Headline]:
        results, reference = self.results, self.results.reference
        if reference is None or (comparison := results.comparison) is None:
            return
        found = comparison.statistics
        caveat = together(
            f"That is the {KINDS[results.compared].name} network against {reference.name}.",
            "Its links are simulated." * reference.simulated,
            "It lacks some features, so many edges look new." * overstates_new(reference, results.reference_filter),
        )
        bars = ["Edges", "Known", "By chance"], [found.model_edges, found.shared, found.expected]
        figure = partial(small_bars, *bars, [NEUTRAL, ACCENT, NEUTRAL], "Links") if found.model_edges else None
        yield Headline(self.key, "comparison", comparison_answer(comparison), caveat, figure)
