"""The negative control: the edges found in data where none can be true."""

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.workspace import CONTROL_JOB
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.progress import on_request
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.export.control import control_means, control_table, explanation, verdicts
from dcent.figures.diagnostics import control_figure
from dcent.figures.provenance import of_fit
from dcent.figures.wording import selection_rule
from dcent.kinds import KINDS
from dcent.model import Fit, negative_control
from dcent.network import Selection
from dcent.network.significance import controls_fdr

_COPIES = 5


def show_negative_control(space: Workspace, fit: Fit) -> None:
    selection = space.selection
    st.caption(f"{explanation(fit)} Edges are counted as on the Networks page, at {md(selection_rule(selection))}.")
    table = on_request(
        CONTROL_JOB,
        selection,
        lambda progress: control_table(
            negative_control(
                fit, selection.cutoff, selection.fdr, _COPIES, fit.settings.seed, progress, layers=selection.layers
            )
        ),
        label="Run the negative control",
        help="Fits five copies of each kind, so it takes up to ten times as long as the fit.",
    )
    if table is None:
        return
    side, main = st.columns([2, 3])
    with side, st.container(key="control_result"):
        for kind, verdict in verdicts(table, _remedy(fit, selection)).items():
            st.markdown(f"**{KINDS[kind].name.capitalize()}:** {verdict}")
        csv_button(table, "negative_control.csv", simulated=fit.study.simulated)
    with main:
        about = "Edges in the data and in copies where none can be true"
        show_chart(control_figure(control_means(table)), "control", about, of_fit(fit, selection), height=330)


def finished_control(space: Workspace) -> pd.DataFrame | None:
    """The control's table, if it has been run for the selection on screen."""
    job = space.jobs.get(CONTROL_JOB)
    return job.result if job is not None and job.key == space.selection and job.wait() else None


def _remedy(fit: Fit, selection: Selection) -> str:
    if not fit.has_tests:
        return "Try Visit-adjusted."
    if controls_fdr(selection):
        return "Choose a stricter false discovery rate, and check whether the values need a transform."
    return "Choose edges by false discovery rate."
