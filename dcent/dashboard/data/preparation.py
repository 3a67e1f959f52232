"""The preparation step: its advice, its controls, and the values before and after."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dcent.dashboard.data.checks import Checks
from dcent.dashboard.data.filters import preparation_controls
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.text import md, plain_errors, show_error, show_notices
from dcent.errors import InputError
from dcent.figures.palette import NEUTRAL
from dcent.figures.provenance import of_study
from dcent.figures.study import values_figure
from dcent.study import Study
from dcent.study.prepare import Preparation
from dcent.study.prepare.quality import outlier_notice
from dcent.study.prepare.transforms import TRANSFORMS


def preparation_advice(space: Workspace, checks: Checks) -> None:
    """Suggest a transform where the values call for one. Nothing is applied without a click."""
    if checks.suggestion is not None:
        name, reason = checks.suggestion
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"{md(reason)} A transform is advised.", icon=":material/lightbulb:")
            if st.button(f"Apply {TRANSFORMS[name].label}", help=TRANSFORMS[name].description):
                _apply(space, replace(space.preparation, transform=name))


def outlier_pointer(checks: Checks) -> None:
    """Warn of outlying samples outside the Prepare tab too."""
    if notice := outlier_notice(checks.outliers):
        st.warning(f"{md(notice)} They are listed under Prepare.", icon=":material/warning:")


def show_preparation(space: Workspace, checks: Checks | None) -> None:
    if space.study is None or space.prepared is None:
        return
    controls, outcome = st.columns([2, 3], gap="medium")
    before = space.preparation
    with controls:
        chosen = preparation_controls(space.study, before, f"prepare_{space.edition}_{_attempt()}")
    try:
        space.set_preparation(replace(before, **chosen))
    except (InputError, MemoryError) as error:
        with outcome:
            show_error(error, "This change was not applied.")
    if space.preparation != before:
        st.rerun()  # the summary above was drawn from the earlier preparation
    with outcome:
        _pictures(space, space.study, space.prepared)
        show_notices(space.prepared.notices[len(space.study.notices) :])
        if checks is not None:
            _show_outliers(space, checks.outliers)
        if before != Preparation() and st.button("Undo all preparation", help="Go back to the study as it was read."):
            _apply(space, Preparation())


def _attempt() -> int:
    return st.session_state.get("prepare_attempt", 0)


def _apply(space: Workspace, preparation: Preparation) -> None:
    """Change the preparation from outside its controls, which are then made anew to show it."""
    with plain_errors("This change was not applied."):
        space.set_preparation(preparation)
        st.session_state["prepare_attempt"] = _attempt() + 1
        st.rerun()


def _pictures(space: Workspace, study: Study, prepared: Study) -> None:
    description = "The spread of the values, in all samples and in each"
    if prepared is study:
        figure = space.study_memo("values_as_read", lambda: values_figure(study, "The values as read"))
        show_chart(figure, "values", description, of_study(study), from_fit=False)
        return
    figures = space.study_memo(
        "values_compared", lambda: (values_figure(study, "Before", NEUTRAL), values_figure(prepared, "After"))
    )
    keys = {"values_before": study, "values_after": prepared}
    for column, figure, (key, drawn) in zip(st.columns(2), figures, keys.items(), strict=True):
        with column:
            show_chart(figure, key, description, of_study(drawn), from_fit=False)


def _show_outliers(space: Workspace, outliers: pd.DataFrame) -> None:
    if (notice := outlier_notice(outliers)) is None:
        st.caption("No sample stands apart from the rest.")
        return
    st.warning(md(notice), icon=":material/warning:")
    distance = st.column_config.NumberColumn(
        "Distance", format="%.1f ×", help="How far the sample lies from the medians, against a typical sample."
    )
    picked = st.dataframe(
        outliers,
        hide_index=True,
        column_order=["subject", "time", "distance", "reason"],
        column_config={"subject": "Subject", "time": "Time", "distance": distance, "reason": "Why"},
        key=f"outliers_{hash(space.preparation)}_{space.edition}",
        on_select="rerun",
        height=min(220, 33 * len(outliers) + 36),
    ).selection.rows
    rows = outliers.iloc[picked] if picked else outliers
    label = f"Leave out {'the' if picked else 'all'} {len(rows):,}" + (" ticked" if picked else "")
    if st.button(label, help="Tick rows to leave out only some. The choice is recorded with the result."):
        samples = tuple(zip(rows["subject"], rows["time"], strict=True))
        _apply(space, replace(space.preparation, exclude_samples=space.preparation.exclude_samples + samples))
