"""The inside of a Fit: the estimate, what puts it in the user's terms, and a small cache of answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.kinds import KINDS, LEVEL, MARGINAL, STATIC_KINDS
from dcent.memo import Memo
from dcent.model.adjusted.capping import Limited
from dcent.model.adjusted.significance import Discoveries
from dcent.model.adjusted.surveyed import SurveyedEstimate
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.contrasts import View
from dcent.model.common.cause import Cause
from dcent.model.common.design import Design
from dcent.model.common.estimate import Estimate, Pairs
from dcent.model.results.between import Family, Layers, checked_layers
from dcent.model.settings import require_choice, require_number


@dataclass(frozen=True, eq=False)
class Fitted:
    """`mean` and `sd` (K,) undo the standardising of `features`, which followed the limiting of their odd values.

    `causes` are all that were found, whether removed or not; None in a file from before they were looked for.
    `layers` (K,) is empty for a study of one layer. With a `family`, only its pairs are edges, and q is among those.
    """

    features: list[str]
    mean: Floats
    sd: Floats
    design: Design
    estimate: Estimate
    limited: Limited
    causes: tuple[Cause, ...] | None = ()
    layers: tuple[str, ...] = ()
    family: Family | None = None
    remember: Memo = field(default_factory=Memo, init=False)
    ranked: Memo = field(default_factory=lambda: Memo(16, 2**31), init=False)  # what took a pass over all pairs
    refits: Memo = field(default_factory=lambda: Memo(1), init=False)  # apart, so that no ranking pushes it out
    families: Memo = field(default_factory=lambda: Memo(8), init=False)

    def __reduce__(self) -> tuple[type, tuple]:
        """Copies, as for another process, leave the cache and its lock behind."""
        parts = self.features, self.mean, self.sd, self.design, self.estimate, self.limited, self.causes
        return Fitted, (*parts, self.layers, self.family)

    def between(self, layers: Layers) -> "Fitted":
        """The same estimate, with only the pairs between these layers as its edges and its tests."""
        if (layers := checked_layers(layers)) is None:
            return self
        return self.families(layers, lambda: replace(self, family=Family.of(layers, self.layers)))

    def like(self, other: "Fitted") -> "Fitted":
        """With the other's choice of layers."""
        return self.between(other.family.layers if other.family else None)

    def among(self, pairs: Pairs, values: Floats) -> Floats:
        """(..., pairs) values, but zero for the pairs outside the `family`."""
        return values * self.family.holds(pairs.source, pairs.target) if self.family else values

    @property
    def pair_count(self) -> int:
        """How many pairs could be edges."""
        return self.family.total if self.family else len(self.features) * (len(self.features) - 1) // 2

    @cached_property
    def names(self) -> pd.Index:
        return pd.Index(self.features)

    @property
    def tests(self) -> SurveyedEstimate:
        if not isinstance(self.estimate, SurveyedEstimate):
            raise InputError(
                "DCENt 1 and 2 give no p values, false discovery rates or visit network. "
                "Fit with the visit-adjusted algorithm (adjusted) for those."
            )
        return self.estimate

    @property
    def has_tests(self) -> bool:
        return isinstance(self.estimate, SurveyedEstimate)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(
            key
            for key, kind in STATIC_KINDS.items()
            if self.design.most_visits >= kind.least_samples and (self.has_tests or not kind.needs_tests)
        )

    def view(self, kind: str, t: float | None = None) -> View:
        require_choice("network", kind, tuple(KINDS))
        network = KINDS[kind]
        if network.needs_time:
            return View(kind, self.design.standard_time(require_number(f"time t of a {network.name} network", t)))
        if t is not None:
            raise InputError(
                f'The {network.name} network does not depend on a time t. Leave t out, or ask for "{MARGINAL.key}".'
            )
        if network.needs_tests and kind not in self.kinds:
            raise InputError(
                f"The {network.name} network needs the visit-adjusted algorithm (adjusted), "
                "and subjects with three samples."
            )
        return View(kind, self.estimate.origin if network is LEVEL else 0.0)

    def discoveries(self, view: View) -> Discoveries:
        view = self.tests.edge_tests.tested_as(view)
        return self.remember(("discoveries", view), lambda: self._discoveries(view))

    def _discoveries(self, view: View) -> Discoveries:
        tests, family = self.tests, self.family
        if family is None:
            return tests.edge_tests.discoveries(view)
        if tests.lists_all:
            return family.discoveries(tests, view, None)
        views = [*map(self.view, self.kinds), View(MARGINAL.key)]
        return family.discoveries(
            tests, view, self.remember("histograms", lambda: family.histograms(tests, views))[view]
        )

    def positions(self, features: Sequence[str]) -> Indices:
        found = self.names.get_indexer(list(features))
        if unknown := [name for name, at in zip(features, found, strict=True) if at < 0]:
            raise InputError(f"The fit has no feature {listing(unknown)}. Check the spelling, and the fit's notices.")
        return found

    def named_pairs(self, pairs: Sequence[tuple[str, str]]) -> Pairs:
        ends = np.sort(self.positions([name for pair in pairs for name in pair]).reshape(-1, 2), axis=1)
        if (ends[:, 0] == ends[:, 1]).any():
            raise InputError("A pair needs two different features.")
        return self.estimate.pairs(*ends.T)

    def table(self, source: Indices, target: Indices, **columns: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame({"source": self.names.take(source), "target": self.names.take(target), **columns})
