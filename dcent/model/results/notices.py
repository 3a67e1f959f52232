"""What a user should know about a fit, in sentences."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betaincc, ndtri

from dcent.errors import listing
from dcent.model.adjusted.significance import Discoveries
from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.algebra.contrasts import SLOPE, VISIT, View
from dcent.model.algebra.information import variance_of
from dcent.model.common.convergence import Convergence
from dcent.model.common.fixed_effects import curve_basis
from dcent.model.common.nominal import nominal_visits
from dcent.model.common.visits import LineBasis
from dcent.model.results.fitted import Fitted
from dcent.model.settings import Settings
from dcent.study.study import Study

FEW_SUBJECTS = 20
FEW_THIRD_SAMPLES = 15
MOST_EXAMINED = 300  # features, evenly spaced, on which the model's assumptions are checked
BENDS = "The mean over time is clearly not a line"


def notices(
    fitted: Fitted,
    study: Study,
    values: Floats,
    left_out: dict[str, list[str]],
    settings: Settings,
    convergence: Convergence,
) -> tuple[str, ...]:
    return (
        *_of_convergence(convergence),
        *_of_assumptions(fitted, values, settings),
        *_of_design(fitted, settings),
        *_of_power(fitted),
        *_of_guard(fitted),
        *_of_omissions(fitted, study, left_out),
    )


def _of_convergence(convergence: Convergence) -> Iterator[str]:
    if not convergence.converged:
        yield (
            f"The fit had not settled after {convergence.iterations} iterations, so its edges may still move. "
            "Raise the iteration limit, or choose the visit-adjusted algorithm."
        )
    if convergence.unconverged_features:
        yield (
            f"The mixed model of {listing(convergence.unconverged_features)} did not converge. "
            "Treat the edges of these features with caution."
        )


def _of_omissions(fitted: Fitted, study: Study, left_out: dict[str, list[str]]) -> Iterator[str]:
    for why, names in left_out.items():
        yield f"Left out of the fit as {why}: {listing(names, 20)}."
    if dropped := len(study.table) - len(fitted.design.rows):
        lacking = [name for name in study.covariates if study.table[name].isna().any()]
        yield f"{dropped:,} of {len(study.table):,} samples lack a value for {listing(lacking)}, and were left out."


def _of_design(fitted: Fitted, settings: Settings) -> Iterator[str]:
    design = fitted.design
    if design.most_visits == 1:
        yield (
            "Every subject has one sample, so there are no slopes. The intercept network is the cross-sectional "
            "network: the correlation of the measurements."
        )
        return
    if design.most_visits == 2:
        yield (
            "No subject has more than two samples, so change cannot be separated from sample noise. The error is taken "
            "as zero: the slope network is the correlation of the changes, and noise that features share within a "
            "sample shows in it too."
        )
    elif (third := len(design.rows) - design.visits.layers[1].stop) < FEW_THIRD_SAMPLES:
        yield (
            f"Only {third} of the samples are a subject's third or later, and only those separate change from sample "
            "noise. Expect wide intervals and few edges. To correlate the changes themselves, keep two visits."
        )
    if settings.algorithm == "dcent1" and (nominal := nominal_visits(design.visits)).binned:
        times = ", ".join(
            f"{time:.4g}" for time in np.bincount(nominal.visit, design.times) / np.bincount(nominal.visit)
        )
        yield (
            f"DCENt 1 needs visits common to all subjects, so the times were binned into {len(nominal.time)} nominal "
            f"visits (around {times}), and samples in one bin were averaged. The other algorithms use the true times."
        )
    if not design.times.min() <= design.origin <= design.times.max():
        also = "" if fitted.has_tests else " With this algorithm it also makes the network over time less accurate."
        yield (
            f"The origin, {design.origin:g}, lies outside the sampled times ({design.times.min():g} to "
            f"{design.times.max():g}), so the intercept network is an extrapolation.{also}"
        )
    if fitted.has_tests and (count := fitted.tests.survey.unidentified):
        yield (
            f"For {count:,} of the pairs, the two features were measured together too rarely to separate level, change "
            "and sample noise. What cannot be separated gives no edge, and has p = 1."
        )


def _of_power(fitted: Fitted) -> Iterator[str]:
    first, subjects = fitted.estimate.first, fitted.design.visits.subjects
    if subjects < FEW_SUBJECTS:
        yield (
            f"With {subjects} subjects the power is low: only very strong links can be found, and chance alone gives "
            "large correlations. A missing edge is no evidence that two features are unrelated."
        )
    if fitted.design.most_visits > 1 and (varies := first.varies(SLOPE)).sum() >= 2:
        error = np.sqrt(variance_of(SLOPE.contrast, first.own_cov[varies].T) / 2) / first.own[varies, 3]
        # The z at which one edge for each feature would pass a false discovery rate of 5%.
        needed = -ndtri(0.05 / max(len(varies) - 1, 2)) * np.median(error)
        if needed > 0.8:
            yield (
                "Too few subjects or visits to expect slope edges in number: for a typical pair, even |ρ| = 0.8 would "
                "not stand out from chance. Modules need fewer subjects than single edges do. More subjects, longer "
                "follow-up or a shorter list of features would help."
            )


def _of_guard(fitted: Fitted) -> Iterator[str]:
    design, estimate = fitted.design, fitted.estimate
    findings = [(View("intercept", estimate.origin), "differences in level between subjects", "intercept")]
    if design.most_visits > 1:
        findings.append((SLOPE, "differences in slope between subjects", "slope"))
    if "visit" in fitted.kinds:
        findings.append((VISIT, "fluctuation from sample to sample", "visit"))
    for view, what, kind in findings:
        if len(names := fitted.names[~estimate.first.varies(view)]):
            yield (
                f"In {len(names):,} of {len(fitted.names):,} features the {what} cannot be told from zero, so they get "
                f"no {kind} edges: {listing(names)}."
            )


def _of_assumptions(fitted: Fitted, values: Floats, settings: Settings) -> Iterator[str]:
    """Both checks use what is left about each subject's own line, which the model takes for independent noise."""
    design = fitted.design
    if not design.has_error:
        return
    examined = np.unique(np.linspace(0, len(values) - 1, MOST_EXAMINED).round().astype(int))
    residuals = values[examined] - fitted.estimate.first.coefficients[examined] @ design.fixed.matrix
    remainders, spare = _remainders(residuals, fitted)
    remainders *= ratio(1, np.linalg.norm(remainders, axis=1))[:, None]
    remainders[fitted.estimate.first.own[examined, 4] < 1e-6] = 0  # rounding error, not noise

    if not fitted.has_tests:
        rho = (remainders @ remainders.T)[np.triu_indices(len(examined), 1)]
        z = np.abs(rho) * np.sqrt(np.median(spare))
        if (share := np.mean(z >= Discoveries.of(z, len(z)).critical(0.01))) >= 0.01:
            yield (
                f"Features move together within single samples ({share:.0%} of the pairs checked; median |correlation| "
                f"{np.median(np.abs(rho)):.2f}). DCENt 1 and 2 mistake that shared sample noise for correlated slopes, "
                "and report false edges. Choose the visit-adjusted algorithm, or run the negative control."
            )
    if settings.trend == "line" and len(curves := curve_basis(design.visits.time)):
        _, sizes, bends = np.linalg.svd(_remainders(curves, fitted)[0], full_matrices=False)
        bends = bends[sizes > 1e-6]
        explained, rest = np.minimum(((remainders @ bends.T) ** 2).sum(axis=1), 1), np.maximum(spare - len(bends), 1)
        clear = (betaincc(len(bends) / 2, rest / 2, explained) < 1e-3) & (spare > len(bends))
        clear &= explained > 0.05 + len(bends) / np.maximum(spare, 1)
        if clear.mean() >= 0.1:
            names = fitted.names[examined[np.argsort(-explained * clear)[: clear.sum()]]]
            yield (
                f"{BENDS} in {clear.mean():.0%} of the features checked, most of all "
                f"{listing(names, 4)}. The bend counts as noise, which can hide slope edges and add visit edges. Set "
                "the mean trend to a curve, or keep a shorter range of time."
            )


def _remainders(rows: Floats, fitted: Fitted) -> tuple[Floats, Floats]:
    basis, filled = LineBasis.of(fitted.design.visits, ~np.isnan(rows)), np.nan_to_num(rows)
    return filled - basis.combine(*basis.project(filled)), np.maximum(basis.count - 2, 0).sum(axis=1)
