"""One switch for each cause that the fit found: left in, or removed."""

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.refits import can_refit, refit
from dcent.dashboard.widgets.text import md
from dcent.errors import listing
from dcent.model import Fit
from dcent.model.causes.notices import called, notice_of
from dcent.model.causes.removal import remaining_causes, removed_causes
from dcent.model.common.cause import COLUMN, Cause
from dcent.notices import Notice, Weight


def cause_notices(fit: Fit) -> dict[Cause, Notice]:
    """The weightiest first."""
    found = {cause: notice_of(cause, fit.notices) for cause in (*removed_causes(fit), *remaining_causes(fit))}
    return {cause: notice for wanted in fit.notices for cause, notice in found.items() if notice is wanted}


def show_switches(fit: Fit, key: str, *, every: bool = True) -> None:
    """Each cause's notice beside its switch, which starts a new fit; or only of those that matter to the edges."""
    space = workspace()
    for place, (cause, notice) in enumerate(cause_notices(fit).items()):
        if not (every or notice.weight is Weight.WARNING or cause.is_removed_by(fit.settings)):
            continue
        options = _options(fit, cause)
        text, switch = st.columns([5, 2], vertical_alignment="center")
        (text.warning if notice.weight is Weight.WARNING else text.caption)(md(notice))
        with switch:
            st.segmented_control(
                md(cause.name),
                options,
                default=options[cause.is_removed_by(fit.settings)],
                required=True,
                key=f"{key}_{place}_{space.remedies}_{id(fit)}_{can_refit(space)}",
                help=f"Fits again with {md(called(cause))} left in, or removed from every feature.",
                on_change=refit,
                args=[space, notice.remedy],
                disabled=not can_refit(space),
                width="stretch",
            )


def show_adjustments(fit: Fit) -> None:
    """Say what was removed, with the way back one click away."""
    if removed := removed_causes(fit):
        hint = "What was found to move many features at once, and whether it is removed."
        label = f"Adjusted for {md(listing(map(called, removed), 3))}"
        with st.popover(label, type="tertiary", help=hint), st.container(width=760):
            show_switches(fit, "banner_cause")


def _options(fit: Fit, cause: Cause) -> tuple[str, str]:
    if cause.source != COLUMN or cause.technical:
        return "Left in", "Removed"
    values = fit.study.sample_info[cause.name]
    return "Pooled", "Adjusted" if pd.api.types.is_numeric_dtype(values) and values.nunique() > 2 else "Within groups"
