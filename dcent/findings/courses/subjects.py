"""A shape in the subjects: their own lines, and how their responses go with their traits."""

import numpy as np
import pandas as pd

from dcent.findings.courses.find import Courses, members_of, response_weights
from dcent.findings.modules.lines import Lines
from dcent.findings.modules.traits import trait_links
from dcent.findings.visit_means import visit_numbers
from dcent.model.algebra.arrays import ratio
from dcent.model.common.design import measurements
from dcent.model.results.fit import fitted_model
from dcent.model.running.tasks import Runner


def shape_traits(courses: Courses) -> pd.DataFrame:
    """Like `module_traits`, for the ranks of the responses: a few strong responders decide nothing."""
    labels = fitted_model(courses.fit).design.labels
    ranks, weights = (one.reindex(labels).to_numpy().T for one in (courses.responses.rank(), response_weights(courses)))
    table = trait_links(courses.fit, list(courses.responses), {"response": Lines(np.nan_to_num(ranks), weights)})
    return table.drop(columns="effect").rename(columns={"module": "shape"})


def shape_samples(courses: Courses, name: str) -> pd.DataFrame:
    """One row a sample: subject, time, visit, and as `value` the mean of the shape's standardised members."""
    study, design = courses.fit.study, fitted_model(courses.fit).design
    values = measurements(study, design, list(members_of(courses.features, name).index), Runner(serial=True)).values
    count = (~np.isnan(values)).sum(axis=0)
    score, order = np.where(count > 0, ratio(np.nansum(values, axis=0), count), np.nan), np.argsort(design.rows)
    samples = {"subject": design.labels[design.visits.subject], "time": design.times, "value": score}
    return pd.DataFrame(samples).iloc[order].assign(visit=visit_numbers(design)).dropna().reset_index(drop=True)
