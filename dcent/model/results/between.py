"""The pairs between layers, as a family of tests with a false discovery rate of its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcent.errors import InputError, listing, series
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.scores import Scores
from dcent.model.adjusted.significance import BINS, Discoveries, histogram
from dcent.model.adjusted.survey import over_tiles
from dcent.model.adjusted.surveyed import SurveyedEstimate
from dcent.model.algebra.arrays import Indices, Mask
from dcent.model.algebra.contrasts import View
from dcent.model.running.passes import pass_runner

BETWEEN = "between"

# Two layers by name, `BETWEEN` for any two, or None for all pairs of features.
Layers = tuple[str, str] | str | None


def checked_layers(layers: object) -> Layers:
    """JSON gives a list where there was a tuple."""
    if layers is None or (isinstance(layers, str) and layers == BETWEEN):
        return layers
    if isinstance(layers, list | tuple) and len(layers) == 2 and layers[0] != layers[1]:
        return str(layers[0]), str(layers[1])
    raise InputError(f'layers must name two different layers, or be "{BETWEEN}" for any two, not {layers!r}.')


def between_text(layers: Layers) -> str:
    """
    >>> between_text(("proteins", "cells")), between_text(BETWEEN)
    ('between proteins and cells', 'between layers')
    """
    return f"between {series(layers) if isinstance(layers, tuple) else 'layers'}"


@dataclass(frozen=True, eq=False)
class Family:
    """`side` (K,) numbers each feature's layer from one, and is zero outside the chosen layers."""

    layers: Layers
    side: Indices

    @classmethod
    def of(cls, layers: Layers, of_features: Sequence[str]) -> "Family":
        known = list(dict.fromkeys(of_features))
        if not known:
            raise InputError("The study has one layer, so it has no links between layers. Join layers first.")
        chosen = layers if isinstance(layers, tuple) else known
        if unknown := [name for name in chosen if name not in known]:
            raise InputError(f"There is no feature of a layer {listing(unknown)}. The layers are: {listing(known)}.")
        number = {name: place for place, name in enumerate(chosen, 1)}
        return cls(layers, np.array([number.get(name, 0) for name in of_features]))

    @property
    def total(self) -> int:
        sizes = np.bincount(self.side)[1:]
        return int(sizes.sum() ** 2 - sizes @ sizes) // 2

    def holds(self, source: Indices, target: Indices) -> Mask:
        first, second = self.side[source], self.side[target]
        return (first != second) & (first * second > 0)

    def touches(self, rows: Scores, columns: Scores) -> bool:
        """Whether a tile has any of its pairs."""
        return bool(self.holds(rows.features[:, None], columns.features).any())

    def histograms(self, tests: SurveyedEstimate, views: Sequence[View]) -> dict[View, Indices]:
        """Of its pairs' |z|. The survey of a large study counted all pairs together, so this takes a pass."""

        def count(rows: Scores, columns: Scores) -> Indices:
            if not self.touches(rows, columns):
                return np.zeros((len(views), BINS), dtype=np.intp)
            pairs = tests.store.solver.tile_for_ranking(rows, columns)
            held = self.holds(pairs.source, pairs.target)
            counts = (histogram(tests.pointwise_z(pairs, view), held)[1] for view in views)
            return np.array([np.pad(some, (0, BINS - len(some))) for some in counts])

        return dict(zip(views, np.asarray(sum(over_tiles(tests.scores, count, pass_runner()))), strict=True))

    def discoveries(self, tests: SurveyedEstimate, view: View, counts: Indices | None) -> Discoveries:
        """As those of all pairs are found. `counts` is its histogram, unless the shortlist has every pair."""
        listed = tests.survey.shortlist
        z = tests.z(listed, view)[self.holds(listed.source, listed.target)]
        least = tests.checked_above if isinstance(tests, AdjustedEstimate) else 0.0
        return Discoveries.of(z, self.total, tests.survey.floors.get("z", 0.0), counts, least)
