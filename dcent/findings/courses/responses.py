"""How strongly each subject follows a shape."""

import numpy as np

from dcent.findings.courses.basis import TimeBasis
from dcent.findings.courses.contrast import Contrast, within
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.common.design import BATCH_CELLS

LEAST_SEEN = 0.02  # of the course's variation that the typical subject's samples span


def responses_to(
    course: Floats, members: Indices, values: Floats, basis: TimeBasis, others: Floats
) -> tuple[Floats, Floats]:
    """(subjects,) the slope of their own standardised members on the shape's mean course, and its weight.

    It is NaN for a subject whose samples miss the times at which the course moves.
    """
    visits = basis.design.visits
    expected = np.interp(basis.design.times, basis.times, course)
    products, squares = np.zeros((2, visits.subjects))
    for batch in spans(len(members), BATCH_CELLS // (len(expected) * (len(others) + 1))):
        some = values[members[batch]]
        observed = ~np.isnan(some)
        contrast = Contrast.of(visits, observed, expected[None], others)
        # The other columns are taken out of the course too, or a plate that goes with time would take some of it.
        along = contrast.adjusted(np.broadcast_to(expected, some.shape))
        spanned = visits.sum(within(visits, expected, observed) ** 2) > 0
        products += (visits.sum(contrast.adjusted(some) * along) * spanned).sum(axis=0)
        squares += (visits.sum(along**2) * spanned).sum(axis=0)
    typical = np.median(squares[squares > 1e-12]) if (squares > 1e-12).any() else np.inf
    known = squares > LEAST_SEEN * typical
    # Subjects differ in their true responses too, so a long series counts for at most twice a typical one.
    return np.where(known, ratio(products, squares), np.nan), known * ratio(2 * squares, squares + typical)
