"""Samples that stand apart from the rest of their study."""

import numpy as np
import pandas as pd

from dcent.errors import series
from dcent.notices import Notice, Weight
from dcent.study.prepare.transforms import TRANSFORMS, sampled_values, suggest_transform
from dcent.study.study import Study, split_layers

ROBUST_DEVIATIONS = 4.0
LEAST_RATIO = 2.0
MAD_TO_SD = 1.4826


def outlying_samples(study: Study) -> pd.DataFrame:
    """The samples to check, the farthest first: subject, time, distance, shift, missing, reason.

    `distance` is the sample's root mean square deviation from the features' medians, as a multiple of the typical
    sample's. `shift` is its median deviation in standard deviations, and `missing` its share of missing values.
    A sample is listed if its distance is at least 2 and four robust standard deviations above the others on a log
    scale, or if its missing share is 0.5 above the typical one. Nothing is removed. Layers are judged one by one.
    """
    if found := [(layer, outlying_samples(part)) for layer, part in split_layers(study)]:
        every = pd.concat([one.assign(reason=[f"{layer}: {why}" for why in one["reason"]]) for layer, one in found])
        every = every.sort_values("distance", ascending=False, kind="stable")
        return every.drop_duplicates(["subject", "time"], ignore_index=True)
    x = sampled_values(study)
    scores = _robust_scores(x)
    distance = pd.DataFrame(scores**2).mean(axis=1).astype(float) ** 0.5
    samples = study.table[["subject", "time"]].reset_index(drop=True)
    samples["distance"] = distance / _median(distance)
    samples["shift"] = _medians(scores)
    samples["missing"] = np.isnan(x).mean(axis=1)
    logs = np.log(samples["distance"].where(samples["distance"] > 0))
    far = (samples["distance"] >= LEAST_RATIO) & (logs > ROBUST_DEVIATIONS * MAD_TO_SD * _median(logs.abs()))
    sparse = samples["missing"] > samples["missing"].median() + 0.5
    samples["reason"] = np.select(
        [sparse, samples["shift"] > 1, samples["shift"] < -1],
        ["most values are missing", "most values are high", "most values are low"],
        "some values are far from the other samples'",
    )
    return samples[far | sparse].sort_values("distance", ascending=False, kind="stable").reset_index(drop=True)


def outlier_notice(outliers: pd.DataFrame) -> Notice | None:
    """A warning about the result of `outlying_samples` that names no subject; None if there are none."""
    if outliers.empty:
        return None
    count = "1 sample stands" if len(outliers) == 1 else f"{len(outliers):,} samples stand"
    return Notice(
        f"{count} apart from the rest. The default fit limits what one sample can do, but DCENt 1 and 2 do not. If a "
        "transform does not bring it in, check it, and see whether your findings hold without it.",
        "outliers",
        Weight.CAUTION,
    )


def value_notices(study: Study, outliers: pd.DataFrame) -> list[Notice]:
    """What to know of the values before a fit: a transform that is due, and the `outlying_samples`."""
    return [notice for notice in (transform_notice(study), outlier_notice(outliers)) if notice]


def transform_notice(study: Study) -> Notice | None:
    """A sentence on the transform that is due, if one is."""
    due: dict[str, list[str]] = {}
    for layer, part in split_layers(study):
        if notice := transform_notice(part):
            due.setdefault(notice, []).append(layer)
    if due:
        text = " ".join(f"{series(layers)}: {notice}" for notice, layers in due.items())
        return Notice(text, "untransformed", Weight.CAUTION)
    if suggestion := suggest_transform(study):
        text = f"{suggestion[1]} No transform was applied; consider {TRANSFORMS[suggestion[0]].label}."
        return Notice(text, "untransformed", Weight.CAUTION)
    return None


def _robust_scores(values: np.ndarray) -> np.ndarray:
    """Deviations from each feature's median in robust standard deviations; features with no spread are left out."""
    deviation = values - _medians(values.T)
    spread = MAD_TO_SD * _medians(np.abs(deviation).T)
    # Capped, so that one wild value among many features does not mark its whole sample.
    return (deviation[:, spread > 0] / spread[spread > 0]).clip(-10, 10)


def _medians(rows: np.ndarray) -> np.ndarray:
    """Of each row's values that are not missing. NumPy's own takes the rows one by one, and holds up other threads."""
    ordered = np.sort(np.column_stack([rows, np.full(len(rows), np.nan)]), axis=1)
    count = np.count_nonzero(~np.isnan(rows), axis=1)
    return np.take_along_axis(ordered, np.column_stack([(count - 1) // 2, count // 2]), axis=1).mean(axis=1)


def _median(values: pd.Series) -> float:
    return float(values.median()) if values.notna().any() else np.nan
