"""What a page says when its input is missing, simulated or out of date."""

from typing import NoReturn

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.dashboard.widgets.causes import show_adjustments
from dcent.dashboard.widgets.example import example_button
from dcent.dashboard.widgets.fit_button import start_fit
from dcent.dashboard.widgets.refits import show_notice
from dcent.dashboard.widgets.text import md
from dcent.figures.provenance import OUTDATED, is_outdated
from dcent.model import Fit
from dcent.study.study import Study


def send_to(page: str, icon: str, reason: str) -> NoReturn:
    """Say why this page has nothing to show, link to the one that helps, and end it."""
    st.info(reason, icon=":material/info:")
    st.page_link(f"pages/{page}.py", label=f"Go to {page.capitalize()}", icon=f":material/{icon}:")
    st.stop()


def require_study() -> Study:
    """The prepared study. Without one, say what to do and end the page."""
    study, waiting = workspace().prepared, workspace().draft.measurements
    if study is None:
        advice = "There are no data yet. Open your study on the Data page, or try the example."
        if waiting is not None:
            advice = f"{md(waiting.name)} has not been read yet. The Data page says what it still needs."
        st.info(advice, icon=":material/info:")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.page_link("pages/data.py", label="Go to Data", icon=":material/table:")
            example_button()
        st.stop()
    return study


def require_fit() -> Fit:
    """The fit, under a line that says if it is simulated or out of date. Without one, end the page."""
    space = workspace()
    if space.fit is None:
        require_study()
        if FIT_JOB not in space.jobs:
            send_to("model", "tune", "This page needs a fitted model. Fit one on the Model page.")
        st.info("The model is being fitted. This page fills in when it is done.", icon=":material/hourglass:")
        st.stop()
    show_banners(space.fit.study)
    return space.fit


def show_banners(study: Study, *, offer_refit: bool = True) -> None:
    """Say where it is so that the study is simulated, that the fit no longer matches, or that its method is old."""
    space = workspace()
    with st.container(key="banners", gap="xsmall"):
        if study.simulated:
            st.caption(":orange-badge[Simulated data] These values come from a simulator, not from real people.")
        if space.stale:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(f"{space.stale} Results are still those of the earlier fit.", icon=":material/history:")
                hint = "Fit the current data with the current settings."
                if offer_refit and FIT_JOB not in space.jobs and st.button("Fit again", help=hint):
                    start_fit(space)
                    st.rerun()
        if space.fit is not None and study is space.fit.study and is_outdated(space.fit):
            show_notice(OUTDATED)
        if space.fit is not None and study is space.fit.study and offer_refit:
            if not space.fit.convergence.converged:
                st.caption(":red-badge[Did not converge] The fit stopped early, so its edges may still move.")
            show_adjustments(space.fit)
