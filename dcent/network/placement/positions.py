"""The one layout of a fit, which serves every kind of network, time, cut-off and panel."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dcent.kinds import KINDS, MARGINAL, SLOPE, has_slopes
from dcent.network.network import Network, Selection, ask_together, question, strongest_per_node
from dcent.network.placement.clearing import MOST_NODES, clear_edges
from dcent.network.placement.groups import Groups
from dcent.network.placement.packing import pack
from dcent.network.placement.settling import settle
from dcent.network.placement.spacing import make_room
from dcent.network.placement.springs import embed
from dcent.network.significance import SIGNIFICANT

if TYPE_CHECKING:
    from dcent.model import Fit
    from dcent.model.results.choice import Question

Positions = dict[str, tuple[float, float]]

# The room that a node is given, in pixels: a dot, and its label centred below it.
FONT_SIZE = 14
NODE_RADIUS = 12
LABEL_CHARACTERS = 18
NODE_HEIGHT = 2 * NODE_RADIUS + FONT_SIZE + 8

_ASPECT = 1.7
_GAP = 10
_PARTNERS = 6
_WEAKEST_LINK = 0.15
_MOST_LINKS = 200_000
# Further networks add few pairs to the thresholded static ones, and in a large fit each can take a pass.
_MOST_FEATURES_FOR_MORE = 1000

_layouts: WeakKeyDictionary[Fit, Positions] = WeakKeyDictionary()


def layout(fit: Fit) -> Positions:
    """Each feature's (x, y) in pixels, centred on zero with y downward. Seeded, and computed once a fit."""
    if fit not in _layouts:
        ask_together(fit, layout_questions(fit))
        _layouts[fit] = arrange(
            [
                Network(fit.features, fit.links(kind, _WEAKEST_LINK, t, fdr=fdr, limit=_MOST_LINKS), kind)
                for kind, t, fdr in _views(fit)
            ]
        )
    return dict(_layouts[fit])


def layout_questions(fit: Fit) -> list[Question]:
    """The networks that a `layout` still has to ask the fit for."""
    views = [] if fit in _layouts else _views(fit)
    return [question(fit, kind, Selection(_WEAKEST_LINK, fdr), t, _MOST_LINKS) for kind, t, fdr in views]


def _views(fit: Fit) -> list[tuple[str, float | None, float | None]]:
    views: list[tuple[str, float | None, float | None]] = [(kind, None, None) for kind in fit.kinds]
    if has_slopes(fit) and len(fit.features) <= _MOST_FEATURES_FOR_MORE:
        views += [(MARGINAL.key, t, None) for t in fit.time_range]
        # The first picture is of the significant slope edges, which thresholding can have set to zero.
        views += [(SLOPE.key, None, SIGNIFICANT)] * fit.has_tests
    return views


def keep_layout(earlier: Fit, fit: Fit) -> None:
    """Spare a fit the work of a layout, if it differs from an earlier one only in its labels."""
    if earlier in _layouts:
        _layouts[fit] = _layouts[earlier]


def arrange(networks: Sequence[Network], seed: int = 0) -> Positions:
    """One set of positions for several networks of the same features."""
    features = networks[0].features
    affinity = _affinity(networks)
    boxes = np.array([(label_width(name) + _GAP, NODE_HEIGHT) for name in features])
    group_of = connected_components(affinity, directed=False)[1]
    pull = affinity.sum(axis=1)

    points = np.zeros((len(features), 2))
    if len(linked := np.flatnonzero(pull)):
        springs, groups = affinity[linked][:, linked], Groups(np.unique(group_of[linked], return_inverse=True)[1])
        aspects = np.where(2 * groups.sizes > len(features), _ASPECT, 1.1)
        # A small network has room to spare on any screen; a large one must be compact for its labels to stay legible.
        fill = float(np.interp(len(features), [30, 200], [0.25, 0.5]))
        embedded = embed(springs, groups, aspects, np.random.default_rng(seed))
        points[linked] = make_room(embedded, springs, groups, boxes[linked], fill)

    points = pack(points, Groups(group_of), boxes, _ASPECT)
    points = settle(points, boxes[:, 0], NODE_HEIGHT, np.argsort(-pull, kind="stable"))
    if len(linked) and len(features) <= MOST_NODES:
        points = clear_edges(points, affinity, boxes[:, 0], NODE_HEIGHT)
    return {name: (x, y) for name, (x, y) in zip(features, points.round(1).tolist(), strict=True)}


def label_width(name: str) -> float:
    """The width in pixels of a node and its label, on the generous side for common sans-serif fonts."""

    def ems(letter: str) -> float:
        if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
            return 1.0
        return 0.72 if letter.isupper() else 0.6

    return max(2.0 * NODE_RADIUS, FONT_SIZE * sum(map(ems, name[:LABEL_CHARACTERS])))


def _affinity(networks: Sequence[Network]) -> sparse.csr_array:
    """How strongly each pair attracts: every feature's strongest links in each network, summed."""
    total = sparse.csr_array((len(networks[0].features),) * 2)
    for network in networks:
        strongest = strongest_per_node(network.adjacency(), _PARTNERS).power(3)
        total = total + KINDS[network.kind].pull * (strongest + strongest.T)
    return total
