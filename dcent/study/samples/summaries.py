"""Totals, means and other statistics that stand among the samples or the features."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from dcent.errors import listing
from dcent.study.cells.column import Column
from dcent.study.choices.decisions import Reading, counted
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
