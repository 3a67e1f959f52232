"""The library's notices on a page, each with the one button that makes the fit of its remedy."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.dashboard.widgets.fit_button import start_fit
from dcent.dashboard.widgets.text import md
from dcent.errors import counted
from dcent.notices import Notice, Remedy, Weight, warnings_for


def show_warnings(notices: Iterable[Notice], finding: str, kind: str | None = None) -> None:
    """Those that bear on a finding: the first in sight, and any others one click away."""
    if warnings := warnings_for(notices, finding, kind):
        with st.container(key=f"warnings_{finding}", gap="xsmall"):
            show_notice(warnings[0])
            if rest := warnings[1:]:
                with st.expander(f"{counted(len(rest), 'more warning')}"):
                    for notice in rest:
                        show_notice(notice)


def show_notice(notice: Notice) -> None:
    """With the button of its remedy, if it has one."""
    (st.warning if notice.weight is Weight.WARNING else st.info)(md(notice))
    space = workspace()
    if notice.remedy is not None and can_refit(space):
        remedy, key = notice.remedy, f"remedy_{notice.cause}"
        st.button(md(remedy.label), key, md(remedy.hint) or None, refit, [space, remedy], icon=":material/refresh:")


def can_refit(space: Workspace) -> bool:
    """With other changes waiting, a remedy would do more than it says."""
    return not space.stale and FIT_JOB not in space.jobs


def refit(space: Workspace, remedy: Remedy) -> None:
    space.settings = replace(space.settings, **remedy.settings)
    space.remedies += 1
    start_fit(space)
