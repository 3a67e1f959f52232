"""Checks that refit altered copies of the study: the negative control, and the stability of edges."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.kinds import SLOPE
from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.algebra.thresholding import Threshold
from dcent.model.common.cause import Cause
from dcent.model.fitting import fit_with
from dcent.model.results.between import Layers
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.results.support import is_robust
from dcent.model.running.tasks import Progress, Runner
from dcent.model.settings import Settings, require_count
from dcent.study.study import Study

LARGE_FIT = 1000  # features; such a fit fills the cores by itself, and two at once could exhaust the memory


@dataclass(frozen=True)
class NegativeControl:
    """Edges in the real data, and in copies where none can be true, out of `pairs`.

    Attributes:
        real, shuffled: slope edges, in the data and after each shuffle of the visits. Shuffling needs three visits.
        found, flipped: for each kind of network, its edges in the data and after each flip of the signs.
        caveat: what it cannot catch.
    """

    real: int
    shuffled: tuple[int, ...]
    pairs: int
    found: Mapping[str, int] = field(default_factory=dict, compare=False)
    flipped: Mapping[str, tuple[int, ...]] = field(default_factory=dict, compare=False)

    caveat: ClassVar[str] = (
        "The negative control catches only edges that noise makes. It cannot catch those that a plate, pooled groups, "
        "a common factor or a bend of the mean makes, since its copies lose them too. The fit's notices name the "
        "causes that it found; one that no column records can go unseen."
    )


def negative_control(
    fit: Fit,
    cutoff: float = 0.3,
    fdr: float | None = None,
    shuffles: int = 5,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
    *,
    layers: Layers = None,
) -> NegativeControl:
    """Refit copies of the study that keep its noise, gaps and odd samples but have no true edge, and count edges.

    In `shuffles` copies each subject's samples are dealt to their visits at random, which leaves no slope edge. In as
    many, each subject's course of each feature is mirrored about the mean at random, which leaves no edge of any kind.
    `layers` chooses the edges to count, as in `Fit.edges`.
    """
    seeds, settings = _seeds(seed, 2 * require_count("number of shuffles", shuffles, 1)), _settings(fit)
    causes = _causes(fit)
    # The copies get today's method, so an analysis from an earlier one is compared through a new fit.
    real = fit_with(_as_fitted(fit), settings, Runner(), causes=causes) if fit.has_tests and not is_robust(fit) else fit
    found = {kind: len(real.links(kind, cutoff, fdr=fdr, layers=layers)) for kind in fit.kinds}
    design = fitted_model(fit).design
    residuals = _less_effects(fit, np.ones_like(design.fixed.moves))
    copies = [(partial(_flipped, residuals, child), fit.kinds) for child in seeds[shuffles:]]
    if design.has_error:  # swapping two samples would reverse all changes alike, and keep their correlation
        level = _less_effects(fit, design.fixed.moves)
        copies += [(partial(_shuffled, level, child), (SLOPE.key,)) for child in seeds[:shuffles]]
    outer, inner = _runners(fit, "Refitting data with nothing true", progress, executor, len(copies))
    tasks = (
        partial(_edges, *copy, settings, causes, cutoff, fdr, layers, runner)
        for copy, runner in zip(copies, inner, strict=True)
    )
    counts, pairs = list(outer.run(tasks, len(copies))), fitted_model(fit).between(layers).pair_count
    flipped = dict(zip(fit.kinds, zip(*counts[:shuffles], strict=True), strict=True))
    shuffled = tuple(slopes for (slopes,) in counts[shuffles:])
    return NegativeControl(found.get(SLOPE.key, 0), shuffled, pairs, found, flipped)


def edge_stability(
    fit: Fit,
    kind: str,
    cutoff: float = 0.3,
    t: float | None = None,
    fdr: float | None = None,
    resamples: int = 100,
    seed: int = 0,
    progress: Progress | None = None,
    executor: Executor | None = None,
    *,
    layers: Layers = None,
) -> pd.DataFrame:
    """Each edge's `stability`: the share of bootstrap samples of the subjects in which it returns with its sign.

    λ stays at the fit's. Subjects drawn twice would make a new choice take noise for signal.
    """
    links, study = fit.links(kind, cutoff, t, fdr=fdr, layers=layers), _as_fitted(fit)
    seeds = _seeds(seed, require_count("number of resamples", resamples, 1))
    if links.empty:
        return links[["source", "target"]].assign(stability=np.empty(0))
    outer, inner = _runners(fit, "Refitting resampled subjects", progress, executor, resamples)
    refit = partial(
        _returning, study, _settings(fit), _causes(fit), fit.thresholds, links, (kind, cutoff, t), fdr, layers
    )
    tasks = (partial(refit, child, runner) for child, runner in zip(seeds, inner, strict=True))
    returned, fitted = np.zeros(len(links)), 0
    for found in outer.run(tasks, resamples):
        if found is not None:
            returned, fitted = returned + found, fitted + 1
    if 2 * fitted < resamples:
        raise InputError(
            f"Only {fitted} of {resamples} resamples could be fitted: the study has too few subjects for its "
            "covariates or visits. Choose fewer covariates."
        )
    return links[["source", "target"]].assign(stability=returned / fitted)


def _seeds(seed: int, count: int) -> list[np.random.SeedSequence]:
    return np.random.SeedSequence(require_count("seed", seed, 0)).spawn(count)


def _runners(
    fit: Fit, stage: str, progress: Progress | None, executor: Executor | None, count: int
) -> tuple[Runner, list[Runner]]:
    """The runner of the refits, and each refit's own. A slow refit reports from within, so that it can be stopped."""
    outer = Runner(progress, executor, stage=stage)
    if executor or (len(fit.features) < LARGE_FIT and fit.convergence.seconds < 1):
        return outer, [Runner(serial=True)] * count
    parts = (outer.part(stage, done / count, (done + 1) / count) for done in range(count))
    return Runner(serial=True), [Runner(part.report_from) for part in parts]


def _settings(fit: Fit) -> Settings:
    return replace(fit.settings, origin=fit.origin)


def _causes(fit: Fit) -> list[Cause]:
    """Those that the fit removed, for the rows of `_as_fitted`. No copy is searched anew."""
    fitted = fitted_model(fit)
    samples = fit.study.table[["subject", "time"]].reset_index(drop=True).iloc[fitted.design.rows]
    rows = samples.sort_values(["subject", "time"]).index.to_numpy()
    return [cause.of_rows(rows) for cause in fitted.causes or () if cause.is_removed_by(fit.settings)]


def _as_fitted(fit: Fit, values: Floats | None = None) -> Study:
    """The samples and features of the fit, in an order that does not depend on the file's."""
    study, rows = fit.study, fitted_model(fit).design.rows
    described = study.table[["subject", "time", *study.covariates]].iloc[rows].reset_index(drop=True)
    values = study.table[fit.features].to_numpy(dtype=float)[rows] if values is None else values
    table = pd.concat([described, pd.DataFrame(values, columns=fit.features)], axis=1)
    table = table.sort_values(["subject", "time"], ignore_index=True)
    if study.layers.empty:
        return Study(table, fit.features, study.covariates)
    return Study(table, fit.features, study.covariates, annotation=study.layers.to_frame(), record=study.record)


def _less_effects(fit: Fit, columns: Mask) -> Study:
    """The study less the part of the fitted mean that these columns of the fixed effects make."""
    fitted = fitted_model(fit)
    values = fit.study.table[fit.features].to_numpy(dtype=float)[fitted.design.rows]
    mean = fitted.estimate.first.coefficients[:, columns] @ fitted.design.fixed.matrix[columns]
    return _as_fitted(fit, values - mean.T * fitted.sd - columns[0] * fitted.mean)


def _shuffled(study: Study, seed: np.random.SeedSequence) -> Study:
    subject = pd.factorize(study.table["subject"])[0]
    dealt = np.lexsort([np.random.default_rng(seed).random(len(subject)), subject])
    return replace(study, table=study.table.assign(time=study.table["time"].to_numpy()[dealt]))


def _flipped(study: Study, seed: np.random.SeedSequence) -> Study:
    subject, place = pd.factorize(study.table["subject"])[0], np.argsort(np.argsort(study.features))
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (subject.max() + 1, len(place)))[:, place]
    mirrored = study.table[study.features] * signs[subject]
    return replace(study, table=pd.concat([study.table.drop(columns=study.features), mirrored], axis=1))


def _edges(
    copy: Callable[[], Study],
    kinds: tuple[str, ...],
    settings: Settings,
    causes: list[Cause],
    cutoff: float,
    fdr: float | None,
    layers: Layers,
    runner: Runner,
) -> tuple[int, ...]:
    refit = fit_with(copy(), settings, runner, causes=causes)
    return tuple(len(refit.links(kind, cutoff, fdr=fdr, layers=layers)) for kind in kinds)


def _returning(
    study: Study,
    settings: Settings,
    causes: list[Cause],
    held: tuple[Threshold, ...],
    links: pd.DataFrame,
    network: tuple[str, float, float | None],
    fdr: float | None,
    layers: Layers,
    seed: np.random.SeedSequence,
    runner: Runner,
) -> Mask | None:
    """Which links one resample gives back; None if it cannot be fitted, as when it makes covariates collinear."""
    samples = list(study.table.groupby("subject").indices.values())
    drawn = [samples[at] for at in np.random.default_rng(seed).integers(len(samples), size=len(samples))]
    labels = np.repeat(np.arange(len(drawn)), [len(rows) for rows in drawn]).astype(str)
    table = study.table.iloc[np.concatenate(drawn)].reset_index(drop=True).assign(subject=labels)
    causes = [cause.of_rows(np.concatenate(drawn)) for cause in causes]
    try:
        refit = fit_with(replace(study, table=table), settings, runner, held, causes)
        found = refit.links(*network, fdr=fdr, layers=layers)
    except InputError:
        return None
    both = links.merge(found, on=["source", "target"], how="left")
    return (both["weight_x"] * both["weight_y"] > 0).to_numpy()
