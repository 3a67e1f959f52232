"""Waiting for the comparison, and what it found in a few sentences."""

import streamlit as st

from dcent.dashboard.groups.question import unit_button
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answer_to, ask, was_asked
from dcent.dashboard.session.modules import start_search
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.dashboard.widgets.module_search import modules_of, show_search
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_progress
from dcent.dashboard.widgets.refits import show_notice
from dcent.dashboard.widgets.text import show_error, show_notices
from dcent.export.findings.groups import GroupsFinding
from dcent.export.findings.modules import ModulesFinding
from dcent.figures.groups.wording import group_sentences
from dcent.findings.groups.compare import Groups, Question, tested_modules
from dcent.model import Fit
from dcent.notices import warnings_for


def require_answer(question: Question) -> Groups:
    """A new question starts by itself. Until it is answered, show the progress or the error, and end the page."""
    space, slot = workspace(), GroupsFinding.slot(question)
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


def show_summary(fit: Fit, groups: Groups) -> None:
    warnings = warnings_for(groups.notices, GroupsFinding.key)
    units = iter(groups.likely_units)
    for warning in warnings:
        show_notice(warning)
        if warning.cause == "groups-unit":
            unit_button(next(units))
    tables = {kind: (found := modules_of(kind)) and tested_modules(groups, found) for kind in fit.kinds}
    copy_box("\n".join(group_sentences(groups, fit.study.labels, tables)), "Copy the text", "group_sentences")
    with st.container(key="group_notices"):
        show_notices([notice for notice in groups.notices if notice not in warnings])


def show_searches(pending: list[str]) -> None:
    """Search these networks for modules, so that the summary comes to say all that an export does."""
    space = workspace()
    for kind in pending:
        if not was_asked(space, ModulesFinding, kind):
            start_search(space, kind)
    running = [kind for kind in pending if (job := space.jobs.get(ModulesFinding.slot(kind))) and job.error is None]
    if pending:
        show_search((running or pending)[0], None)
