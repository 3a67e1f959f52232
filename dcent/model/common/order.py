"""An order of the features that their values decide, for whatever samples them or draws random numbers for them."""

from collections.abc import Callable

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.visits import Visits


def canonical_order(values_of: Callable[[slice], Floats], count: int, visits: Visits) -> Indices:
    """Sorts `count` features, given the standardised (features, samples) values of any span of them.

    Names, units, signs and the order of the file's rows and columns change nothing. The keys mean nothing else.
    """
    by_time, by_subject = np.cos(visits.time + 1), np.random.default_rng(0).standard_normal(visits.subjects)
    keys = []
    for batch in spans(count, BATCH_CELLS // len(visits.time)):
        sums = visits.sum(np.nan_to_num(values_of(batch)) * by_time)
        # Subjects' names decide only between features that have the same values in other subjects.
        keys.append([np.abs(sums @ by_subject), np.abs(sums).mean(axis=1).round(10)])
    return np.lexsort(np.hstack(keys))
