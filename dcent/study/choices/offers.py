"""Where a file is not understood: other readings of it that give a sound study, to be offered and never taken."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dcent.errors import counted, listing
from dcent.study.cells.spelling import number_text
from dcent.study.study import Study

Options = Mapping[str, Any]
MOST_TRIALS, _MOST_OFFERS = 30, 3
_MOST_STEPS, _LEAST_SUBJECTS, _CORNER = 4, 3, 3


@dataclass(frozen=True, eq=False)
class Offer:
    """One way to read the files.

    Attributes:
        options: all the keywords of `read_study` that give it, but for the covariates and the annotation.
        summary: its numbers of subjects, samples and features, and its times.
        corner: its first samples and features.
    """

    options: Options
    summary: str
    corner: pd.DataFrame = field(repr=False)

    def described(self, spell: Callable[[Options], str]) -> str:
        """For a message, with the options as `spell` writes them."""
        corner = self.corner.to_string(index=False, float_format="{:.6g}".format).splitlines()
        return "\n    ".join([spell(self.options) or "(no options)", self.summary, *corner])


def as_keywords(options: Options) -> str:
    """
    >>> as_keywords({"subject": "who", "header_row": 3})
    "subject='who', header_row=3"
    """
    return ", ".join(f"{name}={value!r}" for name, value in options.items())


def find_offers(
    first: Iterable[Options],
    attempt: Callable[[Options], Study | Iterable[Options]],
    is_partial: Callable[[], bool],
    asked: str | None = None,
) -> tuple[Offer, ...]:
    """The best of these readings and of those that they lead to.

    First come those that set the option `asked`, then those the fewest steps away, and then the largest.
    `attempt` gives a reading's study, or else the readings to try after it.
    """
    queue, tried = deque((options, 1) for options in first), list[Options]()
    sound: list[tuple[int, Options, Study]] = []
    while queue and len(tried) < MOST_TRIALS:
        options, steps = queue.popleft()
        if options in tried or (sound and steps > sound[0][0] + 1):
            continue
        tried.append(options)
        if not isinstance(result := attempt(options), Study):
            queue.extend((other, steps + 1) for other in result if steps < _MOST_STEPS)
        elif is_sound(result) and not any(result.table.equals(study.table) for *_, study in sound):
            sound.append((steps, options, result))
    sound.sort(key=lambda found: (asked not in found[1], found[0], -int(found[2].table.count().sum())))
    return tuple(_offer(options, study, is_partial()) for _, options, study in sound[:_MOST_OFFERS])


def is_sound(study: Study) -> bool:
    """Whether most subjects, and at least three, were sampled again, and two features vary among enough samples."""
    visits = study.table.groupby("subject", observed=True)["time"].nunique()
    values = study.table[list(study.features)].to_numpy(float)
    varies = np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)
    is_filled = 4 * np.count_nonzero(~np.isnan(values), axis=0) > len(values)
    return (visits > 1).sum() >= max(_LEAST_SUBJECTS, len(visits) / 2) and (varies & is_filled).sum() >= 2


def _offer(options: Options, study: Study, is_partial: bool) -> Offer:
    table, times = study.table, [number_text(round(time, 2)) for time in np.unique(study.table["time"])]
    counts = {"subject": table["subject"].nunique(), "sample": len(table), "feature": len(study.features)}
    summary = ", ".join(counted(count, noun) for noun, count in counts.items())
    when = listing(times) if len(times) <= 8 else f"{times[0]} to {times[-1]}"
    summary = f"{'In the part that was tried: ' * is_partial}{summary}; at times {when}."
    corner = table[["subject", "time", *study.features[:_CORNER]]].sort_values(["subject", "time"]).head(_CORNER)
    return Offer(options, summary, corner)
