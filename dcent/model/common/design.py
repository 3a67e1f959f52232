"""From a study to the arrays of the model: ordered samples, standardised time and features, fixed effects."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from dcent.errors import InputError, listing
from dcent.model.algebra.arrays import Floats, Indices, spans
from dcent.model.common.cause import COURSE, Cause
from dcent.model.common.fixed_effects import FixedEffects, curve_basis, fixed_effects
from dcent.model.common.visits import LineBasis, Visits
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.study.study import Study, foreign_columns

FEWEST_SUBJECTS = 5
FEWEST_REPEATED = 3
MOST_DRAG, MOST_STRETCH = 0.5, 3  # of the time axis by a tenth of the subjects, in SDs of the others' times
BATCH_CELLS = 2**19  # cells of one batch of features: small enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Design:
    """What all features share.

    Attributes:
        rows: (samples,) each sample's row in the study's table.
        labels: (subjects,) the subjects' names.
        times: (samples,) in the user's units; `visits.time` is (times - centre) / scale.
        origin: in the user's units.
        of_layers: in a study of several layers, each one's own fixed effects. `fixed` then spans them all.
    """

    rows: Indices
    labels: np.ndarray
    visits: Visits
    times: Floats
    centre: float
    scale: float
    origin: float
    fixed: FixedEffects
    of_layers: Mapping[str, FixedEffects] = field(default_factory=dict)

    def by_layer(self, layers: Sequence[str]) -> Iterator[tuple[Indices, "Design"]]:
        """The places of each layer's features among some whose `layers` these are, and that layer's design."""
        for layer, fixed in self.of_layers.items():
            if len(own := np.flatnonzero(np.asarray(layers) == layer)):
                yield own, replace(self, fixed=fixed, of_layers={})

    @property
    def most_visits(self) -> int:
        return len(self.visits.layers)

    @property
    def has_error(self) -> bool:
        """Whether anybody has the third sample that tells error from slope."""
        return self.most_visits > 2

    def standard_time(self, time: float) -> float:
        return (time - self.centre) / self.scale

    def folds(self, count: int, seed: int) -> Indices:
        """Each subject's fold, from the sorted labels, so that the order of rows does not matter."""
        subjects = self.visits.subjects
        dealt = np.random.default_rng(seed).permutation(subjects) % min(count, subjects // 2)
        return dealt[np.argsort(np.argsort(self.labels))]


def design_of(
    study: Study, settings: Settings, causes: Sequence[Cause] = (), axis: tuple[float, float] | None = None
) -> Design:
    """Of the `causes`, those that the settings remove become fixed effects. `axis` is a saved centre and scale."""
    covariates = _covariates(study)
    rows = np.flatnonzero(covariates.notna().all(axis=1) & in_window(study, settings))
    subject, labels = pd.factorize(study.table["subject"].iloc[rows].astype(str), sort=True)
    times = study.table["time"].to_numpy(dtype=float)[rows]
    counts = np.bincount(subject)
    _require_subjects(counts, settings, [name for name in covariates if covariates[name].isna().any()])

    by_count = np.argsort(-counts, kind="stable")
    subject = np.argsort(by_count)[subject]
    visit = pd.Series(times).groupby(subject).rank(method="first").to_numpy()
    order = np.lexsort([subject, visit])
    rows, subject, times = rows[order], subject[order], times[order]

    centre, scale = axis or _time_axis(times, subject)
    visits = Visits(subject, (times - centre) / scale)
    removed = [cause.of_rows(rows) for cause in causes if cause.is_removed_by(settings)]
    layers = {layer: foreign_columns(study, layer) for layer in study.layers.unique()}
    fixed, of_layers = _fixed(visits, covariates.iloc[rows], settings, removed, layers)
    origin = centre if settings.origin is None else times.min() if settings.origin == "first" else settings.origin
    names = np.asarray(labels, dtype=str)[by_count]
    return Design(rows, names, visits, times, centre, scale, float(origin), fixed, of_layers)


def _covariates(study: Study) -> pd.DataFrame:
    """A layer's covariate has no value where only other layers were measured. Any value will do there."""
    covariates, layers = study.table[list(study.covariates)].copy(), study.layers
    for name in covariates if len(layers) else ():
        owners = [layer for layer in layers.unique() if name not in foreign_columns(study, layer)]
        needed = study.table[layers.index[layers.isin(owners)]].notna().any(axis=1)
        covariates[name] = covariates[name].where(needed, covariates[name].ffill().bfill())
    return covariates


def in_window(study: Study, settings: Settings) -> pd.Series:
    """For each row of the study's table."""
    time = study.table["time"]
    inside = time.between(*settings.window or (-np.inf, np.inf))
    if settings.window and time[inside].nunique() < min(2, time.nunique()):
        raise InputError(
            f"The window from {settings.window[0]:g} to {settings.window[1]:g} holds fewer than two of the study's "
            f"times ({listing(f'{one:g}' for one in np.unique(time))}). Widen it."
        )
    return inside


def _time_axis(times: Floats, subject: Indices) -> tuple[float, float]:
    """The mean and SD of the times; of those that most subjects share, if a few long stays would decide them."""
    if not np.ptp(times):
        return float(times[0]), 1.0
    ends = pd.Series(times).groupby(subject).agg(["min", "max"])
    first, last = np.quantile(ends["min"], 0.1, method="higher"), np.quantile(ends["max"], 0.9, method="lower")
    usual = times[(times >= first) & (times <= last)]
    if len(np.unique(usual)) > 1 and (
        abs(times.mean() - usual.mean()) > MOST_DRAG * usual.std() or times.std() > MOST_STRETCH * usual.std()
    ):
        times = usual
    return float(times.mean()), float(times.std())


def _fixed(
    visits: Visits,
    covariates: pd.DataFrame,
    settings: Settings,
    removed: Sequence[Cause],
    foreign: Mapping[str, list[str]],
) -> tuple[FixedEffects, dict[str, FixedEffects]]:
    """Those of the whole study, and of each layer, whose `foreign` covariates are not its own."""

    def checked(curved: bool, causes: Sequence[Cause], others: Sequence[str] = ()) -> FixedEffects:
        own = covariates.drop(columns=list(others), errors="ignore")
        fixed = fixed_effects(visits.time, own, without_interactions(settings, others), curved, causes)
        _require_free_subjects(visits, fixed, [*own, *(one.name for one in causes if one.source != COURSE)])
        return fixed

    def effects(curved: bool) -> tuple[FixedEffects, dict[str, FixedEffects]]:
        if not foreign:
            return checked(curved, removed), {}
        each = {name: checked(curved, [one.of_layer(name) for one in removed], foreign[name]) for name in foreign}
        return fixed_effects(visits.time, covariates, settings, curved, removed, strict=False), each

    if settings.resolved_trend == "auto" and _allows_curve(visits):
        with suppress(InputError):  # as when a covariate is the visit's name
            return effects(True)
    return effects(settings.resolved_trend == "curve")


def without_interactions(settings: Settings, covariates: Sequence[str]) -> Settings:
    return replace(settings, interactions=tuple(name for name in settings.interactions if name not in covariates))


def _allows_curve(visits: Visits) -> bool:
    """Whether a curve would leave at least half of the samples that tell the error, or else the slopes."""
    telling = sum(layer.stop - layer.start for layer in visits.layers[min(len(visits.layers), 3) - 1 :])
    return 2 * len(curve_basis(visits.time)) <= telling


def _require_subjects(counts: Indices, settings: Settings, incomplete: list[str]) -> None:
    if len(counts) < FEWEST_SUBJECTS:
        cause = f" with a value for {listing(incomplete)}" if incomplete else ""
        cause += " in the window" * bool(settings.window)
        raise InputError(
            f"The study has {len(counts)} subjects{cause}, and a network needs at least {FEWEST_SUBJECTS}. "
            "Check the subject column, the covariates and the filters."
        )
    repeated = int((counts > 1).sum())
    if settings.window and repeated < FEWEST_REPEATED:
        raise InputError(f"Only {repeated} of the subjects have two samples in the window. Widen it.")
    if not repeated and settings.algorithm != "dcent2":
        raise InputError(
            "Every subject has one sample, so nothing can be known about change over time. Check the subject column, "
            "or choose DCENt 2 (dcent2), which gives the cross-sectional network."
        )
    if 0 < repeated < FEWEST_REPEATED:
        raise InputError(
            f"Only {repeated} of the subjects were sampled more than once, too few to estimate slopes. Check the "
            "subject column, or keep one sample a subject and choose DCENt 2 for the cross-sectional network."
        )


def _require_free_subjects(visits: Visits, fixed: FixedEffects, covariates: Sequence[str]) -> None:
    within = fixed.matrix - visits.spread(fixed.matrix[:, visits.layers[0]])
    used = len(within) - np.linalg.matrix_rank(within, tol=1e-8)
    if visits.subjects - used < FEWEST_REPEATED:
        raise InputError(
            f"The covariates ({listing(covariates) or 'none'}) and the mean use up {used} of the {visits.subjects} "
            "subjects, and leave too few to compare. Choose fewer covariates."
        )


@dataclass(frozen=True, eq=False)
class Measurements:
    """Standardised values, (features, samples) with NaN at missing cells, and what undoes the standardising."""

    features: list[str]
    values: Floats
    mean: Floats
    sd: Floats


def measurements(study: Study, design: Design, features: list[str], runner: Runner) -> Measurements:
    values = np.empty((len(features), len(design.rows)))
    mean, sd = np.empty(len(features)), np.empty(len(features))

    def standardise(batch: slice, raw: Floats) -> None:
        block = values[batch]
        block[:] = raw[design.rows].T
        gaps = ~np.isfinite(block)
        count = np.maximum(block.shape[1] - gaps.sum(axis=1), 1)
        block[gaps] = 0
        size = np.maximum(block.max(axis=1), -block.min(axis=1)) + np.finfo(float).tiny
        block /= size[:, None]  # first, so that no square overflows or vanishes
        centre = block.sum(axis=1) / count
        block -= centre[:, None]
        block[gaps] = 0
        spread = np.sqrt(np.einsum("ks,ks->k", block, block) / count)
        spread[spread < 1e-13] = 0  # rounding error of a constant
        block /= np.where(spread > 0, spread, 1)[:, None]
        block[gaps] = np.nan
        mean[batch], sd[batch] = centre * size, spread * size

    batches = spans(len(features), BATCH_CELLS // len(design.rows))
    tasks = (
        partial(standardise, batch, study.table[features[batch]].to_numpy(dtype=float, na_value=np.nan))
        for batch in batches
    )
    list(runner.locally().run(tasks, len(batches)))
    return Measurements(features, values, mean, sd)


def _bends(design: Design) -> int:
    """How many columns of the curve and of the removed causes are no line within subjects."""
    own = design.fixed.matrix[: design.fixed.own_columns]
    basis = LineBasis.of(design.visits, np.ones((1, own.shape[1]), dtype=bool))
    return int(np.linalg.matrix_rank(own - basis.combine(*basis.project(own)), tol=1e-6))


def usable(data: Measurements, design: Design) -> tuple[Measurements, dict[str, list[str]]]:
    """The features that can be fitted, and the others by the reason why not."""
    observed = ~np.isnan(data.values)
    gappy = np.flatnonzero(~observed.all(axis=1))
    counts = design.visits.sum(observed[gappy])
    enough = ((counts > 0).sum(axis=1) >= FEWEST_SUBJECTS) & (counts.sum(axis=1) > len(design.fixed.matrix) + 2)
    if design.most_visits > 1:
        enough &= (counts > 1).sum(axis=1) >= FEWEST_REPEATED
    if design.has_error:
        # A curve that used up a feature's few third samples would leave it no error, and make every link look certain.
        bends = _bends(design)
        enough &= np.maximum(counts - 2, 0).sum(axis=1) >= (bends + FEWEST_REPEATED if bends else 1)
    reason = np.full(len(observed), "", dtype=object)
    reason[gappy[~enough]] = "measured too rarely"
    reason[data.sd == 0] = "constant"
    reason[~observed.any(axis=1)] = "empty"
    names, keep = np.array(data.features, dtype=object), reason == ""
    left_out = {why: list(names[reason == why]) for why in sorted(set(reason) - {""})}
    if keep.sum() < 2:
        detail = "".join(f" Left out as {why}: {listing(which)}." for why, which in left_out.items())
        raise InputError(
            f"A network needs at least two features that vary, and the study has {keep.sum()}.{detail} "
            "Check which columns are features, and the filters."
        )
    if left_out:
        data = Measurements(list(names[keep]), data.values[keep], data.mean[keep], data.sd[keep])
    return data, left_out
