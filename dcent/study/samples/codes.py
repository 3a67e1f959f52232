"""Numbers that stand for a missing value: -999, -9 among positive values, and the last cycle of a qPCR run."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from dcent.errors import listing
from dcent.study.cells.spelling import number_text
from dcent.study.choices.decisions import Reading

_NINES = [99, 999, 9999, 99999, 999999, 9999999, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99]
_OTHERS: list[float] = [998, 997, 9998, 9997, 99998, 99997, 666]
_OTHERS += [float(f"{digit * whole}.{digit * part}") for digit in "78" for whole in (3, 4, 5) for part in (0, 1, 2)]
_SMALL = [98, 97, 88, 77, 66, 9.99, 9, 8, 7, 1]
CODES = np.array([*_NINES, *_OTHERS, *(-code for code in (*_NINES, *_OTHERS, *_SMALL))], float)
# How many times the range of the other values a code lies away from them.
_FAR = 5
_CT = r"(?<![^\W_])(?:[Cc][tq]|Crt)(?![^\W_])"
_INTENSITY = re.compile(r"lfq|ibaq|^(?:pg|genes|precursor)\W(?:quantity|normalised)", re.I)
_LEAST_INTENSITY = 1000
_DIFFERENCE = re.compile(r"delta|[δ∆]", re.I)
_LEAST_CT, _CYCLES, _USUAL_CYCLES = 5, np.arange(30, 56), (40, 45, 50)


def blank_codes(
    series: Sequence[tuple[str, np.ndarray]],
    reading: Reading,
    *,
    may_be_counts: bool = True,
    signed: bool = True,
    codes: np.ndarray = CODES,
) -> None:
    """Make codes missing in these named values, in place. A code that could be a true value is only pointed out.

    `signed` says that negative values are to be expected, as among changes and log ratios.
    """
    blanked: dict[float, list[str]] = defaultdict(list)
    kept: dict[float, list[str]] = defaultdict(list)
    # One small negative value in a whole table may well have been measured.
    is_lone = may_be_counts and sum(np.count_nonzero(values < 0) for _, values in series) == 1
    for name, values in series:
        rest = values[~np.isnan(values) & ~_among(values, codes)]
        has_decimals = bool((rest % 1).any())
        for code in np.intersect1d(values, codes).tolist():
            recurs = np.count_nonzero(values == code) > 1
            alone = code < 0 and len(np.unique(rest)) > 3 and rest.min() >= 0
            if 0 < code < 100 and not recurs:
                continue
            is_unsigned = not signed and not (is_lone and code > -10)
            is_code = _is_far(code, rest) or (alone and (is_unsigned or (recurs and has_decimals and may_be_counts)))
            if code == -1 or not is_code:  # -1 is also log2(0 + 0.5)
                if alone and may_be_counts and (recurs or (not signed and code != -1)):
                    kept[code].append(name)
            elif code > 0 and may_be_counts and not has_decimals:
                if (recurs and code > 100) or code > 1000:
                    kept[code].append(name)
            elif reading.sets_aside():
                values[values == code] = np.nan
                blanked[code].append(name)
    _tell(blanked, kept, "where it lies far from all other values", reading)


def blank_codes_in_features(
    values_of: Callable[[int], np.ndarray],
    lows: np.ndarray,
    highs: np.ndarray,
    names: Sequence[str],
    reading: Reading,
    quantity: str = "",
) -> None:
    """The same for a table's features. Only one whose lowest or highest value could be a code is looked at."""
    coded = np.flatnonzero(np.isin(lows, CODES) | np.isin(highs, CODES)).tolist()
    lows, highs = lows.copy(), highs.copy()
    for j in coded:
        rest = np.where(_among(values_of(j), CODES), np.nan, values_of(j))
        lows[j], highs[j] = np.fmin.reduce(rest), np.fmax.reduce(rest)
    blank_codes([(names[j], values_of(j)) for j in coded], reading, signed=bool((lows < 0).any()))
    _blank_no_intensity(values_of, np.flatnonzero(lows == 0).tolist(), names, reading, quantity)
    _blank_last_cycle(values_of, lows, highs, names, reading, quantity)


def _blank_no_intensity(
    values_of: Callable[[int], np.ndarray], with_zeros: list[int], names: Sequence[str], reading: Reading, quantity: str
) -> None:
    """A spectrometer's software writes 0 for what it could not quantify. Without its name, that is only suspected."""
    found = {0.0: [names[j] for j in with_zeros]}
    if not with_zeros:
        return
    if _INTENSITY.search(quantity) and reading.sets_aside():
        for values in map(values_of, with_zeros):
            values[values == 0] = np.nan
        _tell(found, {}, "as an intensity that was not quantified. Such gaps are not at random", reading)
    elif all(_LEAST_INTENSITY < x[x > 0].min(initial=np.inf) < np.inf for x in map(values_of, with_zeros)):
        _tell({}, found, "", reading)


def _blank_last_cycle(
    values_of: Callable[[int], np.ndarray],
    lows: np.ndarray,
    highs: np.ndarray,
    names: Sequence[str],
    reading: Reading,
    quantity: str,
) -> None:
    """A well that never amplified is given the run's last cycle, or 0. Without a name, the whole table must show it."""
    top = np.fmax.reduce(highs)
    all_cycles = top in (40, 45) and np.fmin.reduce(lows) >= _LEAST_CT
    ct = re.compile(_CT, re.I if top <= _CYCLES[-1] else 0)  # beside other quantities, CT may be a scan
    suspects = np.flatnonzero((np.isin(highs, _CYCLES) | (lows == 0)) & (highs <= _CYCLES[-1])).tolist()
    named = {j for j in suspects if ct.search(label := f"{names[j]} {quantity}") and not _DIFFERENCE.search(label)}
    suspects = [j for j in suspects if j in named or highs[j] == top or highs[j] in _USUAL_CYCLES]
    found = {j: _unamplified(values_of(j), highs[j], j in named) for j in suspects}
    cycles = [j for j in suspects if j in named or all_cycles]
    blanked = {
        code: [j for j in cycles if code in found[j] or code == highs[j] > 0]
        for code in sorted({code for j in cycles for code in found[j]})
    }
    kept: dict[float, list[str]] = defaultdict(list)
    for j in suspects:
        if found[j] and j not in cycles:
            kept[highs[j]].append(names[j])
    if blanked and not reading.sets_aside():
        blanked = {}
    for code, features in blanked.items():
        for values in map(values_of, features):
            values[values == code] = np.nan
    why = "as the Ct of a well in which nothing was detected. Such gaps are not at random"
    _tell({code: [names[j] for j in features] for code, features in blanked.items()}, kept, why, reading)


def _unamplified(values: np.ndarray, high: float, is_named: bool) -> list[float]:
    """Those of the highest value and 0 that would be codes if these are Ct values."""
    rest = values[(values > 0) & (values < high)]
    if len(rest) < 3 or rest.min() < _LEAST_CT or np.mean(rest % 1 > 0) < 0.5:
        return []
    # Rounding makes ties too, so the pile at the top must stand out from those below it.
    piled = np.count_nonzero(values == high) >= 2 * np.unique(rest, return_counts=True)[1].max()
    is_last = high in _CYCLES and (piled or (is_named and high in _USUAL_CYCLES))
    return [high] * bool(is_last) + [0.0] * bool(is_named and (values == 0).any())


def _tell(blanked: dict[float, list[str]], kept: dict[float, list[str]], why: str, reading: Reading) -> None:
    for code, names in blanked.items():
        reading.tell(
            f"Read {number_text(code)} as missing in {listing(names)}, {why}. To keep it, use the option suspects."
        )
    for code, names in kept.items():
        reading.tell(
            f"In {listing(names)}, {number_text(code)} stands apart from all other values, and was kept. If it is a "
            "code for a missing value, add it to the option missing."
        )


def _among(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """As np.isin, which is slow to call thousands of times."""
    ordered = np.sort(codes)
    return ordered[np.searchsorted(ordered[:-1], values)] == values


def _is_far(code: float, rest: np.ndarray) -> bool:
    if not len(rest) or code in (-7, -8):  # too usual as days or changes for distance to tell
        return code <= -99
    low, high = float(rest.min()), float(rest.max())
    if code <= -99 and low >= 0:
        return True
    # On a log scale -9 may be a true floor, so a small code must be as far away as a large one.
    reach = _FAR * max(high - low, 0.2 * max(abs(low), abs(high)))
    return len(rest) >= 3 and (code < low - reach or code > high + reach) and (not -10 < code < 0 or low >= 0)
