"""What can be said of the courses in a paper. All of it is plain text."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.errors import series
from dcent.figures.provenance import Provenance, of_study, span_text
from dcent.findings.courses.find import Courses
from dcent.findings.courses.words import time_phrases, time_texts
from dcent.model.algebra.multiplicity import USUAL_RATE

MOST_NAMED = 8


def changing(courses: Courses, layer: str | None = None) -> pd.DataFrame:
    """The rows of `features` with q ≤ 0.05, from the largest change in SDs down."""
    found = _of_layer(courses, layer).loc[lambda rows: rows["q"] <= USUAL_RATE]
    return found.iloc[np.argsort(-(found["peak_change"] / found["sd"]).abs().to_numpy(), kind="stable")]


def _of_layer(courses: Courses, layer: str | None) -> pd.DataFrame:
    features = courses.features
    return features if layer is None else features[courses.fit.study.layers[features.index] == layer]


def time_names(courses: Courses) -> dict[float, str]:
    times = np.unique(courses.curves["time"])
    return dict(zip(times, time_texts(times), strict=True)) if len(times) else {}


def moments(courses: Courses) -> dict[float, str]:
    """Each time as it reads in a sentence."""
    times = np.unique(courses.curves["time"])
    return dict(zip(times, time_phrases(times, courses.fit.study.time_label), strict=True)) if len(times) else {}


def headline(courses: Courses, layer: str | None = None) -> str:
    total, count = int(_of_layer(courses, layer)["p"].notna().sum()), len(changing(courses, layer))
    where = "" if layer is None else f" in {layer}"
    if not total:
        return f"No feature{where} can be followed over time."
    simulated = " in the simulated data" * courses.fit.study.simulated
    verb = "changes" if count < 2 else "change"
    some = f"{count:,}" if count else "None"
    return f"{some} of {total:,} features{where} {verb} over time{simulated} (q ≤ {USUAL_RATE})."


def extremes(courses: Courses) -> list[str]:
    """A sentence on the largest rises, and one on the largest falls, by the time of their peaks."""
    study, found, names = courses.fit.study, changing(courses), moments(courses)
    sentences = []
    for what, extreme, sign in ("rise", "highest", 1), ("fall", "lowest", -1):
        if len(rows := found[np.sign(found["peak_change"]) == sign]):
            parts = [
                f"{series([study.labels[name] for name in own.index])} ({extreme} at {names[time]})"
                for time, own in rows.head(MOST_NAMED).groupby("peak_time")
            ]
            most = ", most of all" * (len(rows) > MOST_NAMED)
            sentences.append(f"{len(rows):,} {what}{'s' * (len(rows) == 1)}{most}: {'; '.join(parts)}.")
    return sentences


def least_seen(courses: Courses, layer: str | None = None) -> str:
    """How large a change would have been found; empty if no course could be estimated."""
    sd = _of_layer(courses, layer)["sd"]
    curves = courses.curves[courses.curves["feature"].isin(sd.index)]
    reach = (curves["ci_high"] - curves["change"]) / sd[curves["feature"]].to_numpy()
    if not (reach > 0).any():
        return ""
    return (
        f"A typical feature's change is known to within ±{reach[reach > 0].median():.2f} SD, so one of twice that "
        "would mostly stand out in a feature chosen beforehand; among many features it takes more."
    )


def could_have_found(courses: Courses) -> str:
    """For a study in which nothing changes significantly."""
    if not (least := least_seen(courses)):
        return ""
    return (
        f"That does not show that nothing changes. {least} Subjects who change at different times, or in opposite "
        "directions, also leave a flat mean."
    )


def of_courses(courses: Courses, *more: str) -> Provenance:
    """Without the fit's algorithm and its curve, on which courses do not depend."""
    fit, study = courses.fit, of_study(courses.fit.study)
    window = [f"{fit.study.time_label} {span_text(fit.settings.window)}"] if fit.settings.window else []
    return replace(study, parts=(*study.parts, *window, *more))
