"""An estimate with tests: what the results ask of a visit-adjusted fit, whichever release made it."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.adjusted.parts.changing import Changes
from dcent.model.adjusted.parts.coverage import Coverage
from dcent.model.adjusted.parts.edge_tests import EdgeTests
from dcent.model.adjusted.parts.store import PairStore
from dcent.model.adjusted.sampling import Typical
from dcent.model.adjusted.scores import Scores
from dcent.model.adjusted.significance import ScoreTest
from dcent.model.adjusted.survey import Survey
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import combine
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.estimate import Course, Estimate, Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits


def strengths(thresholds: Sequence[Threshold], classes: dict[View, str]) -> dict[View, float]:
    """Each view's λ, from the name of the entries with which it shares one."""
    named = {chosen.entries: chosen.strength for chosen in thresholds}
    return {view: named.get(name, np.inf) for view, name in classes.items()}


@dataclass(frozen=True, eq=False)
class SurveyedEstimate(Estimate):
    """It gives the correlations. Its parts find the pairs (`store`, `coverage`) and test them (`edge_tests`)."""

    first: FirstStep
    origin: float
    thresholds: tuple[Threshold, ...]
    rule: str
    visits: Visits
    survey: Survey
    scores: Scores

    def __post_init__(self) -> None:
        object.__setattr__(self, "own", self.first.own)

    @property
    @abstractmethod
    def classes(self) -> dict[View, str]:
        """What is thresholded, in the order of the survey's histograms, and the name of its λ."""

    @property
    @abstractmethod
    def store(self) -> PairStore: ...

    @property
    @abstractmethod
    def coverage(self) -> Coverage: ...

    @property
    @abstractmethod
    def edge_tests(self) -> EdgeTests: ...

    @property
    @abstractmethod
    def changes(self) -> Changes: ...

    @abstractmethod
    def raw_course(self, pairs: Pairs) -> Course:
        """ρ_marginal without thresholding."""

    @abstractmethod
    def intervals(self, pairs: Pairs, *views: View) -> Floats:
        """(views, 2, n) 95% limits of the raw ρ in networks of one kind; -1 and 1 where the guard applies."""

    @property
    def lists_all(self) -> bool:
        return self.survey.lists_all

    @cached_property
    def typical(self) -> Typical:
        return Typical.of(self.visits)

    @cached_property
    def model_test(self) -> ScoreTest:
        return ScoreTest.of(self.first, self.typical, self.origin)

    @cached_property
    def strengths(self) -> dict[View, float]:
        return strengths(self.thresholds, self.classes)

    def pairs(self, source: Indices, target: Indices) -> Pairs:
        return self.store.pairs(source, target)

    def candidates(self, *views: View, above: float = 0.0) -> Iterator[Pairs]:
        return self.coverage.batches(views, above)

    def z(self, pairs: Pairs, view: View) -> Floats:
        """The |z| behind an edge's p and q."""
        return self.edge_tests.z(pairs, view)

    def pointwise_z(self, pairs: Pairs, view: View) -> Floats:
        """|z| that this one covariance is zero; zero where the guard applies."""
        return self.edge_tests.score_test.z(pairs, view)

    def raw(self, pairs: Pairs, view: View) -> Floats:
        """The covariance, guarded but not thresholded."""
        return combine(view.contrast, pairs.estimate) * self.model_test.tested(pairs, view)

    def raw_correlation(self, pairs: Pairs, view: View) -> Floats:
        if view.needs_time:
            return self.raw_course(pairs).at(view.time, self.scale(pairs, view))
        return ratio(self.raw(pairs, view), self.scale(pairs, view))
