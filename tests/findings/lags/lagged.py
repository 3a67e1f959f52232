"""Simulated studies with and without lags."""

import numpy as np
import pandas as pd

import dcent

EVEN, UNEVEN = tuple(range(8)), (0, 1, 3, 7, 14)


def noise(subjects, times, features, seed=0, shared=0.0, carried=(0.0, 0.0), by_time=False):
    """(subjects, visits, features). Noise is `shared` by all features, and `carried` over by even and odd ones."""
    rng = np.random.default_rng(seed)
    steps = np.diff(times) / np.median(np.diff(times)) if by_time else np.ones(len(times) - 1)
    left, values = np.resize(carried, features), [np.zeros((subjects, features))]
    for step in [*np.ones(20), *steps]:
        parts = round(4 * step) if by_time else 1
        value, kept = values[-1], left ** (step / parts)
        for _ in range(parts):
            new = shared**0.5 * rng.normal(size=(subjects, 1)) + (1 - shared) ** 0.5 * rng.normal(size=value.shape)
            value = kept * value + np.sqrt(1 - kept**2) * new
        values.append(value)
    return np.stack(values[-len(times) :], axis=1)


def as_table(values, times, seed=0):
    """With a level and a slope of each subject's own."""
    subjects, visits, features = values.shape
    level, slope = np.random.default_rng(seed + 1000).normal(size=(2, subjects, 1, features))
    values = values + level + slope * np.array(times)[:, None] / max(times)
    keys = {"subject": np.repeat([f"S{n:03}" for n in range(subjects)], visits), "time": np.tile(times, subjects)}
    return pd.concat([pd.DataFrame(keys), pd.DataFrame(values.reshape(-1, features)).add_prefix("F")], axis=1)


def planted(subjects=40, times=EVEN, features=8, seed=0, **how):
    """F0 comes before a rise of F1, and F3 before a fall of F2."""
    values = noise(subjects, times, features, seed, **how)
    values[:, 1:, 1] += values[:, :-1, 0]
    values[:, 1:, 2] -= values[:, :-1, 3]
    return as_table(values, times, seed)


def fitted(table, algorithm="adjusted", covariates=(), **settings):
    study = dcent.read_study(table, subject="subject", time="time", covariates=list(covariates))
    return dcent.fit(study, algorithm, **settings)


def arrows(lags):
    return {(row.source, row.target, int(np.sign(row.rho))) for row in lags.edges().itertuples()}
