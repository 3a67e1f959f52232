"""The lag that carry-over alone would make.

If one disturbance moves A and B at once and lingers longer in B, then A now goes with B next, more than the reverse.
About a subject's own line, how much more depends on the times of the visits, so it is worked out for the study's own.
"""

from dataclasses import dataclass

import numpy as np

from dcent.findings.lags.steps import Steps
from dcent.model.algebra.arrays import Floats, ratio

CARRIED = np.linspace(0, 0.98, 25)  # shares of a disturbance that are left after a typical step
MARGIN = 1.25  # since real noise is only roughly autoregressive, and each subject's was rescaled
MOST_SUBJECTS, MOST_SAMPLES = 100, 100  # that stand for the study's schedule


@dataclass(frozen=True, eq=False)
class CarryOver:
    """Expected sums over the steps, for first-order autoregressive noise with each share in `CARRIED`.

    Attributes:
        autocorrelation: of the departures, rising.
        variance: the mean of their squares now and next.
        asymmetry: what the lingering in B adds to A(now)·B(next) − B(now)·A(next), for a covariance of one.
    """

    autocorrelation: Floats
    variance: Floats
    asymmetry: Floats

    def lag(self, of_a: Floats, of_b: Floats) -> Floats:
        """For features with these autocorrelations, the asymmetry per unit of their product within samples."""
        a, b = (np.interp(one, self.autocorrelation, self.asymmetry) for one in (of_a, of_b))
        variances = [np.interp(one, self.autocorrelation, self.variance) for one in (of_a, of_b)]
        return MARGIN * ratio(b - a, np.mean(variances, axis=0))


def carry_overs(steps: Steps) -> list[CarryOver]:
    """One that fades with time, and one that fades by the visit. Unequal steps cannot tell which holds."""
    visits, is_step = steps.visits, np.isin(np.arange(len(steps.visits.time)), steps.earlier)
    typical = np.median(visits.time[steps.later] - visits.time[steps.earlier])
    schedules = sorted(
        (tuple(visits.time[own] / typical), tuple(is_step[own][:-1]))
        for samples in visits.samples[steps.subjects, :MOST_SAMPLES]
        for own in [samples[samples >= 0]]
    )
    chosen = np.linspace(0, len(schedules) - 1, min(len(schedules), MOST_SUBJECTS)).round().astype(int)
    sums = np.sum([_expected(*map(np.array, schedules[at])) for at in chosen], axis=0)
    return [
        CarryOver(np.maximum.accumulate(ratio(lagged, variance)), variance, asymmetry)
        for lagged, variance, asymmetry in sums
    ]


def _expected(time: Floats, is_step: Floats) -> Floats:
    """(clocks, 3, shares) for one subject: the lagged product, the variance and the asymmetry."""
    line = np.linalg.qr(np.column_stack([np.ones(len(time)), time - time.mean()]))[0]
    residual = np.eye(len(time)) - line @ line.T
    now, then = residual[:-1][is_step], residual[1:][is_step]
    lagged = now.T @ then
    forms = np.array([lagged, (now.T @ now + then.T @ then) / 2, np.triu(lagged - lagged.T)])
    clocks = time, np.arange(len(time))
    return np.array(
        [np.einsum("fst,cst->fc", forms, CARRIED[:, None, None] ** np.abs(one[:, None] - one)) for one in clocks]
    )
