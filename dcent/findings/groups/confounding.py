"""Columns that coincide with the groups, so that a difference may be theirs."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.findings.groups.membership import is_number
from dcent.findings.groups.notices import notice
from dcent.findings.modules.traits import MOST_GROUPS
from dcent.notices import Notice

NEARLY = 0.8  # of the variance of membership
SUBJECTS_PER_LABEL = 3  # fewer, and a label is an id, or a cage


def check_confounding(
    group: pd.Series, subject: pd.Series, columns: pd.DataFrame, adjusted: Sequence[str]
) -> list[Notice]:
    """Notices about the columns, which have a row a sample; an error if the `adjusted` ones fix the group."""
    if adjusted and _explained(group, columns[list(adjusted)], exact=True) > 1 - 1e-8:
        alone = [name for name in adjusted if _explained(group, columns[[name]], exact=True) > 1 - 1e-8]
        raise InputError(
            f"The groups coincide with {listing(alone or adjusted)}, which the model adjusts for, so no "
            "difference between them is left to test. Leave that covariate out, and bear in mind that any difference "
            "may then be due to it."
        )
    return list(_notices(group, subject, columns, adjusted))


def _notices(group: pd.Series, subject: pd.Series, columns: pd.DataFrame, adjusted: Sequence[str]) -> Iterator[Notice]:
    for name, values in columns.items():
        known = values.notna()
        if known.mean() < 0.5 or values.nunique() < 2 or group[known].nunique() < 2:
            continue
        if (
            _is_label(values)
            and subject[known].groupby(values[known].astype(str)).nunique().mean() < SUBJECTS_PER_LABEL
        ):
            continue
        share = _explained(group[known], values[known].to_frame())
        if share > NEARLY and name in adjusted:
            text = f"The groups nearly coincide with {name}. Adjusting for it leaves little to compare."
            yield notice("groups-adjusted-away", text)
        elif share > NEARLY:
            nearly = "" if share > 1 - 1e-8 else "nearly "
            text = f"The groups {nearly}coincide with {name}, so any difference may be due to {name} instead."
            yield notice("groups-confounded", text)


def _is_label(values: pd.Series) -> bool:
    """Plates are often numbered."""
    return (
        not is_number(values)
        or values.nunique() <= MOST_GROUPS
        or bool(values.name and "plate" in str(values.name).lower())
    )


def _explained(group: pd.Series, columns: pd.DataFrame, exact: bool = False) -> float:
    """The largest share of any contrast between the groups that the columns account for.

    With `exact` they are coded as the model codes them, which takes every number as a number.
    """
    coded = [
        values.to_numpy(dtype=float)[:, None]
        if (is_number(values) if exact else not _is_label(values))
        else pd.get_dummies(values.astype(str)).to_numpy(dtype=float)
        for _, values in columns.items()
    ]
    ours, theirs = _basis(pd.get_dummies(group).to_numpy(dtype=float)), _basis(np.hstack(coded))
    return float(np.linalg.svd(ours.T @ theirs, compute_uv=False).max(initial=0) ** 2)


def _basis(matrix: np.ndarray) -> np.ndarray:
    centred = np.nan_to_num(matrix, posinf=0, neginf=0)
    centred = centred - centred.mean(axis=0)
    directions, sizes, _ = np.linalg.svd(centred / np.maximum(np.abs(centred).max(axis=0), 1e-300), full_matrices=False)
    return directions[:, sizes > 1e-9 * sizes.max()]
