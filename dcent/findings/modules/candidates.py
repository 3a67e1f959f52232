"""Which features can be in a module, and which of them are searched."""

import numpy as np

from dcent.model.algebra.arrays import Indices, ratio
from dcent.model.algebra.contrasts import View
from dcent.model.algebra.information import variance_of
from dcent.model.common.order import canonical_order
from dcent.model.results.block import USUAL_RATE
from dcent.model.results.fitted import Fitted
from dcent.model.results.observed import fitted_values
from dcent.study.detection import undetected
from dcent.study.study import Study


def candidates(fitted: Fitted, study: Study) -> Indices:
    """The detected features in their canonical order, which every seed, sample and tie then follows."""
    features, visits = np.arange(len(fitted.features)), fitted.design.visits
    order = canonical_order(lambda batch: fitted_values(fitted, study, features[batch]), len(features), visits)
    return order[~fitted.names[order].isin(undetected(study))]


def searched_among(fitted: Fitted, view: View, features: Indices, most: int) -> Indices:
    """Of more than `most`, those with the most significant edges among them, and then those that vary most surely."""
    if len(features) <= most:
        return features
    estimate = fitted.estimate
    if fitted.has_tests:
        listed = fitted.tests.survey.shortlist
        linked = fitted.tests.z(listed, view) >= fitted.discoveries(view).critical(USUAL_RATE)
    else:
        listed = next(estimate.candidates(view))
        linked = estimate.correlation(listed, view) != 0
    ends = np.array([listed.source[linked], listed.target[linked]])
    degree = np.bincount(ends[:, np.isin(ends, features).all(axis=0)].ravel(), minlength=len(fitted.features))
    sureness = ratio(estimate.variance(view), np.sqrt(variance_of(view.contrast, estimate.first.own_cov.T))).round(6)
    return features[np.sort(np.lexsort([-sureness[features], -degree[features]])[:most])]
