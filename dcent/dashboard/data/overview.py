"""A study at a glance: its counts, its design, and the trajectories of one feature."""

import streamlit as st

from dcent.dashboard.data.checks import check_values, start_checks
from dcent.dashboard.data.notices import show_reading_notices
from dcent.dashboard.data.preparation import outlier_pointer, preparation_advice, show_preparation
from dcent.dashboard.data.reading import show_reading
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.workspace import adjustable
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import pick_feature
from dcent.dashboard.widgets.guards import show_banners
from dcent.dashboard.widgets.text import md
from dcent.errors import listing
from dcent.figures.provenance import of_study
from dcent.figures.study import design_figure, trajectories_figure
from dcent.study import Study
from dcent.study.prepare import Preparation
from dcent.study.prepare.transforms import TRANSFORMS

_MOST_COLOURS = 8


def show_study(space: Workspace, study: Study) -> None:
    """The prepared study: a summary and the next step, over a tab for each job."""
    show_banners(study)
    _summary(space, study)
    with st.container(key="advice"):
        if checks := check_values(space, study):
            preparation_advice(space, checks)
        show_reading_notices((space.study or study).notices, space.draft.preview)
    overview, reading, preparation = st.tabs(
        ["Overview", "How it was read", "Prepare"], key="data_tab", on_change="rerun"
    )
    if overview.open:
        with overview:
            _overview(space, study)
            if checks:
                outlier_pointer(checks)
    elif reading.open:
        with reading:
            if space.draft.preview is None:
                st.caption("This study is the example or comes from a saved analysis, so there is no file to correct.")
            else:
                show_reading(space, space.draft.preview)
    else:
        with preparation:
            show_preparation(space, checks)
    start_checks(space, study)


def study_counts(study: Study) -> list[tuple[str, str, str]]:
    """The label, the value and the meaning of each count in the summary."""
    visits = study.table.groupby("subject").size()
    missing = int((len(study.table) - study.table.count()[study.features]).sum())
    share = missing / max(len(study.table) * len(study.features), 1)
    span = f"{visits.min()}" if visits.min() == visits.max() else f"{visits.min()} to {visits.max()}"
    return [
        ("Subjects", f"{len(visits):,}", "The people, animals or replicates that were followed."),
        ("Samples", f"{len(study.table):,}", "One subject at one time."),
        ("Visits each", span, f"Samples of one subject. The median is {visits.median():g}."),
        ("Features", f"{len(study.features):,}", "The proteins, genes or metabolites: the nodes of the networks."),
        (
            "Missing",
            "None" if not missing else "<0.1%" if share < 0.001 else f"{share:.1%}",
            f"{missing:,} values are missing from the samples that were taken. Nothing is imputed.",
        ),
    ]


def _summary(space: Workspace, study: Study) -> None:
    with st.container(key="study_summary", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            for label, value, meaning in space.study_memo("study_counts", lambda: study_counts(study)):
                st.metric(label, value, help=meaning, width="content")
            st.space("stretch")
            fitted = space.fit is not None and not space.stale
            label, page = ("See the networks", "networks") if fitted else ("Next: fit the model", "model")
            hint = "The model is fitted to these data." if fitted else "Choose the settings and estimate the networks."
            if st.button(label, type="primary", icon=":material/arrow_forward:", icon_position="right", help=hint):
                st.switch_page(f"pages/{page}.py")
        st.caption(_provenance(space.study or study, study))


def _provenance(as_read: Study, study: Study) -> str:
    files = " with ".join(md(name) for name in (study.record.get("source"), study.record.get("samples")) if name)
    time = study.table["time"]
    parts = [files, f"{md(study.time_label)} {time.min():.6g} to {time.max():.6g}"]
    if (transform := Preparation.of(study).transform) != "none":
        parts.append(f"transform: {TRANSFORMS[transform].label}")
    if (len(as_read.features), len(as_read.table)) != (len(study.features), len(study.table)):
        parts.append(f"filtered from {len(as_read.features):,} features in {len(as_read.table):,} samples")
    if covariates := adjustable(study):
        parts.append(f"can be adjusted for {md(listing(covariates, 6))}")
    return " · ".join(filter(None, parts))


def _overview(space: Workspace, study: Study) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**Who was sampled when**")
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
