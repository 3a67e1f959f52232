"""What stands among the features of any shape or format, but is none: totals, unmapped reads, controls, handling."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dcent.errors import listing
from dcent.study.cells.technical import is_code, is_control, is_remainder, is_technical
from dcent.study.cells.vocabulary import key
from dcent.study.choices.decisions import Reading, counted
from dcent.study.choices.options import CONTROLS
from dcent.study.files.layout import Measurements
from dcent.study.samples.summaries import KEEP, statistics_among

# The annotation's columns that say what a probe is for, and the labels that make it a control there.
_CLASSES = {"codeclass", "class", "classname", "probeclass", "probetype", "type", "featuretype", "status", "category"}
_ASSAYED = re.compile(r"endogenous\w*|regular|gene expression|main", re.I)
_CONTROL_CLASS = re.compile(
    r"(?:pos|neg)(?:itive|ative)?\d?(?:[ _]control.*)?|control(?:->.*)?|spike[ _-]?in|ligation|purification|binding",
    re.I,
)


def features_only(measured: Measurements, reading: Reading) -> tuple[Measurements, dict[str, np.ndarray]]:
    """The true features, and the values of those that describe how each sample was kept or run."""
    names, file = measured.names, reading.tables[0].name
    free = [j for j, name in enumerate(names) if reading.given.get(name) != "feature"]
    worded = [j for j in free if not is_code(names[j])]
    remainders = [j for j in worded if is_remainder(names[j])]
    # Many features that are all called UNKNOWN are compounds that nobody has identified.
    copies = Counter(names[j] for j in remainders)
    kinds = {
        "Set aside what was given to no feature": [j for j in remainders if copies[names[j]] == 1],
        "Set aside as statistics, not measurements": statistics_among(measured, worded, reading),
        "Taken to describe the samples, not as features": (handling := [j for j in worded if is_technical(names[j])]),
    }
    aside = {j for found in kinds.values() for j in found}
    if 0 < len(aside) < len(names) and reading.sets_aside():
        for what, found in kinds.items():
            if found:
                reading.tell(f"{what}: {listing(names[j] for j in sorted(found))}. {KEEP}")
    else:
        aside, handling = set(), []
    aside.update(_controls(measured, [j for j in free if j not in aside], reading))
    if not aside:
        return measured, {}
    reading.assign(file, (names[j] for j in aside if (file, names[j]) in reading.roles), "ignore", "is no measurement")
    kept = np.setdiff1d(np.arange(len(names)), list(aside))
    annotation = measured.annotation.reindex(kept).reset_index(drop=True)
    features = Measurements(measured.values[:, kept], [names[j] for j in kept], annotation)
    return features, {names[j]: measured.values[:, j].copy() for j in handling}


def _controls(measured: Measurements, free: Sequence[int], reading: Reading) -> list[int]:
    """The control probes that are to go. A vendor's reader that found its own has settled the matter."""
    classed = _classed_as_controls(measured.annotation)
    found = [j for j in free if j in classed or is_control(measured.names[j])]
    if "controls" in reading.choices:
        return []
    if not 0 < len(found) < len(free):
        if reading.options.controls:
            reading.tell("The option controls had no effect: no control features were found.")
        return []
    chosen = reading.options.controls or "set_aside"
    reading.chose("controls", "Control probes", chosen, CONTROLS)
    probes = f"{counted(len(found), 'control probe')} or spike-in{'s' * (len(found) > 1)}"
    if chosen == "keep":
        reading.tell(f"Kept {probes} among the features.")
        return []
    reading.tell(
        f"Set aside {probes}: {listing(measured.names[j] for j in found)}. To keep them, use the option controls."
    )
    return found


def _classed_as_controls(annotation: pd.DataFrame) -> set[int]:
    """Positive and Negative may be a spectrometer's modes, so they count only beside a class such as Endogenous."""
    found: set[int] = set()
    for name, cells in annotation.items():
        if key(str(name)) == "controltype":  # Agilent's
            found.update(np.flatnonzero(cells.isin(["1", "-1", "pos", "neg"])).tolist())
        elif key(str(name)) in _CLASSES:
            labels = list(map(str, cells.dropna().unique()))
            if any(map(_ASSAYED.fullmatch, labels)):
                found.update(np.flatnonzero(cells.isin(list(filter(_CONTROL_CLASS.fullmatch, labels)))).tolist())
    return found
