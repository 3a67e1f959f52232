"""How much of the prepared study a fit would use."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcent.dashboard.session.current import Workspace
from dcent.errors import InputError, counted, listing, series
from dcent.model import Settings
from dcent.model.common.design import design_of, measurements, usable
from dcent.model.running.tasks import Runner
from dcent.study import Study


@dataclass(frozen=True)
class Counts:
    """`visits` has each subject's number of samples. `left_out` says what the fit drops and why, if anything."""

    visits: pd.Series
    features: int
    missing: int
    left_out: str

    def metrics(self) -> list[tuple[str, str, str]]:
        """The label, the value and the meaning of each."""
        visits, missing = self.visits, self.missing
        share = missing / max(visits.sum() * self.features, 1)
        span = f"{visits.min()}" if visits.min() == visits.max() else f"{visits.min()} to {visits.max()}"
        return [
            ("Subjects", f"{len(visits):,}", "The people, animals or replicates that were followed."),
            ("Samples", f"{visits.sum():,}", "One subject at one time."),
            ("Visits each", span, f"Samples of one subject. The median is {visits.median():g}."),
            ("Features", f"{self.features:,}", "The proteins, genes or metabolites: the nodes of the networks."),
            (
                "Missing",
                "None" if not missing else "<0.1%" if share < 0.001 else f"{share:.1%}",
                f"{missing:,} values are missing from the samples that were taken. Nothing is imputed.",
            ),
        ]


def counts_to_fit(space: Workspace, study: Study) -> Counts:
    covariates, settings = space.covariates, space.settings
    key = "counts", covariates, settings.window, settings.trend, settings.algorithm, settings.interactions
    return space.study_memo(key, lambda: _counts(study.with_covariates(covariates), settings))


def _counts(study: Study, settings: Settings) -> Counts:
    table, features, dropped = study.table, study.features, []
    rows = np.arange(len(table))
    with suppress(InputError, MemoryError):  # the fit will say why it cannot be made
        design = design_of(study, settings)
        data, left_out = usable(measurements(study, design, list(features), Runner(serial=True)), design)
        rows, features = design.rows, data.features
        dropped = [f"{counted(len(names), 'feature')} as {why}" for why, names in left_out.items()]
    visits = table["subject"].iloc[rows].value_counts()
    if len(rows) < len(table):
        gappy = [name for name in study.covariates if table[name].isna().any()]
        causes = [f"with no {listing(gappy)}"] * bool(gappy) + ["outside its window of time"] * bool(settings.window)
        subjects = table["subject"].nunique() - len(visits)
        whole = f" (all those of {counted(subjects, 'subject')})" * bool(subjects)
        dropped.insert(0, f"{counted(len(table) - len(rows), 'sample')} {' or '.join(causes)}{whole}")
    missing = int(table.isna().iloc[rows].sum()[features].sum())
    return Counts(visits, len(features), missing, f"The fit leaves out {series(dropped)}." if dropped else "")
