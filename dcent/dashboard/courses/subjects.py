"""The chosen shape in the subjects: their own lines, and who responds."""

import pandas as pd
import streamlit as st

from dcent.dashboard.courses.chosen import ChosenShape
from dcent.dashboard.modules.split import split_control
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.table import csv_button, for_screen
from dcent.figures.courses.charts import responses_chart, shape_colour
from dcent.figures.courses.shapes import linked_traits
from dcent.figures.modules.wording import trait_name
from dcent.figures.palette import group_colours
from dcent.figures.subject_lines import MOST_LINES, course_figure
from dcent.figures.wording import interval_text
from dcent.findings.courses.subjects import shape_samples
from dcent.findings.modules.course import groupings, subject_groups
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS, subject_traits

_HEADINGS = {
    "trait": st.column_config.Column("Trait", help="A number, or one group against the other subjects."),
    "r": st.column_config.NumberColumn("r", format="%.2f", help="The correlation with the rank of the response."),
    "interval": st.column_config.Column("95% interval", help="The confidence interval of r."),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="The p-value adjusted for all shapes and traits."),
}


def show_lines(chosen: ChosenShape) -> None:
    courses, name = chosen.courses, chosen.name
    chart, controls = st.columns([4, 1])
    with controls:
        by = _split_control(chosen)
    samples = chosen.of_all(("samples", name), lambda: shape_samples(courses, name))
    samples = samples.assign(group=samples["subject"].map(subject_groups(courses, by)) if by else "All").dropna()
    colours = group_colours(sorted(subject_groups(courses, by).unique())) if by else {"All": shape_colour(name)}
    with chart:
        figure = course_figure(samples, colours, by, (chosen.fit.study.time_label, f"Mean of {name}'s members (SD)"))
        show_chart(figure, "shape_lines", "The subjects' own lines", chosen.provenance())
    subjects = samples["subject"].nunique()
    controls.caption(
        "Thin lines are subjects"
        + f" ({MOST_LINES} of {subjects:,}, drawn at random)" * (subjects > MOST_LINES)
        + ", as measured. Thick lines are plain means with a 95% band; unlike a course, they also move when subjects "
        "leave."
    )


def show_responders(chosen: ChosenShape) -> None:
    courses, responses = chosen.courses, chosen.courses.responses[chosen.name]
    chart, side = st.columns([1.5, 1])
    with side:
        by = _split_control(chosen)
        _show_traits(chosen)
    with chart:
        figure = responses_chart(responses, subject_groups(courses, by) if by else None, by)
        show_chart(figure, "shape_responses", "Each subject's response", chosen.provenance())
    with st.container(horizontal=True, vertical_alignment="center"):
        table = pd.concat([courses.responses, subject_traits(chosen.fit)], axis=1)
        csv_button(table, "shape_responses.csv", simulated=chosen.simulated, label="Responses (CSV)")
        if len(links := chosen.traits().shapes):
            csv_button(links, "shape_traits.csv", simulated=chosen.simulated, label="Traits (CSV)")
        unknown = int(responses.isna().sum())
        st.caption(
            "A response is the slope of a subject's own members on the shape's mean course: 1 is typical, and 0 is "
            "none. These are subject-level data."
            + f" Without samples across most of the change, {unknown:,} of the subjects have none."
            * bool(unknown)
        )


def _show_traits(chosen: ChosenShape) -> None:
    own = chosen.traits().shapes[chosen.traits().shapes["shape"] == chosen.name]
    if own.empty:
        st.info(
            "**No trait could be tested.** A trait is a column with one value a subject, such as age or outcome: "
            f"a number, or up to {MOST_GROUPS} groups of {FEWEST_IN_GROUP} or more among those who have a response. "
            "Add one in a sample sheet.",
            icon=":material/info:",
        )
        return
    listed = own.assign(
        trait=list(map(trait_name, own["trait"], own["group"])),
        interval=list(map(interval_text, own["ci_low"], own["ci_high"])),
    )
    height = 35 * min(len(own), 7) + 38
    st.dataframe(for_screen(listed[list(_HEADINGS)]), hide_index=True, column_config=_HEADINGS, height=height)


def _split_control(chosen: ChosenShape) -> str | None:
    offered = chosen.of_all("groupings", lambda: groupings(chosen.courses))
    strongest = next(iter(linked_traits(chosen.traits(), chosen.name)["trait"]), "")
    return split_control("shape_by", offered, strongest, "the response")
