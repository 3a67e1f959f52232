"""Simulated studies in which the courses are known."""

from functools import cache

import numpy as np
import pandas as pd

import dcent

DAYS = np.array([0.0, 1, 3, 7, 14])
EARLY, LATE, FLAT = ([f"{kind}{n}" for n in range(count)] for kind, count in (("E", 8), ("L", 5), ("N", 12)))
ARM, DRUG = "*arm* <b>", "<i>drug</i>"


def responding(subjects=40, seed=0, size=1.0):
    """EARLY peak at day 1, in the drug arm only. LATE are down from day 7 in everybody, and FLAT stay."""
    rng = np.random.default_rng(seed)
    subject, visit = np.repeat(np.arange(subjects), 5), np.tile(np.arange(5), subjects)
    drug = np.arange(subjects) % 2 == 0
    strength = drug * rng.uniform(1.5, 2.5, subjects)
    values = rng.normal(size=(subjects, 25))[subject] + 0.4 * rng.normal(size=(len(subject), 25))
    values[:, :8] += size * (strength[subject] * np.array([0, 2, 0.8, 0, 0])[visit])[:, None]
    values[:, 8:13] -= size * np.array([0, 0, 0, 1.1, 1.5])[visit, None]
    about = {
        "subject": [f"P{number:02}" for number in subject],
        "day": DAYS[visit],
        ARM: np.where(drug, DRUG, "placebo")[subject],
        "sex": rng.choice(["f", "m"], subjects)[subject],
    }
    return pd.concat([pd.DataFrame(about), pd.DataFrame(values, columns=EARLY + LATE + FLAT)], axis=1)


def fitted(table, algorithm="adjusted", covariates=(), **settings):
    study = dcent.read_study(table, subject="subject", time="day", covariates=list(covariates))
    return dcent.fit(study, algorithm, **settings)


def courses_of(table, **options):
    return dcent.find_courses(fitted(table, **options))


@cache
def usual_fit():
    return fitted(responding())


@cache
def usual_courses():
    return dcent.find_courses(usual_fit())


def with_gaps(table, share=0.15, seed=0):
    features = EARLY + LATE + FLAT
    return table.assign(**table[features].mask(np.random.default_rng(seed).random((len(table), 25)) < share))
