"""A truth whose subjects leave their lines, as in a passing response or a lag."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dcent.simulate.truth import MixedTruth, Noise


@dataclass(frozen=True, eq=False)
class Departures:
    """A mean and the loadings of a subject's standard normal factors, at some visits and linear between them.

    Attributes:
        times: (T,), at least three.
        mean: (T, K).
        loadings: (T, K, factors).
    """

    times: np.ndarray
    mean: np.ndarray
    loadings: np.ndarray

    @property
    def factors(self) -> int:
        return self.loadings.shape[2]

    def given(self, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
        """(N, T, K) of subjects with these (N, factors), each seen at their row of `times`."""
        return self.weights(times) @ (self.mean + np.einsum("tkf,nf->ntk", self.loadings, factors))

    def weights(self, times: ArrayLike) -> np.ndarray:
        """(..., T) the share of each visit in each of the times."""
        at = np.asarray(times, dtype=float)
        return np.stack([np.interp(at, self.times, visit) for visit in np.eye(len(self.times))], axis=-1)

    def covariance(self, weights: np.ndarray) -> np.ndarray:
        """Of the (rows, T) weighted sums over the visits: all rows of feature 1, then of feature 2, ..."""
        root = np.einsum("rt,tkf->krf", weights, self.loadings).reshape(-1, self.factors)
        return root @ root.T


@dataclass(frozen=True, eq=False, kw_only=True)
class DepartingTruth(MixedTruth):
    """The mixed-effects model plus departures.

    Its D and E, and so its networks, are those that a fit to the departures' visits tends to: the model takes what
    departs from a subject's line for error.
    """

    departures: Departures

    def after(self, other: MixedTruth) -> DepartingTruth:
        """With the independent features of `other`, which has the same origin, before its own."""
        own, before = self.departures, [(0, 0), (len(other.fixed_effects), 0)]
        return replace(
            self,
            fixed_effects=np.vstack([other.fixed_effects, self.fixed_effects]),
            effects_root=sparse.block_diag([other.effects_root, self.effects_root], format="csr"),
            error_root=sparse.block_diag([other.error_root, self.error_root], format="csr"),
            departures=Departures(own.times, np.pad(own.mean, before), np.pad(own.loadings, [*before, (0, 0)])),
        )

    def random_effects_cov(self, origin: float | None = None) -> np.ndarray:
        to_line = np.linalg.pinv(self._line(self.origin if origin is None else origin))
        as_error = np.kron(self._about_lines(), to_line @ to_line.T)
        return super().random_effects_cov(origin) + self.departures.covariance(to_line) - as_error

    def error_cov(self) -> np.ndarray:
        return super().error_cov() + self._about_lines()

    def covariance(self, times: ArrayLike) -> np.ndarray:
        return super().covariance(times) + self.departures.covariance(self.departures.weights(times))

    def draw(self, times: np.ndarray, noise: Noise) -> np.ndarray:
        lines = super().draw(times, noise)
        return lines + self.departures.given(times, noise((len(times), self.departures.factors)))

    def _line(self, origin: float) -> np.ndarray:
        return np.vander(self.departures.times - origin, 2, increasing=True)

    def _about_lines(self) -> np.ndarray:
        """(K, K) the departures' covariance in what a line leaves of them."""
        remainders = np.linalg.svd(self._line(self.origin))[0].T[2:]
        return np.mean([self.departures.covariance(row[None]) for row in remainders], axis=0)
