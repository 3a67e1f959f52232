"""Totals, means, imputed rows and other computed values that stand among the samples or the features."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from dcent.errors import listing
from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column
from dcent.study.choices.decisions import Reading, counted, find_name
from dcent.study.files.layout import Measurements

_SURE = (
    "(?:sub|grand |overall )?totals?|sum|(?:geo|group |overall )?mean|average|avg|median|st(?:d|andard)?[ ._]?dev\\w*|"
    "gesamt|summe|mittelwert|totale|totaal|somme|suma|moyenne|promedio|média|合计|合計|平均"
)
# These are initials and pets' names too, so they count only beside one that is sure.
_LIKELY = "sd|std|se|sem|%? ?cv ?%?|min|max|minimum|maximum|n|count|all|overall|range|iqr|variance"
_WHOLE = re.compile(rf"(?:{_SURE})[:.]?", re.I)
# With what it is of: "Mean (n = 6)", "Mean control", "P01 Total".
_SUMMARY = re.compile(
    rf"(?:{_SURE})(?:[:.]| ?[(±].*|[ _]\D+)?|.+ (?:total|mean|average|sum|median)|media|overall|all [a-z]+s|all mice",
    re.I,
)
_BESIDE = re.compile(rf"(?:{_LIKELY})[:.]?", re.I)
_STATISTIC = re.compile(
    r"(?:adj[ ._]?)?[pq][ ._-]?val(?:ue)?s?|p[ ._]?adj|fdr|rmse|absolute[ ._]score.*|log2?[ ._]?f(?:c|old ?change)|"
    r"basemean|aveexpr|lfcse",
    re.I,
)
_FIT = re.compile(r"correlation|pearson|r[ ._-]?squared", re.I)
_WITH_TOTAL = re.compile(r"total|sums?(?![a-z])", re.I)
_MOST_TOTALS = 10
_IMPUTED = re.compile(r"(?:l|b|bl|w)[ov]cf|nocb|imputed|interpolated|(?:last \w+ )?carried[ _-]forward", re.I)
_YES = re.compile(r"y|yes|t|true|1|x", re.I)
_MOST_MARKS, _COMPARED_FEATURES = 100, 200
KEEP = "To keep them, use the option suspects."


def is_statistic(name: str) -> bool:
    """Whether a header means a figure that was computed from the others.

    >>> [is_statistic(name) for name in ("Total", "adj.P.Val", "Total protein", "MAX")]
    [True, True, False, False]
    """
    return bool(_WHOLE.fullmatch(name) or _STATISTIC.fullmatch(name))


def summary_rows(column: Column) -> np.ndarray:
    """Which cells say that their row sums up others."""
    if column.is_numeric:
        return np.zeros(len(column.rows), bool)
    labels = list(column.typed.categories)
    found = [bool(_SUMMARY.fullmatch(label)) for label in labels]
    if any(found):
        found = [sure or bool(_BESIDE.fullmatch(label)) for sure, label in zip(found, labels, strict=True)]
    return np.array([*found, False])[column.typed.codes] & (not all(found))


def true_samples(keys: Sequence[Column], reading: Reading) -> np.ndarray:
    """The positions of the rows that none of these columns calls a total or a mean."""
    found = [summary_rows(column) for column in keys]
    summary = np.any(found, axis=0)
    if not summary.any() or summary.all() or not reading.sets_aside():
        return np.arange(len(summary))
    labels = dict.fromkeys(label for column, rows in zip(keys, found, strict=True) for label in column.typed[rows])
    rows = counted(int(summary.sum()), "row")
    reading.tell(f"Set aside {rows} of totals or other summaries, which are no samples. {KEEP}", labels)
    return np.flatnonzero(~summary)


def observed_rows(columns: Iterable[Column], reading: Reading) -> np.ndarray:
    """Which rows no column marks as carried forward or otherwise imputed."""
    columns = list(columns)
    observed = np.ones(len(columns[0].rows), bool)
    is_adam = any(column.header.upper() == "AVAL" for column in columns)
    for column in columns:
        is_flag = vocabulary.says_imputed(column.header)
        has_labels = column.texts is not None and len(column.texts) <= _MOST_MARKS
        if column.name in reading.given or not (is_flag or (has_labels and vocabulary.may_mark_imputed(column.header))):
            continue
        labels = column.labels.categories
        if is_adam and column.header.upper() == "DTYPE":
            # ADaM fills it on derived rows only. The mean of a visit's repeats is as good as they are.
            marks = labels[~labels.str.upper().isin(["AVERAGE", "."])]
        else:
            is_flag = is_flag and len(labels) <= 2
            marks = labels[labels.str.fullmatch(_IMPUTED) | (labels.str.fullmatch(_YES) & is_flag)]
        marked = column.labels.isin(marks)
        if marked.any() and (observed & ~marked).any() and reading.sets_aside():
            rows = counted(int(marked.sum()), "row")
            reading.tell(f"Set aside {rows} marked as imputed, not measured ({column.name}: {listing(marks)}). {KEEP}")
            observed &= ~marked
    return observed


def blank_imputed(measured: Measurements, columns: Iterable[Column], reading: Reading) -> None:
    """Make missing, in place, the values that a column such as IL6_imputed marks."""
    for column in columns:
        name, labels = vocabulary.flagged_feature(column.header), column.labels.categories
        if name is None or len(labels) > 2 or column.name in reading.given or column.name in reading.covariates:
            continue
        feature = find_name(name, measured.names)
        marked = column.labels.isin([x for x in labels if _YES.fullmatch(x) or _IMPUTED.fullmatch(x)])
        if feature and marked.any() and reading.sets_aside():
            measured.values[marked, measured.names.index(feature)] = np.nan
            values = counted(int(marked.sum()), "value")
            reading.tell(f"Set aside {values} of {feature} marked as imputed, not measured ({column.name}). {KEEP}")


def carried_forward(values: np.ndarray, subjects: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Which samples repeat every value of their subject's previous visit, where chance could not explain that."""
    order = np.lexsort((times, subjects))
    follows = (np.diff(subjects[order]) == 0) & (np.diff(times[order]) > 0)
    earlier, later = order[:-1][follows], order[1:][follows]
    some = values[:, :: -(-values.shape[1] // _COMPARED_FEATURES)]
    ties, both = some[earlier] == some[later], ~np.isnan(some[earlier] + some[later])
    copies = (ties | np.isnan(some[earlier]) & np.isnan(some[later])).all(axis=1)
    found = np.zeros(len(values), bool)
    if not 0 < copies.sum() < len(copies) / 2:
        return found
    chance = (ties[~copies].sum(axis=0) + 1) / (both[~copies].sum(axis=0) + 2)
    # Features reach their limits together, in a sample that is blank or saturated, so those ties say nothing.
    inside = (some[later] > np.fmin.reduce(some, axis=0)) & (some[later] < np.fmax.reduce(some, axis=0))
    copies &= (ties & inside) @ np.log(chance) < np.log(1e-3 / len(copies))
    for i in np.flatnonzero(copies):
        found[later[i]] = np.array_equal(values[earlier[i]], values[later[i]], equal_nan=True)
    return found


def statistics_among(measured: Measurements, free: Sequence[int], reading: Reading) -> list[int]:
    """Which of the features at `free` are a program's figures of fit, or a total or a mean of the others."""
    names = measured.names
    found = [j for j in free if _STATISTIC.fullmatch(names[j])]
    found += [j for j in free if found and _FIT.fullmatch(names[j])]
    others = np.ones(len(names), bool)
    totals = [j for j in free if _WHOLE.fullmatch(names[j])]
    others[found + totals] = False
    derived = [j for j in totals if _is_derived(measured.values, j, others)]
    if doubtful := [names[j] for j in totals if j not in derived]:
        reading.tell(
            f"Read as features, though named like summaries: {listing(doubtful)}. One that was computed from "
            "other features correlates with them for that reason alone, and should be left out."
        )
    # Total protein is a measurement, unless it is the sum of the rest.
    for j in [j for j in free if others[j] and _WITH_TOTAL.search(names[j])][:_MOST_TOTALS]:
        rest = others & (np.arange(len(names)) != j)
        derived += [j] * (int(rest.sum()) > 1 and _is_derived(measured.values, j, rest, means=False))
    return found + derived


def _is_derived(values: np.ndarray, j: int, others: np.ndarray, *, means: bool = True) -> bool:
    rows = np.flatnonzero(~np.isnan(values[:, j]))[:50]
    parts = values[rows][:, others]
    sums, counts = np.nansum(parts, axis=1), np.count_nonzero(~np.isnan(parts), axis=1).clip(1)
    candidates = (sums, sums / counts) if means else (sums,)
    return len(rows) > 0 and any(np.allclose(values[rows, j], x, rtol=0.01) for x in candidates)
