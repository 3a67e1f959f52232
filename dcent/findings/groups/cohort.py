"""The samples that are compared, and the model of their means: one curve for all, and a line for each group."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np
import pandas as pd

from dcent.errors import InputError, counted, listing
from dcent.findings.groups.causes import removable
from dcent.findings.groups.confounding import check_confounding
from dcent.findings.groups.membership import Membership, described, require_sizes
from dcent.findings.groups.notices import notice
from dcent.findings.groups.window import Window, resolve_window
from dcent.model.algebra.arrays import Floats, Indices, Mask, sums_by
from dcent.model.common.cause import Cause
from dcent.model.common.design import FEWEST_REPEATED, Design, design_of, in_window
from dcent.model.common.fixed_effects import curve_basis
from dcent.model.settings import Settings
from dcent.notices import Notice
from dcent.study.study import Study

SAMPLES_PER_BEND = 4
FEWEST_UNITS = 3  # in a group

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Cohort:
    """
    Attributes:
        study: the compared samples, under their rows' labels in the whole study, and with its other covariates.
        design: of that study, with no column for the groups.
        group: (subjects,) each one's place among the membership's levels.
        settings: what a fit of these samples uses.
        whole_time: the first and the last time of these subjects, before the window was applied.
        fitted_time: the fit's own window, outside which nothing is compared.
        causes: the technical ones that `design` removes, for the rows of `study`.
    """

    membership: Membership
    study: Study
    design: Design
    group: Indices
    settings: Settings
    window: tuple[float, float]
    whole_time: tuple[float, float]
    notices: tuple[Notice, ...]
    fitted_time: tuple[float, float] | None
    causes: tuple[Cause, ...]

    @property
    def levels(self) -> tuple[str, ...]:
        return self.membership.levels

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(itertools.combinations(range(len(self.levels)), 2))

    @cached_property
    def members(self) -> Floats:
        """(groups, subjects) one where a subject is in a group."""
        return indicators(self.group)

    @cached_property
    def unit(self) -> Indices:
        """(subjects,) each one's unit, numbered in the order of the names. With none given, each is their own."""
        labels, given = self.design.labels, self.membership.unit
        return pd.factorize(labels if given is None else given[labels], sort=True)[0]

    def by_unit(self, parts: Floats) -> Floats:
        """Sums from (..., subjects) to (..., units)."""
        return parts if self.membership.unit is None else sums_by(self.unit, parts)

    @cached_property
    def unit_kind(self) -> Indices:
        """(units,) the same number for units that hold the same groups."""
        holds = np.zeros((self.unit.max() + 1, len(self.levels)))
        holds[self.unit, self.group] = 1
        return np.unique(holds, axis=0, return_inverse=True)[1].ravel()

    @property
    def unit_strata(self) -> Floats:
        """(kinds, units) one where a unit is of a kind, in the order of `by_unit`."""
        return indicators(self.group if self.membership.unit is None else self.unit_kind)

    def units_with(self, measured: Mask) -> Floats:
        """From (features, subjects) to (features, groups): in how many units a subject of the group was measured."""
        return np.stack([(self.by_unit(measured * inside) > 0).sum(axis=1) for inside in self.members], axis=1)

    @property
    def units(self) -> dict[str, int]:
        """How many independent units each group has."""
        return {level: len(set(self.unit[self.group == place])) for place, level in enumerate(self.levels)}

    @property
    def has_slopes(self) -> bool:
        return self.design.most_visits > 1

    @cached_property
    def with_groups(self) -> Design:
        """The design with the levels, and then the slopes, of each group but the last as its last columns."""
        fixed, lines = self.design.fixed, _lines(self.design, self.group)
        return replace(self.design, fixed=replace(fixed, matrix=np.vstack([fixed.matrix, lines])))

    def samples_of(self, level: str) -> tuple[Study, list[Cause]]:
        """One group's samples, with the covariates that vary among them; and the causes for those rows."""
        inside = self.study.table["subject"].astype(str).map(self.membership.group) == level
        study, causes = _rows(self.study, inside), [cause.of_rows(np.flatnonzero(inside)) for cause in self.causes]
        return _adjusted_for(study, [name for name in study.covariates if study.table[name].nunique() > 1]), causes


def indicators(codes: Indices) -> Floats:
    """(codes, n) one where an item has a code."""
    return (codes == np.arange(codes.max() + 1)[:, None]).astype(float)


def _lines(design: Design, group: Indices) -> Floats:
    inside = design.visits.spread(indicators(group)[:-1])
    return (design.fixed.matrix[: 1 + (design.most_visits > 1), None] * inside).reshape(-1, inside.shape[1])


def cohort_of(
    study: Study, membership: Membership, window: Window, settings: Settings, causes: Sequence[Cause] = ()
) -> Cohort:
    """`settings` are the fit's, and `causes` the technical ones that it removed."""
    by, notices, fitted_time = membership.by, list(membership.notices), settings.window
    own = [by] if membership.unit is None else [by, membership.unit.name]
    causes = [cause for cause in causes if cause.name not in own]
    # A cause is known only for the samples that the fit had.
    needed = [name for name in study.covariates if causes or name not in own]
    complete = study.table[needed].notna().all(axis=1)
    study = _adjusted_for(study, [name for name in study.covariates if name not in own])
    samples = study.table[["subject", "time"]].astype({"subject": str})
    samples = samples.assign(group=samples["subject"].map(membership.group)).dropna()
    whole_time = float(samples["time"].min()), float(samples["time"].max())
    samples = samples[in_window(study, settings).loc[samples.index]]
    require_sizes(by, _sizes(samples, membership), " in the fit's window")
    complete = complete.loc[samples.index]
    require_sizes(by, _sizes(samples[complete], membership), " with a value for every covariate")
    start, end = resolve_window(window, samples[complete])
    samples = samples[complete & samples["time"].between(start, end)].sort_values("time", kind="stable")
    require_sizes(by, _sizes(samples, membership), f" with a sample from {start:g} to {end:g}")
    if (samples["subject"].value_counts() > 1).sum() < FEWEST_REPEATED:
        samples = samples.drop_duplicates("subject")
    if lost := len(membership.group) - samples["subject"].nunique():
        why = "no sample in that time" + (", or no value for a covariate" if not complete.all() else "")
        notices.append(notice("groups-left-out", f"Left out {counted(lost, 'subject')} with {why}."))

    compared = study.table.index.isin(samples.index)
    study, samples = _rows(study, compared), samples.sort_index()
    study = _adjusted_for(study, [name for name in study.covariates if study.table[name].nunique() > 1])
    others = described(study).drop(columns=own, errors="ignore")
    notices += check_confounding(samples["group"], samples["subject"], others, study.covariates)
    settings = _settings(study, settings)
    settings, design = with_curve(lambda chosen: design_of(study, chosen), study, settings)
    group = pd.Index(membership.levels).get_indexer(membership.group[design.labels])
    settings = replace(settings, origin=design.centre, adjust="technical" if causes else None)
    causes, design_with = (
        [cause.of_rows(np.flatnonzero(compared)) for cause in causes],
        partial(design_of, study, settings),
    )
    removed, of_causes = removable(causes, design_with, _lines(design, group)) if causes else ((), [])
    design, said = design_with(removed) if removed else design, (*notices, *of_causes)
    cohort = Cohort(membership, study, design, group, settings, (start, end), whole_time, said, fitted_time, removed)
    if few := [f"{level} ({count})" for level, count in cohort.units.items() if count < FEWEST_UNITS]:
        raise InputError(
            f"A group needs {FEWEST_UNITS} units of {own[-1]}, and by {by} these have fewer: {listing(few)}. "
            f"With so few, a difference between the groups cannot be told from chance differences between the units."
        )
    return cohort


def with_curve(attempt: Callable[[Settings], T], study: Study, settings: Settings) -> tuple[Settings, T]:
    """With a mean that is free to bend, if the samples and the covariates leave room for that."""
    times = study.table["time"].to_numpy(dtype=float)
    if np.ptp(times) and len(times) >= SAMPLES_PER_BEND * (len(curve_basis((times - times.mean()) / times.std())) + 2):
        try:
            return (curved := replace(settings, trend="curve")), attempt(curved)
        except InputError:  # as when each visit has its own plate
            pass
    return (straight := replace(settings, trend="line")), attempt(straight)


def _settings(study: Study, given: Settings) -> Settings:
    """A covariate of the subjects may differ between the groups, and so must be allowed its own slope too."""
    table, repeated = study.table, bool(study.table["subject"].duplicated().any())
    fixed = [name for name in study.covariates if table.groupby("subject")[name].nunique().max() == 1]
    interactions = tuple(
        name for name in study.covariates if repeated and (name in fixed or name in given.interactions)
    )
    algorithm = "adjusted" if repeated else "dcent2"  # only the latter's design takes one sample a subject
    return Settings(algorithm, interactions=interactions, capping=given.capping)


def _sizes(samples: pd.DataFrame, membership: Membership) -> pd.Series:
    return samples.groupby("group")["subject"].nunique().reindex(membership.levels, fill_value=0)


def _rows(study: Study, kept: np.ndarray | pd.Series) -> Study:
    kept = np.asarray(kept)
    if kept.all():
        return study
    return replace(study, table=study.table[kept], sample_info=described(study)[kept])


def _adjusted_for(study: Study, covariates: list[str]) -> Study:
    return replace(study, sample_info=described(study)).with_covariates(covariates)
