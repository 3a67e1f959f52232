"""The inside of a Fit: the estimate, what puts it in the user's terms, and a small cache of answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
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
from dcent.model.settings import require_choice, require_number


@dataclass(frozen=True, eq=False)
class Fitted:
    """`mean` and `sd` (K,) undo the standardising of `features`, which followed the limiting of their odd values.

    `causes` are all that were found, whether removed or not; None in a file from before they were looked for.
    """

    features: list[str]
    mean: Floats
    sd: Floats
    design: Design
    estimate: Estimate
    limited: Limited
    causes: tuple[Cause, ...] | None = ()
    remember: Memo = field(default_factory=Memo, init=False)
    ranked: Memo = field(default_factory=lambda: Memo(16, 2**31), init=False)  # what took a pass over all pairs
    refits: Memo = field(default_factory=lambda: Memo(1), init=False)  # apart, so that no ranking pushes it out

    def __reduce__(self) -> tuple[type, tuple]:
        """Copies, as for another process, leave the cache and its lock behind."""
        return Fitted, (self.features, self.mean, self.sd, self.design, self.estimate, self.limited, self.causes)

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
        tests = self.tests.edge_tests
        view = tests.tested_as(view)
        return self.remember(("discoveries", view), lambda: tests.discoveries(view))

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
