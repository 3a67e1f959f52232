"""A close look at the pairs that pass the screen: their tests, which feature comes first, and the evidence."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from dcent.findings.lags.carry_over import CarryOver, carry_overs
from dcent.findings.lags.departures import ROUNDING, Departures, about_own_lines
from dcent.findings.lags.screen import degrees_of_freedom, error_of_sum, p_value
from dcent.findings.lags.steps import Steps
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.causes.dependence import OWED
from dcent.model.running.tasks import Runner

CELLS_PER_TASK = 2**17
DIRECTION_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Sides:
    """(2, pairs, steps) the two features' departures now and next; zero at a step that lacks either feature.

    Both lines go through the samples that have both features. Through different ones, shared noise would not cancel.
    """

    now: Floats
    then: Floats

    @classmethod
    def of(cls, a: Floats, b: Floats, steps: Steps) -> "Sides":
        ends = [steps.ends(about_own_lines(one + 0 * other, steps.visits)) for one, other in ((a, b), (b, a))]
        return cls(*np.swapaxes(ends, 0, 1))

    @property
    def asymmetry(self) -> Floats:
        return self.now[0] * self.then[1] - self.now[1] * self.then[0]

    @property
    def news(self) -> Floats:
        """Each feature's next value, less what its own value now foretells."""
        slope = ratio((self.now * self.then).sum(axis=-1), (self.now**2).sum(axis=-1))
        return self.then - slope[..., None] * self.now


def examine(departures: Departures, steps: Steps, pairs: Indices, runner: Runner) -> pd.DataFrame:
    """One row for each of the (2, pairs), with `source` and `target` as rows of the departures."""
    batches = spans(pairs.shape[1], CELLS_PER_TASK // len(steps.visits.time))
    tasks = [partial(_examine, pairs[:, batch]) for batch in batches]
    shared = departures, steps, carry_overs(steps)
    return pd.concat(list(runner.run_with(shared, tasks, len(tasks))), ignore_index=True)


def _examine(pairs: Indices, shared: tuple[Departures, Steps, list[CarryOver]]) -> pd.DataFrame:
    departures, steps, carried = shared
    a, b = departures.values[pairs]
    sides, free = Sides.of(a, b, steps), departures.free[pairs].min(axis=0)
    own = steps.sum(sides.asymmetry)
    variance = steps.sum(sides.now**2 + sides.then**2) / 2
    subjects = (variance > ROUNDING**2).all(axis=0).sum(axis=1)
    sign, degrees = np.sign(own.sum(axis=1)), degrees_of_freedom(subjects, free)

    def tested(parts: Floats) -> Floats:
        total = parts.sum(axis=1)
        return p_value(np.abs(total), error_of_sum(total, (parts**2).sum(axis=1), subjects, free), degrees)

    sums = np.array([own, steps.sum(sides.now.prod(axis=0) + sides.then.prod(axis=0)) / 2])
    sums = np.concatenate([sums, steps.sum(sides.now * sides.then), variance])
    p = tested(own)
    for carry_over in carried:
        excess, error = _beyond(carry_over, sums)
        p = np.maximum(p, p_value(sign * excess, error / np.sqrt(np.maximum(free, ROUNDING)), degrees))

    # "A before a rise of B" and "B before a fall of A" have the same asymmetry. The stronger correlation decides.
    news = sides.news[::-1]
    scale = np.sqrt((sides.now**2).sum(axis=-1) * (news**2).sum(axis=-1))
    parts = ratio(steps.sum(sides.now * news), scale[..., None])
    rho, each = parts.sum(axis=-1), np.arange(len(p))
    first = np.abs(rho).argmax(axis=0)
    clear = (tested(parts.sum(axis=0)) <= DIRECTION_LEVEL) & (np.sign(rho[0] - rho[1]) == sign)
    means = Sides.of(departures.expected[pairs[0]] + 0 * a, departures.expected[pairs[1]] + 0 * b, steps)
    columns = {
        "source": pairs[first, each],
        "target": pairs[1 - first, each],
        "rho": rho[first, each],
        "p": np.nan_to_num(p, nan=1),
        "rho_reverse": rho[1 - first, each],
        "agreeing": (own * sign[:, None] > ROUNDING**2).sum(axis=1),
        "subjects": subjects,
        "direction_clear": clear,
        "follows_means": sign * _of_amplitudes(sides, means, steps) > OWED * np.abs(own.sum(axis=1)),
    }
    return pd.DataFrame(columns)


def _beyond(carry_over: CarryOver, sums: Floats) -> tuple[Floats, Floats]:
    """The asymmetry that carry-over leaves unexplained, and its jackknife error, from (6, pairs, subjects) sums."""

    def excess(totals: Floats) -> Floats:
        return totals[0] - totals[1] * carry_over.lag(*ratio(totals[2:4], totals[4:]))

    totals = sums.sum(axis=-1)
    return excess(totals), np.sqrt(sums.shape[-1]) * excess(totals[..., None] - sums).std(axis=1, ddof=1)


def _of_amplitudes(sides: Sides, means: Sides, steps: Steps) -> Floats:
    """The asymmetry that comes of each subject's following the two mean courses more or less strongly."""
    along = steps.sum(sides.now * means.now + sides.then * means.then)
    amplitudes = ratio(along, steps.sum(means.now**2 + means.then**2))
    return (amplitudes.prod(axis=0) * steps.sum(means.asymmetry)).sum(axis=1)
