"""Simulated studies with known modules."""

import numpy as np
import pandas as pd

import dcent

SIGNS = np.array([1, 1, 1, 1, -1, -1])


def planted(subjects=60, features=30, modules=2, rho=0.7, shared_noise=0.0, seed=0, visits=5, **traits):
    """The slopes of each six features from the first correlate, with `SIGNS`. Noise is shared within each ten.

    A trait is a function of the modules' (subjects, modules) slopes and a generator.
    """
    rng, times = np.random.default_rng(seed), np.linspace(-1.5, 1.5, visits)
    slopes, common = rng.standard_normal((subjects, features)), rng.standard_normal((subjects, modules))
    inside = slice(6 * modules)
    slopes[:, inside] = (1 - rho) ** 0.5 * slopes[:, inside] + rho**0.5 * np.kron(common, SIGNS)
    noise = (1 - shared_noise) ** 0.5 * rng.standard_normal((subjects, visits, features))
    noise += shared_noise**0.5 * rng.standard_normal((subjects, visits, features))[..., np.arange(features) // 10]
    values = rng.standard_normal((subjects, 1, features)) + 0.7 * slopes[:, None] * times[:, None] + noise
    table = pd.DataFrame(values.reshape(-1, features), columns=[f"F{j:02}" for j in range(features)])
    described = {name: np.repeat(trait(common, rng), visits) for name, trait in traits.items()}
    subject = np.repeat([f"S{i:03}" for i in range(subjects)], visits)
    return table.assign(subject=subject, time=np.tile(times, subjects), **described)


def fitted(table, algorithm="adjusted", covariates=(), **settings):
    roles = {name: "covariate" for name in table if name not in ("subject", "time") and name[0] != "F"}
    study = dcent.read_study(table, subject="subject", time="time", covariates=covariates, roles=roles)
    return dcent.fit(study, algorithm, **settings)


def member_sets(modules, names=None):
    names = modules.table.query("supported")["module"] if names is None else names
    return sorted(sorted(modules.members.loc[modules.members["module"] == name, "feature"]) for name in names)


TRUE = [[f"F{j:02}" for j in range(start, start + 6)] for start in (0, 6)]


def parting_arms(seed=0, visits=5):
    """F00 to F05 are a true module. F20 to F29 have nothing in common but that they rise in one arm."""
    table = planted(80, modules=1, seed=seed, visits=visits, arm=lambda *_: np.tile(["drug", "placebo"], 40))
    rise = 2 * (table["arm"] == "drug") * table["time"]
    return table.assign(**{f"F{j}": table[f"F{j}"] + rise for j in range(20, 30)})


def holding(modules, feature):
    """The name of the feature's module."""
    return modules.members.set_index("feature").loc[feature, "module"]


def responding(seed=0):
    """Two visit modules. F00 to F05 share more and more of their noise, and F06 to F11 always half of it."""
    rng, share = np.random.default_rng(seed), np.tile(np.linspace(0.1, 0.9, 5), 80)[:, None]
    values = rng.standard_normal((400, 30))
    for inside, part in (slice(6), share), (slice(6, 12), 0.5):
        values[:, inside] = (1 - part) ** 0.5 * values[:, inside] + part**0.5 * rng.standard_normal((400, 1)) * SIGNS
    table = pd.DataFrame(values, columns=[f"F{j:02}" for j in range(30)])
    return table.assign(subject=np.repeat([f"S{i:03}" for i in range(80)], 5), time=np.tile(np.arange(5.0), 80))
