"""How many of a fit's edges depend on a cause, from a sample of them that is estimated again without it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dcent.model.adjusted.scores import scores_of, solve_each
from dcent.model.algebra.arrays import Floats, Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import combine
from dcent.model.algebra.multiplicity import USUAL_RATE
from dcent.model.common.cause import COURSE, Cause
from dcent.model.common.design import Design, design_of
from dcent.model.common.first_step import FirstStep, mixed_models
from dcent.model.results.choice import select
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.model.running.passes import if_quick
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.study.study import Study

USUAL_CUTOFF = 0.3
MOST_RANKED, MOST_CHECKED = 20_000, 100  # edges of each network
OWED = 1 / 3  # of an edge's z

# For each kind of network that has edges: how many were checked, and how many of those depend on the cause.
Dependence = dict[str, tuple[int, int]]


def without(cause: Cause, settings: Settings) -> dict[str, object]:
    """The settings to change for a fit that removes this cause too."""
    if cause.source == COURSE:
        return {"trend": "auto" if settings.algorithm == "adjusted" else "curve"}
    return {"adjust": [*settings.adjusted_for, cause.name]}


def dependence(fitted: Fitted, study: Study, settings: Settings, causes: Sequence[Cause]) -> Iterator[Dependence]:
    """Of each cause by itself. The edges are those of the dashboard's usual selection."""
    edges = dict(_some_edges(fitted)) if causes and fitted.design.most_visits > 1 else {}
    if not edges:
        yield from ({} for _ in causes)
        return
    features = np.unique(np.hstack(list(edges.values())))
    ends = {fitted.view(kind): np.searchsorted(features, pairs) for kind, pairs in edges.items()}
    values, design = fitted_values(fitted, study, features), fitted.design
    before = _evidence(values, design, fitted.estimate.first.take(features), ends)
    layers = [fitted.layers[at] for at in features] if fitted.layers else []
    removed = [one for one in fitted.causes or () if one.is_removed_by(settings)]
    everything = replace(settings, algorithm="adjusted", adjust="all")
    for cause in causes:
        chosen = replace(everything, trend="auto" if cause.source == COURSE else settings.resolved_trend)
        other = design_of(study, chosen, [*removed, cause], (design.centre, design.scale))
        first = mixed_models(values, other, settings.shared_covariates, Runner(), layers)
        after = _evidence(values, other, first, ends)
        owed = (np.sign(old) * new < (1 - OWED) * np.abs(old) for old, new in zip(before, after, strict=True))
        yield {kind: (len(one), int(one.sum())) for kind, one in zip(edges, owed, strict=True)}


def _some_edges(fitted: Fitted) -> Iterator[tuple[str, Indices]]:
    """(2, edges) of each network, evenly spaced by strength. A large fit gives its strongest, which take no pass."""
    fdr = USUAL_RATE if fitted.has_tests else None
    for kind in fitted.kinds:
        for limit in MOST_RANKED, MOST_CHECKED:
            if (edges := if_quick(partial(select, fitted, fitted.view(kind), USUAL_CUTOFF, fdr, limit))) is not None:
                if count := len(edges):
                    some = np.linspace(0, count - 1, min(count, MOST_CHECKED)).round().astype(int)
                    yield kind, np.array([edges.source[some], edges.target[some]])
                break


def _evidence(values: Floats, design: Design, first: FirstStep, ends: dict[View, Indices]) -> list[Floats]:
    """The model's signed z. ρ would not do: where a cause made most of two variances, what is left of it is noise."""
    scores, found = scores_of(values, design, first, Runner()), []
    for view, (source, target) in ends.items():
        pairs = solve_each(scores, source, target)
        z = ratio(combine(view.contrast, pairs.estimate), np.sqrt(pairs.variance(view.contrast)))
        found.append(z * pairs.both(first.varies(view)))
    return found
