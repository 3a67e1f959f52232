"""The test behind an edge's p, and the false discovery rates of a network."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcent.model.adjusted.parts.changing import ChangingPairs
from dcent.model.adjusted.parts.store import PairStore
from dcent.model.adjusted.robust import RobustScoreTest
from dcent.model.adjusted.significance import Discoveries, ScoreTest
from dcent.model.algebra.arrays import Floats, spans
from dcent.model.algebra.contrasts import AT_MEAN_TIME, View
from dcent.model.common.estimate import Pairs

PAIRS_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False)
class EdgeTests(ABC):
    """`views` are those of the survey's histograms, in order."""

    store: PairStore
    views: list[View]
    score_test: ScoreTest | RobustScoreTest

    @abstractmethod
    def tested_as(self, view: View) -> View:
        """The view whose p and q this one has."""

    @abstractmethod
    def z(self, pairs: Pairs, view: View) -> Floats:
        """The |z| behind an edge's p and q."""

    @abstractmethod
    def z_along(self, pairs: Pairs, views: Sequence[View]) -> Floats:
        """`z` in many marginal networks: (pairs, views), or (pairs, 1) if time makes no difference."""

    def listed_z(self, view: View) -> Floats:
        """`z` of the whole shortlist, in pieces that stay in the processor's cache."""
        listed = self.store.shortlist
        return np.concatenate([[], *(self.z(listed.take(at), view) for at in spans(len(listed), PAIRS_AT_ONCE))])

    def discoveries(self, view: View, least: float = 0.0) -> Discoveries:
        """No |z| under `least` is one."""
        view, found, total = self.tested_as(view), self.store.survey, self.store.total
        z = self.listed_z(view)
        if found.lists_all or view not in self.views:
            return Discoveries.of(z, total, least=least)
        return Discoveries.of(z, total, found.floors["z"], found.counts[self.views.index(view), 1], least)


@dataclass(frozen=True, eq=False)
class RobustEdgeTests(EdgeTests):
    """A marginal edge is tested once: by its correlation at the mean time, or else by its change."""

    changing: ChangingPairs
    checked_above: float

    def tested_as(self, view: View) -> View:
        return view.at_mean_time

    def z(self, pairs: Pairs, view: View) -> Floats:
        z = self.score_test.z(pairs, self.tested_as(view))
        return np.maximum(z, self.changing.z_and_share(pairs)[0]) if view.needs_time else z

    def z_along(self, pairs: Pairs, views: Sequence[View]) -> Floats:
        return self.z(pairs, AT_MEAN_TIME)[:, None]

    def discoveries(self, view: View, least: float = 0.0) -> Discoveries:
        return super().discoveries(view, max(least, self.checked_above))
