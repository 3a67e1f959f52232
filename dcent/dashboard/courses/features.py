"""Tables of features, a shape's or all, above one feature's course."""

import pandas as pd
import streamlit as st

from dcent.dashboard.courses.chosen import ChosenShape
from dcent.dashboard.explore.controls import VERDICT_COLUMN, bound_to_view
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import SEARCH_HELP, find_features
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, for_screen, rows_note
from dcent.figures.courses.charts import feature_chart
from dcent.figures.courses.shapes import with_responders
from dcent.figures.courses.wording import of_courses
from dcent.figures.text import tested
from dcent.findings.courses.find import Courses, members_of

_HEADINGS = {
    "feature": st.column_config.Column("Feature", help="The protein, gene or metabolite.", width=140),
    "verdict": VERDICT_COLUMN,
    "description": st.column_config.Column("Its own course", help="Only a significant course is put in words."),
    "fits_shape": st.column_config.CheckboxColumn("Fits", help="Whether the shape's words hold for this member too."),
    "response": st.column_config.Column(
        "Its own response", help="Its surest link to a trait, with q ≤ 0.05. It need not be the shape's."
    ),
    "response_q": st.column_config.NumberColumn("q of link", format="%.2g", help="For all members and traits."),
    "peak_time": st.column_config.NumberColumn("Peak at", format="%.4g", help="The time of the largest change."),
    "peak_change": st.column_config.NumberColumn(
        "Change",
        format="%+.3g",
        help="The mean change from the first time to the peak, in the study's units. The largest of several runs high.",
    ),
    "interval": st.column_config.Column("95% interval", help="The confidence interval of that change."),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="The p of any change, adjusted for all features."),
    "shape": st.column_config.Column("Shape", help="Only a significant course has one."),
}


def show_members(chosen: ChosenShape) -> None:
    courses = chosen.courses
    members = with_responders(members_of(courses.features, chosen.name), courses, chosen.traits()).reset_index()
    verdicts = verdicts_on(workspace())
    members, name = verdicts.kept(members), chosen.file_name(f"members{verdicts.suffix}.csv")
    if len(members):
        _show(courses, members.drop(columns="shape").dropna(axis=1, how="all"), name)
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(members, name, simulated=chosen.simulated, label="Members (CSV)")
        st.caption(f"{rows_note(len(members))} Those that show most of the shape come first. Tick one for its course.")


def show_all(courses: Courses) -> None:
    every, study = courses.features.sort_values("p", kind="stable").reset_index(), courses.fit.study
    verdicts = verdicts_on(workspace())
    every, suffix = verdicts.kept(every), verdicts.suffix
    text = st.text_input("Search the features", help=SEARCH_HELP, width=320, **bound_to_view("course_search"))
    found = every.set_index("feature").loc[find_features(study, list(every["feature"]), text).features].reset_index()
    if len(found):
        _show(courses, found.drop(columns="fits_shape"), f"all{suffix}_{text.strip()}")
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(every, f"courses{suffix}.csv", simulated=study.simulated, label="All features (CSV)")
        curves = verdicts.kept(courses.curves)
        csv_button(curves, f"course_curves{suffix}.csv", simulated=study.simulated, label="Curves (CSV)")
        st.caption(f"{rows_note(len(found))} The surest come first. Tick one for its course.")


def _show(courses: Courses, table: pd.DataFrame, key: str) -> None:
    """The first row's course is drawn until another is ticked."""
    rows = table.head(MOST_ROWS)
    ends = zip(rows["ci_low"], rows["ci_high"], strict=True)
    listed = rows.assign(interval=["" if pd.isna(low) else f"{low:.3g} to {high:.3g}" for low, high in ends])
    ticked = st.dataframe(
        for_screen(listed[[name for name in _HEADINGS if name in listed]]),
        key=f"course_rows_{workspace().edition}_{key}",
        hide_index=True,
        height=35 * min(len(rows), 7) + 38,
        column_config=_HEADINGS,
        placeholder="",
        on_select="rerun",
        selection_mode="single-row",
    ).selection.rows
    row = rows.iloc[next((at for at in ticked if at < len(rows)), 0)]
    test = ["mean change with its 95% band", tested("q", row["q"])] if pd.notna(row["q"]) else []
    with st.container(width=640):
        figure = feature_chart(courses, row["feature"])
        show_chart(figure, "feature_course", "A feature's course", of_courses(courses, *test), height=300)
