"""Transforms of the measurements, and which one a study calls for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from dcent.errors import InputError, listing
from dcent.study.study import Study

PRIOR_COUNT = 2.0
SAMPLED_FEATURES = 2000
MOST_SKEW_CELLS = 2**21
# How each notice of an offset begins. The methods paragraph repeats it, up to any colon.
ZEROS = "Zero has no logarithm, so"


@dataclass(frozen=True)
class Transform:
    """One transform.

    Attributes:
        label: its name on screen.
        description: when to choose it, and what becomes of zeros and negative values.
        phrase: how a methods section names it.
        across_features: whether a value depends on the sample's other features, so that none may be dropped before.
        apply: from values (samples x features, NaN where missing) to new values and notices.
    """

    label: str
    description: str
    phrase: str
    across_features: bool
    apply: Callable[[pd.DataFrame], tuple[pd.DataFrame, list[str]]]


def log2(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """log2(x), or log2(x + 1) for counts with zeros; any other feature with zeros gets its least positive value."""
    x = _not_negative(values, "log2")
    has_zero = (x == 0).any(axis=0)
    if not has_zero.any():
        return _like(values, np.log2(x)), []
    if _are_counts(x):
        return _like(values, np.log2(x + 1)), [f"{ZEROS} 1 was added to every count before log2."]
    # A fixed offset would make the result depend on the units, and turn a zero among intensities into a wild outlier.
    offset = np.where(has_zero, _least_positive(x, axis=0), 0)
    notice = (
        f"{ZEROS} each feature with zeros had its smallest positive value added before log2: "
        f"{listing(values.columns[has_zero])}. If zero means not measured, leave those cells empty in the file."
    )
    return _like(values, np.log2(x + offset)), [notice]


def log_cpm(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """log2 counts per million, with a prior count in proportion to the library size.

    With one prior count for all samples, a zero would follow the library size and so link all rare features.
    """
    x = _not_negative(values, "log-CPM")
    library, notices = _totals(x)
    prior = PRIOR_COUNT * library / np.nanmean(library)
    if not _whole(x):
        notices.append("log-CPM is meant for raw counts, and these values are not all whole numbers.")
    if np.isnan(x).any():
        notices.append("Some counts are missing. They stay missing and add nothing to their sample's library size.")
    return _like(values, np.log2((x + prior) / (library + 2 * prior) * 1e6)), notices


def centred_log_ratio(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The natural log of each value, less the mean log of its sample."""
    x = _not_negative(values, "the centred log-ratio")
    totals, notices = _totals(x)
    x = np.where(np.isnan(totals), np.nan, x)
    if (x == 0).any():
        offset = 0.5 if _are_counts(x) else float(_least_positive(x)) / 2
        x = x + offset
        notices.append(f"{ZEROS} {offset:.3g} was added to every value before the log-ratio.")
    logs = np.log(x)
    # Measured from each feature's own level, so that a missing abundant feature does not shift its whole sample.
    level = _mean(logs, axis=0)
    centre = _mean(logs - level, axis=1) + np.nanmean(level)
    if x.shape[1] < 20:
        notices.append(f"With only {x.shape[1]} features, the centred log-ratio itself makes correlations negative.")
    return _like(values, logs - centre[:, None]), notices


def rank_normal(values: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Blom's normal scores of each feature, over all samples at once so that change over time is kept."""
    ranks = values.rank().to_numpy()
    measured = np.count_nonzero(~np.isnan(ranks), axis=0)
    return _like(values, ndtri((ranks - 3 / 8) / (measured + 1 / 4))), []


TRANSFORMS = {
    "none": Transform(
        "None",
        "The values as they are. Right for values already on a log scale, such as Olink NPX.",
        "",
        False,
        lambda values: (values, []),
    ),
    "log2": Transform(
        "log2",
        "For intensities and concentrations. Counts with zeros get 1 added; any other feature with zeros gets its "
        "smallest positive value added. Negative values are refused.",
        "log2-transformed",
        True,
        log2,
    ),
    "log-cpm": Transform(
        "log-CPM",
        "For sequencing counts: log2 counts per million of the sample's total. A small prior count keeps zeros "
        "finite. Negative values are refused.",
        "converted to log2 counts per million (prior count 2, scaled by library size)",
        True,
        log_cpm,
    ),
    "clr": Transform(
        "Centred log-ratio",
        "For shares of a whole, such as microbiome data. If there are zeros, 0.5 is added to counts, and half the "
        "smallest positive value to anything else. Negative values are refused.",
        "converted to centred log-ratios",
        True,
        centred_log_ratio,
    ),
    "rank-normal": Transform(
        "Rank-normal",
        "For any shape, and against extreme values: each feature's ranks become normal scores. Zeros and negative "
        "values are ranked like any other; ties share a score.",
        "converted to rank-based normal scores",
        False,
        rank_normal,
    ),
}


def suggest_transform(study: Study) -> tuple[str, str] | None:
    """The name of a transform that these values call for, and why; None where they look fit to use."""
    done = [*study.record.get("earlier_preparations", []), study.record.get("preparation", {})]
    if "layers" in study.record or any("transform" in preparation for preparation in done):
        return None
    x = sampled_values(study)
    skew = _typical_skew(x[:, :: x.size // MOST_SKEW_CELLS + 1])
    if np.isnan(skew):
        return None
    if (x < 0).any() or (study.table[study.features].to_numpy(float) < 0).any():
        reason = "The values are strongly skewed, and some are negative, which rules out a logarithm."
        return ("rank-normal", reason) if skew > 2 else None
    complete, many = np.isnan(x).mean() < 0.01, len(study.features) >= 50
    if complete and many and _are_counts(x) and np.nanmax(x) >= 100:
        if (x == 0).mean() > 0.5:
            return "clr", "The values look like sparse counts, as in a microbiome study: most of them are zero."
        return "log-cpm", "The values look like raw counts, which rise and fall together with sequencing depth."
    totals = study.table[study.features].sum(axis=1)
    if any(np.allclose(totals, whole, rtol=0.01) for whole in (1, 100)):
        return "clr", "Each sample's values add up to the same total, so they are shares of a whole."
    if skew > 1:
        return "log2", "The values are skewed: a few large ones would decide the correlations."
    return None


def sampled_values(study: Study) -> np.ndarray:
    """The values of evenly spaced features (samples x features): enough to judge a study of any width quickly."""
    step = -(-len(study.features) // SAMPLED_FEATURES)
    return study.table[study.features[::step]].to_numpy(float)


def _typical_skew(x: np.ndarray) -> float:
    """The median skewness of the features that vary."""
    deviation = x - _mean(x, axis=0)
    variance = _mean(deviation**2, axis=0)
    varies = variance > 0
    if not varies.any():
        return np.nan
    scores = deviation[:, varies] / np.sqrt(variance[varies])
    return float(np.median(_mean(scores**2 * scores, axis=0)))


def _not_negative(values: pd.DataFrame, name: str) -> np.ndarray:
    x = values.to_numpy(float)
    if (negative := (x < 0).any(axis=0)).any():
        raise InputError(
            f"Negative values rule out {name}, and there are some in {listing(values.columns[negative])}. "
            "The data may be on a log scale already: choose no transform, or rank-normal."
        )
    return x


def _totals(x: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Each sample's total as a column, NaN where it is zero."""
    totals = np.nansum(x, axis=1, keepdims=True)
    empty = totals == 0
    if empty.all():
        raise InputError("Every value is zero or missing, so there is nothing to transform. Check the file.")
    notices = [f"Samples with nothing above zero are treated as missing ({empty.sum():,})."] if empty.any() else []
    return np.where(empty, np.nan, totals), notices


def _whole(x: np.ndarray) -> bool:
    return not (x != np.floor(x))[~np.isnan(x)].any()


def _are_counts(x: np.ndarray) -> bool:
    """Intensities are often whole numbers too, but never small ones."""
    return _whole(x) and bool(_least_positive(x) <= 20)


def _least_positive(x: np.ndarray, axis: int | None = None) -> np.ndarray:
    least = np.min(x, axis=axis, where=x > 0, initial=np.inf)
    return np.where(np.isfinite(least), least, 1.0)


def _mean(x: np.ndarray, axis: int) -> np.ndarray:
    """np.nanmean without its warning about an empty slice."""
    with np.errstate(invalid="ignore"):
        return np.nansum(x, axis=axis) / np.count_nonzero(~np.isnan(x), axis=axis)


def _like(values: pd.DataFrame, x: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(x, index=values.index, columns=values.columns, copy=False)
