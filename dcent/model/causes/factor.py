"""A factor that moves nearly every feature, such as dilution; and values that are shares of a whole."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.causes.residuals import Residuals
from dcent.model.common.cause import BY_SAMPLE, IN_LEVEL, IN_SLOPE
from dcent.study.study import Study

# Among fewer features a common factor is simply their network, and removing their mean would link them all.
FEWEST_FEATURES = 20
NEARLY_ALL = 0.75  # of the features must follow the factor, each at a one-sided 5%
LEAST_LOADING = 0.25  # the median correlation with it
SAME_TOTAL = 0.01  # how far the samples' totals may differ, for rounding
_ROWS_SUMMED = 50


def factor_columns(residuals: Residuals, effect: str) -> tuple[Floats, int] | None:
    """The fixed effect that removes the factor of the samples, levels or slopes, and how many features follow it."""
    basis, plain = residuals.basis, residuals.plain
    level, trend = basis.project(plain)
    if effect == BY_SAMPLE:
        parts, free = plain - basis.combine(level, trend), np.maximum(basis.count - 2, 0).sum()
    else:
        parts, scale = (level, residuals.scales[1]) if effect == IN_LEVEL else (trend, residuals.scales[2])
        parts, free = parts / scale, np.count_nonzero(basis.root_count if effect == IN_LEVEL else basis.root_spread)
    if len(plain) < FEWEST_FEATURES or free < 5 or not (found := _followers(parts, free)):
        return None
    weights, count = found
    # Noise that a sample shares is in its subject's level and slope too, and must leave those with it.
    score = weights @ plain / len(plain)
    if effect == BY_SAMPLE:
        return score[None], count
    level, trend = basis.project(score[None])
    return basis.combine(level * (effect == IN_LEVEL), trend * (effect == IN_SLOPE)), count


def _followers(parts: Floats, free: int) -> tuple[Floats, int] | None:
    """Each feature's weight, and how many go with the others' weighted mean, if nearly all do."""
    parts = ratio(parts, np.linalg.norm(parts, axis=1, keepdims=True))
    varying = parts.any(axis=1)
    for weights in _weights(parts):
        others = weights @ parts - weights[:, None] * parts
        loadings = ratio(np.sign(weights) * (parts * others).sum(axis=1), np.linalg.norm(others, axis=1))[varying]
        count = np.count_nonzero(loadings > np.tanh(-ndtri(0.05) / np.sqrt(free - 3)))
        if count >= max(NEARLY_ALL * len(loadings), FEWEST_FEATURES / 2) and np.median(loadings) >= LEAST_LOADING:
            return weights, int(count)
    return None


def _weights(parts: Floats) -> Iterator[Floats]:
    """All alike, as with dilution; then the first principal component's, as with plates that no column records."""
    yield np.ones(len(parts))
    loadings = parts @ parts[np.argmax(np.square(parts @ parts.T).sum(axis=1))]
    for _ in range(20):
        loadings = parts @ (loadings @ parts)
        loadings = ratio(loadings, np.linalg.norm(loadings, axis=0, keepdims=True))
    yield ratio(loadings, np.abs(loadings).mean(keepdims=True))


def are_shares(study: Study) -> bool:
    """Whether every sample has the same total, as the values stand or as logarithms to a usual base."""
    rows = np.unique(np.linspace(0, len(study.table) - 1, _ROWS_SUMMED).astype(int))
    values = study.table.iloc[rows][study.features].to_numpy(dtype=float, na_value=np.nan)
    values = values[np.isfinite(values).any(axis=1)]
    with np.errstate(over="ignore", invalid="ignore"):
        plain = [values] if not (values < 0).any() else []
        for parts in *plain, *(base**values for base in (2.0, np.e, 10.0)):
            totals = np.nansum(parts, axis=1)
            # Many small independent parts have nearly the same total too, but not as nearly as shares do.
            by_chance = np.sqrt(np.var(np.nan_to_num(parts), axis=0).sum())
            if len(totals) > 2 and totals.std() < min(SAME_TOTAL * totals.mean(), 0.05 * by_chance):
                return True
    return False
