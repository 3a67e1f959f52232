"""Waiting for the comparison, and what it found in a few sentences."""

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answer_to, ask, was_asked
from dcent.dashboard.session.modules import known_modules
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_progress
from dcent.dashboard.widgets.text import show_error, show_notices
from dcent.export.findings.groups import GroupsFinding
from dcent.figures.groups.wording import group_sentences
from dcent.findings.groups.compare import Groups, Question, tested_modules
from dcent.model import Fit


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
    found = {kind: known_modules(workspace(), kind) for kind in fit.kinds}
    tables = {kind: tested_modules(groups, modules) for kind, modules in found.items() if modules is not None}
    copy_box("\n".join(group_sentences(groups, fit.study.labels, tables)), "Copy the text", "group_sentences")
    with st.container(key="group_notices"):
        show_notices(groups.notices)
