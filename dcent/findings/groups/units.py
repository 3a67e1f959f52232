"""Columns that look like cages, litters or wards, whose subjects are not independent of each other."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dcent.findings.groups.cohort import FEWEST_UNITS, Cohort
from dcent.findings.groups.membership import described
from dcent.model.algebra.arrays import Floats, Indices, ratio, sums_by
from dcent.model.paper.cross_section import regress
from dcent.study.study import Study

SHUFFLES, CLEAR, MOST_FEATURES = 499, 0.01, 1000


def possible_units(study: Study) -> list[str]:
    """The columns that give each subject one value, which two or more share on average."""
    by_subject = described(study).groupby(study.table["subject"].astype(str).to_numpy())
    most, values = by_subject.nunique().max(), by_subject.first()
    return [
        str(name) for name in values if most[name] == 1 and FEWEST_UNITS <= values[name].nunique() <= len(values) / 2
    ]


def likely_units(values: Floats, cohort: Cohort, seed: int) -> tuple[str, ...]:
    """The columns nested in the groups whose subjects resemble each other, in these (features, samples) values."""
    nested = dict(_nested(cohort)) if cohort.membership.unit is None and len(values) else {}
    if not nested:
        return ()
    summaries = _summaries(values[:: -(-len(values) // MOST_FEATURES)], cohort)
    return tuple(
        name for name, codes in nested.items() if _resemblance_p(summaries, codes, cohort.group, seed) <= CLEAR
    )


def _nested(cohort: Cohort) -> Iterator[tuple[str, Indices]]:
    """Columns that divide the groups further, with each subject's code; a subject with no value has their own."""
    subject = cohort.study.table["subject"].astype(str).to_numpy()
    for name, values in described(cohort.study).items():
        by_subject = values.groupby(subject)
        if name == cohort.membership.by or name in cohort.study.covariates or by_subject.nunique().max() != 1:
            continue
        codes, labels = pd.factorize(by_subject.first()[cohort.design.labels])
        known = codes >= 0
        cells = len(set(zip(codes[known], cohort.group[known], strict=True)))
        if len(cohort.levels) < cells == len(labels) < known.sum():
            yield str(name), np.where(known, codes, len(labels) + np.arange(len(codes)))


def _summaries(values: Floats, cohort: Cohort) -> Floats:
    """(rows, subjects) standardised levels and trends, about the groups' means."""
    fixed, visits = cohort.with_groups.fixed.matrix, cohort.design.visits
    left = np.nan_to_num(values - regress(values, fixed).coefficients @ fixed)
    summaries = np.vstack([visits.sum(left), visits.sum(left * visits.time)])
    summaries = ratio(summaries, np.linalg.norm(summaries, axis=1, keepdims=True))
    # Only the products of two subjects matter, and the triangular factor keeps those in no more rows than subjects.
    return np.asarray(np.linalg.qr(summaries, mode="r"))


def _resemblance_p(summaries: Floats, codes: Indices, group: Indices, seed: int) -> float:
    """By shuffling the subjects within their groups. Alike subjects make their units' sums large."""
    rng, places, sums = np.random.default_rng(seed), np.arange(len(codes)), []
    for _ in range(1 + SHUFFLES):
        sums.append((sums_by(codes, summaries[:, places]) ** 2).sum())
        places[np.argsort(group, kind="stable")] = np.lexsort([rng.random(len(group)), group])
    return float(np.mean(np.array(sums) >= sums[0] - 1e-9))
