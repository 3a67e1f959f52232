"""The visit-adjusted estimate of an analysis saved in format 1, which opens with the numbers that it had.

Its tests trust the model's variance and normal tails, and its marginal curves are built from thresholded entries and
tested at each time. No new fit uses it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from dcent.model.adjusted import change
from dcent.model.adjusted.intervals import NORMAL_95, guarded_limits, invert_test, model_variance
from dcent.model.adjusted.parts.changing import Changes, find_changes
from dcent.model.adjusted.parts.coverage import Coverage
from dcent.model.adjusted.parts.edge_tests import EdgeTests
from dcent.model.adjusted.parts.solvers import Solver
from dcent.model.adjusted.parts.store import PairStore
from dcent.model.adjusted.sampling import PairModel
from dcent.model.adjusted.surveyed import SurveyedEstimate
from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.contrasts import View, entries, polynomial
from dcent.model.algebra.information import quadratic_weights
from dcent.model.algebra.thresholding import threshold
from dcent.model.common.estimate import Course, Pairs
from dcent.notices import Notice, Remedy, Weight

NOTICE = Notice(
    "This analysis was saved by an earlier DCENt, and shows the numbers that it had then. A new fit is more reliable: "
    "it limits odd values, lets no few subjects make an edge, and bends a curve only where the data show a change.",
    "earlier-method",
    Weight.CAUTION,
    remedy=Remedy("Make a new fit", "Fit the same data with today's method. The saved file stays.", {"capping": True}),
)


def threshold_classes(origin: float) -> dict[View, str]:
    classes = {view: view.entry_name for view in entries(origin)}
    for view in entries(0.0):
        classes.setdefault(view, f"{view.entry_name}, at the mean time")
    return classes


class PointwiseTests(EdgeTests):
    def tested_as(self, view: View) -> View:
        return view

    def z(self, pairs: Pairs, view: View) -> Floats:
        return self.score_test.z(pairs, view)

    def z_along(self, pairs: Pairs, views: Sequence[View]) -> Floats:
        contrasts = np.array([view.contrast for view in views]).T
        variance = pairs.covariance.T @ np.array([quadratic_weights(contrast) for contrast in contrasts.T]).T
        return np.abs(pairs.estimate.T @ contrasts) / np.sqrt(np.maximum(variance, 1e-120))


class FormatOneCoverage(Coverage):
    def quick_above(self, view: View, critical: float | None = None) -> float:
        """Here the floor "z" bounds |z| at any time, and "marginal" and "raw marginal" |ρ| at any sampled time."""
        if self.store.survey.lists_all:
            return 0.0
        if critical == 0:
            return np.inf
        floors, time = self.store.survey.floors, self.store.solver.visits.time
        parts = entries(0.0) if view.needs_time else (view,)
        least = {part: self.strengths[part] if critical is None else critical for part in parts}
        if min(least.values()) > floors["z"]:
            return 0.0
        if view.needs_time:
            if not time.min() - 1e-6 <= view.time <= time.max() + 1e-6:  # the ends, as rounded
                return np.inf
            if critical is not None:
                return floors.get(f"raw {view.kind}", np.inf)
        bounded = view.kind in floors and all(least[part] > self.gate(part) or not self.gate(part) for part in parts)
        return floors[view.kind] if bounded else np.inf


@dataclass(frozen=True, eq=False)
class FormatOneEstimate(SurveyedEstimate):
    @property
    def classes(self) -> dict[View, str]:
        return threshold_classes(self.origin)

    @cached_property
    def store(self) -> PairStore:
        return PairStore(self.survey, Solver(self.scores, self.visits))

    @cached_property
    def coverage(self) -> Coverage:
        return FormatOneCoverage(self.store, self.strengths)

    @cached_property
    def edge_tests(self) -> EdgeTests:
        return PointwiseTests(self.store, list(self.classes), self.model_test)

    @cached_property
    def changes(self) -> Changes:
        return find_changes(self.store, self.first, self._change_p_values)

    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        error = self.model_test.error(pairs, view)
        return threshold(self.raw(pairs, view), error, self.strengths[view], self.rule)

    def course(self, pairs: Pairs) -> Course:
        return Course.of(self.curve(pairs, 0.0), polynomial(pairs.estimate))

    def raw_course(self, pairs: Pairs) -> Course:
        return Course.of(polynomial(pairs.estimate))

    def intervals(self, pairs: Pairs, *views: View) -> Floats:
        return guarded_limits(pairs, views, self.model_test, self.visits, self._limits)

    def _limits(self, views: Sequence[View], pairs: Pairs) -> Floats:
        model = PairModel(self.typical, self.first, pairs)
        return np.array([self._interval(model, view) for view in views])

    def _interval(self, model: PairModel, view: View) -> Floats:
        variance = model_variance(model, view.contrast, self.model_test.error(model.pairs, view))
        centre = np.clip(view.contrast @ model.pairs.estimate / model.scale(view.contrast), -1, 1)
        return invert_test(centre, lambda rho: (rho - centre) ** 2 <= NORMAL_95**2 * variance(rho))

    def _change_p_values(self, contrasts: Floats, pairs: Pairs) -> Floats:
        steps, covariance = change.steps_by_model(PairModel(self.typical, self.first, pairs), contrasts)
        return chdtrc(steps.shape[1], change.chi_square(steps, covariance))
