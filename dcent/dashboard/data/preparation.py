"""The preparation step: its advice, its controls, and the values before and after."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dcent.dashboard.data.changes import attempt
from dcent.dashboard.data.checks import Checks
from dcent.dashboard.data.filters import preparation_controls
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.layer import Layer
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.text import md, plain_errors, show_notices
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
        layer = next(layer for layer in space.layers if layer.key == checks.layer)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(md(f"{in_layer(space, layer)}{reason} A transform is advised."), icon=":material/lightbulb:")
            if st.button(f"Apply {TRANSFORMS[name].label}", f"advice_{layer.key}", TRANSFORMS[name].description):
                with plain_errors("This change was not applied."):
                    space.put_layers(layer.with_preparation(replace(layer.preparation, transform=name)))
                    st.rerun()


def in_layer(space: Workspace, layer: Layer) -> str:
    """What begins a sentence about one of several layers."""
    return f"{space.names[layer.key]}: " if len(space.layers) > 1 else ""


def outlier_pointer(space: Workspace, layer: Layer, checks: Checks) -> None:
    """Warn of outlying samples outside the Prepare tab too."""
    if notice := outlier_notice(checks.outliers):
        st.warning(f"{md(in_layer(space, layer) + notice)} They are listed under Prepare.", icon=":material/warning:")


def show_preparation(space: Workspace, checks: Checks | None) -> None:
    layer = space.layer
    if layer.study is None or layer.prepared is None:
        return
    controls, outcome = st.columns([2, 3], gap="medium")
    with controls:
        preparation_controls(space, layer.study)
    with outcome:
        _pictures(layer, layer.study, layer.prepared)
        show_notices(layer.prepared.notices[len(layer.study.notices) :])
        if checks is not None:
            _show_outliers(space, checks.outliers)
        if layer.preparation != Preparation():
            hint = "Go back to the study as it was read."
            st.button("Undo all preparation", help=hint, on_click=attempt, args=[space.set_preparation, Preparation()])


def _pictures(layer: Layer, study: Study, prepared: Study) -> None:
    description = "The spread of the values, in all samples and in each"
    if prepared is study:
        figure = layer.memo("values_as_read", lambda: values_figure(study, "The values as read"))
        show_chart(figure, "values", description, of_study(study), from_fit=False)
        return
    figures = layer.memo(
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
        key=f"outliers_{hash(space.preparation)}_{space.edition}_{space.layer.key}",
        on_select="rerun",
        height=min(220, 33 * len(outliers) + 36),
    ).selection.rows
    rows = outliers.iloc[picked] if picked else outliers
    label = f"Leave out {'the' if picked else 'all'} {len(rows):,}" + (" ticked" if picked else "")
    samples = space.preparation.exclude_samples + tuple(zip(rows["subject"], rows["time"], strict=True))
    st.button(
        label,
        help="Tick rows to leave out only some. The choice is recorded with the result.",
        on_click=attempt,
        args=[space.set_preparation, replace(space.preparation, exclude_samples=samples)],
    )
