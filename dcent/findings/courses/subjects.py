"""A shape in the subjects: their own lines, and how their responses go with their traits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.findings.courses.basis import TimeBasis, adjustments
from dcent.findings.courses.find import Courses, members_of, response_weights, standard_changes
from dcent.findings.courses.responses import responses_from, sums_along
from dcent.findings.modules.course import subject_groups
from dcent.findings.modules.lines import Lines
from dcent.findings.modules.traits import FEWEST_IN_GROUP, trait_links
from dcent.findings.visit_means import visit_numbers
from dcent.model.algebra.arrays import Floats, ratio
from dcent.model.algebra.multiplicity import q_values
from dcent.model.common.design import measurements
from dcent.model.results.fit import fitted_model
from dcent.model.running.tasks import Runner, one_blas_thread


@dataclass(frozen=True, eq=False)
class TraitLinks:
    """Like `module_traits`, for the ranks of the responses: a few strong responders decide nothing.

    A group's rows also have the median response in it, `median`, and in the others, `median_others`.

    Attributes:
        shapes: by `shape`.
        members: by `feature`, each member's response along its own course, with a q over all members and traits.
            Members share a form, and may still move in different subjects.
    """

    shapes: pd.DataFrame
    members: pd.DataFrame


def shape_traits(courses: Courses) -> TraitLinks:
    labels = fitted_model(courses.fit).design.labels
    responses, weights = (one.reindex(labels).to_numpy().T for one in (courses.responses, response_weights(courses)))
    with one_blas_thread():
        shapes = _links(courses, "shape", list(courses.responses), responses, weights)
        members = _links(courses, "feature", *_member_responses(courses))
    members.insert(1, "shape", courses.features["shape"][members["feature"]].to_numpy())
    return TraitLinks(shapes, members)


def _member_responses(courses: Courses) -> tuple[list[str], Floats, Floats]:
    """The members of all shapes, with their (members, subjects) responses and weights."""
    design, shapes = fitted_model(courses.fit).design, courses.features["shape"].dropna()
    found = np.zeros((2, len(shapes), design.visits.subjects))
    if len(shapes):
        basis, values = TimeBasis.of(design), _values(courses, list(shapes.index))
        own, others = standard_changes(courses).loc[shapes.index], adjustments(courses.fit, basis)[0]
        times, rows = own.columns.to_numpy(dtype=float), np.arange(len(own))
        batches = sums_along(own.to_numpy(), times, rows, values, basis, others)
        for row, sums in enumerate(one for batch in batches for one in batch.swapaxes(0, 1)):
            found[:, row] = responses_from(sums)
    return list(shapes.index), found[0], found[1]


def _links(courses: Courses, noun: str, names: list[str], responses: Floats, weights: Floats) -> pd.DataFrame:
    ranks = np.nan_to_num(pd.DataFrame(responses.T).rank().to_numpy().T)
    table = trait_links(courses.fit, names, {"response": Lines(ranks, weights)}).rename(columns={"module": noun})
    by_subject = pd.DataFrame(responses.T, fitted_model(courses.fit).design.labels, names, dtype=float)
    table = table.drop(columns="effect").assign(median=np.nan, median_others=np.nan)
    for (trait, group), rows in table[table["group"] != ""].groupby(["trait", "group"]):
        inside = subject_groups(courses, trait) == group
        for column, who in ("median", inside), ("median_others", ~inside):
            own = by_subject.loc[who.index[who]]
            table.loc[rows.index, column] = own.median().where(own.count() >= FEWEST_IN_GROUP)[rows[noun]].to_numpy()
    # Where who stays depends on a trait, one of its groups may have too few responses for a test.
    table = table[(table["group"] == "") | table[["median", "median_others"]].notna().all(axis=1)]
    return table.assign(q=q_values(table["p"].to_numpy(dtype=float))).reset_index(drop=True)


def _values(courses: Courses, features: list[str]) -> Floats:
    return measurements(courses.fit.study, fitted_model(courses.fit).design, features, Runner(serial=True)).values


def shape_samples(courses: Courses, name: str) -> pd.DataFrame:
    """One row a sample: subject, time, visit, and as `value` the mean of the shape's standardised members."""
    design, values = fitted_model(courses.fit).design, _values(courses, list(members_of(courses.features, name).index))
    count = (~np.isnan(values)).sum(axis=0)
    score, order = np.where(count > 0, ratio(np.nansum(values, axis=0), count), np.nan), np.argsort(design.rows)
    samples = {"subject": design.labels[design.visits.subject], "time": design.times, "value": score}
    return pd.DataFrame(samples).iloc[order].assign(visit=visit_numbers(design)).dropna().reset_index(drop=True)
