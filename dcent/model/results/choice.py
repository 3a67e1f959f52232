"""Which pairs are the edges of a network: from the shortlist where that is sure to hold them, else from a pass."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.large import ledger
from dcent.model.adjusted.scores import Scores
from dcent.model.adjusted.survey import over_tiles
from dcent.model.algebra.arrays import Floats, ratio, spans
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.results.between import Layers
from dcent.model.results.fitted import Fitted
from dcent.model.results.ranking import Leaders, Part, Ranking, rank
from dcent.model.running.passes import pass_runner
from dcent.model.settings import require_count, require_number

MOST_RANKED = 2_000_000  # edges ranked beyond the cut-off, so that a lower one need not cost another pass
PAIRS_AT_ONCE = 2**16


class Question(NamedTuple):
    """The edges of one network, or the strongest `limit` of them."""

    view: View
    cutoff: float
    fdr: float | None
    limit: int | None = None
    layers: Layers = None


def check_selection(cutoff: float, fdr: float | None, limit: int | None) -> None:
    require_number("cut-off", cutoff, 0, 1)
    if fdr is not None:
        require_number("false discovery rate", fdr, 0, 1)
    if limit is not None:
        require_count("limit", limit, 0)


def shortlisted(fitted: Fitted) -> AdjustedEstimate | None:
    """The estimate, if it is one whose few changing pairs are ranked apart: one pass then serves every time."""
    estimate = fitted.estimate
    return estimate if isinstance(estimate, AdjustedEstimate) and not estimate.lists_all else None


def select(
    fitted: Fitted, view: View, cutoff: float, fdr: float | None, limit: int | None, layers: Layers = None
) -> Ranking:
    """The edges, strongest first."""
    question = Question(view, cutoff, fdr, limit, layers)
    chosen = steady_edges(fitted, question)
    if view.needs_time and shortlisted(fitted):
        chosen = chosen.merged(changing_edges(fitted, question)).take(slice(limit))
    return chosen


def count_edges(fitted: Fitted, question: Question) -> int:
    """How many edges `select` gives without a limit."""
    apart = question.view.needs_time and shortlisted(fitted)
    return len(steady_edges(fitted, question)) + (len(changing_edges(fitted, question)) if apart else 0)


def steady_edges(fitted: Fitted, question: Question) -> Ranking:
    """All edges but the changing pairs of a `shortlisted` marginal network."""
    return rank_together(fitted, [question])[0].take(slice(question.limit)).above(question.cutoff)


def changing_edges(fitted: Fitted, question: Question) -> Ranking:
    """The others."""
    fitted = fitted.between(question.layers)
    estimate, view = shortlisted(fitted), question.view
    assert estimate is not None
    pairs = estimate.changing.pairs
    weight = _by_z_at_bound(_rho(fitted, view, question.fdr, pairs), estimate.z(pairs, view))
    return rank([(pairs, fitted.among(pairs, weight))]).bounded().above(question.cutoff)


def rank_together(fitted: Fitted, questions: Sequence[Question]) -> list[Ranking]:
    """A ranking that serves each question. Those that the fit does not have at hand share one pass over all pairs."""
    for question in questions:
        check_selection(question.cutoff, question.fdr, question.limit)
    found: dict[Question, Ranking] = {}
    for layers in dict.fromkeys(question.layers for question in questions):
        alike = [question for question in questions if question.layers == layers]
        found |= dict(zip(alike, _rank_together(fitted.between(layers), alike), strict=True))
    return [found[question] for question in questions]


def _rank_together(fitted: Fitted, questions: Sequence[Question]) -> list[Ranking]:
    if estimate := shortlisted(fitted):
        questions = [question._replace(view=estimate.edge_tests.tested_as(question.view)) for question in questions]
    known = [_without_pass(fitted, question) for question in questions]
    missing = [question for question, ranking in zip(questions, known, strict=True) if ranking is None]
    new = _from_pass(fitted, missing) if missing else {}
    return [new[one.view, one.fdr] if found is None else found for one, found in zip(questions, known, strict=True)]


def _without_pass(fitted: Fitted, question: Question) -> Ranking | None:
    return next(
        (ranking for ranking in _quick(fitted, question) if ranking.serves(question.cutoff, question.limit)), None
    )


def _quick(fitted: Fitted, question: Question) -> Iterator[Ranking]:
    """The rankings that take no pass and might serve, the cheapest first."""
    view, cutoff, fdr, limit, _ = question
    if (kept := fitted.ranked.get((view, fdr))) is not None:
        yield kept
    (critical,) = _criticals(fitted, view, [fdr])
    quick = fitted.tests.coverage.quick_above(view, critical) if fitted.has_tests else 0.0
    if quick < 1 and (limit is not None or cutoff >= quick):
        yield fitted.remember((view, fdr), partial(_from_list, fitted, view, fdr, quick, MOST_RANKED))
    if quick == 0:
        yield fitted.ranked.put((view, fdr), _from_list(fitted, view, fdr, 0, *_reach([question])))
    if kept is None or kept.floor > ledger.FLOOR:
        estimate = shortlisted(fitted)
        if estimate and (noted := estimate.coverage.ledger(view, critical)):
            weight = _weight(estimate, view, critical, noted.z, estimate.changing.zeroed(noted.pairs, view, noted.raw))
            weight = fitted.among(noted.pairs, weight)
            yield fitted.ranked.put((view, fdr), rank([(noted.pairs, weight)], ledger.FLOOR).bounded())


def _from_list(
    fitted: Fitted, view: View, fdr: float | None, floor: float, most: int, surely: float = np.inf
) -> Ranking:
    batches, criticals = fitted.estimate.candidates(view), _criticals(fitted, view, [fdr])
    if fitted.has_tests:
        listed = fitted.tests.survey.shortlist
        batches = map(listed.take, spans(len(listed), PAIRS_AT_ONCE))
    return rank(
        ((pairs, _weights_at(fitted, view, criticals, pairs)[0]) for pairs in batches), floor, most, surely
    ).bounded()


def _from_pass(fitted: Fitted, questions: list[Question]) -> dict[tuple[View, float | None], Ranking]:
    tests, runner = fitted.tests, pass_runner()
    leaders: dict[View, dict[float | None, Leaders]] = {}
    for view, _, fdr, *_ in questions:
        alike = (other for other in questions if (other.view, other.fdr) == (view, fdr))
        leaders.setdefault(view, {})[fdr] = Leaders(0, *_reach(alike))
    if any(view.needs_time for view in leaders):
        tests.changes  # noqa: B018  # once, and not by each thread
    criticals = {view: _criticals(fitted, view, list(rates)) for view, rates in leaders.items()}

    def examine(rows: Scores, columns: Scores) -> list[tuple[Leaders, Part, float]]:
        if fitted.family and not fitted.family.touches(rows, columns):
            return []
        pairs = tests.store.solver.tile_for_ranking(rows, columns)
        return [
            (one, *one.contenders(pairs, weight))
            for view, rates in leaders.items()
            for one, weight in zip(rates.values(), _weights_at(fitted, view, criticals[view], pairs), strict=True)
        ]

    for found in over_tiles(tests.scores, examine, runner):
        for one, part, left_out in found:
            one.add(part, left_out)
    return {
        (view, fdr): fitted.ranked.put((view, fdr), one.ranking().bounded())
        for view, rates in leaders.items()
        for fdr, one in rates.items()
    }


def _reach(questions: Iterable[Question]) -> tuple[int, float]:
    """The `most` and `surely` of `Leaders` that serve these questions."""
    most, surely = MOST_RANKED, np.inf
    for question in questions:
        if question.limit is None:
            surely = min(surely, question.cutoff)
        else:
            most = max(most, question.limit)
    return most, surely


def _criticals(fitted: Fitted, view: View, rates: Sequence[float | None]) -> list[float | None]:
    return [None if fdr is None else fitted.discoveries(view).critical(fdr) for fdr in rates]


def _weights_at(fitted: Fitted, view: View, criticals: list[float | None], pairs: Pairs) -> list[Floats]:
    """What the pairs are ranked by: thresholded ρ for None, else the raw ρ where |z| reaches the critical value."""
    if estimate := shortlisted(fitted):
        z, raw = estimate.pointwise_z(pairs, view), ratio(estimate.raw(pairs, view), estimate.scale(pairs, view))
        raw = estimate.changing.zeroed(pairs, view, raw)
        return [fitted.among(pairs, _weight(estimate, view, least, z, raw)) for least in criticals]
    return [fitted.among(pairs, np.clip(_rho_at(fitted, view, least, pairs), -1, 1)) for least in criticals]


def _weight(estimate: AdjustedEstimate, view: View, critical: float | None, z: Floats, raw: Floats) -> Floats:
    return _by_z_at_bound(raw * (estimate.kept_share(z, view) if critical is None else z >= critical), z)


def _rho(fitted: Fitted, view: View, fdr: float | None, pairs: Pairs) -> Floats:
    return _rho_at(fitted, view, _criticals(fitted, view, [fdr])[0], pairs)


def _rho_at(fitted: Fitted, view: View, critical: float | None, pairs: Pairs) -> Floats:
    if critical is None:
        return fitted.estimate.correlation(pairs, view)
    return fitted.tests.raw_correlation(pairs, view) * (fitted.tests.z(pairs, view) >= critical)


def _by_z_at_bound(rho: Floats, z: Floats) -> Floats:
    """Among thousands of features, more pairs can be at ±1 than any table shows. The surest of them come first."""
    at_bound = np.flatnonzero(np.abs(rho) >= 1)
    rho[at_bound] = np.copysign(2 + z[at_bound], rho[at_bound])
    return rho
