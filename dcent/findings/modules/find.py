"""Find the modules of a fit, test them, and describe their members."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dcent.errors import InputError
from dcent.findings.modules.candidates import candidates
from dcent.findings.modules.copies import Copies
from dcent.findings.modules.members import Group, describe, extend, scores_of
from dcent.findings.modules.search import Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.survival import SLIGHT_LOSS, survival
from dcent.kinds import SLOPE, VISIT
from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.algebra.contrasts import View
from dcent.model.fitting import fully_adjusted
from dcent.model.results.block import Block, best_connected
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Progress, Runner, one_blas_thread
from dcent.model.settings import require_count
from dcent.notices import Notice, Weight, warnings_for

MOST_SEARCHED = 1000  # features
LEVEL = 0.05
# Null copies of each sort, and resamples: for a panel, and for more features than that.
PANEL, NULL_COPIES, RESAMPLES = 300, (199, 39), (50, 20)
COPIES_PER_TASK = 10

Copy = Callable[[Copies, np.random.Generator], Floats]


@dataclass(frozen=True, eq=False)
class Modules:
    """Groups of features whose slopes, levels or fluctuations go together, named M1, M2, ... from the strongest down.

    Attributes:
        table: one row a module. `rho` is the mean correlation of its members, each taken with its sign. `p` allows
            for the search over all modules, and `supported` is p ≤ 0.05. `stability` is the mean overlap (Jaccard)
            with the nearest module in resamples of the subjects. `leading` lists the strongest member that runs
            with the score, and the two strongest others. With
            DCENt 1 and 2, p and stability are NaN and no module is supported. If the fit leaves causes in, `survives`
            says whether the same members are still stronger than chance with all causes removed, and `rho_adjusted`
            is their mean correlation then.
        members: feature, module, sign, membership: the correlation of the signed feature with the rest of its module.
            Most signs are +1. A feature in no module has no row.
        scores: one row a sample: subject, time, and each module's weighted mean of its standardised, signed members.
        notices: what the user should know, in sentences.
    """

    fit: Fit = field(repr=False)
    kind: str
    seed: int
    table: pd.DataFrame
    members: pd.DataFrame = field(repr=False)
    scores: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(repr=False)


def find_modules(
    fit: Fit,
    kind: str = SLOPE.key,
    seed: int = 0,
    *,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Modules:
    """The modules of the "slope", "intercept" or "visit" network, from all pairs' evidence and with no cut-off."""
    if not isinstance(fit, Fit):
        raise InputError("dcent.find_modules takes a Fit. Pass the study through dcent.fit first.")
    if kind not in fit.kinds:
        raise InputError(f"This fit has no {kind!r} network to find modules in. Choose from: {', '.join(fit.kinds)}.")
    return search_modules(fit, kind, require_count("seed", seed, 0), Runner(progress, executor), resample=True)


def search_modules(fit: Fit, kind: str, seed: int, runner: Runner, *, resample: bool) -> Modules:
    """Unless it is to `resample`, the stability is NaN."""
    fitted, view = fitted_model(fit), fitted_model(fit).view(kind)
    runner.part("Searching for modules", 0, 1).report(0)
    with one_blas_thread():
        features = candidates(fitted, fit.study)
        block = Block.of(fitted, best_connected(fitted, view, MOST_SEARCHED, features))
        clusters = search(block.square(similarity_of(fitted, block.pairs, view)))
        p = stability = np.full(len(clusters), np.nan)
        strongest = None
        if fit.has_tests and clusters:
            copies, key = Copies.of(fitted, fit.study, block, view), (kind, seed, block.features.tobytes())
            test = partial(_test, copies, view, clusters, seed, runner.part("Testing the modules", 0.1, 0.8))
            p, strongest = fitted.remember(("module tests", key), test)
            if resample:
                varies = fitted.estimate.first.varies(view)[block.features]
                part, count = runner.part("Testing the modules", 0.8, 0.9), RESAMPLES[len(varies) > PANEL]
                work = {len(strongest): partial(_overlaps, varies, clusters)}  # after the seeds of the null copies
                stability = fitted.remember(
                    ("stability", key), lambda: _run(copies, work, count, seed, part)[0].mean(0)
                )
        groups = [Group(block.features[one.members], one.signs) for one in clusters]
        groups = extend(fitted, view, groups, features[~np.isin(features, block.features)])
        described = [describe(fitted, view, group) for group in groups]
        after_adjusting = _after_adjusting(fit, kind, block, clusters, strongest)
    names = [f"M{number}" for number in range(1, len(described) + 1)]
    table = pd.DataFrame(
        {
            "module": pd.Series(names, dtype=object),
            "size": np.array([len(one.features) for one in described], dtype=int),
            "rho": np.array([one.rho for one in described], dtype=float),
            "p": p,
            "supported": p <= LEVEL,
            "stability": stability,
            "leading": pd.Series([tuple(fitted.names[one.leading]) for one in described], dtype=object),
            **after_adjusting,
        }
    )
    rows = [
        (fitted.features[feature], name, int(sign), membership)
        for name, one in zip(names, described, strict=True)
        for feature, sign, membership in zip(one.features, one.signs, one.membership, strict=True)
    ]
    members = pd.DataFrame(rows, columns=["feature", "module", "sign", "membership"])
    scores = scores_of(fitted, fit.study, dict(zip(names, described, strict=True)))
    runner.part("Done", 1, 1).report(1)
    members = members.astype({"sign": int, "membership": float})
    return Modules(fit, kind, seed, table, members, scores, _notices(fit, kind, len(features)))


def _notices(fit: Fit, kind: str, detected: int) -> tuple[Notice, ...]:
    notice, notices = partial(Notice, findings=("modules",), kinds=(kind,)), warnings_for(fit.notices, "modules", kind)
    if not fit.has_tests:
        text = "With DCENt 1 and 2 the modules are untested. The visit-adjusted algorithm tests them."
        notices.append(notice(text, "untested-modules", Weight.WARNING))
    if left_out := len(fit.features) - detected:
        text = f"Assays that are mostly below their limit of detection are in no module: {left_out:,} of "
        notices.append(notice(f"{text}{len(fit.features):,}.", "undetected-left-out", Weight.NOTE))
    if detected > MOST_SEARCHED:
        text = (
            f"Modules were found and tested among the {MOST_SEARCHED:,} best connected of {detected:,} "
            "features. The others then joined the module that they fit, if any. A small module can be missed."
        )
        notices.append(notice(text, "partial-search", Weight.NOTE))
    return tuple(notices)


def _test(copies: Copies, view: View, clusters: list[Cluster], seed: int, runner: Runner) -> tuple[Floats, Floats]:
    """Each cluster's p, and the (sorts, copies) strengths of the null copies' strongest clusters.

    p compares a cluster with the strongest of each null copy, and is the larger from the two sorts of copy: flips keep
    odd subjects, and the others keep shared noise. In the visit network that noise is the signal. Both keep pairs, so
    that a cluster must be stronger than those which pairs make with bystanders or with each other. A cluster that one
    or two subjects make can edge past its own flips, so p is also no less than that of the subjects' contributions.
    """
    nulls: list[Copy] = [Copies.flipped]
    if view.kind != VISIT.key and copies.has_error:
        nulls.append(Copies.with_real_noise)
    work = {sort: partial(_strongest, null) for sort, null in enumerate(nulls)}
    strongest = _run(copies, work, NULL_COPIES[len(copies.own) > PANEL], seed, runner)
    by_subjects = [ndtr(-parts.sum() / np.linalg.norm(parts)) for parts in map(copies.by_subject, clusters)]
    p = np.maximum(_p_among(strongest, np.array([cluster.strength for cluster in clusters])), by_subjects)
    return p, strongest


def _run(copies: Copies, work: Mapping[int, Callable], count: int, seed: int, runner: Runner) -> Floats:
    """(sorts, count, ...) the results of each sort of work, whose number is a part of its seeds."""
    tasks = [
        partial(_each, task, [(seed, sort, number) for number in range(start, min(start + COPIES_PER_TASK, count))])
        for sort, task in work.items()
        for start in range(0, count, COPIES_PER_TASK)
    ]
    results = np.array([result for some in runner.run_with(copies, tasks, len(tasks)) for result in some])
    return results.reshape(len(work), count, *results.shape[1:])


def _p_among(strongest: Floats, strengths: Floats) -> Floats:
    return ((strongest[..., None] >= strengths).sum(axis=1).max(axis=0) + 1) / (strongest.shape[1] + 1)


def _after_adjusting(
    fit: Fit, kind: str, block: Block, clusters: list[Cluster], strongest: Floats | None
) -> dict[str, np.ndarray]:
    """The members were chosen on these data, so they must again beat the strongest that the search finds by chance.

    Evidence is in standard errors in both fits, so the null copies of the first serve the second too.
    """
    if (adjusted := fully_adjusted(fit)) is None:
        return {}
    searched = list(fitted_model(fit).names[block.features])
    strengths, survives, rho = survival(fitted_model(adjusted), kind, searched, clusters)
    if strongest is not None:
        before = np.array([cluster.strength for cluster in clusters])
        strengths = np.where(strengths >= (1 - SLIGHT_LOSS) * before, np.maximum(before, strengths), strengths)
        survives &= _p_among(strongest, strengths) <= LEVEL
    return {"survives": survives, "rho_adjusted": rho}


def _each(
    task: Callable[[Copies, np.random.Generator], object], seeds: list[tuple[int, int, int]], copies: Copies
) -> list:
    return [task(copies, np.random.default_rng(seed)) for seed in seeds]


def _strongest(copy: Copy, copies: Copies, rng: np.random.Generator) -> float:
    """No feature is guarded here: those that pass the guard by chance often owe it to the same noise."""
    return max((cluster.strength for cluster in search(copy(copies, rng))), default=0.0)


def _overlaps(varies: Mask, clusters: list[Cluster], copies: Copies, rng: np.random.Generator) -> list[float]:
    again = [set(cluster.members) for cluster in search(copies.resampled(rng) * np.outer(varies, varies))]
    ours = (set(cluster.members) for cluster in clusters)
    return [max((len(one & other) / len(one | other) for other in again), default=0.0) for one in ours]
