"""What one panel of the network view shows: a network of the model, its course over time, or a reference."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.figures.times import LARGE_FIT as LARGE_FIT
from dcent.figures.times import slider_times as slider_times
from dcent.figures.wording import network_title, rho_name, why_empty
from dcent.kinds import MARGINAL
from dcent.model.results.fit import fitted_model, with_direct_survival, with_survival
from dcent.model.results.marginal.timeline import timeline as timeline_at
from dcent.network import Comparison, Network, Selection
from dcent.network.follow_up import well_followed
from dcent.network.significance import controls_fdr

if TYPE_CHECKING:
    from dcent.model import Fit, Timeline

# The view draws 2,000 edges at most, and a pair of the timeline need not be an edge at every time.
MOST_PAIRS_OVER_TIME = 4000


@dataclass(frozen=True, eq=False)
class Overlay:
    """Line styles for edges: solid if `shared`, dotted if `unjudged`, else dashed; `labels` name them."""

    shared: frozenset[tuple[str, str]]
    unjudged: frozenset[tuple[str, str]]
    labels: tuple[str, ...]

    def style(self, source: str, target: str) -> int:
        """The position of an edge's label."""
        if (source, target) in self.shared or (target, source) in self.shared:
            return 0
        return 2 if (source, target) in self.unjudged else 1


@dataclass(frozen=True, eq=False)
class Panel:
    """A titled network.

    Attributes:
        content: the edges, at one time or at all.
        empty: what to say when there is no edge.
        selection: how the model's edges were chosen; None if they were not chosen by a cut-off.
        measure: what the weights are.
        noun: what one line is called.
        caveat: what the subtitle adds to their count.
        full_weight: the weight of the widest line.
        module_links: pairs that are drawn for their module's sake. They are not significant, and count as no edges.
        own_fit: the fit that the content comes from, if that is not the view's, as with a group.
        uncertain: for each edge of a network, whether to fade it.
        faded: what the legend calls such an edge.
        survival: adds `survives` and the adjusted weight to some of a network's pairs, if the fit left causes in.
        may_be_map: whether it opens as a map of modules if it is dense.
    """

    title: str
    content: Network | Timeline
    empty: str
    selection: Selection | None = None
    measure: str = "ρ"
    overlay: Overlay | None = None
    noun: str = "edge"
    caveat: str = ""
    full_weight: float = 1.0
    module_links: pd.DataFrame | None = None
    own_fit: Fit | None = None
    uncertain: np.ndarray | None = None
    faded: str = "uncertain in this group"
    survival: Callable[[pd.DataFrame], pd.DataFrame] | None = None
    may_be_map: bool = True


def network_panel(fit: Fit, network: Network, selection: Selection) -> Panel:
    """A network that was built from this fit with this selection."""
    empty = "" if len(network.links) else why_empty(fit, network.kind, selection, network.t)
    title = network_title(fit, network.kind, network.t)
    survival = partial(with_survival, fit, kind=network.kind, t=network.t, layers=selection.layers)
    return Panel(title, network, empty, selection, rho_name(selection), survival=survival)


def direct_panel(fit: Fit, network: Network, note: str = "") -> Panel:
    """A network of `Fit.direct`, whose weights are partial correlations. `note` says which features were used."""
    caveat = " ".join(["a ranking with no p, given the measured features.", note]).strip(" .")
    title, empty = f"{network_title(fit, network.kind)}: direct links", "No direct link can be ranked here."
    widest = float(np.abs(network.weights).max(initial=0.05))
    panel = Panel(title, network, empty, measure="partial ρ", noun="direct link", caveat=caveat, full_weight=widest)
    return replace(panel, survival=partial(with_direct_survival, fit, network.kind), may_be_map=False)


def timeline_panel(fit: Fit, selection: Selection) -> Panel:
    """The marginal network, with a slider for time."""
    fitted = fitted_model(fit).between(selection.layers)
    timeline = timeline_at(fitted, selection.cutoff, selection.fdr, MOST_PAIRS_OVER_TIME, slider_times(fit))
    looser = "lower the cut-off" + (" or allow a higher false discovery rate" if controls_fdr(selection) else "")
    if timeline.total:
        empty = f"No pair is an edge at this time. Move the slider, or {looser}."
    else:
        empty = "No pair is an edge at any time. " + why_empty(fit, MARGINAL.key, selection, fit.origin)
    return Panel(network_title(fit, MARGINAL.key), timeline, empty, selection, rho_name(selection))


def reference_panel(title: str, links: pd.DataFrame, measure: str = "score") -> Panel:
    """A network from outside the model. `links` has `source`, `target` and a `weight` from 0 to 1."""
    ranked = links.sort_values("weight", ascending=False, kind="stable")
    features = list(pd.unique(ranked[["source", "target"]].to_numpy().ravel()))
    empty = "The reference has no link among these features. Lower its score cut-off, or allow more kinds of evidence."
    return Panel(title, Network(features, ranked, "reference"), empty, measure=measure)


def mark_edges(panel: Panel, comparison: Comparison, labels: tuple[str, ...]) -> Panel:
    """Either network of a comparison, with an `Overlay`."""
    both = comparison.table[comparison.table["status"] == "both"]
    shared, unjudged = (
        frozenset(zip(rows["source"], rows["target"], strict=True)) for rows in (both, comparison.unknown)
    )
    return replace(panel, overlay=Overlay(shared, unjudged, labels))


def followed_steps(fit: Fit, times: np.ndarray | None = None) -> tuple[int, int]:
    """The first and the last of these times, or the `slider_times`, at which enough subjects were followed."""
    times, (start, end) = slider_times(fit) if times is None else times, well_followed(fit)
    slack = 1e-6 * (times[1] - times[0])
    inside = np.flatnonzero((times >= start - slack) & (times <= end + slack))
    return (int(inside[0]), int(inside[-1])) if len(inside) > 1 else (0, len(times) - 1)


def slider_start(fit: Fit, values: pd.DataFrame | None = None) -> float:
    """Where the slider is until it is moved: enough subjects were followed, and a shading's `values` are largest."""
    first, last = followed_steps(fit)
    times = slider_times(fit)[first : last + 1]
    if values is None:
        return float(times[0])
    # Between its times a shading is interpolated, and so no stronger than at one of them.
    sizes = (values**2).sum()
    return float(times[np.interp(times, sizes.index.to_numpy(dtype=float), sizes.to_numpy()).argmax()])
