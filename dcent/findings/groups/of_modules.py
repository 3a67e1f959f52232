"""Modules by group: the level and slope of their scores, and how well they hold together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dcent.findings.groups.cohort import Cohort
from dcent.findings.groups.means import limited, mean_differences, testable
from dcent.findings.groups.networks.links import cohesion
from dcent.findings.modules.find import Modules
from dcent.findings.modules.members import MOST_ANCHORS
from dcent.findings.modules.traits import reported_modules
from dcent.model.algebra.multiplicity import q_values, simes
from dcent.model.common.design import measurements
from dcent.model.results.fit import Fit
from dcent.model.running.tasks import Runner, one_blas_thread


def tests_made(table: pd.DataFrame) -> dict[str, int]:
    """How many rows of `Groups.features` or `Groups.modules` have each test: "level", "slope", "course", "rho".

    The others were not tested, which says nothing of a difference.
    """
    return {name.removesuffix("_p"): int(table[name].count()) for name in table.columns if name.endswith("_p")}


def module_differences(modules: Modules, cohort: Cohort, fits: Sequence[Fit]) -> pd.DataFrame:
    """The modules come from all subjects together, so no group was favoured in finding them.

    Without the groups' `fits` there is no test of how they hold together. `attrs` says whether the modules
    themselves are `supported`, which those of DCENt 1 and 2 cannot be.
    """
    names, runner = reported_modules(modules), Runner(serial=True)
    with one_blas_thread():
        scores = replace(cohort.study, table=modules.scores.reindex(cohort.study.table.index))
        data = testable(measurements(scores, cohort.design, names, runner), cohort)
        table = mean_differences(limited(data, cohort, runner), cohort, runner).reindex(pd.Index(names, name="module"))
        found = np.full((4, len(cohort.pairs), len(names)), np.nan)
        compared = modules.members[modules.members["feature"].isin(fits[0].study.features if fits else [])]
        by_module = dict(iter(compared.groupby("module").head(MOST_ANCHORS).groupby("module")))
        for place, name in enumerate(names if fits else ()):
            members = by_module.get(name, compared[:0])
            found[..., place] = cohesion(
                fits, cohort, modules.kind, list(members["feature"]), members["sign"].to_numpy()
            )
    p, surest = simes(found[2])
    first, second, _, counted = found[:, surest, np.arange(len(names))]
    table = table.assign(rho_first=first, rho_second=second, rho_p=p, rho_q=q_values(p), rho_members=counted)
    if len(cohort.levels) > 2:
        pair = pd.DataFrame(
            np.array(cohort.levels, dtype=object)[cohort.pairs][surest], table.index, ["first", "second"]
        )
        table = table.join(pair.where(table["rho_p"].notna(), axis=0))
    table.insert(0, "size", modules.table.set_index("module")["size"].reindex(names))
    table.attrs = {"supported": modules.fit.has_tests}
    return table
