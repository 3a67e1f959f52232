"""Group courses into a few shapes."""

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from dcent.findings.courses.words import describe, time_texts
from dcent.model.algebra.arrays import Floats, Indices, ratio

MOST_SHAPES = 8
MOST_CLUSTERED = 2000  # the surest courses; the others then join the nearest shape
ALIKE, SHARE_ALIKE = 0.8, 0.95  # shapes are added until this share of the courses has this cosine with its own
LEAST_ALIKE = 0.5  # a course with no cosine above this has no shape
ROUNDS = 30


def group_shapes(changes: Floats, p: Floats, times: Floats) -> Indices:
    """For (features, times) changes, each one's shape or -1. Shapes are numbered from the largest down.

    Only the form counts, and not the size. Ward's tree gives the start and k-means the end, so nothing is random.
    """
    forms = _unit(filled(changes, times))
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
        words = [describe(mean, time_texts(times)) for mean in mean_courses(changes, shape)]
        if len(set(words)) == len(words):
            return shape
        shape = np.array([*map(words.index, words), -1])[shape]


def mean_courses(changes: Floats, shape: Indices) -> Floats:
    """(shapes, times) the members' mean; NaN where most were not estimated.

    It goes from time to time by the mean step of those that have both, so that it does not jump where a member ends.
    """
    means = np.full((shape.max(initial=-1) + 1, changes.shape[1]), np.nan)
    for one, mean in enumerate(means):
        own = changes[shape == one]
        count = (~np.isnan(own)).sum(axis=0)
        # Members that were each measured at other times still need two for a course.
        told = count >= min(len(own) // 2 + 1, np.sort(count)[-2])
        steps = np.diff(own[:, told], axis=1, prepend=0)
        mean[told] = ratio(np.nansum(steps, axis=0), (~np.isnan(steps)).sum(axis=0)).cumsum()
    return means


def filled(changes: Floats, times: Floats) -> Floats:
    """Gaps are bridged and ends are held: for comparing forms and for colours, and never for words."""
    whole, known = np.nan_to_num(changes), ~np.isnan(changes)
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        whole[row] = np.interp(times, times[known[row]], changes[row, known[row]])
    return whole


def likeness(changes: Floats, means: Floats) -> Floats:
    """Row by row, the cosine over the times that both have."""
    both = ~np.isnan(changes + means)
    return (_unit(np.where(both, changes, 0)) * _unit(np.where(both, means, 0))).sum(axis=1)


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
