"""Panels as the plain JSON values that the network view in assets/network draws."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from dcent.figures import palette
from dcent.figures.provenance import STALE, UNCONVERGED, of_fit, study_name
from dcent.figures.survival import dependent_label
from dcent.figures.times import round_ticks, time_names, visit_times
from dcent.figures.view.discs import Ends, network_map
from dcent.figures.view.panels import LARGE_FIT, Panel, followed_steps
from dcent.figures.wording import interval_text, selection_rule
from dcent.model.algebra.arrays import pairs_among
from dcent.model.results.fit import adjusted_model, fitted_model
from dcent.model.results.marginal.timeline import degrees
from dcent.model.results.marginal.timeline import timeline as timeline_at
from dcent.model.results.marginal.whole import with_pairs
from dcent.model.results.survival import survives_along
from dcent.network import LABEL_CHARACTERS, Network, Selection, gene_of_accession, layout
from dcent.network.follow_up import subjects_followed
from dcent.network.placement.positions import Positions
from dcent.network.significance import SIGNIFICANT, controls_fdr, is_significant
from dcent.study.layers.spans import layer_names
from dcent.study.names.search import other_names

if TYPE_CHECKING:
    from dcent.model import Fit, Timeline

Payload = dict[str, Any]

MOST_EDGES = 2000
# Intervals take time, so a weak edge far down a dense network has none until it is clicked.
_MOST_INTERVALS = 10_000

_nodes_of: WeakKeyDictionary[Fit, tuple[str, Payload]] = WeakKeyDictionary()


def view_payload(
    fit: Fit,
    panels: Sequence[Panel],
    modules: pd.Series | None = None,
    name: str = "network",
    simulated: bool | None = None,
    *,
    module: int = 0,
    picked: Sequence[str] = (),
    positions: Positions | None = None,
) -> Payload:
    """One panel, or several linked ones, on the fit's layout. Dense ones come with a map of their modules.

    Args:
        modules: each feature's module, for the colours of the nodes. The legend calls them by the series' name.
        name: what the file of a saved picture is called, after the study's name.
        simulated: whether to stamp the picture as simulated; by default, whether the study is.
        module: the one module that the panels were cut down to, if they were.
        picked: a feature or a pair whose edges are sent even if they are not among the strongest.
        positions: a layout in place of the fit's. Only its features are sent.
    """
    digest, nodes = _nodes(fit) if positions is None else _placed(fit, positions)
    features = pd.Index(nodes["name"])
    discs = None if module else network_map(fit, panels, features, modules)
    inside = discs.inside if discs else [None] * len(panels)
    payload: Payload = {
        "layout": digest,
        "name": name,
        "study": study_name(fit.study),
        "timeLabel": fit.study.time_label,
        "simulated": fit.study.simulated if simulated is None else simulated,
        "provenance": str(of_fit(fit)),
        "warnings": [STALE, UNCONVERGED],  # the phrases that stay if a figure's small print is turned off
        "nodes": {**nodes, "module": [0] * len(features)},
        "module": module,
        "between": panels[0].selection and panels[0].selection.layers,
        "layers": layer_names(fit.study),
        "labelLength": LABEL_CHARACTERS,
        "colours": {
            "positive": palette.POSITIVE,
            "negative": palette.NEGATIVE,
            "neutral": palette.NEUTRAL,
            "node": palette.ACCENT,
            "modules": list(palette.SERIES),
        },
        "panels": [_panel(fit, one, features, picked, pairs) for one, pairs in zip(panels, inside, strict=True)],
    }
    if discs:
        payload["map"] = discs.whole
        for panel, bundles in zip(payload["panels"], discs.bundles, strict=True):
            panel["bundles"] = bundles
    return coloured(payload, modules)


def marked_payload(payload: Payload, stale: str | None) -> Payload:
    """A payload whose small print says so, if the fit no longer matches the data or the settings."""
    return payload | {"provenance": f"{payload['provenance']} · {STALE}"} if stale else payload


def coloured(payload: Payload, modules: pd.Series | None) -> Payload:
    """A payload with its nodes in their modules' colours, and grey outside them."""
    if modules is None:
        return payload
    numbers = modules.reindex(payload["nodes"]["name"], fill_value=0).tolist()
    return payload | {
        "nodes": payload["nodes"] | {"module": numbers},
        "colours": payload["colours"] | {"node": palette.NEUTRAL},
        "moduleName": str(modules.name or "module").capitalize(),
        "markedModules": modules.attrs.get("marked", []),
        "moduleMark": modules.attrs.get("mark", ""),
    }


def _placed(fit: Fit, positions: Positions) -> tuple[str, Payload]:
    rows = pd.Index(fit.features).get_indexer(list(positions))
    nodes = {part: [values[row] for row in rows] for part, values in _nodes(fit)[1].items()}
    nodes["x"], nodes["y"] = map(list, zip(*positions.values(), strict=True))
    return _digest(positions), nodes


def _digest(values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:16]


def _nodes(fit: Fit) -> tuple[str, Payload]:
    """What all views of a fit share, after a digest by which the browser knows the layout."""
    if fit not in _nodes_of:
        names, positions = fit.features, layout(fit)
        x, y = np.array([positions[name] for name in names]).round(1).T.tolist()
        nodes = {"name": names, "x": x, "y": y}
        digest = _digest(nodes)
        labels = [fit.study.labels[name] for name in names]
        nodes["others"] = other_names(names, fit.study.annotation)
        if layers := layer_names(fit.study):
            nodes["layer"] = list(map(layers.index, fit.study.layers[names]))
        _nodes_of[fit] = digest, {**nodes, "label": labels, "gene": list(map(gene_of_accession, names))}
    return _nodes_of[fit]


def _panel(fit: Fit, panel: Panel, features: pd.Index, picked: Sequence[str], inside: Ends | None) -> Payload:
    """The pairs `inside` a map's discs are sent however weak they are."""
    if isinstance(panel.content, Network):
        edges = _network(fit, panel.content, panel.selection, features, picked, inside)
        pairs = pd.DataFrame({end: features[edges[end]] for end in ("source", "target")})
        if panel.survival and len(pairs) and "survives" in (marked := panel.survival(pairs)):
            weight = marked["partial_adjusted" if "partial_adjusted" in marked else "rho_adjusted"].to_numpy()
            marks = _bits(~marked["survives"].to_numpy())
            edges["dependent"] = {"label": dependent_label(fit), "marks": marks, "weight": _numbers(weight)}
    else:
        edges = _timeline(panel.own_fit or fit, panel.content, panel.selection, inside)
    if inside is not None:
        edges["inside"] = np.flatnonzero(pairs_among((edges["source"], edges["target"]), inside)).tolist()
    if panel.uncertain is not None:
        edges |= {"uncertain": _bits(panel.uncertain), "faded": panel.faded}
    if panel.overlay:
        ends = zip(features[edges["source"]], features[edges["target"]], strict=True)
        edges["overlay"] = {"labels": panel.overlay.labels, "style": [panel.overlay.style(a, b) for a, b in ends]}
    if (links := panel.module_links) is not None and len(links):
        source, target = (features.get_indexer(links[end]).tolist() for end in ("source", "target"))
        edges["moduleLinks"] = {"source": source, "target": target, "weight": _numbers(links["weight"].to_numpy())}
    return {
        "title": panel.title,
        "noun": panel.noun,
        "caveat": panel.caveat,
        "fullWeight": panel.full_weight,
        "empty": panel.empty,
        "measure": panel.measure,
        "signed": not isinstance(panel.content, Network) or panel.content.kind != "reference",
        "rule": selection_rule(panel.selection) if panel.selection else "",
        "untested": panel.selection is not None and not fit.has_tests,
        **edges,
    }


def _network(
    fit: Fit,
    network: Network,
    selection: Selection | None,
    features: pd.Index,
    picked: Sequence[str],
    inside: Ends | None,
) -> Payload:
    """The `ranked` strongest edges, then the weaker ones that are around what is picked, or `inside`."""
    (source, target), place = network.ends, features.get_indexer(network.features)
    ranked = min(len(source), MOST_EDGES)
    rows = np.union1d(np.arange(ranked), _rows_around(network, picked))
    if inside is not None:
        back = pd.Index(network.features).get_indexer(features)
        rows = np.union1d(rows, np.flatnonzero(pairs_among(network.ends, (back[inside[0]], back[inside[1]]))))
    edges = {
        "source": place[source[rows]].tolist(),
        "target": place[target[rows]].tolist(),
        "weight": _numbers(network.weights[rows]),
        "ranked": ranked,
        "total": len(source),
        "degree": network.degree().reindex(features, fill_value=0).tolist(),
    }
    if selection and fit.has_tests and len(rows):
        edges["tests"] = _tests(fit, network, selection, network.links.iloc[rows])
        if not controls_fdr(selection):
            significant = is_significant(fit, network, selection.cutoff, selection.layers)
            edges["unproven"] = {"marks": _bits(~significant[rows]), "count": int(np.count_nonzero(~significant))}
    return edges


def _rows_around(network: Network, picked: Sequence[str]) -> np.ndarray:
    """A pair's edge; or a node's edges, and then those among its partners."""
    if not picked:
        return np.empty(0, dtype=np.intp)
    (source, target), chosen = network.ends, pd.Index(network.features).isin(picked)
    if len(picked) != 1:
        return np.flatnonzero(chosen[source] & chosen[target])
    own, partner = np.flatnonzero(chosen[source] | chosen[target]), np.zeros_like(chosen)
    partner[source[own]] = partner[target[own]] = True
    partner &= ~chosen
    among = np.flatnonzero(partner[source] & partner[target])
    return np.concatenate([own, among])[:MOST_EDGES]


def _tests(fit: Fit, network: Network, selection: Selection, links: pd.DataFrame) -> Payload:
    # A network that was cut down keeps the row numbers of the whole one.
    depth = min(int(links.index.max()) + 1, _MOST_INTERVALS)
    table = fit.edges(
        network.kind, selection.cutoff, network.t, fdr=selection.fdr, limit=depth, layers=selection.layers
    )
    found = links[["source", "target"]].merge(table, how="left", on=["source", "target"])
    tests = {"q": _numbers(found["q"].to_numpy(dtype=float))}
    # The interval is not that of a thresholded ρ.
    if selection.fdr is not None:
        tests["interval"] = list(map(interval_text, found["ci_low"].tolist(), found["ci_high"].tolist()))
    return tests


def _timeline(fit: Fit, timeline: Timeline, selection: Selection | None, inside: Ends | None) -> Payload:
    """The browser computes ρ(t) from polynomials, and whether a pair is an edge from the steps at which that flips."""
    fitted = fitted_model(fit).between(selection.layers if selection else None)
    floor = float((np.abs(timeline.rho()) * timeline.shown)[-1:].max(initial=0))
    if selection and inside and (is_new := ~pairs_among(inside, (timeline.source, timeline.target))).any():
        timeline = with_pairs(fitted, selection.cutoff, selection.fdr, timeline, inside[0][is_new], inside[1][is_new])
    linked = np.union1d(timeline.source, timeline.target)
    times = np.array([float(f"{time:.12g}") for time in timeline.times])
    visits = visit_times(fit)
    edges: Payload = {
        "source": timeline.source.tolist(),
        "target": timeline.target.tolist(),
        "timeline": {
            "label": fit.study.time_label,
            "times": times.tolist(),
            "names": time_names(fit, times.tolist()),
            "cutoff": selection.cutoff if selection else 0,
            "subjects": subjects_followed(fit, times).tolist(),
            "followed": followed_steps(fit, times),
            "large": len(fit.features) > LARGE_FIT,
            "ticks": round_ticks(*fit.time_range, visits if {times[0], times[-1]} <= set(visits) else ()),
            "visits": np.flatnonzero(np.isin(times, visits)).tolist(),
            "centre": float(timeline.centre),
            "scale": float(timeline.scale),
            "floor": floor,
            "counts": timeline.counts.tolist(),
            "steady": bool(np.ptp(timeline.counts) == 0),
            "constant": _numbers(timeline.constant),
            "share": _numbers(timeline.share),
            "covariance": _numbers(timeline.covariance),
            "ceiling": _numbers(timeline.ceiling),
            "variance": dict(zip(map(str, linked), _numbers(timeline.variance[linked]), strict=True)),
            "flips": _flips(timeline.shown),
            "uncertain": _flips(timeline.shown & ~timeline.certain & timeline.significant[:, None]),
        },
    }
    # The browser can count a feature's edges only among the pairs that it is sent.
    if selection and timeline.total > len(timeline.source) and len(fit.features) <= LARGE_FIT:
        edges["timeline"]["degrees"] = degrees(fitted, selection.cutoff, selection.fdr, timeline.times)[1].T.tolist()
    if selection and (adjusted := adjusted_model(fit)):
        dependent = ~survives_along(fitted, adjusted.like(fitted), timeline) & timeline.shown
        edges["dependent"] = {"label": dependent_label(fit), "flips": _flips(dependent)}
    # A fit with no test of change reports the whole of every curve, and pools nothing.
    if (timeline.share < 1).any():
        edges["pooled"] = _bits(timeline.share == 0)
    if selection and fit.has_tests and not controls_fdr(selection):
        edges["unproven"] = {"marks": _bits(~timeline.significant)}
        # The browser can count only among the pairs that it is sent.
        if selection.fdr is not None and timeline.total > len(timeline.source):
            passing = timeline_at(fitted, selection.cutoff, SIGNIFICANT, 1, timeline.times)
            edges["unproven"]["counts"] = (timeline.counts - passing.counts).tolist()
    return edges


def _flips(states: np.ndarray) -> list[list[int]]:
    """For each row of (pairs, steps), the steps at which it changes. Before the first step it is false."""
    flips: list[list[int]] = [[] for _ in states]
    for pair, step in np.argwhere(np.diff(states, axis=1, prepend=False)).tolist():
        flips[pair].append(step)
    return flips


def _bits(states: np.ndarray) -> list[int]:
    return states.astype(int).tolist()


def _numbers(values: np.ndarray) -> list[Any]:
    """Nested lists of numbers with seven significant digits, for JSON, which has no NaN."""
    with np.errstate(all="ignore"):
        scale = 10 ** (6 - np.floor(np.log10(np.abs(values))))
        short = np.round(values * scale) / scale
    return np.where(np.isnan(values), None, np.where(np.isfinite(short), short, values)).tolist()  # type: ignore[call-overload]
