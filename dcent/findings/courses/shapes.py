"""Group courses into a few shapes, and say each in words."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from dcent.model.algebra.arrays import Floats, Indices, ratio

MOST_SHAPES = 8
MOST_CLUSTERED = 2000  # the surest courses; the others then join the nearest shape
ALIKE, SHARE_ALIKE = 0.8, 0.95  # shapes are added until this share of the courses has this cosine with its own
LEAST_ALIKE = 0.5  # a course with no cosine above this has no shape
ROUNDS = 30
RISEN, BACK, UNMOVED = 1 / 2, 1 / 4, 1 / 10  # of the peak


def group_shapes(changes: Floats, p: Floats, times: Floats) -> Indices:
    """For (features, times) changes, each one's shape or -1. Shapes are numbered from the largest down.

    Only the form counts, and not the size. Ward's tree gives the start and k-means the end, so nothing is random.
    """
    forms = _unit(changes)
    if len(forms) < 2:
        return np.where(forms.any(axis=1), 0, -1)
    surest = forms[np.lexsort([*forms.T.round(9), p])[:MOST_CLUSTERED]]
    tree = linkage(surest, "ward")
    for count in range(1, MOST_SHAPES + 1):
        centres = _settled(surest, fcluster(tree, count, "maxclust"))
        if np.mean((surest @ centres.T).max(axis=1) >= ALIKE) >= SHARE_ALIKE:
            break
    cosines = forms @ centres.T
    shape = np.where(cosines.max(axis=1) >= LEAST_ALIKE, cosines.argmax(axis=1), -1)
    # Two shapes that a reader could not tell apart by their words are one.
    while True:
        shape = _by_size(shape)
        words = [describe(mean, times, "") for mean in mean_courses(changes, shape)]
        if len(set(words)) == len(words):
            return shape
        shape = np.array([*map(words.index, words), -1])[shape]


def mean_courses(changes: Floats, shape: Indices) -> Floats:
    """(shapes, times)."""
    means = [changes[shape == one].mean(axis=0) for one in range(shape.max(initial=-1) + 1)]
    return np.reshape(means, (len(means), changes.shape[1]))


def likeness(changes: Floats, means: Floats) -> Floats:
    """Row by row, the cosine."""
    return (_unit(changes) * _unit(means)).sum(axis=1)


def _unit(rows: Floats) -> Floats:
    return ratio(rows, np.linalg.norm(rows, axis=1, keepdims=True))


def _settled(forms: Floats, group: Indices) -> Floats:
    """The centres that spherical k-means reaches from these groups."""
    for _ in range(ROUNDS):
        centres = _unit(mean_courses(forms, np.unique(group, return_inverse=True)[1]))
        if np.array_equal(group, group := (forms @ centres.T).argmax(axis=1)):
            break
    return centres


def _by_size(shape: Indices) -> Indices:
    sizes = np.bincount(shape[shape >= 0])
    return np.append(np.argsort(np.argsort(-sizes, kind="stable")), -1)[shape]


def describe(course: Floats, times: Floats, label: str) -> str:
    """A course is up from when it reaches half of its peak, and back when it is within a quarter again.

    >>> days = np.array([0, 1, 3, 7, 14])
    >>> describe(np.array([0, 1, 0.4, 0.1, 0]), days, "day")
    'up at day 1, back by day 7'
    >>> describe(np.array([0, 0, -0.6, -1, -0.8]), days, "day")
    'down from day 3, lowest at day 7, still down at day 14'
    >>> describe(np.array([0, 0.2, 0.5, 0.8, 1]), days, "day")
    'rising until day 14'
    """
    peak, last = int(np.abs(course).argmax()), len(course) - 1
    share, rises = course / course[peak], course[peak] > 0
    way, other = ("up", "down") if rises else ("down", "up")
    at = [f"{label} {name}" for name in time_texts(times)]
    dip = int(share[: peak + 1].argmin())
    parts = [f"{other} at {at[dip]}"] if share[dip] <= -RISEN else []
    start = dip + int(np.argmax(share[dip:] >= RISEN))
    if peak == last and start < last and not parts and share[max(last // 2, 1)] >= BACK:
        return f"{'rising' if rises else 'falling'} until {at[last]}"
    if start == peak:
        parts.append(f"{way} at {at[peak]}")
    else:
        parts += [f"{way} from {at[start]}", f"{'highest' if rises else 'lowest'} at {at[peak]}"]
    if share[peak:].min() <= -RISEN:
        parts.append(f"{other} at {at[peak + share[peak:].argmin()]}")
    elif (back := int(np.flatnonzero(share > BACK)[-1]) + 1) <= last:
        parts.append(f"back by {at[back]}")
    elif peak < last:
        parts.append(f"still {way} at {at[last]}" if share[last] >= RISEN else f"partly back by {at[last]}")
    return ", ".join(parts)


def rise_of(course: Floats, times: Floats) -> tuple[float, float]:
    """From the last time at which the course has yet to set out for its peak, to the peak.

    >>> rise_of(np.array([0, 0.05, 0.4, 1, 0]), np.array([0, 1, 3, 7, 14]))
    (1.0, 7.0)
    """
    peak = int(np.abs(course).argmax())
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
