"""Pairs of simulated cohorts with a known truth."""

from functools import cache

import numpy as np
import pandas as pd

import dcent

FEATURES = 16
MODULE = [f"F{j}" for j in range(5)]


def cohort(seed, subjects=60, *, times=(0, 1, 2, 3, 4), linked=True, sign=1, features=FEATURES):
    """F0 to F4 go together in every network. F5 goes with `sign` times F6, and F7 rises by `sign`. F8 peaks at 1."""
    rng, times = np.random.default_rng(seed), np.array(times, dtype=float)

    def draw(*shape):
        own = rng.standard_normal((*shape, features))
        if linked:
            own[..., :5] = 0.5 * own[..., :5] + 0.87 * rng.standard_normal((*shape, 1))
            own[..., 6] = 0.5 * own[..., 6] + 0.87 * sign * own[..., 5]
        return own

    values = draw(subjects, 1) + 0.5 * draw(subjects, 1) * (times[:, None] - 2) + 0.5 * draw(subjects, len(times))
    values[..., 7] += linked * sign * 0.6 * times
    values[..., 8] += linked * 2 * (times == 1)
    keys = {"subject": np.repeat([f"S{i:03}" for i in range(subjects)], len(times)), "time": np.tile(times, subjects)}
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(values.reshape(-1, features)).add_prefix("F")], axis=1)


def read(table, time="time", **options):
    return dcent.read_study(table.rename(columns={"time": time}), subject="subject", time=time, **options)


def fitted(table, time="time", **settings):
    return dcent.fit(read(table, time), **settings)


@cache
def first():
    return fitted(cohort(0))


def verdict(second, kind, source, target):
    return second.edges(kind).set_index(["source", "target"])["verdict"][source, target]


def causes(second):
    return {notice.cause for notice in second.notices}
