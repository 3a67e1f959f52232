"""What a reader must know of a study's courses."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dcent.findings.courses.basis import TimeBasis, by_sample, overlap
from dcent.findings.courses.shapes import time_texts
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.causes.dependence import without
from dcent.model.common.cause import SHARES
from dcent.model.results.fit import Fit, fitted_model
from dcent.notices import Notice, Remedy, Weight

SUBSTANTIAL_DROPOUT = 0.3
TIMED_CAUSE = 0.25  # the share of a plate's variance within subjects that time explains, for a warning
FEW_SUBJECTS = 10

_notice = partial(Notice, findings=("courses",))
ONE_TIME = _notice(
    "Every subject has one sample, so this study cannot show how anything changes within subjects. It can show which "
    "features go together, and how groups differ. Courses need a second sample of the same subjects.",
    "one-time",
    Weight.CAUTION,
)


def course_notices(fit: Fit, basis: TimeBasis, lost_covariate: bool, untested: int) -> Iterator[Notice]:
    yield from _of_fit(fit)
    yield from _of_causes(fit, basis)
    yield from _of_design(fit, basis)
    if lost_covariate:
        yield _notice(
            "Within subjects, a covariate moves in step with time, as age at the visit does. The two cannot be told "
            "apart, so the courses are not adjusted for it, and may be its doing.",
            "covariate-is-time",
            Weight.WARNING,
        )
    if untested:
        text = f"{untested:,} of {len(fit.features):,} features were measured at too few times to have a course."
        yield _notice(text, "no-course")


def _of_fit(fit: Fit) -> Iterator[Notice]:
    """The fit's general notices mostly speak of edges, so only those that are true of courses are passed on."""
    for notice in fit.notices:
        if "courses" in notice.findings or (notice.weight is Weight.WARNING and notice.touches("courses")):
            yield _notice(notice, notice.cause, Weight.WARNING, remedy=notice.remedy)
        elif notice.cause in ("window", "samples-left-out"):
            yield notice
        elif notice.cause == "untransformed":
            text = (
                f"{notice} As they are, a few high values can decide a mean change and a subject's response, and "
                "fewer features pass the test."
            )
            yield _notice(text, notice.cause, Weight.CAUTION)


def _of_causes(fit: Fit, basis: TimeBasis) -> Iterator[Notice]:
    for cause in fitted_model(fit).causes or ():
        if cause.source == SHARES:
            text = "The values are shares of a whole, so a feature can fall only because others rise."
            yield _notice(text, "courses-of-shares", Weight.CAUTION)
        stays = cause.technical and not cause.is_removed_by(fit.settings)
        if stays and overlap(basis, by_sample(cause, basis.design))[1].max(initial=0) >= TIMED_CAUSE:
            yield _notice(
                f"Features differ by {cause.name}, and early and late samples do too. The courses are not adjusted "
                "for it, so some may be its doing.",
                f"cause:{cause.name}",
                Weight.WARNING,
                remedy=Remedy(f"Adjust for {cause.name}", "Remove it, and fit again.", without(cause, fit.settings)),
            )


def _of_design(fit: Fit, basis: TimeBasis) -> Iterator[Notice]:
    design, label = basis.design, fit.study.time_label
    at = [f"{label} {text}" for text in time_texts(basis.times)]
    repeated = int(np.count_nonzero(design.visits.sum(np.ones(len(design.times))) > 1))
    if len(basis.times) == 2:
        yield _notice(
            f"Two times show which features are higher or lower at {at[1]} than at {at[0]}, and in whom. They cannot "
            "show when a change began or peaked, or one that came and went in between.",
            "two-times",
            Weight.CAUTION,
        )
    if repeated < FEW_SUBJECTS:
        chance = 2 ** (repeated - 1)
        result = f"none can reach q ≤ {USUAL_RATE}" if 1 / chance > USUAL_RATE else "only very even changes are found"
        text = f"With {repeated} subjects, all move the same way by chance in one feature of {chance}, so {result}."
        yield _notice(text, "few-courses", Weight.CAUTION)
    entered, stayed = (
        len(np.unique(design.visits.subject[when]))
        for when in (design.times < basis.times[-1], design.times >= basis.times[-1])
    )
    if stayed <= (1 - SUBSTANTIAL_DROPOUT) * entered and (basis.by_visit or _leave_early(basis)):
        yield _notice(
            f"Only {stayed:,} of {design.visits.subjects:,} subjects were still sampled at {at[-1]}, so late times "
            "describe those who stayed. They may differ from those who left, as the sicker do in a hospital.",
            "dropout",
            Weight.WARNING,
        )
    if design.times.max() > basis.times[-1] or design.times.min() < basis.times[0]:
        text = f"Courses are told from {at[0]} to {at[-1]}. At other times too few subjects were sampled."
        yield _notice(text, "courses-cut")


def _leave_early(basis: TimeBasis) -> bool:
    """Where last visits merely scatter about a planned day, few reach the very end, and yet nobody has left."""
    design, late = basis.design, basis.times[-1] - np.ptp(basis.times) / 5
    return (
        len(np.unique(design.visits.subject[design.times >= late]))
        <= (1 - SUBSTANTIAL_DROPOUT) * design.visits.subjects
    )
