"""Limit the values that lie far from their feature's mean trend, so that no odd sample decides a correlation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, ratio, spans
from dcent.model.common.design import BATCH_CELLS, Design, Measurements
from dcent.model.common.reml import pin_aliased
from dcent.model.common.visits import Visits
from dcent.model.running.tasks import Runner

REACH = 3.0  # robust SDs
ROUNDS = 3  # of limiting and refitting the trend
MOST_WIDENING = 1.5  # of the reach, at times when subjects lie further apart
MOST_SORTED = 2000  # samples that are enough for quantiles
LONG_COURSE, LARGE_SHARE = 20, 0.05  # a subject's values, or share of a feature's, that are too many to flatten
FEWEST_BEYOND, SHARE_BEYOND = 3, 0.1  # of them beyond the limits: then the subject is far out, and not a sample
FURTHEST_LEVEL = 2.0  # reaches
MAD_TO_SD, RANGE_TO_SD = 1.4826, 1 / 3.2897  # of a normal distribution; the range is from 5% to 95%


@dataclass(frozen=True, eq=False)
class Limited:
    """The cells that were limited: feature and sample indices, and the new values in SDs of the measured ones."""

    feature: Indices
    sample: Indices
    value: Floats

    @classmethod
    def nothing(cls) -> "Limited":
        return cls(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0))

    def apply(self, data: Measurements) -> Measurements:
        """Put the limits into `data`'s values, in place, and standardise them again."""
        values, mean, sd = data.values, data.mean.copy(), data.sd.copy()
        values[self.feature, self.sample] = self.value
        for feature in np.unique(self.feature):
            row = values[feature]
            gaps = np.isnan(row)
            seen = ~gaps if gaps.any() else slice(None)
            row -= (centre := row[seen].mean())
            row /= (spread := np.sqrt(np.square(row[seen]).mean()))
            mean[feature], sd[feature] = mean[feature] + sd[feature] * centre, sd[feature] * spread
        return Measurements(data.features, values, mean, sd)


def odd_values(
    values: Floats, design: Design, runner: Runner, groups: Indices | None = None, flatten: bool = False
) -> Limited:
    """Find the (features, samples) values to limit. Among the samples' `groups`, a wider one gets wider limits.

    With `flatten`, a subject who is far out is held within the others' limits too, as in earlier releases.
    """
    cells = values.shape[1] * (len(design.fixed.matrix) if np.isnan(values).any() else 1)
    batches = spans(len(values), BATCH_CELLS // 4 // cells)
    tasks = (partial(_odd_in_batch, values[batch], design, batch.start, groups, flatten) for batch in batches)
    return Limited(*map(np.concatenate, zip(*runner.locally().run(tasks, len(batches)), strict=True)))


def mostly_one_value(values: Floats) -> Mask:
    """Whether over half of each feature's values are equal, as with zeros or a detection limit."""
    some = _some_samples(values)
    return 2 * (some == _quantiles(some, 0.5)[0]).sum(axis=1) > (~np.isnan(some)).sum(axis=1)


def _odd_in_batch(
    values: Floats, design: Design, start: int, groups: Indices | None, flatten: bool
) -> tuple[Indices, Indices, Floats]:
    observed, tied = ~np.isnan(values), mostly_one_value(values)[:, None]
    mean_trend = _Regression(design.fixed.matrix, observed)
    count = observed.sum(axis=1, keepdims=True)
    unfitted = np.sqrt(count / np.maximum(count - len(design.fixed.matrix), 1))
    centre, reach = _centre_and_reach(values)
    # Where most values are equal the spread can be zero, and then half of the others stay as they are.
    least = 1e-6 * reach
    for row in np.flatnonzero(tied):
        others = np.abs(values[row] - centre[row])
        least[row] = np.median(others[others > 0])
    for _ in range(ROUNDS - 1):
        reach = np.maximum(reach, least)
        # About a trend, the equal values would be the odd ones, and their limits a copy of the trend.
        trend = mean_trend.fitted(np.clip(values, centre - reach, centre + reach)) * ~tied
        shift, reach = _centre_and_reach(values - trend)
        centre, reach = trend + shift, reach * unfitted
    reach, deviation = np.maximum(reach, least), values - centre
    size = np.abs(deviation)
    reach = reach * np.where(tied, 1, _widening(np.minimum(size, reach), observed, design.visits.time))
    if groups is not None:
        reach = reach * np.where(tied, 1, _by_group(size, groups))
    odd = size > reach * (1 + 1e-9)
    kept = np.copysign(reach, deviation)
    for at in () if flatten else _far_subjects(odd & ~tied, observed, design.visits):
        kept[at] = _about_own_level(deviation[at], reach[at])
        odd[at] = np.abs(kept[at] - deviation[at]) > 1e-9 * reach[at]
    cells = np.nonzero(odd)
    return start + cells[0], cells[1], centre[cells] + kept[cells]


def _far_subjects(odd: Mask, observed: Mask, visits: Visits) -> Iterator[tuple[int, Indices]]:
    """A feature and a subject's samples, wherever the limits would flatten much of a long course."""
    beyond, count = visits.sum(odd), visits.sum(observed)
    long = count >= np.minimum(LONG_COURSE, LARGE_SHARE * count.sum(axis=1, keepdims=True))
    for feature, subject in np.argwhere(long & (beyond >= np.maximum(FEWEST_BEYOND, SHARE_BEYOND * count))):
        yield feature, visits.samples[subject][visits.samples[subject] >= 0]


def _about_own_level(deviation: Floats, reach: Floats) -> Floats:
    """One subject's course keeps its shape, but for its own odd samples, and moves whole if it is very far out."""
    level, furthest = np.nanmedian(deviation), FURTHEST_LEVEL * reach.mean()
    return np.clip(level, -furthest, furthest) + np.clip(deviation - level, -reach, reach)


def _centre_and_reach(values: Floats) -> tuple[Floats, Floats]:
    """Each (features, 1). The MAD alone is too small for a feature with two groups or many ties."""
    some = _some_samples(values)
    low, median, high = _quantiles(some, 0.05, 0.5, 0.95)
    mad = _quantiles(np.abs(some - median), 0.5)[0]
    return median, REACH * np.maximum(MAD_TO_SD * mad, RANGE_TO_SD * (high - low))


def _widening(size: Floats, observed: Mask, time: Floats) -> Floats:
    """Subjects' lines fan out. One reach for all times would bend the outer lines, and that would pass for noise."""
    along = _Regression(np.array([np.ones_like(time), time, time**2]), observed).fitted(size)
    overall = (along * observed).sum(axis=1, keepdims=True) / observed.sum(axis=1, keepdims=True)
    return np.clip(ratio(along, overall), 1, MOST_WIDENING)


def _by_group(size: Floats, groups: Indices) -> Floats:
    """Held within the others' limits about its own mean, a wider group would seem surer of that mean than it is."""
    own = np.hstack([_quantiles(size[:, groups == group], 0.5)[0] for group in range(groups.max() + 1)])
    return np.fmax(ratio(np.nan_to_num(own), _quantiles(size, 0.5)[0]), 1)[:, groups]


def _some_samples(values: Floats) -> Floats:
    """At most `MOST_SORTED` of each feature's values, at random: every n-th could be the same few subjects'."""
    if values.shape[1] <= MOST_SORTED:
        return values
    order = _shuffled(values.shape[1])
    some = values.take(order[:MOST_SORTED], axis=1)
    for row in np.flatnonzero(np.isnan(some).any(axis=1)):
        seen = values[row, order[~np.isnan(values[row, order])][:MOST_SORTED]]
        some[row, : len(seen)], some[row, len(seen) :] = seen, np.nan
    return some


@lru_cache(maxsize=4)
def _shuffled(count: int) -> Indices:
    return np.random.default_rng(0).permutation(count)


def _quantiles(values: Floats, *shares: float) -> Floats:
    """(shares, features, 1): np.nanquantile, without its loop over the rows."""
    ordered = np.sort(values, axis=1)
    place = np.multiply.outer(shares, (~np.isnan(values)).sum(axis=1) - 1)
    below, above = (ordered[np.arange(len(values)), end(place).astype(int)] for end in (np.floor, np.ceil))
    return (below + (above - below) * (place % 1))[..., None]


class _Regression:
    """Least squares on (p, samples) columns, each feature on its own observed samples."""

    def __init__(self, columns: Floats, observed: Mask) -> None:
        self._columns, self._observed = columns, None if observed.all() else observed
        seen = columns[None] if self._observed is None else columns * observed[:, None]
        gram = seen @ seen.mT
        self._inverse = np.linalg.inv(gram + pin_aliased(gram)[0])

    def fitted(self, values: Floats) -> Floats:
        filled = values if self._observed is None else np.where(self._observed, values, 0)
        return (self._inverse @ (filled @ self._columns.T)[..., None])[..., 0] @ self._columns
