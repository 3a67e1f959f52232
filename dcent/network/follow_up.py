"""How many subjects stand behind the network at each time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dcent.model.results.fit import fitted_model

if TYPE_CHECKING:
    from dcent.model import Fit

ENOUGH_SUBJECTS = 20


def fitted_samples(fit: Fit) -> pd.DataFrame:
    """The subject and time of the samples that the fit used: those in its window, with every covariate."""
    return fit.study.table[["subject", "time"]].iloc[np.sort(fitted_model(fit).design.rows)]


def subjects_followed(fit: Fit, times: np.ndarray) -> np.ndarray:
    """For each time, the subjects who were sampled at it, or both before and after it."""
    return _spanning(*_first_and_last(fit), times)


def well_followed(fit: Fit) -> tuple[float, float]:
    """The first and the last time with enough subjects, among those who have more than one sample.

    Enough is 20, or half of the most at any time if that is fewer, or a tenth of the most if that is more.
    """
    first, last = _first_and_last(fit)
    first, last = first[first < last], last[first < last]
    times = np.union1d(first, last)
    counts = _spanning(first, last, times)
    most = counts.max(initial=0)
    enough = times[counts >= np.clip(ENOUGH_SUBJECTS, most / 10, most / 2)]
    return (float(enough[0]), float(enough[-1])) if len(enough) > 1 else fit.time_range


def _first_and_last(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    times = fitted_samples(fit).groupby("subject")["time"]
    return times.min().to_numpy(dtype=float), times.max().to_numpy(dtype=float)


def _spanning(first: np.ndarray, last: np.ndarray, times: np.ndarray) -> np.ndarray:
    # A step of the slider that lands on a visit may miss it in the last digits.
    slack = 1e-11 * np.abs(np.concatenate([first, last])).max(initial=0)
    return np.searchsorted(np.sort(first), times + slack, side="right") - np.searchsorted(np.sort(last), times - slack)
