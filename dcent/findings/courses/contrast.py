"""Regression within subjects, with errors that are robust by subject: the test of a contrast of courses."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtrit

from dcent.model.algebra.arrays import Floats, Mask, ratio
from dcent.model.common.visits import Visits

LEAST_KEPT = 0.05  # of a subject's variance that their residuals are taken to show
TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Contrast:
    """Some columns' effect on features, given each subject's own level and the other columns.

    For a mean course the tested columns are functions of time. For a difference between groups' courses they are those
    functions times the group, and the functions themselves are among the others. The first axis is the feature, of
    length one where all were observed alike. Values must be standardised.

    Attributes:
        tested, others: (features, columns, samples) orthonormal together, with zero rows for what is aliased.
        to_coefficients: (features, columns, columns) from effects along `tested` to those of the given columns.
    """

    visits: Visits
    observed: Mask
    tested: Floats
    others: Floats
    to_coefficients: Floats

    @classmethod
    def of(cls, visits: Visits, observed: Mask, tested: Floats, others: Floats) -> "Contrast":
        """`observed` is (features, samples), and the columns are (columns, samples), of a size near one."""
        observed = observed[:1] if observed.all() else observed
        others, _ = orthonormal(within(visits, others[None], observed[:, None]))
        tested = within(visits, tested[None], observed[:, None])
        tested, to_coefficients = orthonormal(tested - tested @ others.mT @ others)
        return cls(visits, observed, tested, others, to_coefficients)

    def p_values(self, values: Floats) -> Floats:
        """(features,) the larger p of an ANOVA-type statistic with a sandwich covariance, and of the plain F test.

        Where everybody has every visit, the first is the repeated-measures ANOVA with Greenhouse and Geisser's
        correction. The second guards against a sandwich that is small by chance. NaN where nothing can be tested.
        """
        effects, residuals = self._regress(values)
        own, kept = (part.sum(axis=1) for part in self._shares(self.tested))
        scores = self.visits.sum(self.tested * residuals[:, None]) * np.sqrt(_inflation(own, kept))[:, None]
        sandwich = scores @ scores.mT
        explained, trace = np.square(effects).sum(axis=1), np.trace(sandwich, axis1=1, axis2=2)
        rank, subjects = own.sum(axis=1).round(), _freedom(own, kept)
        spare = np.maximum(self.visits.sum(self.observed) - 1, 0).sum(axis=1) - rank
        spare -= np.square(self.others).sum(axis=(1, 2)).round()
        directions = np.maximum(ratio(trace**2, np.square(sandwich).sum(axis=(1, 2))), 1)
        noise = ratio(np.square(residuals).sum(axis=1), spare)
        robust = fdtrc(directions, directions * subjects, explained / np.maximum(trace, TINY**2))
        plain = fdtrc(np.maximum(rank, 1), np.maximum(spare, 1), explained / np.maximum(rank * noise, TINY**2))
        p = np.where(explained > TINY**2, np.maximum(robust, plain), 1.0)
        return np.where((rank > 0) & (spare > 0), p, np.nan)

    def estimates(self, values: Floats, combinations: Floats) -> tuple[Floats, Floats]:
        """For (features or 1, rows, columns) combinations of the coefficients: each, and half its 95% interval.

        Both are (features, rows), and NaN where the samples do not determine the combination.
        """
        effects, residuals = self._regress(values)
        along = combinations @ self.to_coefficients
        weights = along @ self.tested
        own, kept = self._shares(weights)
        scores = along @ self.visits.sum(self.tested * residuals[:, None])
        reach = stdtrit(_freedom(own, kept), 0.975) * np.sqrt((scores**2 * _inflation(own, kept)).sum(axis=2))
        known, _ = orthonormal(self.to_coefficients.mT * ratio(1, _lengths(self.to_coefficients.mT)))
        unknown = np.abs(combinations - combinations @ known.mT @ known).max(axis=2) > 1e-6
        return np.where(unknown, np.nan, (along @ effects[..., None])[..., 0]), np.where(unknown, np.nan, reach)

    def adjusted(self, values: Floats) -> Floats:
        """The values about each subject's mean, less the effect of the other columns alone; zero at gaps."""
        return _less(within(self.visits, values, self.observed), self.others)[1]

    def _regress(self, values: Floats) -> tuple[Floats, Floats]:
        return _less(self.adjusted(values), self.tested)

    def _shares(self, weights: Floats) -> tuple[Floats, Floats]:
        """Each subject's part in the variance of (features, rows, samples) weighted sums, under independent noise.

        Then how much of that is left in their residuals, which the fit has drawn towards zero.
        """
        columns, own = np.concatenate([self.tested, self.others], axis=1), self.visits.sum(weights**2)
        lost = [np.square(self.visits.sum(row[:, None] * columns)).sum(axis=1) for row in weights.swapaxes(0, 1)]
        return own, own - np.stack(lost, axis=1)


def within(visits: Visits, values: Floats, observed: Mask) -> Floats:
    """(..., samples) values about each subject's mean of the observed ones, and zero at the others."""
    filled = np.where(observed, values, 0)
    return (filled - visits.spread(ratio(visits.sum(filled), visits.sum(observed)))) * observed


def orthonormal(columns: Floats) -> tuple[Floats, Floats]:
    """A basis of (..., columns, samples), with zero rows to spare, and the T for which it is T' columns."""
    sizes, directions = np.linalg.eigh(columns @ columns.mT)
    real = sizes > TINY * np.maximum(sizes.max(axis=-1, initial=0, keepdims=True), 1)
    transform = directions * ratio(1, np.sqrt(sizes * real))[..., None, :]
    return transform.mT @ columns, transform


def _lengths(rows: Floats) -> Floats:
    return np.linalg.norm(rows, axis=-1, keepdims=True)


def _less(values: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """The values' coordinates in the basis, and what it leaves of them."""
    along = basis @ values[..., None]
    return along[..., 0], values - (along.mT @ basis)[:, 0]


def _inflation(own: Floats, kept: Floats) -> Floats:
    return ratio(own, np.maximum(kept, LEAST_KEPT * own))


def _freedom(own: Floats, kept: Floats) -> Floats:
    """Satterthwaite's count of the subjects, less what the fit spends: n - 1 where all n weigh alike."""
    return np.maximum(ratio(own.sum(axis=-1) * kept.sum(axis=-1), np.square(own).sum(axis=-1)), 1)
