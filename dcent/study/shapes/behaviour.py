"""Whether a column of numbers behaves as a measurement or as a covariate, whatever its name."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dcent.study.cells import vocabulary
from dcent.study.cells.column import Column
from dcent.study.cells.table import Table
from dcent.study.cells.technical import is_technical

_CHANGEABLE = {"bmi", "weight", "dose", "dosage", "rin", "sbp", "dbp", "severity", "score", "mass", "height"}
_SAMPLED_ROWS = 240
_HIGHEST_CODE = 10
# Measured whole numbers that fill two thirds of their range would, among this many, have a tie.
_LEAST_SERIAL, _SERIAL_RANGE = 24, 1.5


def is_measured(column: Column, subjects: np.ndarray, times: np.ndarray, may_be_gene: bool) -> bool:
    """Whether a column named like a subject, a time or a fixed trait in fact goes up and down, in fractions.

    One that may be a gene can hold counts.
    """
    if not column.header or not column.is_numeric or column.categorical:
        return False
    is_changeable = _CHANGEABLE.intersection(vocabulary.words(column.header)) and not may_be_gene
    if is_changeable or vocabulary.is_sample(column.header) or is_technical(column.header):
        return False
    order = np.lexsort((times, subjects))
    order = order[np.isfinite(column.numbers[order])]
    numbers = column.numbers[order]
    rises, falls = numbers[1:] > numbers[:-1], numbers[1:] < numbers[:-1]
    within = np.diff(subjects[order]) == 0
    return (may_be_gene or bool((numbers % 1).any())) and min(
        rises[within].sum(), falls[within].sum()
    ) > 0.15 * within.sum()


def find_descriptive(table: Table, names: list[str], subjects: np.ndarray, times: np.ndarray) -> dict[str, str]:
    """The columns that do not behave as measurements, with why. A few subjects clear most columns at little cost."""
    codes = pd.factorize(subjects)[0]
    step = max(min(-(-len(codes) // _SAMPLED_ROWS), codes.max() // 8), 1)
    rows = np.flatnonzero(codes % step == 0)
    sample = table.some_rows(rows).matrix(names, strict=False)
    continuous = 2 * (sample > np.floor(sample)).any(axis=0).sum() >= len(names)
    suspect = _is_coded(sample) & continuous | _is_constant(sample, subjects[rows]) | _is_constant(sample, times[rows])
    # A column that the few subjects show as a sparse feature is not worth reading in full.
    suspect &= continuous | (np.fmax.reduce(sample, axis=0) > np.fmin.reduce(sample, axis=0))
    serial = _is_serial(sample, len(table))
    suspect |= serial & (3 * serial.sum() <= len(names))  # where most columns are so, they are ranks
    suspects = [names[j] for j in np.flatnonzero(suspect)]
    values = table.matrix(suspects, strict=False)
    reasons = {suspects[j]: "numbers the samples" for j in np.flatnonzero(_is_serial(values, len(table)))}
    for j in np.flatnonzero(_is_coded(values) & continuous):
        if 2 <= len(set(values[~np.isnan(values[:, j]), j])) <= len(values) / 3:
            reasons[suspects[j]] = "holds a few small whole numbers"
    for groups, reason in ((times, "is the same for all samples of a time"), (subjects, "is constant in each subject")):
        for j in np.flatnonzero(_is_constant(values, groups)):
            earlier, later = _neighbours(values[:, j], groups)
            same = earlier == later
            levels, counts = np.unique(earlier[same], return_counts=True)
            # A feature that is nearly always zero, or at its detection limit, is constant within subjects by chance.
            unusual = _neighbours(groups, groups)[0][same & (earlier != levels[counts.argmax()])]
            if len(set(unusual)) > 1 and len(unusual) >= max(2 if continuous else 6, 0.05 * same.sum()):
                reasons[suspects[j]] = reason
    return {name: reasons[name] for name in suspects if name in reasons}


def _is_coded(values: np.ndarray) -> np.ndarray:
    return ~((values > np.floor(values)) | (values < 0) | (values > _HIGHEST_CODE)).any(axis=0)


def _is_serial(values: np.ndarray, samples: int) -> np.ndarray:
    """Which columns have whole numbers that never repeat and nearly fill their range, as tubes' numbers do."""
    spread = np.ptp(values, axis=0)
    serial = (len(values) >= _LEAST_SERIAL) & (len(values) - 1 <= spread) & (spread < _SERIAL_RANGE * samples)
    ordered = np.sort(values[:, serial], axis=0)
    serial[serial] = (np.diff(ordered, axis=0) > 0).all(axis=0) & (ordered == np.floor(ordered)).all(axis=0)
    return serial


def _is_constant(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    earlier, later = _neighbours(values, groups)
    return (earlier == later).any(axis=0) & ~((earlier < later) | (earlier > later)).any(axis=0)


def _neighbours(values: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of consecutive rows of one group."""
    order = np.argsort(groups, kind="stable")
    same = groups[order][1:] == groups[order][:-1]
    return values[order[:-1][same]], values[order[1:][same]]
