"""The plain mean of a value along time, by group."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from dcent.model.algebra.arrays import Indices
from dcent.model.common.design import Design
from dcent.model.common.nominal import nominal_visits

FEWEST_FOR_MEAN = 3


def visit_numbers(design: Design) -> Indices:
    """Each of a design's samples' visit, in the order of the study's rows. Irregular times are binned."""
    return nominal_visits(design.visits).visit[np.argsort(design.rows)]


def mean_course(samples: pd.DataFrame) -> pd.DataFrame:
    """From subject, time, visit, group and value: group, time, mean, ci_low, ci_high (95%) and subjects.

    A subject counts once in a visit. Means of under three subjects are left out. Who is still sampled can change along
    time, so a course of means is not every subject's course.
    """
    by_subject = samples.dropna().groupby(["group", "visit", "subject"], observed=True).mean()
    by_visit = by_subject.groupby(["group", "visit"])
    table = by_visit["value"].agg(["mean", "sem", "count"]).assign(time=by_visit["time"].median()).reset_index()
    table = table[table["count"] >= FEWEST_FOR_MEAN].reset_index(drop=True)
    reach = stdtrit(table["count"] - 1, 0.975) * table["sem"]
    band = {"ci_low": table["mean"] - reach, "ci_high": table["mean"] + reach, "subjects": table["count"]}
    return table[["group", "time", "mean"]].assign(**band)
