"""Seeded studies with a known truth, drawn without dcent's own simulator."""

import numpy as np
import pandas as pd


def draw(
    seed,
    subjects=30,
    visits=4,
    features=6,
    planted=2,
    rho=0.8,
    slope_sd=1.0,
    level_sd=1.5,
    tails=None,
    shared=0.0,
    carry_over=0.0,
    odd=0.0,
    gaps=False,
):
    """A table in which the first `planted` pairs (f00 with f01, and so on) have `rho` in levels, slopes and errors.

    No other levels or slopes are linked. `tails` gives t draws with those degrees of freedom, whose large values come
    to all features at once. `shared` is the correlation of all errors, and `carry_over` that of an error with the one
    before. `odd` is added to every feature of one sample. `gaps` makes times irregular, and drops visits and cells.
    """
    rng = np.random.default_rng(seed)

    def linked(*shape):
        drawn = rng.normal(size=(*shape, features))
        first, second = slice(0, 2 * planted, 2), slice(1, 2 * planted, 2)
        drawn[..., second] = rho * drawn[..., first] + np.sqrt(1 - rho**2) * drawn[..., second]
        return drawn * np.sqrt((tails - 2) / rng.chisquare(tails, (*shape, 1))) if tails else drawn

    time = np.arange(visits) + gaps * rng.uniform(-0.4, 0.4, (subjects, visits))
    errors = np.sqrt(1 - shared) * linked(subjects, visits) + np.sqrt(shared) * rng.normal(size=(subjects, visits, 1))
    for visit in range(1, visits):
        errors[:, visit] = carry_over * errors[:, visit - 1] + np.sqrt(1 - carry_over**2) * errors[:, visit]
    s = (time[..., None] - time.mean()) / time.std()
    values = 10 + 0.5 * s + level_sd * linked(subjects, 1) + np.multiply(slope_sd, linked(subjects, 1)) * s + errors
    values[0, -1] += odd
    values[gaps & (rng.random(values.shape) < 0.06)] = np.nan
    table = pd.DataFrame(values.reshape(-1, features), columns=[f"f{j:02}" for j in range(features)])
    table.insert(0, "time", time.ravel())
    table.insert(0, "subject", np.repeat([f"s{i:03}" for i in range(subjects)], visits))
    return table[~(gaps & (rng.random(len(table)) < 0.25))].reset_index(drop=True)


def features_of(table):
    return list(table.filter(regex=r"^f\d"))
