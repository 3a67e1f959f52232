"""Simulated studies in which the features are independent, but for five true pairs and one artefact."""

import numpy as np
import pandas as pd

import dcent

SUBJECTS, VISITS, FEATURES = 60, 4, 40
NAMES = [f"G{number:02}" for number in range(FEATURES)]
TRUE_PAIRS = set(zip(NAMES[:10:2], NAMES[1:10:2], strict=True))


def plain(seed, subjects=SUBJECTS, visits=VISITS):
    """The table, and a generator for its artefact."""
    rng = np.random.default_rng([seed, 19])
    subject, time = np.repeat(np.arange(subjects), visits), np.tile(np.arange(visits, dtype=float), subjects)
    level, slope, noise = (rng.standard_normal((count, FEATURES)) for count in (subjects, subjects, len(time)))
    for part in level, slope, noise:
        part[:, 1:10:2] = 0.8 * part[:, :10:2] + 0.6 * part[:, 1:10:2]
    values = level[subject] + 0.6 * slope[subject] * (time - time.mean())[:, None] + 0.5 * noise
    return pd.DataFrame({"subject": subject, "time": time, **dict(zip(NAMES, values.T, strict=True))}), rng


def shifted(table, by, **columns):
    return table.assign(**(table[NAMES] + by), **columns)


def plates(seed, name="plate", labels=("a", "b", "c"), size=0.6):
    table, rng = plain(seed)
    plate = rng.integers(len(labels), size=len(table))
    return shifted(table, size * rng.standard_normal((len(labels), FEATURES))[plate], **{name: np.take(labels, plate)})


def arms(seed, shape=lambda time: time):
    table, rng = plain(seed)
    treated, effect = table["subject"] % 2, rng.choice([-1, 1], FEATURES) * (np.arange(FEATURES) >= 20)
    return shifted(table, np.outer(treated * shape(table["time"]), effect), arm=np.where(treated, "drug", "placebo"))


def cages(seed):
    table, rng = plain(seed)
    cage, (level, slope) = table["subject"] // 6, rng.standard_normal((2, SUBJECTS // 6, FEATURES))
    return shifted(table, level[cage] + 0.6 * slope[cage] * table[["time"]].to_numpy(), cage=cage.map("c{}".format))


def dilution(seed):
    table, rng = plain(seed)
    amount = 0.4 * (rng.standard_normal(len(table)) + rng.standard_normal(SUBJECTS)[table["subject"]] * table["time"])
    return shifted(table, np.outer(amount, rng.uniform(0.7, 1.3, FEATURES)))


def logged_shares(seed):
    table, _ = plain(seed)
    amounts = np.exp(table[NAMES] + 4 * (np.arange(FEATURES) >= FEATURES - 2))
    return table.assign(**np.log10(100 * amounts.div(amounts.sum(axis=1), axis=0)))


def storage(seed):
    """Time is age, and the assay drifts with the years in the study."""
    table, rng = plain(seed)
    table = shifted(table, np.outer(table["time"], 0.8 * rng.standard_normal(FEATURES)))
    return table.assign(time=table["time"] + rng.uniform(40, 70, SUBJECTS)[table["subject"]])


def peak(seed, visits=VISITS, at=1):
    table, rng = plain(seed, visits=visits)
    return shifted(table, np.outer(table["time"] == at, 2 * rng.standard_normal(FEATURES)))


def study_of(table):
    roles = {name: "covariate" for name in table if name not in (*NAMES, "subject", "time")}
    return dcent.read_study(table, subject="subject", time="time", roles=roles).with_covariates([])


def found(fit, kind):
    return set(map(tuple, fit.links(kind, 0, fdr=0.05)[["source", "target"]].to_numpy()))


def false_edges(fit):
    return max(len(found(fit, kind) - TRUE_PAIRS) for kind in fit.kinds)
