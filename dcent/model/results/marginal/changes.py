"""How pairs' correlations change: the ranking of all, each one's largest step, and the test of a chosen step."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from dcent.kinds import MARGINAL
from dcent.model.adjusted import change
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.sampling import PairModel
from dcent.model.adjusted.variability import in_chunks
from dcent.model.algebra.arrays import Floats, spans
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.results.fitted import Fitted
from dcent.model.results.marginal.curves import along, as_estimated, is_pooled
from dcent.model.results.ranking import rank

# Shares of the samples, by whose times curves are read. At the thin ends of a study a curve is only extrapolated.
READ_AT = np.linspace(0.025, 0.975, 20)
TURN = 1 / 3  # of its range, by which a curve must come back to be said to peak or dip
FLAT = 0.005  # a smaller range rounds to zero
PAIRS_AT_ONCE = 100_000


def changes(fitted: Fitted) -> pd.DataFrame:
    estimate, times = fitted.estimate, fitted.design.times
    views = [fitted.view(MARGINAL.key, time) for time in np.linspace(times.min(), times.max(), 3)]
    course = fitted.tests.raw_course if fitted.has_tests else estimate.course

    def shown(pairs: Pairs) -> Floats:
        return along(fitted, course(pairs), pairs, views)

    if fitted.has_tests:
        found = fitted.tests.changes
        pairs = fitted.tests.survey.shortlist.take(found.places)
        tested = {"p": found.p, "q": found.q, "pooled": is_pooled(fitted, pairs)}
    else:
        ranking = rank((batch, np.ptp(shown(batch), axis=0).round(12)) for batch in estimate.candidates(views[0]))
        pairs, tested = estimate.pairs(ranking.source, ranking.target), {}
    first, middle, last = shown(pairs)
    columns = {"rho_first": first, "rho_middle": middle, "rho_last": last, "change": last - first}
    return fitted.table(pairs.source, pairs.target, **columns, **tested, **_largest_steps(fitted, pairs))


def _largest_steps(fitted: Fitted, pairs: Pairs) -> dict[str, np.ndarray]:
    times = np.unique(np.quantile(fitted.design.times, READ_AT, method="inverted_cdf"))
    times = times if len(times) > 1 else np.unique([fitted.design.times.min(), fitted.design.times.max()])
    views = [fitted.view(MARGINAL.key, time) for time in times]
    pieces = spans(len(pairs), PAIRS_AT_ONCE) or [slice(0)]
    parts = [largest_step(times, as_estimated(fitted, pairs.take(piece), views)) for piece in pieces]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def largest_step(times: Floats, rho: Floats) -> dict[str, np.ndarray]:
    """Of (times, n) curves: a word for the shape, and the step between the lowest and the highest point.

    >>> step = largest_step(np.array([0, 7, 14]), np.array([[0.25], [0.75], [0.25]]))
    >>> [step[name].item() for name in ("shape", "largest_change", "time_from", "time_to")]
    ['peaks', 0.5, 0, 7]
    """
    rounded, each = rho.round(9), np.arange(rho.shape[1])  # so that rounding errors decide no tie
    earlier, later = np.sort([rounded.argmin(axis=0), rounded.argmax(axis=0)], axis=0)
    before, after = rho[earlier, each], rho[later, each]
    ends, size = rho[[0, -1]], np.abs(after - before)
    peak, dip = rho.max(axis=0) - ends.max(axis=0), ends.min(axis=0) - rho.min(axis=0)
    shapes = {
        "flat": size < FLAT,
        "peaks": peak >= np.maximum(dip, TURN * size),
        "dips": dip >= TURN * size,
        "rises": after > before,
    }
    return {
        "shape": np.select(list(shapes.values()), list(shapes), "falls").astype(object),
        "largest_change": after - before,
        "time_from": times[earlier],
        "time_to": times[later],
        "rho_from": before,
        "rho_to": after,
    }


def step_p_values(fitted: Fitted, pairs: Pairs, first: View, second: View) -> Floats:
    """That each pair's ρ is the same at two different times: the fit's own test of change, on this one step."""
    tests, contrasts = fitted.tests, np.array([first.contrast, second.contrast])

    def by_model(some: Pairs) -> Floats:
        steps = change.steps_by_model(PairModel(tests.typical, tests.first, some), contrasts)
        return chdtrc(1, change.chi_square(*steps))

    test = partial(change.p_values, tests.variability, contrasts) if isinstance(tests, AdjustedEstimate) else by_model
    return in_chunks(pairs, tests.visits, test) if len(pairs) else np.empty(0)
