"""The results as the other pages show them."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from dcent.dashboard.explore.controls import direct_count, selection_controls, show_unfiltered
from dcent.dashboard.explore.view import known_change, slider_step
from dcent.dashboard.model.control import finished_control
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answers, ask_evident, awaited
from dcent.dashboard.widgets.progress import show_progress
from dcent.dashboard.widgets.text import md
from dcent.errors import series
from dcent.export.notices import significance_notice
from dcent.export.results import Results
from dcent.figures.view.panels import slider_start
from dcent.findings.groups.compare import Groups
from dcent.kinds import KINDS, MARGINAL, has_slopes
from dcent.model import Fit
from dcent.saved.extras import seen_collections

_DIRECT = "Direct links have a table of their own; the networks and any comparison here are of the edges."


def choose_results(fit: Fit) -> Results:
    """Show the choice of edges, and say what it comes to."""
    space = workspace()
    ask_evident(space)
    with st.container(key="awaited"):
        for slot in awaited(space):
            st.caption("A finding is still being worked out. The exports will have it once it is.")
            show_progress(slot)
    with st.container(horizontal=True, gap="medium", vertical_alignment="center"):
        selection = selection_controls(fit)
        control = finished_control(space)
        checks = {} if control is None else {"negative_control": control}
        network = selection, _time(fit), space.reference, space.reference_filter, space.view.compared_kind(fit)
        seen = seen_collections(space.view, space.own_gene_sets)
        results = Results(fit, *network, checks, answers(space), seen, space.stale)
        results = replace(results, node_colours=space.view.node_colours)
        summary = space.memo(("export", "summary", settings_key(results)), lambda: _summary(results))
        st.caption(md(f"{summary} {_DIRECT * bool(direct_count(fit))}"), width=640)
    show_unfiltered("these files hold every finding, and give its `verdict` in a column.")
    return results


def settings_key(results: Results) -> Hashable:
    """What tells these results from others of the same fit."""
    return (
        results.selection,
        results.at,
        results.reference,
        results.reference_filter,
        results.compared,
        *(tuple(finding.as_flags().items()) for finding in results.findings),
        *(one.question for one in results.answers if isinstance(one, Groups)),
        results.stale,
        *map(id, results.answers),  # another second study may have the same file name
        results.node_colours,
        *results.checks,
        *results.gene_sets,
    )


def _time(fit: Fit) -> float | None:
    """None leaves the report's slider to open by the courses, as the page's will once they are known."""
    if not has_slopes(fit):
        return None
    is_undecided = workspace().view.time is None and known_change() is None
    return None if is_undecided and slider_start(fit) == fit.time_range[0] else slider_step(fit)


def _summary(results: Results) -> str:
    counts = {kind: len(network.links) for kind, network in results.networks.items()}
    static = ", ".join(f"{counts[kind]:,} {KINDS[kind].name}" for kind in results.fit.kinds)
    text = f"As on the other pages: {static} edges"
    if results.has_course:
        when = f"{results.fit.study.time_label} {results.time:g}"
        text += f", and {counts[MARGINAL.key]:,} at {when}" + ", where the slider is" * (results.at is not None)
    if results.reference is not None:
        text += f". The {KINDS[results.compared].name} network is compared with {results.reference.name}"
    text += f". With them come the {series([finding.key for finding in results.findings])}"
    return " ".join(filter(None, [f"{text}.", significance_notice(results)]))
