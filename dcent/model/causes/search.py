"""Forward selection of causes: the strongest first, and each later one given those before it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dcent.model.adjusted.capping import odd_values
from dcent.model.algebra.arrays import Floats
from dcent.model.causes.candidates import Candidate, candidates, course_candidates
from dcent.model.causes.factor import are_shares, factor_columns
from dcent.model.causes.residuals import Residuals
from dcent.model.causes.shifts import Shift
from dcent.model.common.cause import BY_SAMPLE, COURSE, FACTOR, IN_LEVEL, IN_SHAPE, IN_SLOPE, SHARES, Cause
from dcent.model.common.design import FEWEST_REPEATED, Design, Measurements
from dcent.model.common.fixed_effects import curve_basis
from dcent.model.common.order import canonical_order
from dcent.model.running.tasks import Runner
from dcent.study.study import Study

MOST_EXAMINED, FEWEST_EXAMINED, EXAMINED_CELLS = 1000, 200, 2**19  # features; fewer where samples are many
MOST_FACTORS = 5
MOST_SPENT = 2 / 3  # of the subjects' levels, their trends or the other samples, on fixed effects

Term = tuple[str, Floats]  # an effect, and its columns


def find_causes(study: Study, design: Design, data: Measurements, runner: Runner) -> tuple[Cause, ...]:
    """Those that the design's fixed effects leave."""
    order = canonical_order(data.values.__getitem__, len(data.values), design.visits)
    count = min(len(order), int(np.clip(EXAMINED_CELLS // len(design.rows), FEWEST_EXAMINED, MOST_EXAMINED)))
    values = data.values[order[np.linspace(0, len(order) - 1, count).round().astype(int)]]
    odd = odd_values(values, design, runner.part(runner.stage, 0, 0.2))
    values[odd.feature, odd.sample] = odd.value
    search = _Search(values, design, len(study.table), runner.part(runner.stage, 0.2, 1))
    search.look_at_course()
    waiting = search.look_at(list(candidates(study, design)))
    if search.look_for_factor(are_shares(study)):
        search.look_at(waiting)  # the factor may have hidden them
    return tuple(search.causes)


@dataclass(eq=False)
class _Search:
    values: Floats
    design: Design
    rows: int
    runner: Runner
    causes: list[Cause] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.fixed = self.design.fixed.matrix
        self.residuals = Residuals.of(self.values, self.fixed, self.design.visits)

    def look_at_course(self) -> None:
        """Whether the mean bends in a way that the design does not allow for."""
        terms, shifted = [], 0
        for columns in course_candidates(self.design):
            if (shift := self._shift(columns)).is_real:
                terms.append(self._take((IN_SHAPE, columns)))
                shifted = max(shifted, shift.shifted)
        self._record(COURSE, COURSE, True, shifted, terms)

    def look_at(self, waiting: list[Candidate]) -> list[Candidate]:
        """Gives those that are no cause."""
        while waiting:
            self.runner.report(len(self.causes) / (len(self.causes) + 2))
            tests = [(shift, one) for one in waiting for shift in self._first_tests(one)]
            tests.sort(key=lambda test: -round(test[0].strength, 6))
            if (found := next((test for test in tests if test[0].is_real), None)) is None:
                break
            shift, best = found
            self._record(best.name, best.source, best.technical, shift.shifted, list(self._terms(best)))
            waiting = [one for one in waiting if (one.name, one.source) != (best.name, best.source)]
        return waiting

    def look_for_factor(self, shares: bool) -> bool:
        terms, shifted = [], 0
        if shares:
            terms, shifted = [self._take((BY_SAMPLE, self.residuals.plain.mean(axis=0)[None]))], len(self.values)
        for effect in (BY_SAMPLE, IN_SLOPE, IN_LEVEL) * (not shares):
            while len(terms) < MOST_FACTORS and (found := factor_columns(self.residuals, effect)):
                if not len(self._shift(found[0]).directions):
                    break
                terms.append(self._take((effect, found[0])))
                shifted = max(shifted, found[1])
        self._record(SHARES if shares else FACTOR, SHARES if shares else FACTOR, shares, shifted, terms)
        return bool(terms)

    def _first_tests(self, candidate: Candidate) -> tuple[Shift, ...]:
        """Of its main effect, and of its interaction with time given that."""
        main = self._shift(candidate.columns)
        return main, self._shift(candidate.columns * self.design.visits.time, main.directions, candidate.columns)

    def _terms(self, candidate: Candidate) -> Iterator[Term]:
        """Its main effect, with those interactions with time that shift features too."""
        columns, time = candidate.columns, self.design.visits.time
        per_subject = self._is_per_subject(columns)
        yield self._take((IN_LEVEL if per_subject else BY_SAMPLE, columns))
        slopes = self._shift(columns * time, coded=columns)
        shapes = (columns[:, None] * curve_basis(time)).reshape(-1, len(time))
        bends = per_subject and self._shift(shapes, slopes.directions).is_real
        if bends or slopes.strength:  # of a known cause, a slope too many costs less than one too few
            yield self._take((IN_SLOPE, columns * time))
        if bends:
            yield self._take((IN_SHAPE, shapes))

    def _shift(self, columns: Floats, given: Floats | None = None, coded: Floats | None = None) -> Shift:
        """`coded` are the candidate's own columns, if these are their products with time."""
        directions = self.residuals.new_directions(columns, given) if len(columns) else columns
        if not self._has_room(directions):
            directions = directions[:0]
        return Shift(self.residuals, directions, self._is_per_subject(columns if coded is None else coded))

    def _has_room(self, directions: Floats) -> bool:
        """Whether enough of the levels, of the trends and of the rest would be left to correlate."""
        basis, spent = self.residuals.basis, np.vstack([self.residuals.span, directions])
        levels, trends = (np.square(part).sum() for part in basis.project(spent))
        have = np.array([basis.visits.subjects, (basis.root_spread > 0).sum(), np.maximum(basis.count - 2, 0).sum()])
        room = np.minimum(MOST_SPENT * have, have - [FEWEST_REPEATED, 0, 0])
        return bool(np.all([levels, trends, len(spent) - levels - trends] <= room + 1e-6))

    def _is_per_subject(self, columns: Floats) -> bool:
        visits = self.design.visits
        return bool(np.array_equal(columns, visits.spread(columns[:, visits.layers[0]])))

    def _take(self, term: Term) -> Term:
        self.fixed = np.vstack([self.fixed, term[1]])
        self.residuals = Residuals.of(self.values, self.fixed, self.design.visits)
        return term

    def _record(self, name: str, source: str, technical: bool, shifted: int, terms: list[Term]) -> None:
        if terms:
            effects = tuple(effect for effect, columns in terms for _ in columns)
            columns = np.zeros((len(effects), self.rows))
            columns[:, self.design.rows] = np.vstack([columns for _, columns in terms])
            self.causes.append(Cause(name, source, technical, shifted, len(self.values), effects, columns))
