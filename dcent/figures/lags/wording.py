"""The lags in sentences, which the page, the terminal and the report share."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import pandas as pd

from dcent.errors import counted
from dcent.figures.text import tested
from dcent.findings.lags.find import Lags, extent_of
from dcent.findings.lags.notices import NOT_CAUSES, TOO_FEW_VISITS
from dcent.model.algebra.multiplicity import USUAL_RATE

BEYOND_REACH = 0.8  # a difference of correlations that hardly any lag has


def answer(lags: Lags) -> str:
    """What was found, or else what could have been."""
    arrows, extent = lags.edges(), extent_of(lags)
    if not extent.pairs:
        return str(TOO_FEW_VISITS)
    among = f"{counted(extent.pairs, 'pair')} in {extent.subjects:,} subjects"
    if arrows.empty:
        by = f"a lag whose ρ differs from the reverse one by about {extent.needed:.1f} or more"
        size = "a very strong lag" if extent.needed > BEYOND_REACH else by
        return (
            f"No feature clearly comes before another (q ≤ {USUAL_RATE}). Among {among}, only {size} would stand out "
            "by itself. Weaker ones may exist, and so may any that are much quicker or slower than a step."
        )
    first = next(arrows.itertuples())
    surest = f"{arrow_name(first, lags.fit.study.labels)} (ρ = {first.rho:.2f}, {tested('q', first.q)})"
    doubt = f"; but {reasons}" if (reasons := doubts(arrows).iloc[0]) else ""
    return (
        f"{counted(len(arrows), 'lag')} at q ≤ {USUAL_RATE}, among {among}. The surest: {surest}{doubt}. {NOT_CAUSES}"
    )


def step_sentence(lags: Lags) -> str:
    typical, shortest, longest = (f"{float(f'{one:.3g}'):g}" for one in (lags.step, *lags.step_range))
    spread = longest != shortest and lags.step_range[1] > 1.02 * lags.step_range[0]
    length = f"typically {typical}, and from {shortest} to {longest}" if spread else typical
    label = lags.fit.study.time_label
    unit = "in the file's unit of time" if label.lower() == "time" else f"in the unit of “{label}”"
    return f"A step, from one visit to the next, is {length}, {unit}."


def arrow_name(arrow: Any, labels: Mapping[str, str]) -> str:
    """Of a row of `Lags.edges`."""
    return f"high {labels[arrow.source]} comes before {'high' if arrow.rho > 0 else 'low'} {labels[arrow.target]}"


def doubts(arrows: pd.DataFrame) -> pd.Series:
    """Each arrow's marks in words; empty if it has none."""
    marks = {
        "it is lost when every cause is removed": ~arrows["survives"].fillna(True),
        "it may only echo the mean courses": arrows["follows_means"],
        "it could point the other way": ~arrows["direction_clear"],
    }
    rows = zip(*marks.values(), strict=True)
    return pd.Series([", and ".join(compress(marks, row)) for row in rows], index=arrows.index, dtype=object)


def for_reading(arrows: pd.DataFrame) -> pd.DataFrame:
    """As a page or the report lists them."""
    agreeing = [f"{row.agreeing} of {row.subjects}" for row in arrows.itertuples()]
    table = arrows[["source", "target", "rho", "p", "q"]]
    return table.assign(subjects_agreeing=agreeing, caution=[one[:1].upper() + one[1:] for one in doubts(arrows)])
