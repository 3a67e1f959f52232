"""The second study's times in the first's unit, and the stretch that each covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.model.results.fit import Fit, fitted_model
from dcent.study.cells.vocabulary import SECONDS, time_unit
from dcent.study.study import Study

TAIL = 0.05  # of the samples at each end, which do not count for a study's stretch
UNLIKE_STEPS, UNLIKE_SPANS = 3, 4  # ratios from which unnamed units may differ
MOSTLY = 2 / 3  # of a stretch, for a slope over it to be the same slope
MARGIN = 0.1  # of a stretch, by which a time may lie outside it

Stretch = tuple[float, float]


def stretch(fit: Fit) -> Stretch:
    """The first and the last time but for a few samples."""
    times = fitted_model(fit).design.times
    return float(np.quantile(times, TAIL, method="lower")), float(np.quantile(times, 1 - TAIL, method="higher"))


def named_scale(first: Study, second: Study) -> float | None:
    """The first study's units in one of the second's, if both name theirs."""
    ours, theirs = (SECONDS.get(time_unit(one.time_label) or "") for one in (first, second))
    return theirs / ours if ours and theirs else None


def look_alike(fit: Fit, other: Fit) -> bool:
    """Whether the usual steps between visits, and the stretches, are of one size. A cross-section has neither."""
    if any(fitted_model(one).design.most_visits == 1 for one in (fit, other)):
        return True
    sizes = np.array([[_step(one), np.ptp(stretch(one))] for one in (fit, other)])
    return bool((sizes.max(axis=0) < [UNLIKE_STEPS, UNLIKE_SPANS] * sizes.min(axis=0)).all())


def _step(fit: Fit) -> float:
    design = fitted_model(fit).design
    return float(pd.Series(design.times).groupby(design.visits.subject).diff().median())


@dataclass(frozen=True)
class Timing:
    """Both stretches in the first study's unit, of which `scale` make one of the second's."""

    scale: float
    first: Stretch
    second: Stretch

    @classmethod
    def of(cls, fit: Fit, other: Fit, scale: float) -> "Timing":
        start, end = stretch(other)
        return cls(scale, stretch(fit), (start * scale, end * scale))

    @property
    def shared(self) -> Stretch:
        """It runs backwards if there is none."""
        return max(self.first[0], self.second[0]), min(self.first[1], self.second[1])

    def covers(self, own: Stretch) -> bool:
        """Whether most of a study's stretch is shared."""
        return self.shared[1] - self.shared[0] >= MOSTLY * (own[1] - own[0])

    def reaches(self, time: float) -> bool:
        """Whether the second study tells of this time."""
        margin = MARGIN * (self.second[1] - self.second[0])
        return self.second[0] - margin <= time <= self.second[1] + margin
