"""Compare groups of subjects: the steps, and what they leave."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.findings.groups.causes import technical_causes
from dcent.findings.groups.cohort import Cohort, cohort_of, with_curve
from dcent.findings.groups.courses import Gaps, course_differences
from dcent.findings.groups.means import limited, mean_differences, testable
from dcent.findings.groups.membership import membership
from dcent.findings.groups.networks.links import link_differences
from dcent.findings.groups.networks.whole import FEWEST_WHOLE, whole_networks
from dcent.findings.groups.notices import notice
from dcent.findings.groups.of_modules import module_differences
from dcent.findings.groups.units import likely_units
from dcent.findings.groups.window import Window
from dcent.findings.modules.find import Modules, find_modules
from dcent.findings.modules.traits import with_survival
from dcent.kinds import KINDS, SLOPE
from dcent.memo import Memo
from dcent.model.common.design import Measurements, measurements
from dcent.model.fitting import fit_with
from dcent.model.results.block import best_connected
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import Settings, require_count, require_number
from dcent.notices import Notice
from dcent.study.study import Study

# Features whose links are compared one by one, and as a whole.
MOST_LINKED, MOST_WHOLE = 1400, 600


@dataclass(frozen=True)
class Question:
    """The arguments of `compare_groups` that say what to compare."""

    by: str
    levels: tuple[str, ...] | None = None
    split: float | None = None
    window: str | tuple[float, float] = "shared"
    unit: str | None = None

    def answer(self, fit: Fit, progress: Progress | None = None, executor: Executor | None = None) -> "Groups":
        return compare_groups(fit, seed=fit.settings.seed, progress=progress, executor=executor, **vars(self))


@dataclass(frozen=True, eq=False)
class Groups:
    """What differs between groups. A difference is the first of `levels` less the second.

    With more than two groups, each p is that no two of them differ. The difference beside it is that of the pair that
    differs most surely, which further columns name.

    Attributes:
        sizes: the subjects compared, by group.
        window: the first and the last time compared.
        at: the time at which levels are compared: the mean time of the compared samples.
        features: for level and for slope, `_difference` in the study's units with `_ci_low` and `_ci_high` (95%),
            `_in_sds` (for a slope, over the whole window), `_p` and `_q`. NaN where a group has too few values.
            `course_p` and `course_q` test whether the means differ at any time, so a constant gap counts. `onset` is
            the first time at which they surely do, allowing for every time; NaN if none, or if `course_q` > 0.05.
        overall: for each kind of network, `p` that its correlations are the same in the groups, and on how many
            `features` that rests.
        notices: what the user should know, in sentences.
        likely_units: where no unit was given, the columns that look like one.
    """

    by: str
    levels: tuple[str, ...]
    sizes: dict[str, int]
    window: tuple[float, float]
    at: float
    seed: int
    features: pd.DataFrame = field(repr=False)
    overall: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(repr=False)
    question: Question = field(repr=False)
    cohort: Cohort = field(repr=False)
    _pooled: "Pooled" = field(repr=False)
    _fits: tuple[Fit, ...] = field(repr=False)
    _links: dict[str, pd.DataFrame] = field(repr=False)
    _gaps: Gaps | None = field(repr=False)
    _remember: Memo = field(default_factory=Memo, repr=False)
    likely_units: tuple[str, ...] = field(default=(), repr=False)
    across_folds: bool = field(default=True, repr=False)  # format 3 tested whole networks in another way

    def edges(self, kind: str, fdr: float = 0.05) -> pd.DataFrame:
        """The links whose ρ differs, surest first: source, target, rho_first, rho_second, difference, p, q.

        Whatever `fdr` is, only links with p ≤ 0.05 are listed.
        """
        if kind not in self._links:
            raise InputError(
                f"The groups' {kind!r} networks were not compared. These were: {listing(self._links) or 'none'}."
            )
        table = self._links[kind]
        return table[table["q"] <= require_number("false discovery rate", fdr, 0, 1)].copy()

    def modules(self, kind: str = SLOPE.key) -> pd.DataFrame:
        """One row for each supported module of all subjects together, with its score's level and slope.

        `rho_first` and `rho_second` are its members' mean correlation in each group, tested by `rho_p` and `rho_q`.
        They rest on the `rho_members` that vary enough in both groups. A test that could not be made has NaN.
        If the fit left causes in, `module_survives` is the module's `survives`.
        """
        found = self._remember(("search", kind), lambda: find_modules(self._pooled.fit, kind, self.seed))
        return tested_modules(self, found).copy()


def group_fits(groups: Groups) -> dict[str, Fit]:
    """Each group's own fit over the compared time; none if the networks were not compared."""
    return dict(zip(groups.levels, groups._fits, strict=False))  # noqa: SLF001


def gaps_of(groups: Groups) -> Gaps | None:
    """None for a comparison of format 3, whose `features` have no course either."""
    return groups._gaps  # noqa: SLF001


def tested_modules(groups: Groups, modules: Modules) -> pd.DataFrame:
    """`Groups.modules` for modules that are known already."""
    fits = groups._fits if modules.kind in groups._links else ()  # noqa: SLF001
    table = groups._remember(  # noqa: SLF001
        ("tests", modules.kind, modules.seed), lambda: module_differences(modules, groups.cohort, fits)
    )
    return with_survival(table.reset_index(), modules).set_index("module")


@dataclass(frozen=True, eq=False)
class Pooled:
    """The fit of all subjects, made when it is first needed. It knows no groups, so what it selects biases no test."""

    given: Study | Fit
    runner: Runner

    @cached_property
    def fit(self) -> Fit:
        return self.given if isinstance(self.given, Fit) else fit_with(self.given, Settings(), self.runner)

    def best_connected(self, features: list[str], most: int) -> list[str]:
        if len(features) <= most:
            return features
        fitted, kinds = fitted_model(self.fit), self.fit.kinds
        best = {
            name
            for kind in kinds
            for name in fitted.names[best_connected(fitted, fitted.view(kind), most // len(kinds))]
        }
        return [name for name in features if name in best]


def compare_groups(
    study: Study | Fit,
    by: str,
    levels: Sequence[object] | None = None,
    seed: int = 0,
    *,
    split: float | None = None,
    window: Window = "shared",
    unit: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Groups:
    """Test what differs between groups of subjects, adjusted for the study's covariates.

    Args:
        study: a study, or a fit of it. The fit's modules and `capping` are then used, the technical causes that it
            removed are adjusted for, and nothing outside its `window` is compared.
        by: a column of `study.sample_info` with one value a subject.
        levels: the groups to compare, in order; by default all that have five subjects.
        split: compare those over this value of a number with the rest. One with many values is split at its median.
        window: the time to compare over: "shared" by the groups, "all", or a first and a last time.
        unit: a column, such as the cage, whose subjects were assigned together. Every test then counts units.
    """
    if not isinstance(study, Study | Fit):
        raise InputError(
            "dcent.compare_groups takes a Study. Pass the table or the file through dcent.read_study first."
        )
    seed, runner = require_count("seed", seed, 0), Runner(progress, executor)
    whole, settings = (study.study, study.settings) if isinstance(study, Fit) else (study, Settings())
    causes = technical_causes(study) if isinstance(study, Fit) else ()
    cohort = cohort_of(whole, membership(whole, by, levels, split, unit), window, settings, causes)
    with one_blas_thread():
        data = measurements(
            cohort.study, cohort.design, list(whole.features), runner.part("Checking the data", 0, 0.02)
        )
        data, names = testable(data, cohort), pd.Index(whole.features, name="feature")
        courses, gaps = course_differences(data, cohort, names, runner.part("Comparing the courses", 0.02, 0.12))
        data = limited(data, cohort, runner.part("Limiting odd values", 0.12, 0.14))
        features = mean_differences(data, cohort, runner.part("Comparing each feature", 0.14, 0.2))
        likely = likely_units(data.values, cohort, seed)
        pooled = Pooled(study, runner.part("Fitting all subjects", 0.2, 0.3))
        fits, links, overall, notices = _networks(data, cohort, pooled, seed, runner.part("", 0.3, 1))
    runner.part("Done", 1, 1).report(1)
    # The fit may first be needed when the caller's progress bar and cluster are gone.
    pooled = Pooled(vars(pooled).get("fit", study), Runner())
    untested = [whole.labels[name] for name in whole.features if name not in features.index]
    if untested:
        text = f"Constant, or measured too rarely in these samples to be compared: {listing(untested)}."
        notices.insert(0, notice("groups-untested", text))
    sizes = dict(zip(cohort.levels, np.bincount(cohort.group).tolist(), strict=True))
    features = features.reindex(names).join(courses)
    about = by, cohort.levels, sizes, cohort.window, cohort.design.centre, seed
    times = window if isinstance(window, str) else (float(min(window)), float(max(window)))
    asked = Question(by, None if levels is None else cohort.levels, split, times, unit)
    said = *(_unit_notice(name) for name in likely), *cohort.notices, *notices
    return Groups(*about, features, overall, said, asked, cohort, pooled, fits, links, gaps, likely_units=likely)


def _unit_notice(name: str) -> Notice:
    text = (
        f"Subjects with the same {name} are all in one group, and resemble each other. If they were housed, "
        f"treated or measured together, many differences here may be false: give {name} as the unit."
    )
    return notice("groups-unit", text)


def _networks(
    data: Measurements, cohort: Cohort, pooled: Pooled, seed: int, runner: Runner
) -> tuple[tuple[Fit, ...], dict[str, pd.DataFrame], pd.DataFrame, list[Notice]]:
    """Each group's fit, the links that differ, the tests of whole networks, and notices."""
    nothing = pd.DataFrame({"p": [], "features": []}, index=pd.Index([], name="kind"))
    if not cohort.has_slopes:
        text = "In this time the subjects have one sample each, so only levels are compared."
        return (), {}, nothing, [notice("groups-no-networks", text)]
    linked, fits = pooled.best_connected(data.features, MOST_LINKED), []
    for done, level in enumerate(cohort.levels):
        part = runner.part(f"Fitting the group {level}", *(0.3 * np.array([done, done + 1]) / len(cohort.levels)))
        try:
            fits.append(_group_fit(cohort, level, linked, part))
        except InputError as error:
            text = f"The networks are not compared, since {level} alone cannot be fitted. {error}"
            return (), {}, nothing, [notice("groups-no-networks", text)]
    kinds = tuple(kind for kind in fits[0].kinds if all(kind in fit.kinds for fit in fits))
    links = {}
    for done, kind in enumerate(kinds):
        part = runner.part("Comparing the links", *(0.3 + 0.2 * np.array([done, done + 1]) / len(kinds)))
        links[kind] = link_differences(fits, cohort, kind, linked, part)
    common = sorted(set(pooled.best_connected(data.features, MOST_WHOLE)).intersection(*(fit.features for fit in fits)))
    overall, notices = nothing.reindex(pd.Index(kinds, name="kind")), []
    if min(cohort.units.values()) < FEWEST_WHOLE:
        text = f"Whole networks are not compared, since that takes {FEWEST_WHOLE} units in every group."
        notices.append(notice("groups-few-units", text))
    else:
        values = data.values[pd.Index(data.features).get_indexer(common)]
        overall = whole_networks(values, cohort, kinds, seed, runner.part("", 0.5, 1))
        if untested := [KINDS[kind].name for kind in overall.index[overall["p"].isna()]]:
            text = f"Too few features vary within the groups to compare these networks as wholes: {listing(untested)}."
            notices.append(notice("groups-no-networks", text))
    if untested := [KINDS[kind].name for kind, table in links.items() if not table.attrs["tested"]]:
        text = f"Too few features vary within each group to compare any link of these networks: {listing(untested)}."
        notices.append(notice("groups-no-networks", text))
    if len(data.features) > MOST_WHOLE:
        single = f", and single links among {len(linked):,}" if len(linked) < len(data.features) else ""
        text = (
            f"Whole networks are compared among the {len(common):,} best connected of {len(data.features):,} "
            f"features{single}."
        )
        notices.append(notice("groups-best-connected", text))
    return tuple(fits), links, overall, notices


def _group_fit(cohort: Cohort, level: str, features: list[str], runner: Runner) -> Fit:
    study, causes = cohort.samples_of(level)
    if len(features) < len(study.features):
        study = replace(study, table=study.table[["subject", "time", *study.covariates, *features]], features=features)
    interactions = tuple(name for name in cohort.settings.interactions if name in study.covariates)
    return with_curve(
        partial(fit_with, study, runner=runner.as_one_stage(), causes=causes),
        study,
        replace(cohort.settings, interactions=interactions),
    )[1]
