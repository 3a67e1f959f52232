"""Waiting for the comparison, and what it found in a few sentences."""

import streamlit as st

from dcent.dashboard.groups.question import unit_button
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answer_to, ask, was_asked
from dcent.dashboard.session.modules import start_search
from dcent.dashboard.session.workspace import Workspace
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.dashboard.widgets.headline import show_headline
from dcent.dashboard.widgets.module_search import modules_of, show_search
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_progress
from dcent.dashboard.widgets.refits import show_notice
from dcent.dashboard.widgets.text import show_error, show_notices
from dcent.errors import counted
from dcent.export.findings.groups import GroupsFinding
from dcent.export.findings.modules import ModulesFinding
from dcent.figures.groups.paragraphs import group_sentences
from dcent.figures.groups.wording import group_headline
from dcent.findings.groups.compare import Groups, Question, tested_modules
from dcent.model import Fit
from dcent.notices import Weight, by_weight


def require_answer(question: Question) -> Groups:
    """A new question starts by itself. Until it is answered, show the progress or the error, and end the page."""
    space, slot = workspace(), GroupsFinding.slot(question)
    _turn_to(space, slot)
    if not was_asked(space, GroupsFinding, question):
        ask(space, GroupsFinding, question).wait(QUICK_SECONDS)
    job = space.jobs.get(slot)
    if job is not None and job.wait() and job.error is not None:
        show_error(job.error, "The groups were not compared.")
    elif (groups := answer_to(space, GroupsFinding, question)) is not None:
        return groups
    elif job is not None:
        show_progress(slot)
    else:
        hint = "You can use other pages meanwhile."
        if st.button("Compare the groups", type="primary", help=hint):
            ask(space, GroupsFinding, question)
            st.rerun()
    st.stop()


def _turn_to(space: Workspace, slot: str) -> None:
    """This comparison becomes the latest. Others that have no answer yet were only passed through, and are dropped."""
    for other, question in list(space.asked.items()):
        if isinstance(question, Question) and other != slot and answer_to(space, GroupsFinding, question) is None:
            space.cancel(other)
            del space.asked[other]
    if slot in space.asked:
        space.asked[slot] = space.asked.pop(slot)


def show_summary(fit: Fit, groups: Groups) -> None:
    """The answer, whose caveat is the gravest warning if there is one. All else is one click away."""
    headline = group_headline(groups, fit.study.labels)
    show_headline(headline, "group_headline")
    notices = [notice for notice in by_weight(groups.notices) if notice not in headline]
    if notices and notices[0].weight is Weight.WARNING:
        show_notice(notices.pop(0))
    for unit in groups.likely_units:
        unit_button(unit)
    tables = {kind: (found := modules_of(kind)) and tested_modules(groups, found) for kind in fit.kinds}
    with st.expander("The results in full" + f", and {counted(len(notices), 'notice')}" * bool(notices)):
        copy_box("\n".join(group_sentences(groups, fit.study.labels, tables)), "Copy the text", "group_sentences")
        show_notices(notices)


def show_searches(pending: list[str]) -> None:
    """Search these networks for modules, so that the summary comes to say all that an export does."""
    space = workspace()
    for kind in pending:
        if not was_asked(space, ModulesFinding, kind):
            start_search(space, kind)
    running = [kind for kind in pending if (job := space.jobs.get(ModulesFinding.slot(kind))) and job.error is None]
    if pending:
        show_search((running or pending)[0], None)
