"""Which subject is in which group, and whether those groups can be compared."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from dcent.errors import InputError, counted, listing
from dcent.findings.groups.notices import notice
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS
from dcent.model.settings import require_number
from dcent.notices import NAMES_FOLLOW, Notice
from dcent.study.study import Study

CONTROL = re.compile(
    r"(controls?|ctrl|healthy|placebo|sham|vehicle|untreated|wild.?type|wt|normal|non?)\b|non(?=[A-Z])", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Membership:
    """`group` gives each compared subject's group as text. `split` is where a number was cut, if it was.

    `unit` gives each compared subject's cage or litter, under its column's name, if subjects are not independent.
    """

    by: str
    levels: tuple[str, ...]
    group: pd.Series
    split: float | None
    notices: tuple[Notice, ...]
    unit: pd.Series | None = None


def described(study: Study) -> pd.DataFrame:
    """Every column about the samples, row for row with the study's table."""
    covariates = study.table[[name for name in study.covariates if name not in study.sample_info]]
    return pd.concat([study.sample_info, covariates], axis=1) if len(study.sample_info) else covariates


def subject_values(study: Study, by: str) -> pd.Series:
    """Each subject's value in a column; NaN where none of their samples has one."""
    columns = described(study)
    if by not in columns:
        raise InputError(f"The study has no column {by} to group by. It has: {listing(columns.columns) or 'none'}.")
    values = columns[by].astype(object) if isinstance(columns[by].dtype, pd.CategoricalDtype) else columns[by]
    by_subject = values.groupby(study.table["subject"].astype(str).to_numpy())
    if changing := int((by_subject.nunique() > 1).sum()):
        raise InputError(
            f"{by} changes within {changing:,} of the {by_subject.ngroups:,} subjects, so it does not divide them into "
            "groups. Choose a column with one value a subject, or keep the samples of one of its values at a time."
        )
    return by_subject.first()


def is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def usual_split(values: pd.Series) -> float | None:
    """The median of a number with too many values, or too few subjects at each, to serve as groups."""
    counts = values.value_counts()
    if not is_number(values) or len(counts) <= 2 or (len(counts) <= MOST_GROUPS and counts.min() >= FEWEST_IN_GROUP):
        return None
    return float(min(values.median(), values[values < values.max()].max()))


def level_name(value: object) -> str:
    """
    >>> level_name(2.0), level_name("ICU")
    ('2', 'ICU')
    """
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def named_groups(values: pd.Series, split: float | None) -> tuple[pd.Series, list[str]]:
    """The group of each subject who has one, and the groups in their usual order, which has controls last."""
    known = values.dropna()
    if split is None:
        order = sorted(known.unique(), key=lambda one: one if is_number(values) else str(one).casefold())
        names = [level_name(one) for one in (order[::-1] if is_number(values) and len(order) == 2 else order)]
        return known.map(level_name), sorted(names, key=lambda name: bool(CONTROL.match(name)))
    if not is_number(values):
        raise InputError(f"{values.name} holds labels, and only a number can be split. Leave the split out.")
    names = [f"over {level_name(split)}", f"up to {level_name(split)}"]
    return (known > split).map({True: names[0], False: names[1]}), names


def membership(
    study: Study, by: str, levels: Sequence[object] | None, split: float | None, unit: str | None = None
) -> Membership:
    values = subject_values(study, by)
    if split is not None:
        split = require_number("value to split at", split)
    elif levels is None or not set(map(level_name, levels)) <= set(values.dropna().map(level_name)):
        split = usual_split(values)
    group, names = named_groups(values, split)
    sizes, notices = group.value_counts().reindex(names, fill_value=0), []
    if lacking := len(values) - len(group):
        notices.append(notice("groups-left-out", f"Left out {counted(lacking, 'subject')} with no value for {by}."))
    if levels is not None:
        names = _chosen(by, levels, names)
    elif (sizes >= FEWEST_IN_GROUP).sum() >= 2:
        names = list(sizes.index[sizes >= FEWEST_IN_GROUP])
        if len(small := sizes.drop(names)):
            left_out = counted(small.sum(), "subject")
            text = f"Left out {left_out} in groups of under {FEWEST_IN_GROUP}. Which: {_sizes(small)}."
            notices.append(notice("groups-left-out", text))
    if len(names) < 2:
        raise InputError(f"{by} has {listing(names) or 'no value'} for every subject, so there is nothing to compare.")
    require_sizes(by, sizes[names])
    if len(names) > MOST_GROUPS:
        raise InputError(f"{by} has {len(names):,} groups. Choose at most {MOST_GROUPS} of them to compare.")
    group = group[group.isin(names)]
    units = None if unit is None else _units(study, unit, group.index)
    return Membership(by, tuple(names), group, split, tuple(notices), units)


def _units(study: Study, unit: str, subjects: pd.Index) -> pd.Series:
    columns = described(study)
    if not isinstance(unit, str) or unit not in columns:
        raise InputError(
            f"The study has no column {unit} to take as the unit. It has: {listing(columns.columns)}. "
            "Where subjects were assigned one by one, give no unit."
        )
    by_subject = columns[unit].astype(object).groupby(study.table["subject"].astype(str).to_numpy())
    counts = by_subject.nunique()[subjects]
    if len(moved := subjects[counts > 1]):
        raise InputError(
            f"{unit} changes within {counted(len(moved), 'subject')}, and a subject can be in only one unit. "
            f"Give each the unit in which they were assigned.{NAMES_FOLLOW}{listing(moved)}."
        )
    if len(lacking := subjects[counts == 0]):
        raise InputError(
            f"The unit {unit} has no value for {counted(len(lacking), 'subject')}. Fill it in, "
            f"with a value of their own for any who were alone.{NAMES_FOLLOW}{listing(lacking)}."
        )
    return by_subject.first()[subjects].map(level_name).rename(unit)


def require_sizes(by: str, sizes: pd.Series, where: str = "") -> None:
    if len(small := sizes[sizes < FEWEST_IN_GROUP]):
        raise InputError(
            f"A group needs {FEWEST_IN_GROUP} subjects{where}, and by {by} these have fewer: {_sizes(small)}. "
            "Compare other groups, or merge small ones in your file."
        )


def _chosen(by: str, levels: Sequence[object], names: list[str]) -> list[str]:
    chosen = list(dict.fromkeys(map(level_name, [levels] if isinstance(levels, str) else levels)))
    if unknown := [name for name in chosen if name not in names]:
        raise InputError(f"{by} has no group {listing(unknown)}. Its groups are: {listing(names)}.")
    if len(chosen) < 2:
        raise InputError(f"A comparison takes at least two groups. Those of {by} are: {listing(names)}.")
    return chosen


def _sizes(sizes: pd.Series) -> str:
    return listing(f"{name} ({size})" for name, size in sizes.items())
