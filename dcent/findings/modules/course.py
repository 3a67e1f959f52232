"""A module's mean score along time."""

from typing import Protocol

import pandas as pd

from dcent.errors import InputError
from dcent.findings.modules.find import Modules
from dcent.findings.modules.traits import MOST_GROUPS, subject_traits
from dcent.findings.visit_means import mean_course, visit_numbers
from dcent.model.results.fit import Fit, fitted_model


class HasFit(Protocol):
    @property
    def fit(self) -> Fit: ...


def groupings(found: HasFit) -> list[str]:
    """The traits that give few enough `subject_groups` to draw."""
    return [name for name in subject_traits(found.fit) if subject_groups(found, name).nunique() <= MOST_GROUPS]


def subject_groups(found: HasFit, by: str) -> pd.Series:
    """Each subject's group as text. A number with many values is split at its median."""
    traits = subject_traits(found.fit)
    if by not in traits:
        raise InputError(f"{by} is not a column that has one value a subject. Choose from: {', '.join(traits)}.")
    values = traits[by].dropna()
    if not pd.api.types.is_float_dtype(values) and not pd.api.types.is_integer_dtype(values):
        return values.astype(str)
    if values.nunique() <= 4:
        return values.map("{:g}".format)
    middle = min(values.median(), values[values < values.max()].max())
    return (values > middle).map({False: f"up to {middle:g}", True: f"over {middle:g}"})


def module_samples(modules: Modules, name: str, by: str | None = None) -> pd.DataFrame:
    """A module's scores, as `mean_course` takes them."""
    scores, visit = modules.scores, visit_numbers(fitted_model(modules.fit).design)
    group = "All" if by is None else scores["subject"].astype(str).map(subject_groups(modules, by))
    return scores[["subject", "time"]].assign(value=scores[name], visit=visit, group=group).dropna()


def module_course(modules: Modules, name: str, by: str | None = None) -> pd.DataFrame:
    """The `mean_course` of a module's score."""
    return mean_course(module_samples(modules, name, by))
