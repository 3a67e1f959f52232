"""The slider's steps: round times, among them every visit, and closer together where the visits are."""

from collections.abc import Sequence

import numpy as np

MOST_VISITS = 24
# Where nearly every sample has a time of its own, a visit is a time that holds this share of them.
_VISIT_SHARE = 1 / MOST_VISITS
_FEWEST_AT_VISIT = 3
_ROUND_SIZES = np.array([1, 2, 2.5, 5, 10])


def visits_among(times: np.ndarray) -> list[float]:
    """All of the samples' times if they are few, and else those that many samples share."""
    distinct, counts = np.unique(times, return_counts=True)
    common = counts >= max(_FEWEST_AT_VISIT, _VISIT_SHARE * len(times))
    return _short(distinct if len(distinct) <= MOST_VISITS else distinct[common]).tolist()


def visit_steps(first: float, last: float, visits: Sequence[float], allowed: range) -> np.ndarray:
    """Even steps, if they land on the visits and no two of those are close; else steps of its own for each gap.

    A gap's share of the steps goes with the root of its length. So the days after a dose get room beside months of
    follow-up, and a longer gap is still longer.
    """
    even, knots = round_steps(first, last, visits, allowed), np.unique(_short(np.array([first, *visits, last])))
    gaps = np.diff(knots)
    if not len(gaps) or (np.isin(knots, even).all() and gaps.min() >= gaps.mean() / 2):
        return even
    counts = min(100, allowed[-1]) * np.sqrt(gaps) / np.sqrt(gaps).sum()
    return np.unique(np.concatenate([knots, *map(_within, knots[:-1], knots[1:], gaps / counts)]))


def round_steps(first: float, last: float, visits: Sequence[float], allowed: range) -> np.ndarray:
    """Even steps from the first time to the last: round ones, that land on the visits, where such steps exist."""
    reported = [(time - first) / (last - first) for time in visits]

    def merit(steps: int) -> tuple[bool, int, int]:
        lands = all(abs(share * steps - round(share * steps)) <= 1e-6 for share in reported)
        digits = len(f"{(last - first) / steps:.8e}".split("e")[0].rstrip("0"))
        return not lands, digits, abs(steps - 100)

    return _short(np.linspace(first, last, min(allowed, key=merit) + 1))


def _within(start: float, end: float, size: float) -> np.ndarray:
    """The multiples of a round number near `size` that lie well inside a gap."""
    sizes = _ROUND_SIZES * 10 ** np.floor(np.log10(size))
    step = sizes[np.abs(np.log(sizes / size)).argmin()]
    return _short(step * np.arange(np.ceil(start / step + 0.5), np.floor(end / step - 0.5) + 1))


def _short(times: np.ndarray) -> np.ndarray:
    return np.array([float(f"{time:.12g}") for time in times])
