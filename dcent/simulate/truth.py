"""The parameters that a simulated study is drawn from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dcent.errors import InputError
from dcent.kinds import LEVEL, SLOPE, VISIT
from dcent.simulate.covariance import square_root, to_correlation

Noise = Callable[[tuple[int, int]], np.ndarray]
"""Gives independent draws with mean 0 and variance 1, in the shape asked for."""


@dataclass(frozen=True, eq=False)
class MixedTruth:
    """The mixed-effects model y = α + a + (β + b)(t − origin) + ε, for K features.

    Covariances are kept as sparse square roots, so that drawing needs no dense matrix.
    The methods that return matrices are dense: avoid them above a few thousand features.

    Attributes:
        fixed_effects: (K, 2), α and β.
        effects_root: (2K, any), F with F F' = D at `origin`, ordered a1, b1, a2, b2, ...
        error_root: (K, any), the same for the errors within one sample.
        origin: the time at which the intercepts hold.
    """

    fixed_effects: np.ndarray
    effects_root: sparse.csr_array
    error_root: sparse.csr_array
    origin: float = 0.0

    @classmethod
    def from_matrices(cls, random_effects_cov: ArrayLike, error_cov: ArrayLike, origin: float = 0.0) -> MixedTruth:
        """Mean zero, with this D (2K x 2K) and these errors (a K x K covariance, or K variances)."""
        errors = np.asarray(error_cov, dtype=float)
        error_root = square_root(np.diag(errors) if errors.ndim == 1 else errors, "The error covariance")
        effects_root = square_root(random_effects_cov, "The covariance of the random effects")
        features = error_root.shape[0]
        if effects_root.shape[0] != 2 * features:
            raise InputError(
                f"The errors describe {features} features, so the covariance of the random effects needs "
                f"{2 * features} rows (an intercept and a slope for each), not {effects_root.shape[0]}."
            )
        return cls(np.zeros((features, 2)), effects_root, error_root, origin)

    def with_shared_noise(self, share: float) -> MixedTruth:
        """The same error variances, of which this share is now common to all features of a sample."""
        common = np.sqrt(share * self.error_root.power(2).sum(axis=1))
        parts = [np.sqrt(1 - share) * self.error_root, sparse.csr_array(common[:, None])]
        return replace(self, error_root=sparse.hstack(parts, format="csr"))

    def random_effects_cov(self, origin: float | None = None) -> np.ndarray:
        """D (2K x 2K), with the intercepts at `origin` (by default the truth's own)."""
        shift = 0.0 if origin is None else origin - self.origin
        return self._covariance_of(np.array([[1.0, shift], [0.0, 1.0]]))

    def error_cov(self) -> np.ndarray:
        """E (K x K), the covariance of the errors within one sample."""
        return (self.error_root @ self.error_root.T).toarray()

    def correlation(self, kind: str, origin: float | None = None) -> np.ndarray:
        """The true "slope", "intercept" (at `origin`) or "visit" network (K x K)."""
        if kind == VISIT.key:
            return to_correlation(self.error_cov())
        if kind not in (LEVEL.key, SLOPE.key):
            raise InputError(f'There is no network "{kind}". Choose slope, intercept or visit.')
        effect = int(kind == SLOPE.key)
        return to_correlation(self.random_effects_cov(origin)[effect::2, effect::2])

    def marginal(self, t: float) -> np.ndarray:
        """The correlation of the measurements at time t (K x K)."""
        return to_correlation(self.covariance([t]))

    def covariance(self, times: ArrayLike) -> np.ndarray:
        """V (KT x KT) of one subject seen at these times: all times of feature 1, then of feature 2, ..."""
        elapsed = np.asarray(times, dtype=float) - self.origin
        design = np.column_stack([np.ones_like(elapsed), elapsed])
        return self._covariance_of(design) + np.kron(
            (self.error_root @ self.error_root.T).toarray(), np.eye(len(elapsed))
        )

    def draw(self, times: np.ndarray, noise: Noise) -> np.ndarray:
        """Measurements (N, T, K) of N new subjects, each seen at their row of `times` (N, T)."""
        subjects, visits = times.shape
        lines = self.fixed_effects + _correlated(self.effects_root, subjects, noise).reshape(subjects, -1, 2)
        values = np.empty((subjects, visits, len(self.fixed_effects)))
        for visit, elapsed in enumerate((times - self.origin).T):
            errors = _correlated(self.error_root, subjects, noise)
            values[:, visit] = lines[..., 0] + elapsed[:, None] * lines[..., 1] + errors
        return values

    def _covariance_of(self, design: np.ndarray) -> np.ndarray:
        root = sparse.kron(sparse.eye_array(len(self.fixed_effects)), design, format="csr") @ self.effects_root
        return (root @ root.T).toarray()


@dataclass(frozen=True, eq=False)
class GeneralTruth:
    """A covariance over features and visits that need not come from a mixed-effects model, so it has no D.

    Attributes:
        times: (T,), the visits that it describes.
        mean: (K, T).
        root: (KT, KT), F with F F' = V.
    """

    times: np.ndarray
    mean: np.ndarray
    root: sparse.csr_array

    def covariance(self, times: ArrayLike) -> np.ndarray:
        """V (KT x KT) of one subject: all times of feature 1, then of feature 2, ..."""
        self._require_own(np.asarray(times))
        return (self.root @ self.root.T).toarray()

    def draw(self, times: np.ndarray, noise: Noise) -> np.ndarray:
        """Measurements (N, T, K) of N new subjects; every row of `times` (N, T) holds the truth's own times."""
        self._require_own(times)
        deviations = _correlated(self.root, len(times), noise).reshape(len(times), *self.mean.shape)
        return (self.mean + deviations).transpose(0, 2, 1)

    def _require_own(self, times: np.ndarray) -> None:
        if times.shape[-1:] != self.times.shape or (times != self.times).any():
            raise InputError(
                "This structure describes only the times that it was drawn for. Use those times, without jitter, "
                "or choose a mixed-effects structure."
            )


Truth = MixedTruth | GeneralTruth


def _correlated(root: sparse.csr_array, count: int, noise: Noise) -> np.ndarray:
    return (root @ noise((root.shape[1], count))).T
