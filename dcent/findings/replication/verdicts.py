"""From one-sided tests to the four verdicts."""

import numpy as np

from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.multiplicity import USUAL_RATE, q_values

REPLICATED, CONTRADICTED, UNDECIDED, NOT_MEASURED = VERDICTS = "replicated", "contradicted", "undecided", "not measured"


def judged(same: Floats, opposite: Floats) -> dict[str, np.ndarray]:
    """`p_other`, `q_other` and `verdict` of one family, from the p of each direction; NaN is not measured.

    >>> judged(np.array([0.001, 0.999, 0.2, np.nan]), np.array([0.999, 0.001, 0.8, np.nan]))["verdict"].tolist()
    ['replicated', 'contradicted', 'undecided', 'not measured']
    """
    q = q_values(same)
    cases = [np.isnan(same), q <= USUAL_RATE, q_values(opposite) <= USUAL_RATE]
    return {
        "p_other": same,
        "q_other": q,
        "verdict": np.select(cases, [NOT_MEASURED, REPLICATED, CONTRADICTED], UNDECIDED),
    }
