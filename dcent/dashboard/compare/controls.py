"""The row of controls: which of the model's networks, and which of the reference's links."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.compare.source import file_controls
from dcent.dashboard.explore.controls import (
    direct_count,
    direct_count_control,
    replicated_switch,
    selection_controls,
    show_unfiltered,
)
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.view import slider_step
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.widgets.binding import bound, bound_slider
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.text import md
from dcent.figures.text import capitalised
from dcent.figures.times import time_names
from dcent.figures.view.panels import slider_times
from dcent.kinds import KINDS, all_kinds
from dcent.model import Fit
from dcent.network import EVIDENCE, Reference
from dcent.network.reference.scope import FUNCOUP_SITE_PPV

_KIND_HELP = (
    "Which of the model's networks to compare: one from the Networks page, or one moment of the Over time page."
)
_EVIDENCE_HELP = (
    "Keep only the links that this type of evidence supports: in FunCoup its log-likelihood ratio is above 0, and in "
    "STRING its score is. The cut-off still applies to the overall score, to which all types add."
)


def choose_networks(fit: Fit, reference: Reference) -> CurrentNetwork:
    """Show the controls, and give the model's network. The reference's filter is left in the workspace."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = _kind(fit)
        direct, verdicts = 0 if KINDS[kind].needs_time else direct_count(fit), verdicts_on(workspace(), kind)
        selection = selection_controls(fit, lambda: replicated_switch(verdicts))
        direct_count_control(direct)
        current = CurrentNetwork(fit, workspace().memo, kind, selection, None, 0, modules_of(kind), direct, verdicts)
        if reference.score_name:
            _score(reference)
        if reference.evidence:
            _evidence(reference)
        with st.popover("Files", icon=":material/upload:", help="Change the reference, or add a mapping file."):
            file_controls(fit)
        if KINDS[kind].needs_time:
            current = replace(current, t=_time(fit))
            show_unfiltered("a second study checks no network at one time.")
    return current


def bound_to_filter(field: str, unset: Any = None) -> dict[str, Any]:
    """Keywords that tie a widget to a field of the reference's filter. The widget has `unset` in place of None."""
    space = workspace()

    def store(value: Any) -> None:
        change: dict[str, Any] = {field: None if value == unset else value}
        space.reference_filter = replace(space.reference_filter, **change)

    value = getattr(space.reference_filter, field)
    bind = bound_slider if field == "score" else bound
    return bind(f"reference_{field}", unset if value is None else value, store)


def _kind(fit: Fit) -> str:
    view = workspace().view
    kind = view.compared_kind(fit)
    st.selectbox(
        "Network",
        all_kinds(fit),
        format_func=lambda one: KINDS[one].label,
        help=_KIND_HELP,
        width=215,
        **bound("compare_kind", kind, view.compare),
    )
    return kind


def _time(fit: Fit) -> float:
    view, times, now = workspace().view, slider_times(fit).tolist(), slider_step(fit)
    st.select_slider(
        md(capitalised(fit.study.time_label)),
        times,
        format_func=dict(zip(times, time_names(fit, times), strict=True)).__getitem__,
        help="The time at which the network is taken. It is the same as on the Over time page.",
        width=400,
        **bound_slider("compare_time", now, lambda time: view.update(time=time)),
    )
    return now


def _score(reference: Reference) -> None:
    step = 10.0 ** math.ceil(math.log10(reference.highest_score) - 2)
    top = math.ceil(reference.highest_score / step) * step
    hint = f"A link of the reference counts if its {md(reference.score_name)} is at least this."
    if reference.layout == "FunCoup 6":
        hint += f" FunCoup 6's own site starts at {FUNCOUP_SITE_PPV}."
    st.slider(
        "Reference score",
        0.0,
        top,
        step=min(step, 0.5),
        help=hint,
        width=170,
        **bound_to_filter("score"),
    )


def _evidence(reference: Reference) -> None:
    def describe(name: str) -> str:
        words = EVIDENCE.get(name, "any")
        words = words if words.startswith("mRNA") else words[0].upper() + words[1:]
        return f"{words} ({name})" if name.isupper() else words

    st.selectbox(
        "Reference evidence",
        ["", *reference.evidence],
        format_func=describe,
        help=_EVIDENCE_HELP,
        width=235,
        **bound_to_filter("evidence", ""),
    )
