"""The visit-adjusted algorithm: one scoring step a pair, tested against the subjects that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import chdtrc, chdtri, ndtri

from dcent.model.adjusted import change
from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.intervals import interval
from dcent.model.adjusted.large.balanced import balanced_grid, is_balanced
from dcent.model.adjusted.large.ledger import Ledger
from dcent.model.adjusted.large.sieve import Sieve
from dcent.model.adjusted.risk import least_risk
from dcent.model.adjusted.robust import KINDS, RobustScoreTest
from dcent.model.adjusted.sampling import PairModel, Typical
from dcent.model.adjusted.scores import Scores, is_costly
from dcent.model.adjusted.significance import BINS_PER_UNIT, LARGEST_Z, Discoveries, p_value
from dcent.model.adjusted.subjects import Influence, squares_of_pairs
from dcent.model.adjusted.survey import Examiner, Survey, survey
from dcent.model.adjusted.surveyed import SurveyedEstimate, strengths
from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio, spans
from dcent.model.algebra.contrasts import AT_MEAN_TIME, View, entries, polynomial
from dcent.model.algebra.thresholding import Threshold, threshold
from dcent.model.common.design import Design
from dcent.model.common.estimate import Course, Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings

PARTNERS = 64  # features with which each one's excess variance is measured
CHANGE_RATE = 0.05  # the false discovery rate at which a curve leaves its value at the mean time
LIKELY_CHANGE = 0.1  # a larger p needs no second, slower test that could only raise it
CHANGE_COSTS = 10  # in a pair's overall p, so that a second chance adds a tenth to the level at most
# Checking all pairs against their subjects costs four times the scoring step. In a large study with few links, only
# those over this |z| can be significant, and only they are checked.
SPARSE_Z = 3.5
# In the time of one pair of a tile, a pair on its own sums this many samples; and a tile's fixed cost, in pairs.
SAMPLES_A_PAIR, PAIRS_TO_START_TILE = 25, 2000


def threshold_classes(origin: float) -> dict[View, str]:
    names = ("intercept", "intercept with slope", "intercept with slope", "slope", "visit", "marginal")
    return dict(zip((*entries(origin), AT_MEAN_TIME), names, strict=True))


def adjusted(
    scores: Scores,
    design: Design,
    first: FirstStep,
    by_name: Indices,
    settings: Settings,
    held: Sequence[Threshold],
    runner: Runner,
) -> "AdjustedEstimate":
    """`by_name` sorts the features, so that their order changes nothing. `held` gives an earlier fit's λs to use."""
    origin, rule, visits = design.standard_time(design.origin), settings.resolved_rule, design.visits
    classes = threshold_classes(origin)
    names = [name for name in dict.fromkeys(classes.values()) if name != "visit" or design.has_error]

    def some(count: int) -> Scores:
        return scores.take(np.unique(by_name[np.linspace(0, len(by_name) - 1, count).round().astype(int)]))

    def thresholds(found: Survey) -> tuple[Threshold, ...]:
        if settings.strength is not None:
            return tuple(Threshold(name, settings.strength) for name in names)
        counts = (found.counts[[other == name for other in classes.values()]].sum(axis=(0, 1)) for name in names)
        kept = {chosen.entries: chosen for chosen in held}
        return tuple(kept.get(name) or least_risk(n, rule, name) for n, name in zip(counts, names, strict=True))

    score_test = _score_test(scores, some(PARTNERS), design, first, runner.part(runner.stage, 0, 0.1))
    examine, sieve = Examiner(score_test, visits, list(classes)), None
    total = len(by_name) * (len(by_name) - 1) // 2
    costly = is_costly(len(by_name), len(visits.time))
    if costly or total > surveying.KEEP_ALL:
        pilot = survey(some(surveying.TILE), examine, None, Runner())
        if costly and _few_links(pilot):
            examine = replace(examine, above=SPARSE_Z)
        if total > surveying.KEEP_ALL:
            sieve = Sieve.of(first, score_test.stretch, visits, origin, strengths(thresholds(pilot), classes))
            # The closed form leaves the shortlist's squares to be summed pair by pair, which a long survey repays.
            repays = total > sum(surveying.KEPT.values()) * len(visits.time) / SAMPLES_A_PAIR
            examine = replace(examine, balanced=repays and not costly and is_balanced(scores, visits))
    found = survey(scores, examine, sieve, runner.part(runner.stage, 0.1, 1))
    return AdjustedEstimate(
        first,
        origin,
        thresholds(found),
        rule,
        visits,
        found,
        scores.kept(bool(sieve)),
        score_test.excess,
        examine.above,
    )


def _score_test(scores: Scores, partners: Scores, design: Design, first: FirstStep, runner: Runner) -> RobustScoreTest:
    origin = design.standard_time(design.origin)
    plain = RobustScoreTest.of(first, Typical.of(design.visits), origin, scores)
    batches = spans(len(first.own), surveying.TILE)
    tasks = (partial(plain.excess_with, scores.take(rows), partners, design.visits, origin) for rows in batches)
    return plain.with_excess(*np.concatenate(list(runner.locally().run(tasks, len(batches))), axis=-1))


def _few_links(pilot: Survey) -> bool:
    """Whether in every network too few pairs pass `SPARSE_Z` for a false discovery rate of 20% to reach below it."""
    passing = pilot.counts[:, 1, int(SPARSE_Z * BINS_PER_UNIT) :].sum(axis=1) / len(pilot.shortlist)
    return bool(0.2 * passing.max() < p_value(np.array(SPARSE_Z)))


@dataclass(frozen=True, eq=False)
class AdjustedEstimate(SurveyedEstimate):
    """`excess` is the score test's. Only pairs with a |z| over `checked_above` were checked against their subjects."""

    excess: Floats
    checked_above: float

    @property
    def classes(self) -> dict[View, str]:
        return threshold_classes(self.origin)

    @cached_property
    def score_test(self) -> RobustScoreTest:
        plain = RobustScoreTest.of(self.first, self.typical, self.origin, self.scores)
        return replace(plain, excess=self.excess)

    def variance(self, view: View) -> Floats:
        return super().variance(view) * self.score_test.stretch_of(view)

    def variance_curve(self) -> Floats:
        return super().variance_curve() * self.score_test.stretch_of(AT_MEAN_TIME)

    def solved(self, rows: Scores, columns: Scores) -> Pairs:
        views = [view for view in self.classes if view.kind in KINDS and self.checked_above]
        return Examiner(self.score_test, self.visits, views, self.checked_above)(rows, columns)[0]

    def solved_for_ranking(self, rows: Scores, columns: Scores) -> Pairs:
        grid = balanced_grid(rows, columns, self.visits) if self._is_balanced else None
        return self.solved(rows, columns) if grid is None else grid

    @cached_property
    def _is_balanced(self) -> bool:
        return not is_costly(len(self.own), len(self.visits.time)) and is_balanced(self.scores, self.visits)

    def pointwise_z(self, pairs: Pairs, view: View) -> Floats:
        return self.score_test.z(pairs, view)

    def tested_as(self, view: View) -> View:
        return AT_MEAN_TIME if view.kind == "marginal" else view

    def z(self, pairs: Pairs, view: View) -> Floats:
        """A marginal edge is tested once: by its correlation at the mean time, or else by its change."""
        z = self.pointwise_z(pairs, self.tested_as(view))
        return np.maximum(z, self._changing(pairs)[0]) if view.kind == "marginal" else z

    def z_along(self, pairs: Pairs, views: Sequence[View]) -> Floats:
        return self.z(pairs, AT_MEAN_TIME)[:, None]

    def discoveries(self, view: View, least: float = 0.0) -> Discoveries:
        return super().discoveries(self.tested_as(view), max(least, self.checked_above))

    def quick_above(self, view: View, critical: float | None = None) -> float:
        """Pairs that change are all on the shortlist, so the others' marginal ρ is that at the mean time."""
        view, floors = self.tested_as(view), self.survey.floors
        least = self.strengths[view] if critical is None else critical
        if self.lists_all or least > floors["z"]:
            return 0.0
        if view.kind not in KINDS:
            return np.inf
        gate = self.survey.gates[list(self.classes).index(view)]
        return min(floors[view.kind] if least > gate else np.inf, floors[f"raw {view.kind}"])

    def solves_singly(self, per_tile: float) -> bool:
        # Sums in single precision must be taken as in the survey, or a q could fall on the other side of the rate.
        if is_costly(len(self.own), len(self.visits.time)):
            return False
        in_tile = min(per_tile, surveying.TILE) ** 2 + PAIRS_TO_START_TILE
        return per_tile * (1 + len(self.visits.time) / SAMPLES_A_PAIR) < in_tile

    def solved_singly(self, source: Indices, target: Indices) -> Pairs:
        squares = squares_of_pairs(self.scores, self.scores, self.visits, source, target)
        return replace(super().solved_singly(source, target), squares=squares)

    def kept_share(self, z: Floats, view: View) -> Floats:
        """The share of an estimate that thresholding leaves."""
        return ratio(threshold(z, 1.0, self.strengths[view], self.rule), z)

    def _kept(self, pairs: Pairs, view: View) -> Floats:
        return self.kept_share(self.z(pairs, view), view)

    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        return self.raw(pairs, view) * self._kept(pairs, view)

    def steady(self, pairs: Pairs, view: View) -> tuple[Floats, Floats]:
        """|z| and the raw ρ in a static network, or at the mean time. There, ρ is zero for the `changing` pairs."""
        z, raw = self.pointwise_z(pairs, view), ratio(self.raw(pairs, view), self.scale(pairs, view))
        return z, self._without_changing(pairs, view, raw)

    def noted(self, view: View, critical: float | None) -> Ledger | None:
        """The network's ledger, with the values of `steady`, if it holds all edges over its floor at this |z| or λ."""
        if (ledger := self.survey.ledgers.get(view)) is None:
            return None
        gate = self.survey.gates[list(self.classes).index(view)]
        if self.strengths[view] < gate if critical is None else critical <= gate:  # an edge is past λ, not at it
            return None
        return replace(ledger, raw=self._without_changing(ledger.pairs, view, ledger.raw))

    def _without_changing(self, pairs: Pairs, view: View, raw: Floats) -> Floats:
        return raw * ~self._among_changing(pairs)[1] if view.kind == "marginal" and len(self.changing) else raw

    @cached_property
    def changing(self) -> Pairs:
        """The pairs whose marginal ρ is not the same at all times, in order of source, then target."""
        return self.survey.shortlist.take(np.sort(self.changes.places[self.changes.q <= CHANGE_RATE]))

    @cached_property
    def _by_change(self) -> tuple[Indices, Floats]:
        """The keys of the `changing` pairs; and (2, n + 1) the |z| that each change gives, and the share shown."""
        sure = np.flatnonzero(self.changes.q <= CHANGE_RATE)
        p = np.maximum(self.changes.p[sure[np.argsort(self.changes.places[sure])]], 1e-300)
        steps, size = len(change.compared_times(self.visits)) - 1, len(self.own)
        # Noise alone would give the χ² statistic its degrees of freedom; the rest is taken to be real.
        share = np.maximum(1 - steps / chdtri(steps, p), 0)
        z = np.minimum(-ndtri(np.minimum(CHANGE_COSTS * p, 1) / 2), LARGEST_Z)
        keys = np.append(self.changing.source * size + self.changing.target, size**2)
        return keys, np.pad([z, share], [(0, 0), (0, 1)])

    def _among_changing(self, pairs: Pairs) -> tuple[Indices, Mask]:
        known, keys = self._by_change[0], pairs.source.astype(np.intp, copy=False) * len(self.own) + pairs.target
        place = np.searchsorted(known, keys)
        return place, known[place] == keys

    def _changing(self, pairs: Pairs) -> Floats:
        place, changes = self._among_changing(pairs)
        return self._by_change[1].take(place, axis=1) * changes

    def raw_course(self, pairs: Pairs) -> Course:
        share, curve = self._changing(pairs)[1], polynomial(pairs.estimate)
        return Course((1 - share) * ratio(curve[0], self.scale(pairs, AT_MEAN_TIME)), share, curve, curve)

    def course(self, pairs: Pairs) -> Course:
        raw, kept = self.raw_course(pairs), self._kept(pairs, AT_MEAN_TIME)
        return replace(raw, constant=raw.constant * kept, share=raw.share * kept)

    def influence(self, pairs: Pairs, view: View) -> Influence:
        return Influence(self.scores, self.visits, self.first, pairs, self.score_test.stretch_of(view))

    def limits(self, model: PairModel, views: Sequence[View]) -> Floats:
        influence = self.influence(model.pairs, views[0])
        return np.array([interval(model, influence, self.score_test, view) for view in views])

    def intervals(self, pairs: Pairs, *views: View) -> Floats:
        """Those of a marginal ρ come from the free curve, and are widened to hold the one that is shown."""
        limits = super().intervals(pairs, *views)
        if views and views[0].kind == "marginal":
            course = self.raw_course(pairs)
            reported = np.clip([course.at(view.time, self.scale(pairs, view)) for view in views], -1, 1)
            limits = np.stack([np.minimum(limits[:, 0], reported), np.maximum(limits[:, 1], reported)], axis=1)
        return limits

    def enough_tested(self, p: Floats, tested: int) -> bool:
        costly = is_costly(len(self.own), len(self.visits.time))
        return costly and p.min() > CHANGE_RATE * tested / self.total

    def change_p_values(self, pairs: Pairs, contrasts: Floats) -> Floats:
        """The steps in ρ must stand out from their variance among the subjects, and then from the model's too."""
        steps, statistic = change.steps_by_subject(self.influence(pairs, AT_MEAN_TIME), contrasts)
        if len(likely := np.flatnonzero(chdtrc(steps.shape[1], statistic) < LIKELY_CHANGE)):
            some = pairs.take(likely)
            inflation = self.score_test.inflation(some, AT_MEAN_TIME)[:, None, None]
            covariance = inflation * change.steps_by_model(self.model(some), contrasts)[1]
            statistic[likely] = np.minimum(statistic[likely], change.guarded_chi_square(steps[likely], covariance))
        return chdtrc(steps.shape[1], statistic)
