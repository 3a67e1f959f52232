"""What a user should know about a fit, and how much it matters."""

import math
from collections.abc import Container, Iterator

import numpy as np

from dcent import kinds
from dcent.errors import agree, listing
from dcent.model.adjusted.significance import Discoveries
from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.algebra.contrasts import SLOPE
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.convergence import Convergence
from dcent.model.common.design import in_window
from dcent.model.common.first_step import GUARD
from dcent.model.common.nominal import nominal_visits
from dcent.model.common.visits import LineBasis
from dcent.model.results.fitted import Fitted
from dcent.model.results.power import critical_z, typical_power
from dcent.model.settings import Settings
from dcent.notices import Notice, Remedy, Weight
from dcent.study.study import Study

FEW_SUBJECTS = 20
FEW_THIRD_SAMPLES = 15
STRONG = 0.8
MOST_EXAMINED = 300  # features, evenly spaced, on which the model's assumptions are checked
_NETWORKS = ("edges", "modules")
_TO_ADJUSTED = Remedy("Refit with the visit-adjusted algorithm", "All else stays.", {"algorithm": "adjusted"})


def notices(
    fitted: Fitted,
    study: Study,
    values: Floats,
    left_out: dict[str, list[str]],
    settings: Settings,
    convergence: Convergence,
) -> tuple[Notice, ...]:
    too_small = _least_subjects(fitted)
    return (
        *_of_convergence(convergence, study),
        *_of_shared_noise(fitted, values),
        *_of_design(fitted, settings),
        *(() if len(too_small) == len(fitted.kinds) else _of_power(fitted)),
        *_of_size(fitted, too_small),
        *_of_guard(fitted, study, too_small),
        *_of_omissions(fitted, study, left_out, settings),
    )


def _of_convergence(convergence: Convergence, study: Study) -> Iterator[Notice]:
    if not convergence.converged:
        yield Notice(
            f"The fit had not settled after {convergence.iterations} iterations, so its edges may still move. "
            "Raise the iteration limit, or choose the visit-adjusted algorithm.",
            "unsettled",
            Weight.WARNING,
            findings=_NETWORKS,
            remedy=_TO_ADJUSTED,
        )
    if convergence.unconverged_features:
        yield Notice(
            f"The mixed model of {listing(map(study.labels.get, convergence.unconverged_features))} did not converge. "
            "Treat the edges of these features with caution.",
            "unsettled-features",
            Weight.CAUTION,
            findings=_NETWORKS,
        )


def _of_omissions(fitted: Fitted, study: Study, left_out: dict[str, list[str]], settings: Settings) -> Iterator[Notice]:
    for why, names in left_out.items():
        yield Notice(f"Left out of the fit as {why}: {listing(map(study.labels.get, names), 20)}.", "features-left-out")
    inside = int(in_window(study, settings).sum())
    if settings.window:
        yield Notice(
            f"Only the {inside:,} of {len(study.table):,} samples from {study.time_label} {settings.window[0]:g} to "
            f"{settings.window[1]:g} were fitted.",
            "window",
            Weight.CAUTION,
            remedy=Remedy("Fit all times", "All else stays.", {"window": None}),
        )
    if dropped := inside - len(fitted.design.rows):
        lacking = [name for name in study.covariates if study.table[name].isna().any()]
        lack, were = agree(dropped, "lacks"), agree(dropped, "was")
        text = f"{dropped:,} of {inside:,} samples {lack} a value for {listing(lacking)}, and {were} left out."
        yield Notice(text, "samples-left-out", Weight.CAUTION)


def _of_design(fitted: Fitted, settings: Settings) -> Iterator[Notice]:
    design = fitted.design
    if design.most_visits == 1:
        yield Notice(
            "Every subject has one sample, so there are no slopes. The level network is the cross-sectional "
            "network: the correlation of the measurements.",
            "one-visit",
        )
        return
    if design.most_visits == 2:
        yield Notice(
            "No subject has more than two samples, so change cannot be separated from sample noise. The error is taken "
            "as zero: the slope network is the correlation of the changes, and noise that features share within a "
            "sample shows in it too.",
            "two-visits",
            Weight.WARNING,
            findings=_NETWORKS,
            kinds=[kinds.SLOPE.key],
        )
    elif (third := len(design.rows) - design.visits.layers[1].stop) < FEW_THIRD_SAMPLES:
        yield Notice(
            f"Only {third} of the samples are a subject's third or later, and only those separate change from sample "
            "noise. Expect wide intervals and few edges. To correlate the changes themselves, keep two visits.",
            "few-third-samples",
            Weight.CAUTION,
            kinds=[kinds.SLOPE.key, kinds.VISIT.key],
        )
    if settings.algorithm == "dcent1" and (nominal := nominal_visits(design.visits)).binned:
        times = ", ".join(
            f"{time:.4g}" for time in np.bincount(nominal.visit, design.times) / np.bincount(nominal.visit)
        )
        yield Notice(
            f"DCENt 1 needs visits common to all subjects, so the times were binned into {len(nominal.time)} nominal "
            f"visits (around {times}), and samples in one bin were averaged. The other algorithms use the true times.",
            "binned-times",
        )
    if not design.times.min() <= design.origin <= design.times.max():
        also = "" if fitted.has_tests else " With this algorithm it also makes the network over time less accurate."
        yield Notice(
            f"The origin, {design.origin:g}, lies outside the sampled times ({design.times.min():g} to "
            f"{design.times.max():g}), so the level network is an extrapolation.{also}",
            "outlying-origin",
            Weight.WARNING,
            findings=_NETWORKS,
            kinds=[kinds.LEVEL.key],
            remedy=Remedy("Refit at the mean time", settings={"origin": None}),
        )
    if fitted.has_tests and (count := fitted.tests.survey.unidentified):
        yield Notice(
            f"For {count:,} of the pairs, the two features were measured together too rarely to separate level, change "
            "and sample noise. What cannot be separated gives no edge, and has p = 1.",
            "unidentified-pairs",
            findings=["edges"],
        )


def _of_power(fitted: Fitted) -> Iterator[Notice]:
    if (subjects := fitted.design.visits.subjects) < FEW_SUBJECTS:
        yield Notice(
            f"With {subjects} subjects the power is low: only very strong links can be found, and chance alone gives "
            "large correlations. A missing edge is no evidence that two features are unrelated.",
            "few-subjects",
            Weight.CAUTION,
        )
    if fitted.design.most_visits > 1 and _lacks_slope_edges(fitted):
        yield Notice(
            f"Too few subjects or visits to expect slope edges in number: a typical pair with |ρ| = {STRONG} would "
            "usually be missed. Modules need fewer subjects than single edges do. More subjects, longer follow-up or a "
            "shorter list of features would help.",
            "low-power",
            Weight.CAUTION,
            findings=["edges"],
            kinds=[kinds.SLOPE.key],
        )


def _lacks_slope_edges(fitted: Fitted) -> bool:
    """Where many pairs are linked, the false discovery rate lets more through than the typical pair foretells."""
    if fitted.estimate.first.varies(SLOPE).sum() < 2:
        return False
    if typical_power(fitted, SLOPE, STRONG, np.array([fitted.design.visits.subjects]))[0] >= 0.5:
        return False
    one_each = critical_z(len(fitted.features))
    return not fitted.has_tests or fitted.discoveries(SLOPE).critical(USUAL_RATE) > one_each


def _least_subjects(fitted: Fitted) -> dict[str, int]:
    """The networks with too few subjects to pass the guard, and how many subjects each needs with enough samples.

    A variance with d degrees of freedom is at most √(d / 2) of its standard errors.
    """
    first, samples = fitted.estimate.first, np.bincount(fitted.design.visits.subject)
    least = {}
    for kind in map(kinds.KINDS.__getitem__, fitted.kinds):
        # A subject's first sample tells their level, the second their slope, and each further one the error.
        each = np.ones_like(samples) if kind.per_subject else samples - 2
        each = each[samples >= kind.least_samples]
        lacking = 2 * GUARD**2 - each.sum() * first.retained[:, kind.least_samples - 1].max()
        if lacking > 0 and not first.varies(fitted.view(kind.key)).any():
            least[kind.key] = len(each) + math.ceil(lacking / each.max())
    return least


def _of_size(fitted: Fitted, least: dict[str, int]) -> Iterator[Notice]:
    if not least:
        return
    samples, needs = np.bincount(fitted.design.visits.subject), dict[str, str]()
    for key, count in least.items():
        wanted = kinds.KINDS[key].least_samples
        short = f" with {wanted} or more samples (it has {(samples >= wanted).sum()})" * int(samples.min() < wanted)
        needs[kinds.KINDS[key].name] = f"{count} subjects{short}"
    names = " or ".join(filter(None, [", ".join(list(needs)[:-1]), list(needs)[-1]]))
    each = [f"{need} for {name} edges" for name, need in needs.items()] if len({*needs.values()}) > 1 else []
    yield Notice(
        f"With {len(samples)} subjects, the study is too small for a {names} network: with so few, no "
        f"feature's variance there can be told from zero. With these visits and covariates it takes at least "
        f"{', '.join(each) or next(iter(needs.values()))}, and many more to find any but the strongest links.",
        "too-few-subjects",
        Weight.CAUTION,
        findings=_NETWORKS,
        kinds=least,
    )


def _of_guard(fitted: Fitted, study: Study, too_small: Container[str]) -> Iterator[Notice]:
    for kind in (kinds.KINDS[key] for key in fitted.kinds if key not in too_small):
        if len(names := fitted.names[~fitted.estimate.first.varies(fitted.view(kind.key))]):
            yield Notice(
                f"In {len(names):,} of {len(fitted.names):,} features the {kind.variation} cannot be told from zero, "
                f"so they get no {kind.name} edges: {listing(map(study.labels.get, names))}.",
                "guard",
                findings=_NETWORKS,
                kinds=[kind.key],
            )


def _of_shared_noise(fitted: Fitted, values: Floats) -> Iterator[Notice]:
    """From what is left about each subject's own line, which DCENt 1 and 2 take for independent noise."""
    design = fitted.design
    if fitted.has_tests or not design.has_error:
        return
    examined = np.unique(np.linspace(0, len(values) - 1, MOST_EXAMINED).round().astype(int))
    residuals = values[examined] - fitted.estimate.first.coefficients[examined] @ design.fixed.matrix
    basis, filled = LineBasis.of(design.visits, ~np.isnan(residuals)), np.nan_to_num(residuals)
    remainders, spare = filled - basis.combine(*basis.project(filled)), np.maximum(basis.count - 2, 0).sum(axis=1)
    remainders *= ratio(1, np.linalg.norm(remainders, axis=1))[:, None]
    remainders[fitted.estimate.first.own[examined, 4] < 1e-6] = 0  # rounding error, not noise
    rho = (remainders @ remainders.T)[np.triu_indices(len(examined), 1)]
    z = np.abs(rho) * np.sqrt(np.median(spare))
    if (share := np.mean(z >= Discoveries.of(z, len(z)).critical(0.01))) >= 0.01:
        yield Notice(
            f"Features move together within single samples ({share:.0%} of the pairs checked; median |correlation| "
            f"{np.median(np.abs(rho)):.2f}). DCENt 1 and 2 mistake that shared sample noise for correlated slopes, "
            "and report false edges. Choose the visit-adjusted algorithm, or run the negative control.",
            "shared-noise",
            Weight.WARNING,
            findings=_NETWORKS,
            kinds=[kinds.SLOPE.key],
            remedy=_TO_ADJUSTED,
        )
