"""What must be read with the lags."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from dcent.errors import series
from dcent.findings.lags.steps import FEWEST_SAMPLES, Steps
from dcent.model.causes.notices import called
from dcent.model.causes.removal import remaining_causes
from dcent.model.common.design import FEWEST_SUBJECTS
from dcent.model.results.fit import Fit
from dcent.notices import Notice, Remedy, Weight

UNEQUAL = 3  # times as long as the shortest step

lag_notice = partial(Notice, findings=("lags",))

NOT_CAUSES = "“Comes before” is not “causes”: something unmeasured may move one feature sooner than the other."
TOO_FEW_VISITS = lag_notice(
    f"What comes first cannot be known from this study. It takes at least {FEWEST_SUBJECTS} subjects with "
    f"{FEWEST_SAMPLES} or more samples each, more than the mean and the covariates use up, and two features that "
    "were measured in those samples.",
    "too-few-visits",
)


def of_arrows(fit: Fit, arrows: pd.DataFrame) -> Iterator[Notice]:
    """`arrows` are the significant ones."""

    def some(marked: pd.Series) -> str:
        return f"{marked.sum():,} of the {len(arrows):,} lags" if len(arrows) > 1 else "The lag"

    if (lost := ~arrows["survives"].fillna(True)).any():
        names = series([called(cause) for cause in remaining_causes(fit)])
        remedy = Remedy("Adjust for every cause", f"Fit again without {names}.", {"adjust": "all"})
        text = f"{some(lost)} would not survive adjusting for {names}, and may come from that alone."
        yield lag_notice(text, "lags-adjusted", Weight.WARNING, remedy=remedy)
    if (following := arrows["follows_means"]).any():
        text = (
            f"{some(following)} may only say that one feature's mean course runs earlier than the other's, and that "
            "some subjects respond more strongly in both."
        )
        yield lag_notice(text, "lags-of-means", Weight.WARNING)
    if (unclear := ~arrows["direction_clear"]).any():
        text = (
            f"{some(unclear)} could point the other way, with the other sign: “A before a rise of B” is hard to tell "
            "from “B before a fall of A”."
        )
        yield lag_notice(text, "lags-direction", Weight.WARNING)


def of_steps(steps: Steps, shortest: float, longest: float) -> Iterator[Notice]:
    if longest > UNEQUAL * shortest:
        text = "The steps between visits are very unequal, so a lag means “by the next visit”, and no fixed delay."
        yield lag_notice(text, "unequal-steps")
    if steps.gaps:
        text = (
            f"For lags, {steps.gaps:,} of {steps.gaps + len(steps.length):,} pairs of successive samples were left "
            "out as too far apart."
        )
        yield lag_notice(text, "steps-left-out")


def of_features(fitted: int, detected: int, searched: int) -> Iterator[Notice]:
    if detected < fitted:
        text = (
            f"Assays that are mostly below their limit of detection have no lags: {fitted - detected:,} of {fitted:,}."
        )
        yield lag_notice(text, "undetected-left-out")
    if searched < detected:
        text = (
            f"Lags were sought among the {searched:,} of {detected:,} features that vary most about the subjects' own "
            "lines. To search others, filter the features before the fit."
        )
        yield lag_notice(text, "partial-search", Weight.CAUTION)
