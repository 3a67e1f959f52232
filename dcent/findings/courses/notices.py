"""What a reader must know of a study's courses."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.stats import hypergeom

from dcent.errors import agree
from dcent.findings.courses.basis import TimeBasis, by_sample, overlap
from dcent.findings.courses.words import time_phrases
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS, subject_traits
from dcent.model.algebra.arrays import Mask
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.causes.dependence import without
from dcent.model.common.cause import SHARES
from dcent.model.results.fit import Fit, fitted_model
from dcent.notices import Notice, Remedy, Weight
from dcent.study.prepare.transforms import TRANSFORMS, suggest_transform

SUBSTANTIAL_DROPOUT = 0.3
END_SHARE = 0.2  # of the times, that count as their start or their end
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
        were = agree(untested, "was")
        text = f"{untested:,} of {len(fit.features):,} features {were} measured at too few times to have a course."
        yield _notice(text, "no-course")


def _of_fit(fit: Fit) -> Iterator[Notice]:
    """The fit's general notices mostly speak of edges, so only those that are true of courses are passed on."""
    for notice in fit.notices:
        if "courses" in notice.findings or (notice.weight is Weight.WARNING and notice.touches("courses")):
            yield _notice(notice, notice.cause, Weight.WARNING, remedy=notice.remedy)
        elif notice.cause in ("window", "samples-left-out"):
            yield notice
        elif notice.cause == "untransformed" and (due := suggest_transform(fit.study)):
            text = (
                f"The values were not transformed; consider {TRANSFORMS[due[0]].label}. As they are, a few high values "
                "or samples can decide a mean change and a subject's response, and fewer features pass the test."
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
    design, at = basis.design, time_phrases(basis.times, fit.study.time_label)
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
    yield from _of_follow_up(fit, basis, at[-1])
    if design.times.max() > basis.times[-1] or design.times.min() < basis.times[0]:
        text = f"Courses are told from {at[0]} to {at[-1]}. At other times too few subjects were sampled."
        yield _notice(text, "courses-cut")


def _of_follow_up(fit: Fit, basis: TimeBasis, last: str) -> Iterator[Notice]:
    """Visits that merely scatter about a planned day are no dropout, so the ends have a margin."""
    design, margin = basis.design, END_SHARE * np.ptp(basis.times)

    def sampled(when: Mask) -> np.ndarray:
        return design.labels[np.unique(design.visits.subject[when])]

    late, subjects = sampled(design.times >= basis.times[-1] - margin * (not basis.by_visit)), design.visits.subjects
    if len(late) > (1 - SUBSTANTIAL_DROPOUT) * subjects:
        return
    if len(sampled(design.times <= basis.times[0] + margin)) < subjects / 2:
        text = "Subjects entered at different times, so early and late parts of a course come from different subjects."
        yield _notice(text, "staggered-entry", Weight.CAUTION)
        return
    stayed = sampled(design.times >= basis.times[-1])
    yield _notice(
        f"Only {len(stayed):,} of {subjects:,} subjects were still sampled at {last}, so late times describe those who "
        f"stayed, and the others' leaving can itself bend a mean course. {_who_stayed(fit, stayed)}",
        "dropout",
        Weight.WARNING,
    )


def _who_stayed(fit: Fit, stayed: np.ndarray) -> str:
    """The group that is most clearly commoner among them, if any is."""
    found = []
    for trait, values in subject_traits(fit).items():
        values = values.dropna()
        late = values[values.index.isin(stayed)]
        for group, count in late.value_counts().items() if values.nunique() <= MOST_GROUPS else ():
            if count >= FEWEST_IN_GROUP:
                size = (values == group).sum()
                name = f"{group:g}" if isinstance(group, float) else group
                shares = f"{count / len(late):.0%} were “{name}” ({trait}), against {size / len(values):.0%} of all"
                text = f"Of those who stayed, {shares}."
                found.append((hypergeom.sf(count - 1, len(values), size, len(late)), text))
    if found and min(found)[0] * len(found) <= USUAL_RATE:
        return min(found)[1]
    return "They may differ from those who left, as the sicker do in a hospital."
