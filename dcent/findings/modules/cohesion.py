"""A module's cohesion: its members' mean signed correlation across subjects at each time, and whether that changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.findings.modules.cohesion_change import Change, change_of
from dcent.findings.modules.find import LEVEL, Modules
from dcent.findings.modules.jackknife import interval, mean_correlation, usable_cells
from dcent.findings.modules.traits import reported_modules
from dcent.kinds import SLOPE, has_slopes
from dcent.model.algebra.arrays import Floats, Indices
from dcent.model.algebra.multiplicity import q_values
from dcent.model.common.design import Design
from dcent.model.common.nominal import nominal_visits
from dcent.model.results.fit import fitted_model
from dcent.model.results.observed import fitted_values

MOST_MEMBERS, MOST_VISITS = 30, 20  # of more, these many stand for all, evenly spaced


@dataclass(frozen=True, eq=False)
class Cohesion:
    """Of a network's `reported_modules`.

    Attributes:
        curves: module, time, cohesion, ci_low, ci_high (95%) and subjects. A time needs six subjects.
        tests: by module, the fields of `Change`, and q over the modules. With DCENt 1 and 2 all are NaN.
    """

    curves: pd.DataFrame
    tests: pd.DataFrame

    def changes(self, name: str) -> bool:
        return bool(self.tests.loc[name, "q"] <= LEVEL)

    def table(self) -> pd.DataFrame:
        """The curves, with each module's p and q in all of its rows."""
        return self.curves.join(self.tests[["p", "q"]].add_prefix("change_"), on="module")


def module_cohesion(modules: Modules) -> Cohesion:
    fit, fitted = modules.fit, fitted_model(modules.fit)
    names, rows, changes = reported_modules(modules), [], []
    for name in names:
        members = modules.members[modules.members["module"] == name]
        members = members.iloc[_spaced(len(members), MOST_MEMBERS)]
        features = fitted.positions(list(members["feature"]))
        expected = fitted.estimate.first.coefficients[features] @ fitted.design.fixed.matrix
        residuals = (fitted_values(fitted, fit.study, features) - expected) * members[["sign"]].to_numpy()
        values, times = _by_visit(residuals, fitted.design)
        for at_visit, time in zip(values, times, strict=True) if has_slopes(fit) else ():
            if (cells := usable_cells(at_visit)).any():
                present = cells.sum(axis=0) > 0
                band = interval(mean_correlation(at_visit, cells), present)
                rows.append((name, float(np.median(time[present])), *band, int(present.sum())))
        changes.append(change_of(values, times, of_slopes=modules.kind == SLOPE.key) if fit.has_tests else Change())
    tests = pd.DataFrame(changes, pd.Index(names, name="module", dtype=object), list(Change._fields), dtype=float)
    curves = pd.DataFrame(rows, columns=["module", "time", "cohesion", "ci_low", "ci_high", "subjects"])
    return Cohesion(curves, tests.assign(q=q_values(tests["p"].to_numpy())))


def _spaced(count: int, most: int) -> Indices:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _by_visit(residuals: Floats, design: Design) -> tuple[Floats, Floats]:
    """(visits, members, subjects) values and their (visits, subjects) times, NaN where there are none.

    Of a subject's samples in a bin, the most complete counts, and then the most central: a mean of several would
    correlate otherwise than single samples do.
    """
    nominal, subject = nominal_visits(design.visits), design.visits.subject
    offset = np.abs(design.visits.time - nominal.time[nominal.visit]).round(9)
    order = np.lexsort([design.times, offset, np.isnan(residuals).sum(axis=0)])
    chosen = order[np.unique((nominal.visit * design.visits.subjects + subject)[order], return_index=True)[1]]
    values = np.full((len(nominal.time), len(residuals), design.visits.subjects), np.nan)
    times = np.full((len(nominal.time), design.visits.subjects), np.nan)
    values[nominal.visit[chosen], :, subject[chosen]] = residuals[:, chosen].T
    times[nominal.visit[chosen], subject[chosen]] = design.times[chosen]
    kept = _spaced(len(times), MOST_VISITS)
    return values[kept], times[kept]
