"""Open a saved analysis. One from an earlier release keeps its numbers, and gains what a fit would say today."""

from dataclasses import replace
from os import PathLike
from typing import BinaryIO

from dcent.kinds import SLOPE
from dcent.model.causes.notices import cause_notices
from dcent.model.causes.search import find_causes
from dcent.model.common.design import measurements
from dcent.model.results import archive
from dcent.model.results.fit import Fit
from dcent.model.running.tasks import Runner, one_blas_thread
from dcent.notices import Notice, Weight, by_weight

# Formats 1 to 3 hold only the sentences. These are those that pages look for, by a phrase of each.
_EARLIER = {
    "the network's thinning there is no finding": Notice("", "thinned-curves", Weight.CAUTION, findings=["edges"]),
    "expect slope edges": Notice("", "low-power", Weight.CAUTION, findings=["edges"], kinds=[SLOPE.key]),
    "shared sample noise": Notice("", "shared-noise", Weight.WARNING, findings=["edges", "modules"], kinds=[SLOPE.key]),
}
_EARLIER_BEND = "The mean over time is clearly not a line"


def load(source: str | PathLike[str] | BinaryIO) -> Fit:
    """Open an analysis that `Fit.save` wrote."""
    saved = archive.read(source)
    return Fit(*(_with_causes(saved) if saved.fitted.causes is None else saved))


def _with_causes(saved: archive.Analysis) -> archive.Analysis:
    study, fitted = saved.study, saved.fitted
    with one_blas_thread():
        data = measurements(study, fitted.design, fitted.features, Runner())
        fitted = replace(fitted, causes=find_causes(study, fitted.design, data, Runner()))
        found = list(cause_notices(fitted, study, saved.settings))
    bends = any(notice.startswith(_EARLIER_BEND) for notice in found)
    earlier = [_classified(notice) for notice in saved.notices if not (bends and notice.startswith(_EARLIER_BEND))]
    return saved._replace(fitted=fitted, notices=tuple(by_weight([*earlier, *found])))


def _classified(notice: Notice) -> Notice:
    return next((known.reworded(notice) for phrase, known in _EARLIER.items() if phrase in notice), notice)
