"""Node colours that follow the time slider: a value for each feature and time, on a diverging scale."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.figures.courses.charts import colour_reach
from dcent.figures.text import group_name, shorten
from dcent.figures.times import moment, time_names
from dcent.figures.view.panels import slider_start
from dcent.figures.view.payload import Payload
from dcent.findings.courses.find import Courses, changes_in_sds
from dcent.findings.groups.compare import Groups, gaps_of
from dcent.findings.groups.views import gaps_in_sds
from dcent.model import Fit

# From the lowest value, through zero, to the highest. Green and purple stay apart for colour-blind readers, and are
# not the blue and orange of the edges' signs. On either background, the ends stand out and zero recedes.
SCALES = {"light": ("#12752F", "#DFE1E5", "#7D1A9E"), "dark": ("#7BE375", "#444953", "#D08AFF")}

MOST_STANDOUTS = 60


@dataclass(frozen=True, eq=False)
class Shading:
    """What colours the nodes. The browser interpolates between the times, and holds the ends beyond them.

    Attributes:
        title: what the values are, with their unit.
        values: features by ascending times. A feature that is absent, or zero throughout, stays neutral.
        noun: what one value is called, such as "change".
    """

    title: str
    values: pd.DataFrame
    noun: str


def change_shading(courses: Courses) -> Shading | None:
    """Each feature's mean change, as the courses have it. None if no feature could be followed over time."""
    times = np.unique(courses.curves["time"])
    if not len(times):
        return None
    values = pd.DataFrame(changes_in_sds(courses, times), courses.features.index, times)
    return Shading(f"Mean change since {moment(courses.fit, times[0])}, in SDs", values, "change")


def gap_shading(groups: Groups) -> Shading | None:
    """The first group's mean less the second's. None unless the courses of exactly two groups were compared."""
    if (gaps := gaps_of(groups)) is None or len(groups.levels) != 2:
        return None
    values = pd.DataFrame(gaps_in_sds(groups, gaps.times), groups.features.index, gaps.times).dropna(axis=1, how="all")
    if values.empty:
        return None
    first, second = (shorten(group_name(groups.by, level), 40) for level in groups.levels)
    # A time that was not compared must not pass for one with no difference.
    held = values.ffill(axis=1).bfill(axis=1)
    return Shading(f"Mean in {first} less mean in {second}, in SDs", held, "difference")


def shaded(payload: Payload, fit: Fit, shading: Shading | None) -> Payload:
    """A payload with a slider, with its nodes in these colours and not their modules'."""
    if shading is None:
        return payload
    table = shading.values.reindex(payload["nodes"]["name"]).fillna(0).reset_index(drop=True)
    table = table[table.any(axis=1)]
    times, peaks = table.columns.to_numpy(dtype=float).tolist(), table.abs().max(axis=1)
    return payload | {
        "shading": {
            "title": shading.title,
            "noun": shading.noun,
            "times": times,
            "ends": time_names(fit, [times[0], times[-1]]),
            "values": dict(zip(map(str, table.index), table.round(3).to_numpy().tolist(), strict=True)),
            "reach": colour_reach(table) if len(table) else 1,
            "standouts": peaks.nlargest(MOST_STANDOUTS).index.tolist(),
            "peak": slider_start(fit, shading.values),
            "scales": SCALES,
        }
    }
