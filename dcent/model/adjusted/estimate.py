"""The visit-adjusted estimate: fitting it, and asking it about any pair."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.intervals import interval
from dcent.model.adjusted.risk import least_risk
from dcent.model.adjusted.sampling import CHUNK, PairModel, Typical
from dcent.model.adjusted.scores import Scores, solve
from dcent.model.adjusted.significance import Discoveries, Yardstick
from dcent.model.adjusted.survey import Survey, over_tiles, survey
from dcent.model.arrays import Floats, Indices, ratio, spans
from dcent.model.contrasts import View, entries
from dcent.model.design import Design
from dcent.model.estimate import Estimate, Pairs
from dcent.model.first_step import FirstStep
from dcent.model.information import combine
from dcent.model.settings import Settings
from dcent.model.tasks import Runner
from dcent.model.thresholding import Threshold, threshold


def threshold_classes(origin: float) -> dict[View, str]:
    """Every entry that is thresholded, and the name of the entries with which it shares a λ.

    Marginal correlations are built from the entries at the mean time, wherever the origin is. Far from the data, the
    intercept and slope entries are large and cancel, and thresholding them one by one would leave false edges.
    """
    names = ("intercept", "intercept with slope", "intercept with slope", "slope", "visit")
    classes = dict(zip(entries(origin), names, strict=True))
    for view, name in zip(entries(0.0), names, strict=True):
        classes.setdefault(view, f"{name}, at the mean time")
    return classes


def adjusted(
    scores: Scores, design: Design, first: FirstStep, settings: Settings, held: Sequence[Threshold], runner: Runner
) -> "AdjustedEstimate":
    """`held` gives the λs of an earlier fit, to use in place of new ones."""
    origin, rule = design.standard_time(design.origin), settings.resolved_rule
    classes, typical = threshold_classes(origin), Typical.of(design.visits)
    found = survey(scores, Yardstick.of(first, typical, origin), list(classes), runner)
    names = [name for name in dict.fromkeys(classes.values()) if name != "visit" or design.has_error]
    thresholds = tuple(held) or tuple(
        Threshold(name, settings.strength)
        if settings.strength is not None
        else least_risk(found.counts[[other == name for other in classes.values()]].sum(axis=(0, 1)), rule, name)
        for name in names
    )
    return AdjustedEstimate(first, origin, thresholds, rule, typical, found, (lambda: scores) if found.floor else None)


@dataclass(frozen=True, eq=False)
class AdjustedEstimate(Estimate):
    """`scores` gives what is needed for the pairs that are not on the shortlist, if there are any."""

    first: FirstStep
    origin: float
    thresholds: tuple[Threshold, ...]
    rule: str
    typical: Typical
    survey: Survey
    scores: Callable[[], Scores] | None

    def __post_init__(self) -> None:
        object.__setattr__(self, "own", self.first.own)

    @property
    def curve_origin(self) -> float:
        return 0.0

    @property
    def total(self) -> int:
        return len(self.own) * (len(self.own) - 1) // 2

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick.of(self.first, self.typical, self.origin)

    @cached_property
    def _strengths(self) -> dict[View, float]:
        named = {chosen.entries: chosen.strength for chosen in self.thresholds}
        return {view: named.get(name, np.inf) for view, name in threshold_classes(self.origin).items()}

    @cached_property
    def _keys(self) -> Indices:
        listed = self.survey.shortlist
        return np.append(listed.source * len(self.own) + listed.target, len(self.own) ** 2)

    def pairs(self, source: Indices, target: Indices) -> Pairs:
        keys = source * len(self.own) + target
        place = np.searchsorted(self._keys, keys)
        listed = self._keys[place] == keys
        if self.scores is None or listed.all():
            return self.survey.shortlist.take(place)
        parts, order = [self.survey.shortlist.take(place[listed])], [np.flatnonzero(listed)]
        missing = np.flatnonzero(~listed)
        tile = source[missing] // surveying.TILE * len(self.own) + target[missing] // surveying.TILE
        by_tile = np.argsort(tile, kind="stable")
        for members in np.split(missing[by_tile], np.flatnonzero(np.diff(tile[by_tile])) + 1):
            block = solve(*(self.scores().take(np.unique(side[members])) for side in (source, target)))[0]
            parts.append(block.take(np.searchsorted(block.source * len(self.own) + block.target, keys[members])))
            order.append(members)
        return Pairs.join(parts).take(np.argsort(np.concatenate(order)))

    def reaching(self, z: float) -> Iterator[Pairs]:
        """Batches that hold every pair with a |z| this large: the shortlist if it must, and else all pairs again."""
        if self.scores is None or z > self.survey.floor:
            yield self.survey.shortlist
        else:
            yield from over_tiles(self.scores(), lambda rows, columns: solve(rows, columns)[0], Runner())

    def candidates(self, *views: View) -> Iterator[Pairs]:
        parts = [part for view in views for part in (entries(0.0) if view.kind == "marginal" else [view])]
        return self.reaching(min(self._strengths[part] for part in parts))

    def thresholded(self, pairs: Pairs, view: View) -> Floats:
        return threshold(self.raw(pairs, view), self.yardstick.error(pairs, view), self._strengths[view], self.rule)

    def raw(self, pairs: Pairs, view: View) -> Floats:
        """The covariance, guarded but not thresholded."""
        return combine(view.contrast, pairs.estimate) * self.yardstick.tested(pairs, view)

    def raw_correlation(self, pairs: Pairs, view: View) -> Floats:
        return ratio(self.raw(pairs, view), self.scale(pairs, view))

    def discoveries(self, view: View) -> Discoveries:
        views = list(self._strengths)
        counts = self.survey.counts[views.index(view), 1] if self.survey.floor and view in views else None
        return Discoveries.of(self.yardstick.z(self.survey.shortlist, view), self.total, self.survey.floor, counts)

    def in_chunks(self, pairs: Pairs, work: Callable[[PairModel, Pairs], Floats]) -> Floats:
        """Join `work` over the pairs along its last axis."""

        def task(part: Pairs) -> Callable[[], Floats]:
            return lambda: work(PairModel(self.typical, self.own[part.source], self.own[part.target]), part)

        chunks = spans(len(pairs), CHUNK)
        return np.concatenate(list(Runner().run((task(pairs.take(at)) for at in chunks), len(chunks))), axis=-1)

    def intervals(self, pairs: Pairs, view: View) -> Floats:
        """(2, n) 95% limits of the raw correlation; -1 and 1 where the guard applies."""
        limits = np.tile([[-1.0], [1.0]], len(pairs))
        if len(tested := np.flatnonzero(self.yardstick.tested(pairs, view))):
            limits[:, tested] = self.in_chunks(
                pairs.take(tested),
                lambda model, part: interval(model, part.estimate.T, view.contrast, self.yardstick.error(part, view)),
            )
        return limits
