"""How much a pair's estimate varies, by the model and among the subjects: for intervals and the test of change."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dcent.model.adjusted.robust import RobustScoreTest
from dcent.model.adjusted.sampling import CHUNK, PairModel, Typical
from dcent.model.adjusted.scores import Scores
from dcent.model.adjusted.subjects import Influence
from dcent.model.algebra.arrays import Floats, spans
from dcent.model.algebra.contrasts import View
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.estimate import Pairs
from dcent.model.common.first_step import FirstStep
from dcent.model.common.visits import Visits
from dcent.model.running.tasks import Runner


@dataclass(frozen=True, eq=False)
class Variability:
    first: FirstStep
    typical: Typical
    visits: Visits
    scores: Scores
    score_test: RobustScoreTest

    def by_model(self, pairs: Pairs) -> PairModel:
        return PairModel(self.typical, self.first, pairs)

    def by_subject(self, pairs: Pairs, view: View) -> Influence:
        return Influence(self.scores, self.visits, self.first, pairs, self.score_test.stretch_of(view))


def in_chunks(pairs: Pairs, visits: Visits, work: Callable[[Pairs], Floats]) -> Floats:
    """Join `work` over the pairs along its last axis. Either variability takes much memory for each pair."""
    chunks = spans(len(pairs), int(np.clip(4 * BATCH_CELLS // len(visits.time), 64, 4 * CHUNK)))
    return np.concatenate(list(Runner().run((partial(work, pairs.take(at)) for at in chunks), len(chunks))), axis=-1)
