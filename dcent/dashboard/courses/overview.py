"""The answer that the page opens with: how many features change, the heat map, and the shapes by name."""

from dataclasses import replace

import streamlit as st

from dcent.dashboard.courses.chosen import ChosenShape
from dcent.dashboard.explore.controls import replicated_switch, show_filter_warnings
from dcent.dashboard.modules.biology import chosen_gene_sets
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answer_to, ask
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.dashboard.widgets.headline import show_headline
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_pending
from dcent.dashboard.widgets.refits import show_notice, show_warnings
from dcent.dashboard.widgets.text import md
from dcent.errors import agree, counted
from dcent.export.findings.courses import CoursesFinding
from dcent.figures.courses import charts, wording
from dcent.figures.courses.headlines import largest_text
from dcent.figures.courses.shapes import shape_caption, shape_sentences, shape_title
from dcent.figures.courses.wording import of_courses
from dcent.findings.courses.find import Courses
from dcent.model import Fit
from dcent.notices import Weight

_HEIGHT = 480
_LIST_HELP = (
    "The significant courses, grouped by their form and not their size. A course is up or down while it is over a "
    "quarter of its peak. The words are of the members' mean, and hold for each member that is named. Shapes have no p."
)


def require_courses(fit: Fit) -> Courses:
    """Start on the courses the first time. Until they are known, show the progress and end the page."""
    space, slot = workspace(), CoursesFinding.key

    def start() -> None:
        ask(space, CoursesFinding, fit.settings.seed).wait(QUICK_SECONDS)

    if slot not in space.asked:
        start()
    # A saved analysis may have them from another seed.
    if (courses := answer_to(space, CoursesFinding, space.asked[slot])) is not None:  # type: ignore[misc]
        return courses
    st.markdown(
        "A feature's course is its mean change over time, within subjects. Each is tested, and like ones are grouped."
    )
    hint = "You can use other pages meanwhile."
    show_pending(slot, "The courses were not found.", "Find the courses", hint, start)
    st.stop()


def show_answer(courses: Courses) -> None:
    show_headline([wording.headline(courses), f"Most of all: {largest_text(courses)}."], "courses_headline")
    show_warnings(courses.notices, CoursesFinding.key)


def show_none(courses: Courses) -> None:
    """What the study could have found, and where to go on."""
    said = [wording.could_have_found(courses), *(one for one in courses.notices if one.remedy is None)]
    text = "\n\n".join(map(md, filter(None, said)))
    st.info(f"**{md(wording.headline(courses))}** {text}", icon=":material/info:")
    for notice in courses.notices:
        if notice.remedy is not None:
            show_notice(notice)
    with st.container(horizontal=True):
        st.page_link("pages/networks.py", label="See what goes together on Networks", icon=":material/hub:")
        st.page_link("pages/groups.py", label="Compare groups of subjects", icon=":material/groups:")


def show_heat_map(courses: Courses) -> None:
    replicated_switch(verdicts := verdicts_on(workspace()))
    courses = replace(courses, features=verdicts.kept(courses.features))
    count = len(wording.changing(courses))
    if verdicts.only_replicated:
        st.caption(f"{count:,} replicated in {md(verdicts.where)}. Shapes are still those of all that change.")
    if not count:
        show_filter_warnings(verdicts, is_empty=True)
        return
    figure = workspace().memo(("courses", "heat map", verdicts), lambda: charts.heat_map(courses))
    drawn = [f"the {charts.MOST_ROWS:,} largest changes of {count:,}"] * (count > charts.MOST_ROWS)
    provenance = of_courses(courses, "mean change from the first time", *verdicts.phrases, *drawn)
    show_chart(figure, "courses", "Changes by feature and time", provenance, height=min(200 + 24 * count, _HEIGHT))
    show_filter_warnings(verdicts)


def choose_shape(courses: Courses) -> ChosenShape:
    space, names = workspace(), list(courses.shapes["shape"])
    name = next((one for one in names if one == space.view.open_shape), names[0])
    chosen = ChosenShape(courses, space.memo, chosen_gene_sets(), name)
    captions = [shape_caption(courses, one, chosen.traits(), replace(chosen, name=one).enrichment()) for one in names]
    with st.container(height=_HEIGHT if len(names) > 5 else "content", border=False):
        st.radio(
            counted(len(names), "shape"),
            names,
            format_func=lambda one: _title(courses, one),
            captions=list(map(md, captions)),
            help=_LIST_HELP,
            **bound("open_shape", name, lambda one: space.view.update(open_shape=one)),
        )
    if unassigned := len(wording.changing(courses)) - courses.shapes["size"].sum():
        st.caption(f"{counted(unassigned, 'feature')} {agree(unassigned, 'fits')} no shape; see All features.")
    return chosen


def show_summary(chosen: ChosenShape) -> None:
    """The shape's name; and one click away, the sentences for a paper and the lesser notices."""
    courses = chosen.courses
    st.markdown(f"#### {_title(courses, chosen.name)}", anchors=False)
    notices = [notice for notice in courses.notices if notice.weight is not Weight.WARNING]
    paragraphs = (
        [wording.headline(courses), *wording.extremes(courses)],
        shape_sentences(courses, chosen.name, chosen.traits(), chosen.enrichment()),
    )
    with st.expander("The results in full" + f", and {counted(len(notices), 'notice')}" * bool(notices)):
        copy_box("\n".join(map(" ".join, paragraphs)), "Copy the text", "shape_sentences")
        for notice in notices:
            show_notice(notice) if notice.remedy else st.caption(md(notice))


def _title(courses: Courses, name: str) -> str:
    return f':color[●]{{foreground="{charts.shape_colour(name)}"}} {md(shape_title(courses, name))}'
