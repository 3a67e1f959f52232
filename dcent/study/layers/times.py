"""The times of several layers, in one unit and from one origin."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dcent.errors import InputError, series
from dcent.notices import Notice, Weight
from dcent.study.cells.vocabulary import SECONDS, time_rank, time_unit
from dcent.study.study import Study, first_dates

_EXACT = {"second", "minute", "hour", "day", "week"}  # no month is a whole number of these, so visits would miss
_DATED = "Dates were turned into days"  # all that a saved study knows of its dates
_NUMBERS_VISITS = 4  # the `time_rank` of names such as visit and wave


def common_times(layers: Mapping[str, Study]) -> tuple[dict[str, np.ndarray], str, list[Notice]]:
    """Each layer's times, what to call them, and what was done or assumed."""
    times = {layer: study.table["time"].to_numpy(float) for layer, study in layers.items()}
    labels = {layer: study.time_label for layer, study in layers.items()}
    units = {layer: unit for layer, label in labels.items() if (unit := _unit(label))}
    counted_in = series([f"{layer} by {label}" for layer, label in labels.items()])
    label, notices = labels[next(iter(units or labels))], []
    if len(set(units.values())) > 1:
        if len(units) < len(layers) or not set(units.values()) <= _EXACT:
            raise InputError(
                f"The layers count time in different units: {counted_in}. Give them all in one unit, in the files or "
                "with the option time_map."
            )
        label = min(units.values(), key=SECONDS.__getitem__)
        times = {layer: own * (SECONDS[units[layer]] / SECONDS[label]) for layer, own in times.items()}
        notices.append(
            Notice(f"The layers count time in different units: {counted_in}. All are now in {label}s.", "layers")
        )
    elif len(units) < len(layers) and len({one.casefold() for one in labels.values()}) > 1:
        text = f"The layers name time differently: {counted_in}. It was taken to be the same, so check that it is."
        notices.append(Notice(text, "layer-times", Weight.CAUTION, findings=["study"]))
    dated = [layer for layer, study in layers.items() if any(one.startswith(_DATED) for one in study.notices)]
    if starts := _starts({layer: layers[layer] for layer in dated}):
        per_day = SECONDS["day"] / SECONDS[label]
        times |= {layer: times[layer] + per_day * start for layer, start in starts.items()}
        text = f"The dates of {series(list(starts))} count from each subject's first sample in any of them."
        notices += [Notice(text, "layers")] * (len(starts) > 1)
    if dated and len(starts) < len(layers):
        text = (
            f"The times of {series(dated)} count from each subject's first date there, and cannot be checked against "
            "the other layers'. If a subject's first sample there was not at the others' time 0, the wrong samples "
            "are paired. Give every layer dates, or every layer days."
        )
        notices.append(Notice(text, "layer-times", Weight.WARNING, findings=["study", "edges"]))
    # A time that was worked out, as from hours, may differ from another layer's in its last digits.
    return {layer: own.round(7) for layer, own in times.items()}, label, notices


def _starts(dated: Mapping[str, Study]) -> dict[str, np.ndarray]:
    """For each sample, the days from its subject's first date in any layer to that in its own."""
    known = {layer: one for layer, one in dated.items() if set(one.table["subject"]) <= first_dates(one).keys()}
    firsts = pd.DataFrame({layer: pd.Series(first_dates(study)) for layer, study in known.items()})
    later = firsts.sub(firsts.min(axis=1), axis=0)
    return {layer: later.loc[study.table["subject"], layer].to_numpy(float) for layer, study in known.items()}


def _unit(label: str) -> str | None:
    return time_unit(label) or ("visit" if time_rank(label) == _NUMBERS_VISITS else None)
