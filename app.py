"""The dashboard's pages. Start it with `dcent`, or with `streamlit run app.py` in a checkout."""

import streamlit as st

from dcent.dashboard.frame import show_pages

# The study, its findings, the checks against others, and what to take away.
SECTIONS = [
    [
        ("data", "Data", "table", "Open a study, check how it was read, and prepare it."),
        ("model", "Model", "tune", "Choose an algorithm, fit it, and check the fit."),
    ],
    [
        ("summary", "Summary", "summarize", "What the study shows, in a few sentences and pictures."),
        ("courses", "Courses", "show_chart", "Which features change over time, when, and in whom."),
        ("networks", "Networks", "hub", "Which features change together, and which are the hubs."),
        ("over_time", "Over time", "timeline", "How the links between features shift over time."),
        ("modules", "Modules", "bubble_chart", "Which features move as a group, and what that group means."),
        ("groups", "Groups", "groups", "What differs between cases and controls, or other groups of subjects."),
    ],
    [
        ("compare", "Known links", "library_books", "Which links FunCoup, STRING or your own list knows already."),
        ("second_study", "Second study", "fact_check", "Which findings hold in another cohort."),
    ],
    [
        ("export", "Export", "download", "Download tables, figures and a report, or save the analysis."),
    ],
]


def page(name: str, title: str, icon: str, summary: str) -> st.Page:
    return st.Page(f"pages/{name}.py", title=title, icon=f":material/{icon}:", help=summary)


show_pages([[page(*one) for one in section] for section in SECTIONS])
