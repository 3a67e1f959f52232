"""Where another fit would be more reliable than this one: why, and the one button that makes it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.dashboard.widgets.fit_button import start_fit
from dcent.dashboard.widgets.text import md
from dcent.figures.provenance import OUTDATED, is_outdated
from dcent.findings.groups.pooling import strongest_pooling
from dcent.kinds import KINDS, SLOPE, VISIT, has_slopes
from dcent.model import Fit
from dcent.model.results.notices import BENDS
from dcent.model.results.support import mean_bends


def offer_new_method(fit: Fit) -> None:
    """Say so if the analysis was saved with the earlier tests."""
    if is_outdated(fit):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(OUTDATED, icon=":material/history:")
            _button("Make a new fit", "Fit the same data with today's method. The saved file stays.", capping=True)


def offer_curve(fit: Fit, *, in_full: bool = False) -> None:
    """If the features' means are not lines, say so, briefly or in the fit's words, and offer to fit curves."""
    if not mean_bends(fit):
        return
    with st.container(key="offer_curve", gap="xsmall"):
        harm = f"can hide {SLOPE.name} edges" + f" and add false {VISIT.name} edges" * (VISIT.key in fit.kinds)
        brief = f"Many features' means bend over time. Fitting a line {harm}."
        st.warning(md(next(notice for notice in fit.notices if notice.startswith(BENDS))) if in_full else brief)
        _button("Refit with a curved mean", "Let each feature's mean follow a curve. All else stays.", trend="curve")


def offer_groups(fit: Fit, kind: str | None = None) -> None:
    """If many edges (of that `kind`) only reflect groups that differ, say so, and offer to adjust for them."""
    space = workspace()
    pooling = space.memo("pooling", lambda: strongest_pooling(fit))
    if pooling is None or kind not in (None, pooling.kind):
        return
    by, moves = pooling.by, has_slopes(fit)

    def adjust() -> None:
        space.covariates = tuple(dict.fromkeys([*space.covariates, by]))
        interactions = tuple(dict.fromkeys([*space.settings.interactions, *[by] * moves]))
        space.settings = replace(space.settings, interactions=interactions)
        for name, chosen in ("covariates", space.covariates), ("interactions", interactions):
            st.session_state[f"model_{space.edition}_{name}"] = list(chosen)
        start_fit(space)

    with st.container(key="offer_groups", gap="xsmall"):
        st.warning(
            f"About {pooling.share:.0%} of the {KINDS[pooling.kind].name} edges owe a third or more of their strength "
            f"to differences by {md(by)}: two features that both differ between groups look linked, even if they "
            "are not within either."
        )
        hint = "Give the networks within the groups. The Groups page shows what differs between them."
        _offer(f"Adjust for {md(by)}" + " and its trend" * moves, hint, adjust, primary=False)


def other_notices(fit: Fit) -> list[str]:
    """The fit's notices, less the two that come with an offer."""
    return [notice for notice in fit.notices if not notice.startswith((OUTDATED, BENDS))]


def curve_key(space: Workspace) -> str:
    """The key of the Model page's switch for a curved mean."""
    return f"model_{space.edition}_curve"


def _button(label: str, hint: str, **settings: Any) -> None:
    space = workspace()

    def refit() -> None:
        space.settings = replace(space.settings, **settings)
        st.session_state[curve_key(space)] = space.settings.trend == "curve"
        start_fit(space)

    _offer(label, hint, refit)


def _offer(label: str, hint: str, refit: Callable[[], None], *, primary: bool = True) -> None:
    space = workspace()
    # With other changes waiting, the button would do more than it says.
    if not space.stale and FIT_JOB not in space.jobs:
        st.button(
            label, help=hint, icon=":material/refresh:", type="primary" if primary else "secondary", on_click=refit
        )
