"""Who was sampled when, and sums over each subject's samples."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcent.model.algebra.arrays import Floats, Indices, Mask, distinct_rows, ratio

# Sums over every two samples of a subject are quickest as one matrix product, but grow with the square of their number.
LONG_SERIES = 32


@dataclass(frozen=True, eq=False)
class Visits:
    """The samples in the model's order: every subject's first sample, then every second one, and so on.

    Subjects with more samples come first, so each layer belongs to a leading run of the subjects, and a sum
    over subjects' samples is a few additions of contiguous arrays.

    Attributes:
        subject: (samples,) index of each sample's subject.
        time: (samples,) time, less its mean, over its SD; s in the docs.
    """

    subject: Indices
    time: Floats

    @cached_property
    def layers(self) -> list[slice]:
        starts = [*np.flatnonzero(self.subject == 0), len(self.subject)]
        return [slice(start, end) for start, end in itertools.pairwise(starts)]

    @property
    def subjects(self) -> int:
        return int(self.layers[0].stop)

    @property
    def long_series(self) -> int:
        """How many subjects have more than `LONG_SERIES` samples. They are the first."""
        return sum(int(layer.stop - layer.start) for layer in self.layers[LONG_SERIES : LONG_SERIES + 1])

    @cached_property
    def samples(self) -> Indices:
        """(subjects, most visits): each subject's samples, padded with -1."""
        table = np.full((self.subjects, len(self.layers)), -1)
        for visit, layer in enumerate(self.layers):
            table[: layer.stop - layer.start, visit] = np.arange(layer.start, layer.stop)
        return table

    def sum(self, values: Floats | Mask) -> Floats:
        """(..., samples) to (..., subjects)."""
        total = np.zeros((*values.shape[:-1], self.subjects))
        for run in self._runs_of(values):
            total[..., : run.shape[-1]] += run[..., 0, :] if run.shape[-2] == 1 else run.sum(axis=-2, dtype=float)
        return total

    def spread(self, values: Floats) -> Floats:
        """(..., subjects) to (..., samples)."""
        spread = np.empty((*values.shape[:-1], len(self.subject)), values.dtype)
        for run in self._runs_of(spread):
            run[:] = values[..., None, : run.shape[-1]]
        return spread

    def _runs_of(self, values: np.ndarray) -> Iterator[np.ndarray]:
        """(..., layers, subjects) views, one for each run of layers that have the same subjects."""
        return (values[..., at].reshape(*values.shape[:-1], *shape) for at, shape in self._runs)

    @cached_property
    def _runs(self) -> list[tuple[slice, tuple[int, int]]]:
        runs = [(size, list(run)) for size, run in itertools.groupby(self.layers, lambda at: at.stop - at.start)]
        return [(slice(run[0].start, run[-1].stop), (len(run), size)) for size, run in runs]

    def patterns(self, observed: Mask | None = None) -> tuple[Indices, Indices]:
        """One subject of each pattern of times and of `observed` (features, samples), and each subject's pattern."""
        keys = [self.time]
        if observed is not None and not observed.all():
            keys.append(distinct_rows(np.packbits(observed[~observed.all(axis=1)], axis=0).T)[1].astype(float))
        return distinct_rows(np.hstack([np.append(key, np.inf)[self.samples] for key in keys]))


@dataclass(frozen=True, eq=False)
class LineBasis:
    """Z_i = Q_i R_i for every subject: Q_i is orthonormal, and R_i = [[root_count, shift], [0, root_spread]].

    In this basis a subject's values split into a level, a trend, and a remainder that is pure error. The first
    axis is the feature, of length one where all features were observed alike.

    Attributes:
        level, trend: (features, samples), the columns of Q_i; zero at missing cells.
        count, root_count, shift, root_spread: (features, subjects).
    """

    visits: Visits
    level: Floats
    trend: Floats
    count: Floats
    root_count: Floats
    shift: Floats
    root_spread: Floats

    @classmethod
    def of(cls, visits: Visits, observed: Mask) -> "LineBasis":
        observed = observed[:1] if observed.all() else observed
        count = visits.sum(observed)
        mean = ratio(visits.sum(observed * visits.time), count)
        centred = observed * (visits.time - visits.spread(mean))
        root_count, root_spread = np.sqrt(count), np.sqrt(visits.sum(centred**2))
        level, trend = observed * visits.spread(ratio(1, root_count)), centred * visits.spread(ratio(1, root_spread))
        return cls(visits, level, trend, count, root_count, root_count * mean, root_spread)

    def project(self, values: Floats) -> tuple[Floats, Floats]:
        """Q_i' y_i for (features, ..., samples) values that hold no NaN."""
        inner = (slice(None),) + (None,) * (values.ndim - 2)
        return self.visits.sum(values * self.level[inner]), self.visits.sum(values * self.trend[inner])

    def combine(self, level: Floats, trend: Floats) -> Floats:
        """Q_i h_i, the reverse of `project`."""
        return self.visits.spread(level) * self.level + self.visits.spread(trend) * self.trend

    def strata(self, subjects: Indices) -> "Strata":
        """R_i of the given subjects."""
        return Strata(*(part[:, subjects] for part in (self.root_count, self.shift, self.root_spread)))


@dataclass(frozen=True, eq=False)
class Strata:
    """The entries of R_i, each (features or 1, subjects), and the 2 x 2 algebra that they serve."""

    root_count: Floats
    shift: Floats
    root_spread: Floats

    def covariance(self, own: Floats) -> tuple[Floats, Floats, Floats]:
        """R D R' + error variance, as its three entries, for `own` (..., features, 5) as in `contrasts`.

        A level or trend that a subject lacks gets variance one, which adds nothing to a likelihood.
        """
        aa, ab, bb, error = (own[..., at, None] for at in (0, 1, 3, 4))
        cross = self.root_count * ab + self.shift * bb
        level = self.root_count * (self.root_count * aa + self.shift * ab) + self.shift * cross
        return (
            level + np.where(self.root_count > 0, error, 1),
            self.root_spread * cross,
            self.root_spread**2 * bb + np.where(self.root_spread > 0, error, 1),
        )

    def precision(self, own: Floats) -> tuple[Floats, Floats, Floats]:
        """The inverse of `covariance`, with zeros for what a subject lacks."""
        level, cross, trend = self.covariance(own)
        scale = 1 / (level * trend - cross**2)
        return trend * scale * (self.root_count > 0), -cross * scale, level * scale * (self.root_spread > 0)

    def to_effects(self, level: Floats, trend: Floats) -> tuple[Floats, Floats]:
        """R' h: from level and trend to intercept and slope."""
        return self.root_count * level, self.shift * level + self.root_spread * trend

    def sandwich(self, level: Floats, cross: Floats, trend: Floats) -> tuple[Floats, Floats, Floats]:
        """R' M R for a symmetric M, as its three entries."""
        first, second = self.to_effects(level, cross), self.to_effects(cross, trend)
        return self.root_count * first[0], self.root_count * first[1], self.to_effects(first[1], second[1])[1]
