"""A study at a glance: its counts, its design, and the trajectories of one feature."""

import streamlit as st

from dcent.dashboard.data.checks import layer_checks, start_checks
from dcent.dashboard.data.counts import counts_to_fit
from dcent.dashboard.data.notices import show_study_notices
from dcent.dashboard.data.preparation import outlier_pointer, show_preparation
from dcent.dashboard.data.reading import show_reading
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.layer import Layer, transform_of
from dcent.dashboard.session.workspace import FIT_JOB, adjustable
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import pick_feature
from dcent.dashboard.widgets.fit_button import start_fit
from dcent.dashboard.widgets.text import md
from dcent.errors import counted, listing
from dcent.figures.provenance import of_study
from dcent.figures.study import design_figure, trajectories_figure
from dcent.study import Study
from dcent.study.prepare.transforms import TRANSFORMS

_MOST_COLOURS = 8


def show_study(space: Workspace, study: Study) -> None:
    """The prepared study: a summary and the next step, over a tab for each job."""
    _summary(space, study)
    with st.container(key="advice", gap="xsmall"):
        checks = layer_checks(space)
        show_study_notices(space, study, checks)
    of_layer = f":material/layers: For the layer **{md(space.names[space.layer.key])}**. Choose another under Layers."
    overview, reading, preparation = st.tabs(
        ["Overview", "How it was read", "Prepare"], key="data_tab", on_change="rerun"
    )
    if overview.open:
        with overview:
            _overview(space, study)
            for layer in space.layers:
                if known := checks.get(layer.key):
                    outlier_pointer(space, layer, known)
    elif reading.open:
        with reading:
            if len(space.layers) > 1:
                st.caption(of_layer)
            if space.draft.preview is None:
                st.caption("This study is the example or comes from a saved analysis, so there is no file to correct.")
            else:
                show_reading(space, space.draft.preview)
    else:
        with preparation:
            if len(space.layers) > 1:
                st.caption(of_layer)
            show_preparation(space, checks.get(space.layer.key))
    start_checks(space)


def _summary(space: Workspace, study: Study) -> None:
    counts = counts_to_fit(space, study)
    with st.container(key="study_summary", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            for label, value, meaning in counts.metrics():
                st.metric(label, value, help=meaning, width="content")
            st.space("stretch")
            _next_step(space)
        lines = [_provenance(space, layer) for layer in space.layers if layer.study is not None]
        time = study.table["time"]
        shared = [f"{md(study.time_label)} {time.min():.6g} to {time.max():.6g}"]
        if covariates := adjustable(study):
            shared.append(f"can be adjusted for {md(listing(covariates, 6))}")
        lines = [("  \n" if len(lines) > 1 else " · ").join(filter(None, [*lines, " · ".join(shared)]))]
        if counts.left_out:
            lines.append(md(counts.left_out))
        if study.simulated:
            lines.append(":orange-badge[Simulated data] These values come from a simulator, not from real people.")
        if space.stale:
            lines.append(f":orange-badge[Fit again] {space.stale} Results are still those of the earlier fit.")
        st.caption("  \n".join(lines))


def _next_step(space: Workspace) -> None:
    fitted = space.fit is not None and not space.stale
    label = "See the summary" if fitted else "Fit the model"
    hint = "The model is fitted to these data." if fitted else "With the settings on the Model page, which suit most."
    if st.button(label, type="primary", icon=":material/arrow_forward:", icon_position="right", help=hint):
        running = space.jobs.get(FIT_JOB)
        if not fitted and (running is None or running.key != space.recipe):
            start_fit(space)
        st.switch_page("pages/summary.py")


def _provenance(space: Workspace, layer: Layer) -> str:
    as_read, study = layer.study, layer.prepared
    assert as_read is not None and study is not None
    parts = [" with ".join(md(name) for name in (study.record.get("source"), study.record.get("samples")) if name)]
    if len(space.layers) > 1:
        size = f"{counted(len(study.features), 'feature')} in {counted(len(study.table), 'sample')}"
        parts.insert(0, f"**{md(space.names[layer.key])}**: {size}")
    if transform := transform_of(study):
        parts.append(f"transform: {TRANSFORMS[transform].label}")
    if (len(as_read.features), len(as_read.table)) != (len(study.features), len(study.table)):
        parts.append(f"filtered from {len(as_read.features):,} features in {len(as_read.table):,} samples")
    return " · ".join(filter(None, parts))


def _overview(space: Workspace, study: Study) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Who was sampled when**" if study.layers.empty else "**Who has what, when**")
        figure = space.study_memo("design_figure", lambda: design_figure(study))
        show_chart(figure, "design", "The times of each subject's samples", of_study(study), height=365, from_fit=False)
    with right:
        with st.container(horizontal=True):
            feature = pick_feature(study.features, "data_feature", study)
            groups = [name for name in study.sample_info if 1 < study.sample_info[name].nunique() <= _MOST_COLOURS]
            hint = "Colour each subject's line by a column that has a few values, such as the treatment."
            colour = st.selectbox(
                "Colour by", groups, None, key="data_colour", help=hint, placeholder="Nothing", persist_state="session"
            )
        figure = trajectories_figure(study, feature, colour)
        show_chart(figure, "trajectories", "One line a subject, over time", of_study(study), height=325, from_fit=False)
