"""Which features can be in a module."""

import numpy as np

from dcent.model.algebra.arrays import Indices
from dcent.model.common.order import canonical_order
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.study.detection import undetected
from dcent.study.study import Study


def candidates(fitted: Fitted, study: Study) -> Indices:
    """The detected features in their canonical order, which every seed, sample and tie then follows."""
    features, visits = np.arange(len(fitted.features)), fitted.design.visits
    order = canonical_order(lambda batch: fitted_values(fitted, study, features[batch]), len(features), visits)
    return order[~fitted.names[order].isin(undetected(study))]
