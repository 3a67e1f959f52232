"""What every figure says of where it comes from: the study, its subset, the algorithm and the choice of edges."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dcent.errors import counted, listing
from dcent.figures.adjustments import adjusted_for
from dcent.figures.text import shorten
from dcent.figures.wording import ALGORITHM_NAMES, RULE_NAMES, selection_rule
from dcent.model.adjusted import format1
from dcent.model.results.support import is_robust
from dcent.network import Selection
from dcent.network.significance import controls_fdr
from dcent.study.prepare.steps import Preparation, Range, preparations
from dcent.study.prepare.transforms import TRANSFORMS

if TYPE_CHECKING:
    from dcent.model import Fit
    from dcent.study import Study

# A value that fewer subjects share could point to one of them.
SMALLEST_NAMED_GROUP = 5
_LONGEST_PART = 60
_EXTENSIONS = re.compile(r"(?:\.[A-Za-z]\w{0,6})+(?:$|[ ,])")

SIMULATED = "Simulated data"
OUTDATED = format1.NOTICE
STALE = "fit out of date"
UNCONVERGED = "did not converge"


@dataclass(frozen=True)
class Provenance:
    """Short phrases, as plain text, and whether the figure must be marked as simulated."""

    parts: tuple[str, ...]
    simulated: bool

    def __str__(self) -> str:
        return " · ".join(self.parts)

    def marked(self, stale: str | None) -> Provenance:
        """With one more phrase, if the fit no longer matches the data or the settings."""
        return Provenance((*self.parts, STALE), self.simulated) if stale else self

    def lines(self, letters: int) -> list[str]:
        """The phrases on lines of about this length, for a chart that cannot wrap its text.

        >>> Provenance(("study.csv", "sex: f", "DCENt 1"), False).lines(20)
        ['study.csv · sex: f', 'DCENt 1']
        """
        lines: list[str] = []
        for part in self.parts:
            if lines and len(longer := f"{lines[-1]} · {part}") <= letters:
                lines[-1] = longer
            else:
                lines.append(part)
        return lines


def of_study(study: Study) -> Provenance:
    """For a figure of the measurements themselves."""
    names = [*[SIMULATED] * study.simulated, *filter(None, [study.record.get("source")])] or ["Unnamed study"]
    parts = [*names, *(part for chosen in preparations(study) for part in _prepared(chosen, study))]
    return Provenance(tuple(shorten(part, _LONGEST_PART) for part in parts), study.simulated)


def study_name(study: Study) -> str:
    """What a picture's file name starts with: the study's own file name, without its extensions."""
    return "simulated" if study.simulated else _EXTENSIONS.split(str(study.record.get("source") or ""))[0][:40]


def of_fit(fit: Fit, selection: Selection | None = None) -> Provenance:
    """For a figure of a fit. Give the `selection` if the figure depends on it and does not state it already."""
    study, settings = fit.study, fit.settings
    parts = [*of_study(study).parts, f"{ALGORITHM_NAMES[settings.algorithm]} fit"]
    if not fit.convergence.converged:
        parts.append(UNCONVERGED)
    is_thresholded = selection.fdr is None if selection else settings.rule or settings.strength is not None
    if fit.thresholds and (is_thresholded or not fit.has_tests):
        strengths = sorted({round(one.strength, 2) for one in fit.thresholds})
        span = f"{strengths[0]:g}" + f" to {strengths[-1]:g}" * (len(strengths) > 1)
        parts.append(f"{RULE_NAMES[fit.rule]} threshold, λ = {span}")
    if is_outdated(fit):
        parts.append("earlier method")
    elif fit.has_tests and not settings.capping:
        parts.append("extreme values not limited")
    if settings.window:
        parts.append(f"{study.time_label} {span_text(settings.window)}")
    if settings.trend == ("line" if fit.has_tests else "curve"):  # not the algorithm's usual one
        parts.append("linear mean" if fit.has_tests else "curved mean")
    if adjusted := adjusted_for(fit):
        parts.append(shorten(f"adjusted for {listing(adjusted, 3)}", _LONGEST_PART))
    if selection is not None:
        caveat = "" if controls_fdr(selection) else ", significant or not" if fit.has_tests else ", untested"
        parts.append(selection_rule(selection) + caveat)
    return Provenance(tuple(parts), study.simulated)


def is_outdated(fit: Fit) -> bool:
    """Whether this is a visit-adjusted analysis that a release saved before the tests were made robust."""
    return fit.has_tests and not is_robust(fit)


def may_name_levels(chosen: Preparation, study: Study) -> bool:
    """Whether enough subjects share each value of a subset for it to appear in what is passed on."""
    groups = study.table["subject"].groupby(study.sample_info[chosen.subset_by].to_numpy()).nunique()
    return bool(groups.min() >= SMALLEST_NAMED_GROUP)


def span_text(ends: Range) -> str:
    """A range of which one end may be open.

    >>> span_text((2, 4)), span_text((None, 4))
    ('from 2 to 4', 'at most 4')
    """
    low, high = ends
    if low is None or high is None:
        return f"at most {high:g}" if low is None else f"at least {low:g}"
    return f"from {low:g} to {high:g}"


def _prepared(chosen: Preparation, study: Study) -> Iterator[str]:
    if chosen.subset_levels:
        named = may_name_levels(chosen, study)
        yield f"{chosen.subset_by}: {listing(chosen.subset_levels, 3) if named else 'chosen values'}"
    if chosen.subset_range:
        yield f"{chosen.subset_by} {span_text(chosen.subset_range)}"
    if chosen.time_range:
        yield f"{study.time_label} {span_text(chosen.time_range)}"
    if chosen.min_visits > 1:
        yield f"{chosen.min_visits} or more visits"
    if count := len(chosen.exclude_subjects):
        yield f"{counted(count, 'subject')} left out"
    if count := len(chosen.exclude_samples):
        yield f"{counted(count, 'sample')} left out"
    if any(
        [chosen.features, chosen.most_variable, chosen.max_missing < 1, chosen.min_prevalence, chosen.drop_undetected]
    ):
        yield f"{len(study.features):,} chosen features"
    if chosen.transform != "none":
        yield TRANSFORMS[chosen.transform].label
