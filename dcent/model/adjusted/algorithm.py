"""The visit-adjusted algorithm: one scoring step a pair, tested against the subjects that carry it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.carry_over import carry_over
from dcent.model.adjusted.estimate import AdjustedEstimate, threshold_classes
from dcent.model.adjusted.large.balanced import is_balanced
from dcent.model.adjusted.large.sieve import Sieve
from dcent.model.adjusted.parts.solvers import SAMPLES_A_PAIR
from dcent.model.adjusted.risk import least_risk
from dcent.model.adjusted.robust import KINDS, RobustScoreTest
from dcent.model.adjusted.sampling import Typical
from dcent.model.adjusted.scores import Scores, is_costly
from dcent.model.adjusted.significance import BINS_PER_UNIT, p_value
from dcent.model.adjusted.survey import Examiner, Survey, survey
from dcent.model.adjusted.surveyed import strengths
from dcent.model.algebra.arrays import Indices, spans
from dcent.model.algebra.contrasts import VISIT
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.design import Design
from dcent.model.common.first_step import FirstStep
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings

__all__ = ["AdjustedEstimate", "adjusted", "threshold_classes"]

PARTNERS = 64  # features with which each one's excess variance is measured
# Checking all pairs against their subjects costs four times the scoring step. In a large study with few links, only
# those over this |z| can be significant, and only they are checked.
SPARSE_Z = 3.5


def adjusted(
    scores: Scores,
    design: Design,
    first: FirstStep,
    order: Indices,
    settings: Settings,
    held: Sequence[Threshold],
    runner: Runner,
    ranked: bool = True,
) -> AdjustedEstimate:
    """`order` sorts the features, so that the file's order changes nothing. `held` gives an earlier fit's λs to use.

    A fit whose edges will not be `ranked` is asked only about named pairs, and so keeps a shorter list.
    """
    origin, rule, visits = design.standard_time(design.origin), settings.resolved_rule, design.visits
    choose = partial(_thresholds, design, settings, held)
    partners = _evenly_spaced(scores, order, PARTNERS)
    score_test = _score_test(scores, partners, design, first, settings, runner.part(runner.stage, 0, 0.1))
    examine, sieve = _plan_survey(scores, order, design, first, score_test, choose, ranked)
    found = survey(scores, examine, sieve, runner.part(runner.stage, 0.1, 1))
    thresholds, kept = choose(found), scores.kept(bool(sieve))
    excess = np.stack([score_test.excess, score_test.carried], axis=-1)
    return AdjustedEstimate(first, origin, thresholds, rule, visits, found, kept, excess, examine.above)


def _evenly_spaced(scores: Scores, order: Indices, count: int) -> Scores:
    return scores.take(np.unique(order[np.linspace(0, len(order) - 1, count).round().astype(int)]))


def _score_test(
    scores: Scores, partners: Scores, design: Design, first: FirstStep, settings: Settings, runner: Runner
) -> RobustScoreTest:
    """The test of a pair, with each feature's carry-over, and its excess variance measured against the partners."""
    origin, typical = design.standard_time(design.origin), Typical.of(design.visits)
    plain = RobustScoreTest.of(first, typical, origin, scores)
    if settings.trend != "line":  # which is asked for to repeat earlier releases
        added = carry_over(scores.errors, design.visits, runner.part(runner.stage, 0, 0))
        plain = plain.with_carry_over(added, typical, origin)
    batches = spans(len(first.own), surveying.TILE)
    tasks = (partial(plain.excess_with, scores.take(rows), partners, design.visits, origin) for rows in batches)
    return plain.with_excess(*np.concatenate(list(runner.locally().run(tasks, len(batches))), axis=-1))


def _plan_survey(
    scores: Scores,
    order: Indices,
    design: Design,
    first: FirstStep,
    score_test: RobustScoreTest,
    choose: Callable[[Survey], tuple[Threshold, ...]],
    ranked: bool,
) -> tuple[Examiner, Sieve | None]:
    """How pairs are examined, and which are kept. A pilot of one tile settles the short cuts of a large study."""
    origin, visits = design.standard_time(design.origin), design.visits
    classes, total = threshold_classes(origin), len(order) * (len(order) - 1) // 2
    examine, costly = Examiner(score_test, visits, list(classes)), is_costly(len(order), len(visits.time))
    if not costly and total <= surveying.KEEP_ALL:
        return examine, None
    pilot = survey(_evenly_spaced(scores, order, surveying.TILE), examine, None, Runner())
    if costly and _few_links(pilot):
        examine = replace(examine, above=SPARSE_Z)
    if total <= surveying.KEEP_ALL:
        return examine, None
    # In a costly study, a pair that is off the list takes long to solve again.
    kept = surveying.KEPT if ranked or costly else surveying.KEPT | dict.fromkeys(KINDS, 0)
    sieve = Sieve.of(first, score_test.stretch, visits, origin, strengths(choose(pilot), classes), kept)
    # The closed form leaves the shortlist's squares to be summed pair by pair, which a long survey repays.
    repays = total > sum(kept.values()) * len(visits.time) / SAMPLES_A_PAIR
    return replace(examine, balanced=repays and not costly and is_balanced(scores, visits)), sieve


def _few_links(pilot: Survey) -> bool:
    """Whether in every network too few pairs pass `SPARSE_Z` for a false discovery rate of 20% to reach below it."""
    passing = pilot.counts[:, 1, int(SPARSE_Z * BINS_PER_UNIT) :].sum(axis=1) / len(pilot.shortlist)
    return bool(0.2 * passing.max() < p_value(np.array(SPARSE_Z)))


def _thresholds(design: Design, settings: Settings, held: Sequence[Threshold], found: Survey) -> tuple[Threshold, ...]:
    """One λ for each class of entries: the user's, an earlier fit's, or the one of least estimated risk."""
    classes, rule = threshold_classes(design.standard_time(design.origin)), settings.resolved_rule
    names = list(dict.fromkeys(name for view, name in classes.items() if view != VISIT or design.has_error))
    if settings.strength is not None:
        return tuple(Threshold(name, settings.strength) for name in names)
    counts = (found.counts[[other == name for other in classes.values()]].sum(axis=(0, 1)) for name in names)
    kept = {chosen.entries: chosen for chosen in held}
    return tuple(kept.get(name) or least_risk(n, rule, name) for n, name in zip(counts, names, strict=True))
