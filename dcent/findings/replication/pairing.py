"""Two fits made comparable: their features, their subjects and their times."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.findings.replication.names import MATCHED, match_table
from dcent.findings.replication.overlap import shared_subjects
from dcent.findings.replication.second import fitted_alike, of_subjects
from dcent.findings.replication.times import MARGIN, Stretch, Timing, look_alike, named_scale
from dcent.kinds import KINDS, LEVEL, SLOPE
from dcent.model.algebra.arrays import Indices
from dcent.model.algebra.contrasts import View
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.support import is_robust
from dcent.model.running.tasks import Runner
from dcent.notices import Notice, Remedy, Weight

KEY, COURSES = "replication", "courses"
UNKNOWN_UNIT = "second-time-unit"
MOST_SHARED = 0.2  # of the second study's subjects, that are left out as bridging samples would be

notice = partial(Notice, findings=(KEY,))


@dataclass(eq=False)
class Pairing:
    """What can be compared, and the notices that say why the rest cannot.

    Attributes:
        other: the second fit, made again if it had no tests, shared a few subjects, ran far longer or had another
            origin.
        found: the features' `candidates`.
        timing: None while the unit of time is in doubt.
        views: the second fit's networks that answer to the first's.
        withheld: the networks' keys, and "courses", of which nothing may be decided.
    """

    fit: Fit
    other: Fit
    found: dict[str, list[str]]
    timing: Timing | None = None
    views: dict[str, View] = field(default_factory=dict)
    withheld: set[str] = field(default_factory=set)
    notices: list[Notice] = field(default_factory=list)

    @property
    def matches(self) -> pd.DataFrame:
        return match_table(self.found, self.fit.features, self.other.features)

    @property
    def place(self) -> Indices:
        """Each feature's position in the second fit, or -1."""
        matches = self.matches
        return np.where(matches["status"] == MATCHED, fitted_model(self.other).names.get_indexer(matches["other"]), -1)

    def refit(self, runner: Runner, subjects: list[str] | None = None, **settings: Any) -> None:
        study = self.other.study if subjects is None else of_subjects(self.other.study, subjects)
        kept = {"window": self.other.settings.window, "origin": self.other.settings.origin}
        self.other = fitted_alike(self.other, study, runner, **kept | settings)

    def span(self, ends: Stretch) -> str:
        return f"{self.fit.study.time_label} {ends[0]:.4g} to {ends[1]:.4g}"


def paired(
    fit: Fit, other: Fit, found: dict[str, list[str]], scale: float | None, seed: int, runner: Runner
) -> Pairing:
    pair = Pairing(fit, other, found)
    if not (other.has_tests and is_robust(other)):
        pair.refit(runner.part(runner.stage, 0, 0.3))
        text = "The second fit lacked today's tests, so it was repeated with the visit-adjusted algorithm."
        pair.notices.append(notice(text, "second-refitted"))
    _part_subjects(pair, seed, runner.part(runner.stage, 0.3, 0.6))
    if (scale := scale or _scale(pair)) is not None:
        _align(pair, scale, runner.part(runner.stage, 0.6, 1))
    _choose_views(pair)
    return pair


def _part_subjects(pair: Pairing, seed: int, runner: Runner) -> None:
    matches = pair.matches
    names, everyone = matches.loc[matches["status"] == MATCHED, "other"], fitted_model(pair.other).design.labels
    if len(names) < 2 or not (shared := shared_subjects(pair.fit, pair.other, names, np.random.default_rng(seed))):
        return
    text = f"By their values, {len(shared):,} of the second study's {len(everyone):,} subjects are in the first too."
    if len(shared) <= MOST_SHARED * len(everyone):
        with suppress(InputError):
            pair.refit(runner, [one for one in everyone.tolist() if one not in shared])
            pair.notices.append(notice(f"{text} They were left out of the second.", "shared-left-out", Weight.CAUTION))
            return
    pair.withheld |= {*KINDS, COURSES}
    text += " The same subjects are no replication, so nothing is decided. Use a study of other subjects."
    pair.notices.append(notice(text, "shared-samples", Weight.WARNING))


def _scale(pair: Pairing) -> float | None:
    fit, other = pair.fit, pair.other
    if (scale := named_scale(fit.study, other.study)) is not None:
        return scale
    ours, theirs = (f"{one.study.time_label} {one.time_range[0]:g} to {one.time_range[1]:g}" for one in (fit, other))
    text = f"The first study runs over {ours}, and the second over {theirs}"
    if look_alike(fit, other):
        text += ". They do not both name a unit, so it was taken to be the same."
        pair.notices.append(notice(text, "second-unit-assumed", Weight.CAUTION))
        return 1.0
    pair.withheld |= {SLOPE.key, LEVEL.key, COURSES}
    text += (
        ", perhaps in another unit. So courses, slopes and levels stay undecided. Give the time scale: how many "
        "of the first study's units make one of the second's, such as 7 for days and weeks, or 1 if they are the same."
    )
    pair.notices.append(notice(text, UNKNOWN_UNIT, Weight.WARNING))
    return None


def _align(pair: Pairing, scale: float, runner: Runner) -> None:
    """A second study that runs on is cut to the first's times, and levels are taken at the first's origin."""
    timing, origin = Timing.of(pair.fit, pair.other, scale), pair.fit.origin / scale
    if scale != 1:
        text = f"The second study's times were multiplied by {scale:.4g}, to give them the first's unit."
        pair.notices.append(notice(text, "second-unit"))
    if timing.covers(timing.first) and not timing.covers(timing.second):
        with suppress(InputError):
            (start, end), margin = timing.first, MARGIN * np.ptp(timing.first)
            pair.refit(runner, window=((start - margin) / scale, (end + margin) / scale), origin=origin)
            text = f"The second study was cut from {pair.span(timing.second)} to about {pair.span(timing.first)}."
            pair.notices.append(notice(text, "second-window", Weight.CAUTION))
    pair.timing = Timing.of(pair.fit, pair.other, scale)
    if pair.timing.reaches(pair.fit.origin) and abs(pair.other.origin - origin) > 1e-6 * np.ptp(pair.other.time_range):
        pair.refit(runner, origin=origin)


def _choose_views(pair: Pairing) -> None:
    fit, fitted, timing = pair.fit, fitted_model(pair.other), pair.timing
    for kind in fit.kinds:
        if kind in fitted.kinds:
            pair.views[kind] = fitted.view(kind)
        else:
            text = f"The second study has too few samples a subject for a {KINDS[kind].name} network."
            pair.notices.append(notice(text, "second-lacks-network", Weight.CAUTION, kinds=[kind]))
    if timing is None:
        return
    shared, second = timing.shared, pair.span(timing.second)
    if SLOPE.key in pair.views and not (timing.covers(timing.first) and timing.covers(timing.second)):
        del pair.views[SLOPE.key]
        text = (
            f"The first study covers {pair.span(timing.first)}, and the second {second}. A slope over another stretch "
            "is another quantity, so the slope network counts as not measured."
        )
        remedy = Remedy(
            f"Fit only {pair.span(shared)}", "Fit the first study over the shared times.", {"window": shared}
        )
        fit_again = remedy if shared[0] < shared[1] and shared != timing.first else None
        pair.notices.append(notice(text, "second-stretch", Weight.CAUTION, kinds=[SLOPE.key], remedy=fit_again))
    if not timing.reaches(fit.origin):
        del pair.views[LEVEL.key]
        text = (
            f"Levels were taken at {fit.study.time_label} {fit.origin:.4g}, and the second study covers {second}. So "
            "the level network counts as not measured. Check that both count time from the same event."
        )
        middle = float(f"{np.mean(shared):.4g}")
        remedy = Remedy(f"Take levels at {middle:g}", "Fit the first study with a shared origin.", {"origin": middle})
        fit_again = remedy if shared[0] <= shared[1] else None
        pair.notices.append(notice(text, "second-origin", Weight.CAUTION, kinds=[LEVEL.key], remedy=fit_again))
