"""A pair's ρ(t) twice: as tested, which is pooled over all times unless it changes significantly, and as estimated."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dcent.kinds import MARGINAL
from dcent.model.algebra.arrays import Floats, Mask
from dcent.model.algebra.contrasts import View, polynomial
from dcent.model.common.estimate import Course, Pairs
from dcent.model.results.fitted import Fitted


def curves(fitted: Fitted, named: Sequence[tuple[str, str]], times: Sequence[float]) -> pd.DataFrame:
    pairs, views = fitted.named_pairs(named), [fitted.view(MARGINAL.key, time) for time in times]
    columns = {"rho": along(fitted, fitted.estimate.course(pairs), pairs, views)}
    if fitted.has_tests:
        columns["rho_raw"] = along(fitted, fitted.tests.raw_course(pairs), pairs, views)
        bands, untested = beside_tested(fitted, pairs, views)
        columns |= {"ci_low": bands[0], "ci_high": bands[1], "rho_thresholded": columns["rho"], **untested}
    source, target = (np.repeat(side, len(views)) for side in (pairs.source, pairs.target))
    by_pair = {name: values.T.ravel() for name, values in columns.items()}
    return fitted.table(source, target, time=np.tile(np.asarray(times, dtype=float), len(pairs)), **by_pair)


def along(fitted: Fitted, course: Course, pairs: Pairs, views: Sequence[View]) -> Floats:
    """(views, n) bounded ρ."""
    rho = [course.at(view.time, fitted.estimate.scale(pairs, view)) for view in views]
    return np.clip(rho, -1, 1).reshape(len(views), len(pairs))


def as_estimated(fitted: Fitted, pairs: Pairs, views: Sequence[View]) -> Floats:
    """(views, n) the paper's ρ(t), which no test has flattened. DCENt 1 and 2 keep only the thresholded one."""
    course = Course.of(polynomial(pairs.estimate)) if fitted.has_tests else fitted.estimate.course(pairs)
    return along(fitted, course, pairs, views)


def is_pooled(fitted: Fitted, pairs: Pairs) -> Mask:
    """Whether each pair has one ρ for all times. It needs tests."""
    return fitted.tests.raw_course(pairs).share == 0


def beside_tested(fitted: Fitted, pairs: Pairs, views: Sequence[View]) -> tuple[Floats, dict[str, np.ndarray]]:
    """The (2, views, n) limits that go with the tested ρ, and (views, n) columns on the untested one.

    Limits are slow to find, so one search gives both bands: the first is the second, widened to hold the tested ρ.
    """
    tests = fitted.tests
    limits = tests.intervals(pairs, *views)
    low, high, tested = limits[:, 0], limits[:, 1], along(fitted, tests.raw_course(pairs), pairs, views)
    return np.array([np.minimum(low, tested), np.maximum(high, tested)]), {
        "pooled": np.tile(is_pooled(fitted, pairs), (len(views), 1)),
        "rho_untested": as_estimated(fitted, pairs, views),
        "untested_low": low,
        "untested_high": high,
    }
