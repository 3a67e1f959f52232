"""What the visit-adjusted algorithm leaves: thresholded correlations, and the parts that test them."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from dcent.model.adjusted.intervals import guarded_limits, robust_limits
from dcent.model.adjusted.parts.changing import Changes, ChangingPairs
from dcent.model.adjusted.parts.coverage import AdjustedCoverage
from dcent.model.adjusted.parts.edge_tests import RobustEdgeTests
from dcent.model.adjusted.parts.solvers import CheckedSolver
from dcent.model.adjusted.parts.store import PairStore
from dcent.model.adjusted.robust import RobustScoreTest
from dcent.model.adjusted.subjects import Influence
from dcent.model.adjusted.survey import Examiner
from dcent.model.adjusted.surveyed import SurveyedEstimate
from dcent.model.adjusted.variability import Variability
from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.algebra.contrasts import AT_MEAN_TIME, View, entries, polynomial
from dcent.model.algebra.thresholding import kept_share
from dcent.model.common.estimate import Course, Pairs


def threshold_classes(origin: float) -> dict[View, str]:
    return {view: view.entry_name for view in (*entries(origin), AT_MEAN_TIME)}


@dataclass(frozen=True, eq=False)
class AdjustedEstimate(SurveyedEstimate):
    """Only pairs with a |z| over `checked_above` were checked against their subjects.

    `excess` (kinds, K, 2) holds the score test's `excess` and `carried`. Before format 4 it was the first alone.
    """

    excess: Floats
    checked_above: float

    @property
    def classes(self) -> dict[View, str]:
        return threshold_classes(self.origin)

    @cached_property
    def score_test(self) -> RobustScoreTest:
        plain = RobustScoreTest.of(self.first, self.typical, self.origin, self.scores)
        if self.excess.ndim == 2:
            return replace(plain, excess=self.excess)
        excess, carried = np.moveaxis(self.excess, -1, 0).copy()
        return replace(plain, excess=excess, carried=carried)

    @cached_property
    def variability(self) -> Variability:
        return Variability(self.first, self.typical, self.visits, self.scores, self.score_test)

    @cached_property
    def store(self) -> PairStore:
        views = [view for view in self.classes if view.is_network and self.checked_above]
        examine = Examiner(self.score_test, self.visits, views, self.checked_above)
        return PairStore(self.survey, CheckedSolver(self.scores, self.visits, examine))

    @cached_property
    def coverage(self) -> AdjustedCoverage:
        return AdjustedCoverage(self.store, self.strengths)

    @cached_property
    def changing(self) -> ChangingPairs:
        return ChangingPairs(self.store, self.variability)

    @cached_property
    def edge_tests(self) -> RobustEdgeTests:
        return RobustEdgeTests(self.store, list(self.classes), self.score_test, self.changing, self.checked_above)

    @property
    def changes(self) -> Changes:
        return self.changing.tested

    def variance(self, view: View) -> Floats:
        return super().variance(view) * self.score_test.stretch_of(view)

    def variance_curve(self) -> Floats:
        return super().variance_curve() * self.score_test.stretch_of(AT_MEAN_TIME)

    def kept_share(self, z: Floats, view: View) -> Floats:
        """The share of an estimate that thresholding leaves."""
        return kept_share(z, self.strengths[view], self.rule)

    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        return self.raw(pairs, view) * self.kept_share(self.z(pairs, view), view)

    def raw_course(self, pairs: Pairs) -> Course:
        share, curve = self.changing.z_and_share(pairs)[1], polynomial(pairs.estimate)
        return Course((1 - share) * ratio(curve[0], self.scale(pairs, AT_MEAN_TIME)), share, curve, curve)

    def course(self, pairs: Pairs) -> Course:
        raw, kept = self.raw_course(pairs), self.kept_share(self.z(pairs, AT_MEAN_TIME), AT_MEAN_TIME)
        return replace(raw, constant=raw.constant * kept, share=raw.share * kept)

    def influence(self, pairs: Pairs, view: View) -> Influence:
        return self.variability.by_subject(pairs, view)

    def intervals(self, pairs: Pairs, *views: View) -> Floats:
        """Those of a marginal ρ are of the curve as estimated."""
        return guarded_limits(pairs, views, self.model_test, self.visits, partial(robust_limits, self.variability))
