"""Say a course in words, and check those words against other courses."""

from collections.abc import Sequence

import numpy as np

from dcent.model.algebra.arrays import Floats, Mask, ratio

NEAR_PEAK, HALF, BACK, UNMOVED = 3 / 4, 1 / 2, 1 / 4, 1 / 10  # of the peak


def describe(course: Floats, at: Sequence[str]) -> str:
    """A course is up while it is over a quarter of its peak. `at` names its times; those with NaN are passed over.

    >>> days = time_phrases(np.array([0, 1, 3, 7, 14]), "day")
    >>> describe(np.array([0, 1, 0.4, 0.1, 0]), days)
    'up at day 1, back by day 7'
    >>> describe(np.array([0, 0, -0.3, -1, -0.8]), days)
    'down from day 3, lowest at day 7, still down at day 14'
    >>> describe(np.array([0, 0.3, 0.5, 1, np.nan]), days)
    'rising until day 7'
    """
    told = np.flatnonzero(~np.isnan(course))
    return ", ".join(f"{words} {at[told[time]]}" for words, time in _claims(course[told])[0])


def fit_words(changes: Floats, course: Floats) -> Mask:
    """Whether the description of `course` holds for each of the (features, times) changes, by their own peaks.

    A feature must have been estimated at every time that the words name.
    """
    changes, course = changes[:, ~np.isnan(course)], course[~np.isnan(course)]
    claims, low, high = _claims(course)
    along = changes * np.sign(course[peak_of(course)])
    share = ratio(along, np.fmax.reduce(along, axis=1, initial=0, keepdims=True))
    return ~((share < low) | (share > high)).any(axis=1) & ~np.isnan(along[:, [time for _, time in claims]]).any(axis=1)


def peak_of(changes: Floats) -> np.ndarray:
    """Where (..., times) changes are largest in size."""
    return np.nan_to_num(np.abs(changes), nan=-1).argmax(axis=-1)


def _claims(course: Floats) -> tuple[list[tuple[str, int]], Floats, Floats]:
    """Words with the times that they name; and at each time, the least and most share of the peak that they allow."""
    peak, last = int(peak_of(course)), len(course) - 1
    share, rises = course / course[peak], course[peak] > 0
    way, other = ("up", "down") if rises else ("down", "up")
    before, after = int(share[: peak + 1].argmin()), peak + int(share[peak:].argmin())
    start = int(np.flatnonzero(share[:peak] <= BACK).max(initial=-1)) + 1
    back = int(np.flatnonzero(share > BACK)[-1]) + 1
    # A time that the words pass over may not hide a large change, unless the course itself has one there.
    low, high = np.where(share <= -BACK, -np.inf, -HALF), np.where(share > BACK, np.inf, HALF)
    low[start:peak], low[peak] = BACK, NEAR_PEAK
    claims, middle, early = [], max(last // 2, 1), int(share[: max(start, 1)].argmax())
    if again := bool(start and share[early] >= HALF):
        claims, low[early] = [(f"{way} at", early)], BACK
    if share[before] <= -HALF:
        claims, high[before] = sorted([*claims, (f"{other} at", before)], key=lambda claim: claim[1]), -BACK
    if not claims and start <= middle < peak == last and share[: middle + 1].max() < NEAR_PEAK:
        low[start:peak] = np.minimum(share[start:peak] - BACK, BACK)
        high[: middle + 1], high[middle + 1 :] = 1 - UNMOVED, np.inf
        return [("rising until" if rises else "falling until", last)], low, high
    if start == peak:
        claims.append((f"{way}{' again' * again} at", peak))
    else:
        claims += [(f"{way}{' again' * again} from", start), ("highest at" if rises else "lowest at", peak)]
    if share[after] <= -HALF:
        claims.append((f"{other} at", after))
        high[after] = -BACK
    elif back <= last:
        claims.append(("back by", back))
        high[back:] = BACK
    elif share[last] < HALF:
        claims.append(("partly back by", last))
        low[last], high[last] = UNMOVED, NEAR_PEAK
    elif share[after] <= BACK:
        claims += [("back at", after), (f"{way} again at", last)]
        high[after], low[last] = BACK, BACK
    elif peak < last:
        claims.append((f"still {way} at", last))
        low[peak + 1 :] = BACK
    return claims, low, high


def mostly_risen(courses: Floats, times: Floats) -> Floats:
    """The first time at which each of the (rows, times) courses is near its peak."""
    peaks = courses[np.arange(len(courses)), peak_of(courses), None]
    return times[np.argmax(courses / peaks >= NEAR_PEAK, axis=1)]


def rise_of(course: Floats, times: Floats) -> tuple[float, float]:
    """From the last time at which the course has yet to set out for its peak, to the peak.

    >>> rise_of(np.array([0, 0.05, 0.4, 1, 0]), np.array([0, 1, 3, 7, 14]))
    (1.0, 7.0)
    """
    peak = peak_of(course)
    return float(times[np.flatnonzero(course[:peak] / course[peak] <= UNMOVED).max(initial=0)]), float(times[peak])


def time_texts(times: Floats) -> list[str]:
    """With three digits, or as many more as keep each within a tenth of the least step.

    >>> time_texts(np.array([0, 1 / 3, 1461])), time_texts(np.array([2019.25, 2019.5]))
    (['0', '0.333', '1461'], ['2019.25', '2019.5'])
    """
    for digits in range(3, 16):
        texts = [f"{time:.{max(digits, len(str(int(abs(time)))))}g}" for time in times + 0.0]
        if np.abs(np.array(texts, dtype=float) - times).max() <= min(np.diff(times), default=np.inf) / 10:
            break
    return texts


def time_phrases(times: Floats, label: str) -> list[str]:
    """With the study's unit, where it has one.

    >>> time_phrases(np.array([0, 7]), "day"), time_phrases(np.array([0, 7]), "time")
    (['day 0', 'day 7'], ['t = 0', 't = 7'])
    """
    return [f"{'t =' if label.casefold() in ('time', 't') else label} {text}" for text in time_texts(times)]
