"""The map of a dense network: its features in a few discs, and all of its edges counted within and between them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from dcent.figures.view.panels import Panel
from dcent.kinds import MARGINAL
from dcent.model import Fit
from dcent.model.algebra.arrays import spans
from dcent.model.results.fit import fitted_model
from dcent.model.results.marginal.whole import EDGES_AT_ONCE, edges_along
from dcent.network import Network, build_network
from dcent.network.communities import communities_among
from dcent.network.significance import controls_fdr, is_significant
from dcent.study.layers.spans import layers_spanned

DENSE = 150  # edges
_EDGES_A_FEATURE = 2  # with fewer, a network is large but can be read
_MOST_MODULES, _MOST_DISCS, _FEWEST_CLUSTERS, _SMALLEST_CLUSTER = 9, 9, 2, 5
_LEADING = 3
# An open disc draws so many members, and the strongest few edges of each unless all can be read.
MOST_MEMBERS, PARTNERS, _FEW_EDGES = 100, 3, 60

Ends = tuple[np.ndarray, np.ndarray]
# The ends of some pairs, (pairs, steps) their weights or zero for no edge, and whether each has a sure sign.
Part = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Tally:
    """One panel's whole network on the map.

    Attributes:
        counts: (discs, discs, steps, 3) edges that are positive, negative, and of no sure sign; above the diagonal.
        degree: each feature's pairs that are an edge at any step.
        within: those of them that stay within its disc.
    """

    counts: np.ndarray
    degree: np.ndarray
    within: np.ndarray


@dataclass(frozen=True, eq=False)
class Map:
    """As assets/network/map draws it: the `whole`, and each panel's `bundles` and the pairs `inside` its discs."""

    whole: dict[str, Any]
    bundles: list[list[dict[str, Any]]]
    inside: list[Ends]


def network_map(fit: Fit, panels: Sequence[Panel], features: pd.Index, modules: pd.Series | None) -> Map | None:
    """None if the panels can be read as they are, or fall into no groups.

    A disc is named by its best connected members; a module by its text and members in `modules.attrs["leading"]`.
    """
    dense = [panel for panel in panels if _size(panel) > DENSE]
    if not dense or not all(panel.may_be_map for panel in panels):
        return None
    network = _at_its_densest(fit, dense[0])
    if len(network.links) < _EDGES_A_FEATURE * np.count_nonzero(network.degree()):
        return None
    modules = pd.Series(0, features) if modules is None else modules
    discs, of = _discs(network, modules, features)
    if len(discs) < 3:  # one is the rest
        return None
    tallies = [_tally(_parts(fit, panel, features), of, len(discs)) for panel in panels]
    degree = np.sum([tally.degree for tally in tallies], axis=0)
    listed = np.where((of == len(discs) - 1) & (degree == 0), -1, of)
    discs = discs[: listed.max() + 1]
    within = tallies[panels.index(dense[0])].within
    order, is_drawn = np.lexsort((-degree, -within)), np.zeros(len(features), dtype=bool)
    for number, disc in enumerate(discs):
        members = order[listed[order] == number]
        hubs = features[members[:_LEADING]]
        usual = ", ".join(fit.study.labels[name] for name in hubs), hubs
        disc["leading"], leading = modules.attrs.get("leading", {}).get(disc["module"], usual)
        members = members[np.argsort(~features[members].isin(leading), kind="stable")]
        is_drawn[members[:MOST_MEMBERS]] = True
        disc["layers"] = layers_spanned(fit.study, list(features[members]))
        disc |= {"size": len(members), "drawn": members[:MOST_MEMBERS].tolist()}
    marks = {"marked": modules.attrs.get("marked", []), "mark": modules.attrs.get("mark", "")}
    return Map(
        {"discs": discs, "of": listed.tolist(), "moduleName": str(modules.name or "module"), **marks},
        [_bundles(panel, tally, of, features) for panel, tally in zip(panels, tallies, strict=True)],
        [_backbone(_parts(fit, panel, features, judged=False), of, is_drawn) for panel in panels],
    )


def _size(panel: Panel) -> int:
    return len(panel.content.links) if isinstance(panel.content, Network) else int(panel.content.counts.max())


def _at_its_densest(fit: Fit, panel: Panel) -> Network:
    if isinstance(content := panel.content, Network):
        return content
    assert panel.selection is not None
    return build_network(fit, MARGINAL.key, panel.selection, float(content.times[content.counts.argmax()]))


def _discs(network: Network, modules: pd.Series, features: pd.Index) -> tuple[list[dict[str, Any]], np.ndarray]:
    """The modules, then communities of the features in none, then the rest; and each feature's place among them."""
    numbers, marked = modules.reindex(features, fill_value=0).to_numpy(), modules.attrs.get("marked", [])
    found = np.unique(numbers[numbers > 0]).tolist()
    alone = found if len(found) <= _MOST_MODULES else found[: _MOST_MODULES - 1]
    groups = [(f"M{number}{'†' * (number in marked)}", "module", number, numbers == number) for number in alone]
    if others := found[len(alone) :]:
        groups.append((f"{len(others)} more modules", "modules", 0, np.isin(numbers, others)))
    is_free = ~pd.Index(network.features).isin(features[numbers > 0])
    communities = communities_among(network, is_free)
    clusters = communities.reindex(features, fill_value=0).to_numpy()
    for number, letter in enumerate(ascii_uppercase[: max(_FEWEST_CLUSTERS, _MOST_DISCS - len(groups))], 1):
        if np.count_nonzero(clusters == number) >= _SMALLEST_CLUSTER:
            groups.append((f"Cluster {letter}", "cluster", 0, clusters == number))
    groups.append(("Others", "rest", 0, np.ones(len(features), dtype=bool)))
    discs = [{"name": name, "kind": kind, "module": number} for name, kind, number, _ in groups]
    return discs, np.argmax([members for *_, members in groups], axis=0)


def _parts(fit: Fit, panel: Panel, features: pd.Index, judged: bool = True) -> Iterator[Part]:
    content, selection = panel.content, panel.selection
    has_doubts = judged and selection is not None and fit.has_tests and not controls_fdr(selection)
    if not isinstance(content, Network):
        assert selection is not None
        yield from edges_along(
            fitted_model(fit).between(selection.layers), selection.cutoff, selection.fdr, content.times, has_doubts
        )
        return
    sure = np.full(len(content.links), content.kind != "reference")
    if selection and has_doubts:
        sure = is_significant(fit, content, selection.cutoff, selection.layers)
    place, (source, target) = features.get_indexer(content.features), content.ends
    for at in spans(len(sure), EDGES_AT_ONCE):
        # A reference's link counts even with a score of zero.
        weights = content.weights[at] + np.finfo(float).tiny
        yield place.take(source[at]), place.take(target[at]), weights[:, None], sure[at]


def _tally(parts: Iterable[Part], of: np.ndarray, count: int) -> Tally:
    counts, (degree, within) = np.zeros((count, count, 1, 4), dtype=int), np.zeros((2, len(of)), dtype=int)
    for source, target, weights, sure in parts:
        one, other, steps = of.take(source), of.take(target), weights.shape[1]
        bundle = np.minimum(one, other) * count + np.maximum(one, other)
        # Positive, negative, of no sure sign, or no edge.
        state = np.maximum(np.maximum(weights < 0, np.int8(2) * ~sure[:, None]), np.int8(3) * (weights == 0))
        cells = (bundle[:, None] * steps + np.arange(steps)) * 4 + state
        counts = counts + np.bincount(cells.ravel(), minlength=count**2 * steps * 4).reshape(count, count, -1, 4)
        for end in source, target:
            by_place = np.bincount(end + len(of) * (one == other), minlength=2 * len(of)).reshape(2, -1)
            degree += by_place.sum(axis=0)
            within += by_place[1]
    return Tally(counts[..., :3], degree, within)


def _bundles(panel: Panel, tally: Tally, of: np.ndarray, features: pd.Index) -> list[dict[str, Any]]:
    steps = 1 if isinstance(panel.content, Network) else len(panel.content.times)
    shared = np.zeros(tally.counts.shape[:2], dtype=int)
    if panel.overlay and panel.overlay.shared:
        ends = np.sort([features.get_indexer(list(end)) for end in zip(*panel.overlay.shared, strict=True)], axis=0)
        np.add.at(shared, tuple(np.sort(of[np.unique(ends, axis=1)], axis=0)), 1)
    return [
        {
            "a": a,
            "b": b,
            "counts": np.broadcast_to(tally.counts[a, b], (steps, 3)).tolist(),
            "shared": int(shared[a, b]),
        }
        for a, b in np.argwhere(tally.counts.any(axis=(2, 3))).tolist()
    ]


def _backbone(parts: Iterable[Part], of: np.ndarray, is_drawn: np.ndarray) -> Ends:
    """The strongest pairs among each disc's drawn members."""
    found = [(np.empty((0, 2), dtype=int), np.empty(0))]
    for source, target, weights, _ in parts:
        rows = np.flatnonzero(is_drawn.take(source))
        rows = rows[is_drawn[target[rows]] & (of[source[rows]] == of[target[rows]])]
        found.append((np.column_stack([source[rows], target[rows]]), np.abs(weights[rows]).max(axis=1)))
    ends, strength = map(np.concatenate, zip(*found, strict=True))
    ends = ends[np.argsort(-strength, kind="stable")]
    rank = pd.Series(ends.ravel()).groupby(ends.ravel()).cumcount().to_numpy().reshape(-1, 2).min(axis=1)
    disc = of[ends[:, 0]]
    partners = PARTNERS - (np.bincount(of[is_drawn])[disc] > MOST_MEMBERS // 2)
    kept = ends[(rank < partners) | (np.bincount(disc)[disc] <= _FEW_EDGES)]
    return kept[:, 0], kept[:, 1]
