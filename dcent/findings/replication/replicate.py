"""Test what one fit found in a second study."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.findings.courses.find import find_courses
from dcent.findings.replication import caveats
from dcent.findings.replication.courses import check_courses
from dcent.findings.replication.edges import ENDS, check_edges
from dcent.findings.replication.modules import check_modules, supported_modules
from dcent.findings.replication.names import MATCHED, candidates
from dcent.findings.replication.pairing import COURSES, KEY, Pairing, notice, paired
from dcent.findings.replication.second import halves, second_fit
from dcent.findings.replication.verdicts import NOT_MEASURED, UNDECIDED
from dcent.model.fitting import fully_adjusted
from dcent.model.results.fit import Fit, fitted_model, with_survival
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import require_count, require_number
from dcent.notices import Notice, Weight, by_weight
from dcent.study.study import Study

SHARE_OF_FIT = 0.3  # of the progress bar


@dataclass(frozen=True)
class Origin:
    """Where the verdicts come from.

    Attributes:
        name: of the second study's file.
        subjects: in the fit that found, and in the one that tested.
        kinds: the networks of the first of those.
        split: whether they are halves of one study.
        time_scale: as it was given.
        flags: those of `dcent fit` that ask again.
    """

    name: str
    subjects: tuple[int, int]
    kinds: tuple[str, ...]
    simulated: bool
    split: bool = False
    time_scale: float | None = None
    flags: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Replication:
    """A `verdict` on each finding of a fit: "replicated", "contradicted", "undecided" or "not measured".

    `p_other` is one-sided, for the first study's direction, and `q_other` adjusts it over the findings of that table.
    `caveat` says why a finding may be an artefact, even if it replicates.

    Attributes:
        courses: by feature, those with q ≤ 0.05. `ratio` is the size of the second study's change over the first's.
        matches: by feature, its `status` and its name in the `other` study.
        notices: what the user should know, in sentences.
    """

    fit: Fit = field(repr=False)
    seed: int
    courses: pd.DataFrame = field(repr=False)
    matches: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(repr=False)
    _edges: pd.DataFrame = field(repr=False)
    _modules: pd.DataFrame = field(repr=False)
    _origin: Origin = field(repr=False)

    def edges(self, kind: str) -> pd.DataFrame:
        """The first fit's edges at q ≤ 0.05, strongest first, with `rho` and `rho_other` before thresholding."""
        return self._of_kind(self._edges, kind)

    def modules(self, kind: str) -> pd.DataFrame:
        """Its supported modules: `shared` members, their mean ρ in each study and in random sets, p, q, `preserved`."""
        return self._of_kind(self._modules, kind)

    def _of_kind(self, table: pd.DataFrame, kind: str) -> pd.DataFrame:
        if kind not in self._origin.kinds:
            raise InputError(f"No {kind!r} network was checked. Choose from: {', '.join(self._origin.kinds)}.")
        return table[table["kind"] == kind].drop(columns="kind").reset_index(drop=True)


def origin_of(second: Replication) -> Origin:
    """For the package's own use, like `tables_of`. An attribute would be public."""
    return second._origin  # noqa: SLF001


def tables_of(second: Replication) -> dict[str, pd.DataFrame]:
    """Those of all networks together, by their nouns."""
    return {"edge": second._edges, "module": second._modules, "course": second.courses}  # noqa: SLF001


def replicate(
    fit: Fit,
    other_fit: Fit,
    seed: int = 0,
    *,
    time_scale: float | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Replication:
    """Test the edges, modules and courses that `fit` found in `other_fit`, which is of other subjects.

    `time_scale` is how many of the first study's units of time make one of the second's, if they do not say.
    """
    if not (isinstance(fit, Fit) and isinstance(other_fit, Fit)):
        raise InputError("dcent.replicate takes two Fits. Pass each study through dcent.fit first.")
    seed, found = require_count("seed", seed, 0), candidates(fit.study, other_fit.study)
    return _replicate(fit, other_fit, found, checked_scale(time_scale), seed, Runner(progress, executor))


def checked_scale(scale: float | None) -> float | None:
    return None if scale is None else require_number("time scale", scale, 1e-9)


@dataclass(frozen=True)
class Question:
    """A second study to fit as the first was, after the same preparation unless it is `prepared`; None for a split."""

    study: Study | None = None
    prepared: bool = False
    time_scale: float | None = None
    flags: Mapping[str, Any] = field(default_factory=dict, compare=False)

    def answer(self, fit: Fit, progress: Progress | None, executor: Executor | None) -> Replication:
        runner, seed = Runner(progress, executor), fit.settings.seed
        fitting, rest = runner.part("Fitting the second study", 0, SHARE_OF_FIT), runner.part("", SHARE_OF_FIT, 1)
        if self.study is None:
            first, other = halves(fit, seed, fitting)
            found = _replicate(first, other, candidates(first.study, other.study), 1.0, seed, rest)
            origin = replace(origin_of(found), split=True, time_scale=None, flags=self.flags)
            return replace(found, fit=fit, notices=(caveats.SPLIT, *found.notices), _origin=origin)
        other, names = second_fit(fit, self.study, self.prepared, self.time_scale, fitting)
        found = _replicate(fit, other, names, self.time_scale, seed, rest)
        return replace(found, _origin=replace(origin_of(found), flags=self.flags))


def _replicate(
    fit: Fit, other: Fit, found: dict[str, list[str]], scale: float | None, seed: int, runner: Runner
) -> Replication:
    with one_blas_thread():
        pair = paired(fit, other, found, scale, seed, runner.part("Comparing the studies", 0, 0.05))
        fully_adjusted(pair.fit, runner.part("Comparing the studies", 0.05, 0.1).as_one_stage())
        tables = _networks(pair, seed, runner.part("", 0.1, 0.85))
        tables["course"] = _courses(pair, seed, runner.part("Checking the courses", 0.85, 1))
    notices = by_weight([*pair.notices, *caveats.caveat_notices(pair, tables), *caveats.difference_notices(pair)])
    subjects = fitted_model(fit).design.visits.subjects, fitted_model(pair.other).design.visits.subjects
    name = str(other.study.record.get("source") or "the second study")
    origin = Origin(name, subjects, fit.kinds, other.study.simulated, time_scale=scale)
    if other.study.simulated:
        notices.insert(0, notice("The second study is simulated, and confirms nothing.", "simulated", Weight.WARNING))
    runner.part("Done", 1, 1).report(1)
    return Replication(
        fit, seed, tables["course"], pair.matches, tuple(notices), tables["edge"], tables["module"], origin
    )


def _networks(pair: Pairing, seed: int, runner: Runner) -> dict[str, pd.DataFrame]:
    fit, below, place = pair.fit, caveats.below_detection(pair), pair.place
    tables: dict[str, list[pd.DataFrame]] = {"edge": [], "module": []}
    for done, kind in enumerate(fit.kinds):
        part = runner.part("Checking edges and modules", done / len(fit.kinds), (done + 1) / len(fit.kinds))
        against = fitted_model(pair.other), pair.views.get(kind), place
        edges = with_survival(fit, check_edges(fit, kind, *against, part.part(part.stage, 0, 0.2)), kind)
        modules = check_modules(fit, kind, *against, seed, part.part(part.stage, 0.2, 1))
        members = supported_modules(fit, kind, seed, part)[1]
        mostly_below = members["feature"].isin(below).groupby(members["module"]).mean() > 0.5
        for noun, table, is_below in (
            ("edge", edges, edges[ENDS].isin(below).any(axis=1)),
            ("module", modules, mostly_below.reindex(modules["module"])),
        ):
            table = caveats.with_caveat(_withheld(table, kind in pair.withheld), is_below.to_numpy(dtype=bool))
            tables[noun].append(table.assign(kind=kind)[["kind", *table]])
    return {
        noun: pd.concat([one for one in some if len(one)] or some[:1], ignore_index=True)
        for noun, some in tables.items()
    }


def _courses(pair: Pairing, seed: int, runner: Runner) -> pd.DataFrame:
    finding, of_courses = runner.part(runner.stage, 0, 0.5), partial(notice, findings=(KEY, COURSES))
    courses = find_courses(pair.fit, seed, progress=finding.report_from, executor=runner.executor)
    scale = pair.timing.scale if pair.timing else None
    table, times = check_courses(courses, pair.other, scale, pair.place, runner.part(runner.stage, 0.5, 1))
    if scale is None:
        table.loc[(pair.matches["status"] == MATCHED).reindex(table.index), "verdict"] = UNDECIDED
    elif len(table):
        text = "The studies have no two times in common, so the courses count as not measured."
        if len(times) > 1:
            text = (
                f"Courses were compared over {pair.span((times[0], times[-1]))}. One that changed only at other times "
                "counts as not measured."
            )
        pair.notices.append(of_courses(text, "second-course-times", Weight.NOTE if len(times) > 1 else Weight.CAUTION))
    for own in courses.notices:
        if own.weight is Weight.WARNING:
            pair.notices.append(of_courses(f"Of the first study's courses: {own}", own.cause, Weight.CAUTION))
    below = table.index.isin(caveats.below_detection(pair))
    return caveats.with_caveat(_withheld(table, COURSES in pair.withheld), below)


def _withheld(table: pd.DataFrame, withheld: bool) -> pd.DataFrame:
    """The estimates stay, but no test that would pass for a verdict."""
    if not withheld:
        return table
    blank: dict[str, Any] = {"p_other": np.nan, "q_other": np.nan}
    if "preserved" in table:
        blank = {"p": np.nan, "q": np.nan, "preserved": False}
    return table.assign(**blank, verdict=table["verdict"].where(table["verdict"] == NOT_MEASURED, UNDECIDED))
