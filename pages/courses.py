"""Courses: which features change over time, when, in what shapes and in whom."""

import streamlit as st

from dcent.dashboard.courses import overview
from dcent.dashboard.courses.features import show_all, show_members
from dcent.dashboard.courses.subjects import show_lines, show_responders
from dcent.dashboard.courses.together import show_together
from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.modules.biology import show_biology
from dcent.dashboard.widgets.guards import require_fit

courses = overview.require_courses(require_fit())
if courses.shapes.empty:
    overview.show_none(courses)
    if len(courses.curves):
        show_all(courses)
    st.stop()

overview.show_answer(courses)
picture, listed = st.columns([1.15, 1], gap="medium")
with picture:
    overview.show_heat_map(courses)
with listed:
    chosen = overview.choose_shape(courses)
overview.show_summary(chosen)
open_tab(
    {
        "Subjects' lines": lambda: show_lines(chosen),
        "Members": lambda: show_members(chosen),
        "Gene sets": lambda: show_biology(chosen),
        "Who responds": lambda: show_responders(chosen),
        "Who responds together": lambda: show_together(chosen),
        "All features": lambda: show_all(courses),
    },
    key="courses_tab",
)
