"""Whether some columns shift many features: a score test of each, calibrated by mirroring whole subjects.

Mirroring keeps the features' correlations, their carry-over and the subjects' unequal spreads, so none of those
passes for a cause.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betainccinv, chdtri

from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.causes.residuals import Residuals
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.visits import Visits

SHIFT_RATE = 0.05  # the false discovery rate at which a feature counts as shifted
FEWEST_SHIFTED = 3
MIRRORED, CAUSE_LEVEL = 399, 0.01


@dataclass(frozen=True, eq=False)
class Shift:
    """The test of the (columns, samples) `directions`. With `per_subject` they hold one value a subject."""

    residuals: Residuals
    directions: Floats
    per_subject: bool

    @property
    def shifted(self) -> int:
        return int(self._found[0])

    @property
    def strength(self) -> float:
        """For ranking: by how much the shifted features' statistics pass what chance would give."""
        return float(self._found[1]) if self.shifted >= FEWEST_SHIFTED else 0.0

    @cached_property
    def is_real(self) -> bool:
        if not self.strength:
            return False
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (MIRRORED, self._visits.subjects))
        mirrored = [
            ratio(np.square(np.tensordot(signs, scores, (1, 2))).sum(axis=2), np.square(scores).sum(axis=(1, 2)))
            for scores in self._scores(self.residuals.white)
        ]
        beaten = np.count_nonzero(self._discoveries(np.hstack(mirrored))[1] >= self.strength)
        return bool((1 + beaten) / (1 + MIRRORED) <= CAUSE_LEVEL)

    @property
    def _visits(self) -> Visits:
        return self.residuals.basis.visits

    def _scores(self, rows: Floats) -> Iterator[Floats]:
        """Batches (rows, columns, subjects) of each subject's products with the directions."""
        for batch in spans(len(rows), BATCH_CELLS // self.directions.size):
            yield self._visits.sum(rows[batch, None] * self.directions)

    @cached_property
    def _found(self) -> tuple[Indices, Floats]:
        return self._discoveries(self.statistics) if len(self.directions) else (np.array(0), np.array(0.0))

    @property
    def statistics(self) -> Floats:
        """(features,) each squared score, over the sum of its subjects' squares. By chance they are about one."""
        white, count = self.residuals.white, len(self.directions)
        expected = np.concatenate([np.square(scores).sum(axis=(1, 2)) for scores in self._scores(white)])
        # Residuals are smaller than errors by the fixed effects' leverage, and so are the subjects' squares.
        leverage = sum(np.square(scores).sum() for scores in self._scores(self.residuals.span)) / count
        return ratio(np.square(white @ self.directions.T).sum(axis=1), expected) * (1 - leverage)

    def _discoveries(self, statistics: Floats) -> tuple[Indices, Floats]:
        """Benjamini and Hochberg's count among (..., features) statistics of mean one, and the sum of their excess."""
        falling = -np.sort(-statistics, axis=-1)
        places = np.arange(1, falling.shape[-1] + 1)
        count = ((falling >= self._critical(SHIFT_RATE * places / len(places))) * places).max(axis=-1)
        excess = ((falling - 1) * (places <= count[..., None])).sum(axis=-1)
        return count, excess * np.sqrt(len(self.directions))

    def _critical(self, p: Floats) -> Floats:
        """A statistic is a multiple of χ², or of R² where there is one value a subject."""
        count, free = len(self.directions), self._visits.subjects - 1
        if self.per_subject and free > count:
            return betainccinv(count / 2, (free - count) / 2, p) * free / count
        return chdtri(count, p) / count
