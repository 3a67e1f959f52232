"""What the fixed effects leave of some features, on a scale where a subject's samples are about independent."""

from dataclasses import dataclass

import numpy as np

from dcent.model.algebra.arrays import Floats, orthonormal_rows, ratio, spans
from dcent.model.common.design import BATCH_CELLS
from dcent.model.common.reml import pin_aliased
from dcent.model.common.visits import LineBasis, Visits

_ALIASED = 1e-4  # the share of a column's length under which the others are taken to hold all of it


@dataclass(frozen=True, eq=False)
class Residuals:
    """One working covariance serves all features. The tests built on it hold whether or not it is theirs.

    Attributes:
        basis: the subjects' lines, for a feature without gaps.
        scales: the working SD of the remainder, and (1, subjects) those of the levels and of the trends.
        span: (p, samples) an orthonormal basis of the whitened fixed effects.
        plain: (features, samples) least-squares residuals. A gap holds its subject's mean one.
        white: the same, whitened, less their part in `span`.
    """

    basis: LineBasis
    scales: tuple[float, Floats, Floats]
    span: Floats
    plain: Floats
    white: Floats

    @classmethod
    def of(cls, values: Floats, fixed: Floats, visits: Visits) -> "Residuals":
        basis = LineBasis.of(visits, np.ones((1, values.shape[1]), dtype=bool))
        plain = _filled_residuals(values, _orthonormal(fixed, fixed), visits)
        scales = _working_scales(plain, basis)
        white_fixed, white = _whitened(fixed, basis, scales), _whitened(plain, basis, scales)
        span = _orthonormal(white_fixed, white_fixed)
        return cls(basis, scales, span, plain, white - white @ span.T @ span)

    def new_directions(self, columns: Floats, given: Floats | None = None) -> Floats:
        """An orthonormal basis of what these columns add to the fixed effects, and to the `given` directions."""
        white, span = _whitened(columns, self.basis, self.scales), self.span
        span = span if given is None else np.vstack([span, given])
        return _orthonormal(white - white @ span.T @ span, white)


def _orthonormal(rows: Floats, before: Floats) -> Floats:
    """`before` gives the lengths against which what is left counts as nothing."""
    return orthonormal_rows(ratio(rows, np.linalg.norm(before, axis=1, keepdims=True)), _ALIASED**2)


def _filled_residuals(values: Floats, span: Floats, visits: Visits) -> Floats:
    observed, filled = ~np.isnan(values), np.nan_to_num(values)
    coefficients, gappy = filled @ span.T, np.flatnonzero(~observed.all(axis=1))
    for batch in spans(len(gappy), BATCH_CELLS // span.size):
        gram = (span * observed[gappy[batch], None]) @ span.T
        solved = np.linalg.solve(gram + pin_aliased(gram)[0], coefficients[gappy[batch], :, None])
        coefficients[gappy[batch]] = solved[..., 0]
    residuals = (filled - coefficients @ span) * observed
    if len(gappy):
        residuals += ~observed * visits.spread(ratio(visits.sum(residuals), visits.sum(observed)))
    return residuals


def _working_scales(residuals: Floats, basis: LineBasis) -> tuple[float, Floats, Floats]:
    """By the method of moments, pooled over the features."""
    levels, trends = (np.square(part).mean(axis=0).sum() for part in basis.project(residuals))
    spare, followed = np.maximum(basis.count - 2, 0).sum(), np.count_nonzero(basis.root_spread)
    remainder = np.square(residuals).mean(axis=0).sum() - levels - trends
    error = max(remainder / spare if spare else trends / followed if followed else 1.0, 1e-8)
    of_level = max(levels - basis.visits.subjects * error, 0) / basis.count.sum()
    of_slope = ratio(max(trends - followed * error, 0), np.square(basis.root_spread).sum())
    return np.sqrt(error), np.sqrt(error + basis.count * of_level), np.sqrt(error + basis.root_spread**2 * of_slope)


def _whitened(rows: Floats, basis: LineBasis, scales: tuple[float, Floats, Floats]) -> Floats:
    (level, trend), (error, of_level, of_trend) = basis.project(rows), scales
    return rows / error + basis.combine(level * (1 / of_level - 1 / error), trend * (1 / of_trend - 1 / error))
