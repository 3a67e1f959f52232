"""The second study, prepared and fitted as the first was; or two halves of the first."""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from dcent.errors import InputError
from dcent.findings.replication.names import candidates
from dcent.findings.replication.times import named_scale
from dcent.model import fitting
from dcent.model.common.cause import ENTRY, FACTOR, SHARES
from dcent.model.common.design import FEWEST_SUBJECTS
from dcent.model.results.fit import Fit, fitted_model
from dcent.model.running.tasks import Runner
from dcent.model.settings import KEYWORDS
from dcent.study.prepare.steps import Preparation, preparations, prepare
from dcent.study.study import Study


def transform_of(study: Study) -> str:
    """The last that a study of one layer has been through."""
    return next((one.transform for one in preparations(study)[::-1] if one.transform != "none"), "none")


def prepared_alike(first: Study, second: Study, found: dict[str, list[str]]) -> Study:
    """With the first's transform, filters and subset. What was chosen there by name or by variance is not chosen anew.

    One file takes one transform: that of the layer which it matches best. Layers with another are left out.
    """
    chosen = replace(Preparation.of(first), transform=transform_of(first))
    if not first.layers.empty:
        records, layer = first.record["layers"], first.layers.to_dict()
        own = {name: Preparation(**record.get("preparation", {})) for name, record in records.items()}
        best = own[Counter(layer[name] for name, some in found.items() if some).most_common(1)[0][0]]
        found = {name: some for name, some in found.items() if own[layer[name]].transform == best.transform}
        chosen = replace(
            chosen, transform=best.transform, max_missing=best.max_missing, min_prevalence=best.min_prevalence
        )
    if chosen.subset_by not in second.sample_info:
        chosen = replace(chosen, subset_by=None, subset_levels=(), subset_range=None)
    prepared = prepare(second, replace(chosen, features=(), most_variable=None, time_range=None, exclude_samples=()))
    wanted = {other for some in found.values() for other in some}
    features = [name for name in prepared.features if name in wanted]
    table = prepared.table[["subject", "time", *prepared.covariates, *features]]
    return replace(prepared, table=table, features=features, _repeats=None)


def fitted_alike(fit: Fit, study: Study, runner: Runner, **settings: Any) -> Fit:
    """With the fit's settings and covariates, as far as the study has them, and always with tests."""
    info, own = study.sample_info, fit.settings
    study = study.with_covariates([name for name in fit.study.covariates if name in info and info[name].nunique() > 1])
    known = [*KEYWORDS, *info, ENTRY, FACTOR, SHARES]
    chosen: dict[str, Any] = asdict(own) | {"origin": None, "window": None, "algorithm": "adjusted"}
    chosen["interactions"] = [name for name in own.interactions if name in study.covariates]
    chosen["adjust"] = [name for name in own.adjusted_for if name in known]
    if not fit.has_tests:  # their threshold has another meaning
        chosen |= {"rule": None, "strength": None}
    if not study.table["subject"].duplicated().any():
        raise InputError(
            "The second study has one sample a subject, and the tests need more. Check its subject column."
        )
    return fitting.fit(study, progress=runner.report_from, executor=runner.executor, **chosen | settings)


def of_subjects(study: Study, subjects: Collection[str]) -> Study:
    rows, info = study.table["subject"].astype(str).isin(subjects).to_numpy(), study.sample_info
    info = info[rows].reset_index(drop=True) if len(info) == len(rows) else info
    return replace(study, table=study.table[rows].reset_index(drop=True), sample_info=info, _repeats=None)


def halves(fit: Fit, seed: int, runner: Runner) -> tuple[Fit, Fit]:
    """Fits of two random halves of the subjects, which are dealt in order of their numbers of samples."""
    design = fitted_model(fit).design
    if design.visits.subjects < 2 * FEWEST_SUBJECTS or design.most_visits == 1:
        raise InputError(f"A split needs at least {2 * FEWEST_SUBJECTS} subjects, with repeated samples.")
    chance = np.random.default_rng(seed).permutation(len(design.labels))[np.argsort(np.argsort(design.labels))]
    dealt = design.labels[np.lexsort([chance, np.bincount(design.visits.subject)])]
    first, second = (
        fitted_alike(
            fit,
            of_subjects(fit.study, dealt[half::2].tolist()),
            runner.part("Fitting each half", half / 2, (half + 1) / 2),
            origin=fit.origin,
            window=fit.settings.window,
        )
        for half in (0, 1)
    )
    return first, second


def second_fit(
    fit: Fit, study: Study, prepared: bool, scale: float | None, runner: Runner
) -> tuple[Fit, dict[str, list[str]]]:
    """Its fit, and the `candidates` from before any feature was left out."""
    found = candidates(fit.study, study)
    study = study if prepared else prepared_alike(fit.study, study, found)
    origin, times = fit.origin / (scale or named_scale(fit.study, study) or 1), study.table["time"]  # saves a refit
    return fitted_alike(fit, study, runner, origin=origin if times.min() <= origin <= times.max() else None), found
