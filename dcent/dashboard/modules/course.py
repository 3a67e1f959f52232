"""The chosen module's score along time, split by any group."""

import pandas as pd
import streamlit as st

from dcent.dashboard.modules.chosen import Chosen
from dcent.dashboard.modules.cohesion import show_own_cohesion
from dcent.dashboard.modules.split import split_control
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.table import csv_button
from dcent.figures.modules.course import course_chart
from dcent.figures.subject_lines import MOST_LINES
from dcent.findings.modules.course import groupings, module_course, subject_groups
from dcent.findings.modules.find import LEVEL
from dcent.findings.modules.traits import with_score_marks


def show_course(chosen: Chosen) -> None:
    modules, name = chosen.modules, chosen.name
    chart, controls = st.columns([3.1, 1])
    with controls:
        by = _split_control(chosen)
        scores_button(chosen, by)
        means = chosen.file_name("means.csv")
        csv_button(
            lambda: chosen.marked(module_course(modules, name, by)),
            means,
            simulated=chosen.simulated,
            label="Means (CSV)",
        )
        st.caption("The scores are subject-level data, with one row a sample.")
    with chart:
        figure = chosen.derived(("course", by), lambda: course_chart(modules, name, by))
        show_chart(figure, "module_course", "The module's score over time", chosen.provenance())
    subjects = modules.scores.dropna(subset=name)["subject"].nunique()
    lines = "Thin lines are subjects" + f" ({MOST_LINES} of {subjects:,}, drawn at random)" * (subjects > MOST_LINES)
    st.caption(
        "The score is a weighted mean of the standardised members, with those that go the opposite way reversed. "
        f"{lines}. Thick lines are plain means of three or more subjects, with a 95% band; irregular times are binned. "
        "A mean also moves when subjects leave the study, and the bands are no test: that is under Traits."
    )
    show_own_cohesion(chosen)


def scores_button(chosen: Chosen, by: str | None = None) -> None:
    """Offer each sample's score in every module, with the group that it is drawn in."""

    def table() -> pd.DataFrame:
        scores = chosen.modules.scores[["subject", "time", *chosen.names]].copy()
        if by is not None:
            scores.insert(2, "group", scores["subject"].astype(str).map(subject_groups(chosen.modules, by)))
        return with_score_marks(scores, chosen.modules)

    csv_button(table, chosen.name_of_all("module_scores.csv"), simulated=chosen.simulated, label="Scores (CSV)")


def _split_control(chosen: Chosen) -> str | None:
    offered = chosen.of_all("groupings", lambda: groupings(chosen.modules))
    found = chosen.traits().query(f"module == '{chosen.name}' and q <= {LEVEL}")["trait"]
    return split_control("course_by", offered, next(iter(found), ""), "this module")
