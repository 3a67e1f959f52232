"""The scoring step taken again, for pairs that are off the shortlist."""

from dataclasses import dataclass, replace
from functools import cached_property

from dcent.model.adjusted import survey as surveying
from dcent.model.adjusted.large.balanced import balanced_grid, is_balanced
from dcent.model.adjusted.scores import Scores, is_costly, solve, solve_each
from dcent.model.adjusted.subjects import squares_of_pairs
from dcent.model.adjusted.survey import Examiner
from dcent.model.algebra.arrays import Indices
from dcent.model.common.estimate import Pairs
from dcent.model.common.visits import Visits

# In the time of one pair of a tile, a pair on its own sums this many samples; and a tile's fixed cost, in pairs.
SAMPLES_A_PAIR, PAIRS_TO_START_TILE = 25, 2000


@dataclass(frozen=True, eq=False)
class Solver:
    """Gives θ and its covariance by the model."""

    scores: Scores
    visits: Visits

    def tile(self, rows: Scores, columns: Scores) -> Pairs:
        """Each row with each later column."""
        return solve(rows, columns)[0]

    def tile_for_ranking(self, rows: Scores, columns: Scores) -> Pairs:
        """Like `tile`, but only good for their ρ and z."""
        return self.tile(rows, columns)

    def prefers_singly(self, per_tile: float) -> bool:
        """Whether so many pairs in each tile are solved sooner one by one than with the rest of their tiles."""
        return False

    def singly(self, source: Indices, target: Indices) -> Pairs:
        return solve_each(self.scores, source, target)


@dataclass(frozen=True, eq=False)
class CheckedSolver(Solver):
    """Also sums the subjects' squares, as the survey did."""

    examine: Examiner

    def tile(self, rows: Scores, columns: Scores) -> Pairs:
        return self.examine(rows, columns)[0]

    def tile_for_ranking(self, rows: Scores, columns: Scores) -> Pairs:
        grid = balanced_grid(rows, columns, self.visits) if self._is_balanced else None
        return self.tile(rows, columns) if grid is None else grid

    def prefers_singly(self, per_tile: float) -> bool:
        # Sums in single precision must be taken as in the survey, or a q could fall on the other side of the rate.
        if self._is_costly:
            return False
        in_tile = min(per_tile, surveying.TILE) ** 2 + PAIRS_TO_START_TILE
        return per_tile * (1 + len(self.visits.time) / SAMPLES_A_PAIR) < in_tile

    def singly(self, source: Indices, target: Indices) -> Pairs:
        squares = squares_of_pairs(self.scores, self.scores, self.visits, source, target)
        return replace(super().singly(source, target), squares=squares)

    @property
    def _is_costly(self) -> bool:
        return is_costly(len(self.scores.features), len(self.visits.time))

    @cached_property
    def _is_balanced(self) -> bool:
        return not self._is_costly and is_balanced(self.scores, self.visits)
