"""Start a fit, follow it from any page, and take its result."""

from dataclasses import asdict
from functools import partial

import streamlit as st

from dcent import model
from dcent.dashboard.session.background import Progress
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.modules import start_search
from dcent.dashboard.session.prefetch import prefetch_later, prefetch_pages
from dcent.dashboard.session.workspace import FIT_JOB, Recipe, Workspace
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_progress
from dcent.dashboard.widgets.text import show_error
from dcent.export.results import is_small
from dcent.memo import Memo
from dcent.study import Study

_SHARE_OF_FIT = 0.9


def fit_button(*, disabled: bool = False) -> None:
    """The button that fits the prepared study, and leads to its summary."""
    space = workspace()
    running = space.jobs.get(FIT_JOB)
    if st.button(
        "Fit the model",
        type="primary" if space.fit is None or space.stale else "secondary",
        icon=":material/play_arrow:",
        disabled=disabled or (running is not None and running.key == space.recipe),
        width="stretch",
        help="Estimate the networks. A long fit shows its progress, and goes on while you look at other pages.",
    ):
        start_fit(space)
        if (job := space.jobs.get(FIT_JOB)) is None or job.error is not None:
            st.rerun()  # a refusal is best read beside the settings
        st.switch_page("pages/summary.py")


def start_fit(space: Workspace) -> None:
    """Fit the prepared study with the current settings, in the background."""
    study, recipe = space.prepared, space.recipe
    if study is None or recipe is None:
        return
    space.start(FIT_JOB, partial(_fit, study, recipe), key=recipe).wait(2 * QUICK_SECONDS)


def _fit(prepared: Study, recipe: Recipe, progress: Progress) -> tuple[model.Fit, Memo]:
    fit = model.fit(
        prepared.with_covariates(recipe.covariates),
        progress=lambda fraction, stage: progress(_SHARE_OF_FIT * fraction, stage),
        **asdict(recipe.settings),
    )
    if is_small(fit):
        return fit, prefetch_later()
    return fit, prefetch_pages(fit, lambda share, stage: progress(_SHARE_OF_FIT + (1 - _SHARE_OF_FIT) * share, stage))


def show_fit_progress() -> None:
    """Show a running fit, or why it failed. A finished one becomes the visitor's fit."""
    space = workspace()
    job = space.jobs.get(FIT_JOB)
    if job is None:
        return
    if not job.wait():
        show_progress(FIT_JOB)
    elif job.error is None:
        assert isinstance(job.key, Recipe)
        fit, memo = job.result
        space.set_fit(fit, job.key, memo)
        # The Summary starts its own work, in its own order.
        if is_small(fit) and space.page != "summary":
            start_search(space, fit.kinds[0])
    else:
        space.cancel(FIT_JOB)
        show_error(job.error, "The model was not fitted.")
