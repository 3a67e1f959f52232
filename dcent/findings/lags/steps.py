"""Which two samples of a subject make a step from one visit to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.common.design import FEWEST_SUBJECTS, Design
from dcent.model.common.nominal import nominal_visits
from dcent.model.common.visits import Visits

FEWEST_SAMPLES = 4  # about a subject's own line, three leave one number, which has no order in time
MISSED_VISIT = 1.75  # times the median step from that visit
FAR_APART = 5  # times the median of all steps


@dataclass(frozen=True, eq=False)
class Steps:
    """Sorted by subject and time.

    Attributes:
        earlier, later: (steps,) the two samples.
        length: (steps,) in the study's units.
        gaps: how many pairs of successive samples lie too far apart to count.
    """

    visits: Visits
    earlier: Indices
    later: Indices
    length: Floats
    gaps: int

    @classmethod
    def of(cls, design: Design) -> "Steps":
        samples = design.visits.samples
        samples = samples[(samples >= 0).sum(axis=1) >= FEWEST_SAMPLES]
        follows = samples[:, 1:] >= 0
        earlier, later = samples[:, :-1][follows], samples[:, 1:][follows]
        length = design.times[later] - design.times[earlier]
        if not len(length):
            return cls(design.visits, earlier, later, length, 0)
        usual = pd.Series(length).groupby(nominal_visits(design.visits).visit[earlier]).transform("median").to_numpy()
        near = length <= np.minimum(MISSED_VISIT * usual, FAR_APART * np.median(length)) * (1 + 1e-9)
        return cls(design.visits, earlier[near], later[near], length[near], int((~near).sum()))

    @cached_property
    def starts(self) -> Indices:
        """The first step of each subject who has any."""
        return np.unique(self.visits.subject[self.earlier], return_index=True)[1]

    @property
    def subjects(self) -> Indices:
        return self.visits.subject[self.earlier[self.starts]]

    @property
    def suffice(self) -> bool:
        return len(self.starts) >= FEWEST_SUBJECTS

    def sum(self, values: Floats) -> Floats:
        """(rows, steps) to (rows, subjects who have steps)."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def ends(self, values: Floats) -> tuple[Floats, Floats]:
        """(rows, samples) to the (rows, steps) values now and next; both are zero where either is missing."""
        now, then = values[:, self.earlier], values[:, self.later]
        missing = np.isnan(now + then)
        now[missing] = then[missing] = 0
        return now, then
