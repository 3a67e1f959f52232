"""How strongly each subject follows a shape."""

from collections.abc import Iterator

import numpy as np

from dcent.findings.courses.basis import TimeBasis
from dcent.findings.courses.contrast import Contrast, within
from dcent.findings.courses.shapes import filled
from dcent.findings.courses.words import mostly_risen
from dcent.model.algebra.arrays import Floats, Indices, ratio, spans
from dcent.model.common.design import BATCH_CELLS

LEAST_SEEN = 0.02  # of the course's variation that the typical subject's samples span


def sums_along(
    courses: Floats, times: Floats, members: Indices, values: Floats, basis: TimeBasis, others: Floats
) -> Iterator[Floats]:
    """Batch by batch, (2, members, subjects) the two sums of the slope of standardised values on a course.

    `courses` has a row for each member, or one for all. The sums are zero for a subject who left before the course was
    near its peak, whose slope would be an extrapolation.
    """
    visits, sampled = basis.design.visits, basis.design.times
    shares = np.array([np.interp(sampled, times, one) for one in np.eye(len(times))])
    for batch in spans(len(members), BATCH_CELLS // (len(sampled) * (len(others) + 1))):
        some, course = values[members[batch]], courses[batch] if len(courses) > 1 else courses
        observed, expected = ~np.isnan(some), filled(course, times) @ shares
        late = sampled >= mostly_risen(course, times)[:, None]
        contrast = Contrast.of(visits, observed, expected[:1], others)
        # The other columns are taken out of the course too, or a plate that goes with time would take some of it.
        along = contrast.adjusted(np.broadcast_to(expected, some.shape))
        followed = (visits.sum(within(visits, expected, observed) ** 2) > 1e-12) & (visits.sum(observed & late) > 0)
        yield np.array([visits.sum(contrast.adjusted(some) * along), visits.sum(along**2)]) * followed


def responses_from(sums: Floats) -> tuple[Floats, Floats]:
    """(subjects,) slopes and their weights, from (2, subjects) sums; NaN where the samples miss the change."""
    products, squares = sums
    typical = np.median(squares[squares > 1e-12]) if (squares > 1e-12).any() else np.inf
    known = squares > LEAST_SEEN * typical
    # Subjects differ in their true responses too, so a long series counts for at most twice a typical one.
    return np.where(known, ratio(products, squares), np.nan), known * ratio(2 * squares, squares + typical)
