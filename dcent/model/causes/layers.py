"""The search for causes in a study of several layers: in each by itself, on its own samples and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dcent.errors import InputError
from dcent.model.causes.search import find_causes
from dcent.model.common.cause import COURSE, FACTOR, SHARES, Cause, in_layer
from dcent.model.common.design import Design, design_of, measurements, without_interactions
from dcent.model.running.tasks import Runner
from dcent.model.settings import Settings
from dcent.study.study import Study, foreign_columns, split_layers


def find_in_layers(
    study: Study, settings: Settings, design: Design, features: Sequence[str], runner: Runner
) -> tuple[Cause, ...]:
    """A column that shifts several layers is one cause, and so one choice. Each layer's factor is its own."""
    alike: dict[tuple[str, str], list[Cause]] = {}
    for cause in _of_each_layer(study, settings, design, set(features), runner):
        alike.setdefault((cause.name, cause.source), []).append(cause)
    return tuple(
        replace(
            found[0],
            shifted=sum(one.shifted for one in found),
            examined=sum(one.examined for one in found),
            effects=tuple(effect for one in found for effect in one.effects),
            columns=np.vstack([one.columns for one in found]),
            layers=tuple(layer for one in found for layer in one.layers),
        )
        for found in alike.values()
    )


def _of_each_layer(
    study: Study, settings: Settings, design: Design, fitted: set[str], runner: Runner
) -> Iterator[Cause]:
    parts, times = list(split_layers(study)), study.table["time"].to_numpy(float)
    for at, (layer, part) in enumerate(parts):
        if not (features := [name for name in part.features if name in fitted]):
            continue
        try:
            own = design_of(
                part, without_interactions(settings, foreign_columns(study, layer)), (), (design.centre, design.scale)
            )
        except InputError:  # too small to be fitted by itself, and so to tell a cause from chance
            continue
        rows = study.table.index.get_indexer(part.table.index)
        looking = runner.part(runner.stage, at / len(parts), (at + 1) / len(parts))
        for cause in find_causes(part, own, measurements(part, own, features, Runner()), looking):
            if cause.source == COURSE:  # the mean curve is the whole study's, and needs a value at every time
                known, firsts = np.unique(own.times, return_index=True)
                curves = [np.interp(times, known, column[own.rows[firsts]]) for column in cause.columns]
                yield replace(cause, columns=np.array(curves))
                continue
            columns = np.zeros((len(cause.columns), len(times)))
            columns[:, rows] = cause.columns
            name = in_layer(cause.source, layer) if cause.source in (FACTOR, SHARES) else cause.name
            yield replace(cause, name=name, columns=columns, layers=(layer,) * len(columns))
