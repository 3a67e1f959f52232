"""Find the modules of a fit, test them, and describe their members."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from dcent.errors import InputError
from dcent.findings.modules.belonging import extend
from dcent.findings.modules.candidates import candidates
from dcent.findings.modules.chance import Searched, Strongest, p_of_parts, stability
from dcent.findings.modules.copies import Copies
from dcent.findings.modules.members import Group, Members, describe, scores_of
from dcent.findings.modules.search import Cluster, search
from dcent.findings.modules.similarity import similarity_of
from dcent.findings.modules.survival import SLIGHT_LOSS, survival
from dcent.findings.modules.wide.scan import scan
from dcent.kinds import SLOPE
from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.algebra.arrays import Floats, Indices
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
    """Unless it is to `resample`, the stability may be NaN."""
    fitted, view = fitted_model(fit), fitted_model(fit).view(kind)
    runner.part("Searching for modules", 0, 1).report(0)
    with one_blas_thread():
        features = candidates(fitted, fit.study)
        key, work = (kind, seed, features.tobytes()), partial(_found, fit, view, features, seed, runner, resample)
        described, tests = fitted.remember.get(("modules", key, True)) or fitted.remember(
            ("modules", key, resample), work
        )
    names = [f"M{number}" for number in range(1, len(described) + 1)]
    table = pd.DataFrame(
        {
            "module": pd.Series(names, dtype=object),
            "size": np.array([len(one.features) for one in described], dtype=int),
            "rho": np.array([one.rho for one in described], dtype=float),
            **tests[["p", "supported", "stability"]],
            "leading": pd.Series([tuple(fitted.names[one.leading]) for one in described], dtype=object),
            **tests.filter(["survives", "rho_adjusted"]),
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


def _found(
    fit: Fit, view: View, features: Indices, seed: int, runner: Runner, resample: bool
) -> tuple[list[Members], pd.DataFrame]:
    """The modules and their tests, strongest first."""
    fitted, is_wide = fitted_model(fit), len(features) > MOST_SEARCHED
    share = 0.35 if is_wide else 0.8
    first = _among_best_connected(fit, view, features, seed, runner.part("Testing the modules", 0.1, share), resample)
    searches = [first]
    if is_wide:
        known = [group for group, p in zip(first.groups, first.p, strict=True) if p <= LEVEL]
        scanning = runner.part("Searching all features", share, 0.8)
        searches += scan(fitted, fit.study, view, features, known, NULL_COPIES[1], seed, scanning)
    adjusted = fully_adjusted(fit, runner.part("Checking them against the causes", 0.8, 0.98).as_one_stage())
    tests = pd.concat([_tests(fit, adjusted, view, one) for one in searches], ignore_index=True)
    groups = [group for one in searches for group in one.groups]
    # An unsupported cluster gives way to a supported module that has some of its members.
    later = {feature for group in groups[len(first.groups) :] for feature in group.features}
    yielding = [at for at, group in enumerate(first.groups) if later.intersection(group.features)]
    tests = tests.drop(index=yielding).sort_values("strength", ascending=False, kind="stable")
    return [describe(fitted, view, groups[at]) for at in tests.index], tests.reset_index(drop=True)


def _among_best_connected(
    fit: Fit, view: View, features: Indices, seed: int, runner: Runner, resample: bool
) -> Searched:
    """In the visit network shared noise is the signal, so there the null copies keep none."""
    fitted = fitted_model(fit)
    block = Block.of(fitted, best_connected(fitted, view, MOST_SEARCHED, features))
    clusters = search(block.square(similarity_of(fitted, block.pairs, view)))
    groups = [Group(block.features[one.members], one.signs) for one in clusters]
    groups = extend(fitted, view, groups, features[~np.isin(features, block.features)])
    untested = np.full(len(clusters), np.nan)
    if not fit.has_tests or not clusters:
        return Searched(block.features, clusters, groups, untested, untested)
    copies, is_large = Copies.of(fitted, fit.study, block, view), len(block.features) > PANEL
    with_noise, steadiness = copies.has_error and not view.within_subjects, untested
    chance = Strongest.of(copies, with_noise, NULL_COPIES[is_large], seed, runner.part(runner.stage, 0, 0.85))
    p = np.maximum(chance.p(*_strengths_and_sizes(clusters)), [p_of_parts(copies.by_subject(one)) for one in clusters])
    if resample:
        varies, rest = fitted.estimate.first.varies(view)[block.features], runner.part(runner.stage, 0.85, 1)
        steadiness = stability(copies, varies, clusters, len(chance.strengths), RESAMPLES[is_large], seed, rest)
    return Searched(block.features, clusters, groups, p, steadiness, chance)


def _tests(fit: Fit, adjusted: Fit | None, view: View, searched: Searched) -> pd.DataFrame:
    strengths, sizes = _strengths_and_sizes(searched.clusters)
    table = pd.DataFrame({"strength": strengths.round(9), "p": searched.p, "stability": searched.stability})
    table["supported"] = searched.p <= LEVEL
    if adjusted is None:
        return table
    # The members were chosen on these data, so they must again beat the strongest that the search finds by chance.
    # Evidence is in standard errors in both fits, so the null copies of the first serve the second too.
    names = list(fitted_model(fit).names[searched.features])
    after, survives, rho = survival(fitted_model(adjusted), view.kind, names, searched.clusters)
    if searched.chance:
        after = np.where(after >= (1 - SLIGHT_LOSS) * strengths, np.maximum(strengths, after), after)
        survives &= searched.chance.p(after, sizes) <= LEVEL
    return table.assign(survives=survives, rho_adjusted=rho)


def _strengths_and_sizes(clusters: list[Cluster]) -> tuple[Floats, Indices]:
    return np.array([one.strength for one in clusters], dtype=float), np.array([len(one.members) for one in clusters])


def _notices(fit: Fit, kind: str, detected: int) -> tuple[Notice, ...]:
    notice, notices = partial(Notice, findings=("modules",), kinds=(kind,)), warnings_for(fit.notices, "modules", kind)
    if not fit.has_tests:
        text = "With DCENt 1 and 2 the modules are untested. The visit-adjusted algorithm tests them."
        notices.append(notice(text, "untested-modules", Weight.WARNING))
    if left_out := len(fit.features) - detected:
        text = f"Assays that are mostly below their limit of detection are in no module: {left_out:,} of "
        notices.append(notice(f"{text}{len(fit.features):,}.", "undetected-left-out", Weight.NOTE))
    if detected > MOST_SEARCHED:
        text = f"Modules were searched for among the {MOST_SEARCHED:,} best connected of {detected:,} features"
        if isinstance(fitted_model(fit).estimate, AdjustedEstimate):
            text += ", and then among all, where a module needs more evidence to stand out."
            notices.append(notice(text, "wide-search", Weight.NOTE))
        else:
            text += ". The others then joined the module that they fit, if any. A small module can be missed."
            notices.append(notice(text, "partial-search", Weight.NOTE))
    return tuple(notices)
