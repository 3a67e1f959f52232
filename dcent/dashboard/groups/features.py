"""The features that differ: a volcano plot, the course of the chosen one, and the table."""

import numpy as np
import streamlit as st

from dcent.dashboard.groups.differences import (
    COURSE_CAPTION,
    ONSET_CAPTION,
    course_line,
    difference_lines,
    headings,
    preview_columns,
)
from dcent.dashboard.groups.question import bound_choice, group_choices
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import pick_feature
from dcent.dashboard.widgets.table import show_table
from dcent.export.findings.groups_export import with_groups
from dcent.figures.groups.charts import group_course_chart, onset_chart, volcano_chart
from dcent.figures.groups.wording import effects, has_courses, leading_effect, of_groups
from dcent.findings.groups.compare import Groups
from dcent.model import Fit

_EFFECTS = {"course": "Whole course", "level": "Level", "slope": "Change over time (slope)"}
_HEIGHT = 400


def show_features(fit: Fit, groups: Groups) -> None:
    study, provenance = fit.study, of_groups(groups, fit.study)
    left, right = st.columns(2, gap="medium")
    with left:
        effect = _effect(groups)
    table = groups.features.sort_values(f"{effect}_p", kind="stable")
    key, ranked = f"group_feature_{workspace().edition}_{hash(groups.question)}_{effect}", list(table.index)
    choices, surest = group_choices(), table.index[0]
    if choices.feature in ranked:
        st.session_state.setdefault(key, choices.feature)
    with right:
        with st.container(horizontal=True):
            feature = pick_feature(ranked, key)
        choices.feature = None if feature == surest else feature
        label, row = study.labels[feature], table.loc[feature]
        figure = group_course_chart(groups, study.table[feature], label, row.get("onset", np.nan))
        show_chart(figure, "group_course", "The feature over time in each group", provenance, height=_HEIGHT)
        lines = [course_line(groups, row)] if has_courses(groups) else []
        st.markdown("  \n".join([*lines, *difference_lines(groups, row, study.time_label)]))
    with left:
        if effect == "course":
            about = "How many features have parted by each time"
            show_chart(onset_chart(groups), "onsets", about, provenance, height=_HEIGHT)
            st.caption(f"{ONSET_CAPTION} {COURSE_CAPTION}")
        else:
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
        with_groups(table.reset_index(), groups),
        "group_features.csv",
        simulated=study.simulated,
        column_config={"feature": "Feature", **headings(groups)},
        column_order=["feature", *preview_columns(table, effect)],
        placeholder="",
    )


def _effect(groups: Groups) -> str:
    offered = (*effects(groups), *["course"] * has_courses(groups))
    chosen = group_choices().effect
    effect = chosen if chosen in offered else leading_effect(groups)
    st.segmented_control(
        "Difference in",
        offered,
        format_func=_EFFECTS.__getitem__,
        required=True,
        help="The level is how high a feature is at the mean time of the compared samples. A whole course "
        "differs if the means do at any time.",
        **bound_choice("effect", effect),
    )
    return effect
