"""Background jobs on the page: a button, a progress bar with the time left, and Cancel."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from dcent.dashboard.session.background import Progress
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.text import md, show_error

T = TypeVar("T")

# Work that ends this soon needs no progress bar.
QUICK_SECONDS = 0.6
POLL_SECONDS = 0.3


def on_request(name: str, key: Hashable, work: Callable[[Progress], T], *, label: str, help: str) -> T | None:
    """A button that runs `work(progress)` in the background. Gives the result once there is one, else None.

    The job goes on across pages. It is dropped, with its result, when `key` or the fit changes.
    """
    space = workspace()
    if name in space.jobs and space.jobs[name].key != key:
        space.cancel(name)
    job = space.jobs.get(name)
    if job is None or job.error is not None:
        if st.button(label, help=help, key=f"start_{name}", icon=":material/play_arrow:"):
            space.start(name, work, key).wait(QUICK_SECONDS)
            st.rerun()
        if job is not None and job.error is not None:
            show_error(job.error)
        return None
    if job.wait():
        return job.result
    show_progress(name)
    return None


def show_pending(name: str, failure: str, label: str, hint: str, start: Callable[[], object]) -> None:
    """For work that has no result yet: its progress; or, after Cancel or a failure, the button that starts it again."""
    job = workspace().jobs.get(name)
    if job is not None and job.error is None:
        show_progress(name)
        return
    if job is not None and job.error is not None:
        show_error(job.error, failure)
    if st.button(label, help=hint, icon=":material/play_arrow:"):
        start()
        st.rerun()


@st.fragment(run_every=POLL_SECONDS)
def show_progress(name: str) -> None:
    """Follow a running job, and run the page again when it ends."""
    job = workspace().jobs.get(name)
    if job is None or job.wait():
        st.rerun()
    show_bar(name)


def show_bar(name: str, *following: str) -> None:
    """A job's progress as it is now, with a Cancel that also stops those `following` it."""
    space = workspace()
    job = space.jobs[name]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.fraction, md(describe_progress(job.stage, job.fraction, job.seconds_left())))
        hint = "Stop this work. Everything you had before it stays."
        if st.button("Cancel", key=f"cancel_{name}", help=hint):
            space.cancel(name, *following)
            st.rerun()


def describe_progress(stage: str, fraction: float, seconds_left: float | None) -> str:
    """The line above a progress bar.

    >>> describe_progress("pairs", 0.25, 200)
    'Pairs · 25% · about 3 min left'
    """
    if seconds_left is None:
        left = "working out the time left"
    elif seconds_left < 90:
        left = f"about {max(1, round(seconds_left))} s left"
    else:
        left = f"about {round(seconds_left / 60)} min left"
    return " · ".join(filter(None, [stage[:1].upper() + stage[1:], f"{fraction:.0%}", left]))
