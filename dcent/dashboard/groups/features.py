"""The features that differ: a volcano plot, the course of the chosen one, and the table."""

import streamlit as st

from dcent.dashboard.groups.differences import COURSE_CAPTION, difference_lines, headings, preview_columns
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import MOST_OPTIONS, pick_feature
from dcent.dashboard.widgets.table import show_table
from dcent.figures.groups.charts import group_course_chart, volcano_chart
from dcent.figures.groups.wording import effects, of_groups
from dcent.findings.groups.compare import Groups
from dcent.model import Fit

_EFFECTS = {"level": "Level", "slope": "Change over time (slope)"}
_HEIGHT = 400


def show_features(fit: Fit, groups: Groups) -> None:
    study, provenance = fit.study, of_groups(groups, fit.study)
    left, right = st.columns(2, gap="medium")
    with left:
        effect = _effect(groups)
    table = groups.features.sort_values(f"{effect}_p", kind="stable")
    key, ranked = f"group_feature_{workspace().edition}_{hash(groups.question)}_{effect}", list(table.index)
    if (clicked := st.session_state.get(key)) in ranked[MOST_OPTIONS:]:
        ranked.insert(0, ranked.pop(ranked.index(clicked)))
    with right:
        with st.container(horizontal=True):
            feature = pick_feature(ranked, key)
        label = study.labels[feature]
        figure = group_course_chart(groups, study.table[feature], label)
        show_chart(figure, "group_course", "The feature over time in each group", provenance, height=_HEIGHT)
        st.markdown("  \n".join(difference_lines(groups, table.loc[feature], study.time_label)))
    with left:
        show_chart(
            volcano_chart(groups, effect, study.labels, feature),
            "volcano",
            "Each feature's difference against its significance",
            provenance,
            height=_HEIGHT,
            on_click=lambda row: st.session_state.update({key: groups.features.index[row]}),
        )
        st.caption(f"Click a dot to see its course. Coloured dots have q ≤ 0.05. {COURSE_CAPTION}")
    show_table(
        table.reset_index(),
        "group_features.csv",
        simulated=study.simulated,
        column_config={"feature": "Feature", **headings(groups)},
        column_order=["feature", *preview_columns(table, effect)],
        placeholder="",
    )


def _effect(groups: Groups) -> str:
    """It starts on the one with the surest difference."""
    offered = effects(groups)
    return st.segmented_control(
        "Difference in",
        offered,
        default=min(offered, key=lambda effect: groups.features[f"{effect}_p"].fillna(1).min()),
        format_func=_EFFECTS.__getitem__,
        required=True,
        key=f"groups_effect_{workspace().edition}_{hash(groups.question)}",
        help="The level is how high a feature is at the mean time of the compared samples.",
        persist_state="session",
    )
