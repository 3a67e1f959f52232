"""Every pair's evidence for a link, on the scale on which modules are cut."""

import numpy as np

from dcent.model.adjusted.estimate import AdjustedEstimate
from dcent.model.adjusted.surveyed import SurveyedEstimate
from dcent.model.algebra.arrays import Floats
from dcent.model.algebra.contrasts import View
from dcent.model.common.estimate import Pairs
from dcent.model.results.block import unthresholded
from dcent.model.results.fitted import Fitted

# Of ρ. In a large study nearly all pairs are linked a little, and by z values alone they would form one module.
LEAST_ERROR = 0.2
THRESHOLDED_ERROR = 0.15  # stands in for it with DCENt 1 and 2, whose ρ is shrunk already


def standard_error(tests: SurveyedEstimate, pairs: Pairs, view: View) -> Floats:
    """Of the covariance, with the features' excess variance."""
    error = tests.model_test.error(pairs, view)
    if isinstance(tests, AdjustedEstimate):
        error = error * np.sqrt(tests.score_test.inflation(pairs, view) * pairs.both(tests.score_test.stretch_of(view)))
    return np.maximum(error, 1e-12)


def unit(tests: SurveyedEstimate, pairs: Pairs, view: View) -> Floats:
    """What a covariance is divided by to give its evidence: its standard error, unless that is very small."""
    return np.maximum(standard_error(tests, pairs, view), LEAST_ERROR * tests.scale(pairs, view))


def similarity_of(fitted: Fitted, pairs: Pairs, view: View) -> Floats:
    """Signed, and zero where the guard applies."""
    if not fitted.has_tests:
        return unthresholded(fitted, pairs, view) / THRESHOLDED_ERROR
    return fitted.tests.raw(pairs, view) / unit(fitted.tests, pairs, view)
