"""The controls for the model's settings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.workspace import adjustable
from dcent.dashboard.widgets.text import plain_errors
from dcent.errors import InputError
from dcent.figures.times import rounded_time
from dcent.figures.wording import ALGORITHM_NAMES, RULE_NAMES
from dcent.model import RULES, Settings
from dcent.study.study import Study

_WHEN = {
    "adjusted": "The choice for most studies. Allows for noise that a sample's features share, and tests every edge.",
    "dcent1": "To repeat the paper's first method, where all subjects have the same visits. No tests.",
    "dcent2": "To repeat the paper's second method, or with one visit a subject. Slower. No tests.",
}
_TRENDS = {"auto": "Automatic", "line": "A line", "curve": "A curve"}
_DEFAULT, _MEAN, _FIRST, _CHOSEN = "Default", "Mean time", "First visit", "A time I choose"


def settings_controls(space: Workspace, study: Study) -> bool:
    """Show the settings and keep them in the workspace. False if they cannot be used as they stand."""
    now, key = space.settings, f"model_{space.edition}_{space.remedies}"
    algorithm = st.radio(
        "Algorithm",
        list(ALGORITHM_NAMES),
        index=list(ALGORITHM_NAMES).index(now.algorithm),
        format_func=ALGORITHM_NAMES.__getitem__,
        captions=[_WHEN[name] for name in ALGORITHM_NAMES],
        key=f"{key}_algorithm",
        help="Dilution, the plate or the state of a person on the day move many features of a sample together. "
        "DCENt 1 and 2 can mistake that for features that change together over time.",
    )
    space.covariates = _covariates(space, study, key)
    threshold = _threshold(space, key)
    if algorithm == "adjusted" and space.selection.fdr is not None and threshold != {"rule": None, "strength": None}:
        st.caption("To see what the threshold does, set the false discovery rate on Networks to “Off, thresholded ρ”.")
    chosen = {"algorithm": algorithm, **threshold, "origin": _origin(space, study, key)}
    # These controls are built when first unfolded. Then they stay, or a value typed just before folding would be lost.
    more = st.expander("More settings", key="more_settings", on_change="rerun")
    if more.open or f"{key}_folds" in st.session_state:
        with more:
            chosen |= _window(space, study, key) | _mean_model(space, key)
            chosen |= _capping(now, algorithm, key) | _numerics(space, key)
    interactions = chosen.get("interactions", now.interactions)
    chosen["interactions"] = tuple(name for name in interactions if name in space.covariates)
    with plain_errors():
        space.settings = replace(now, **chosen)
        return True
    return False


def _typed(space: Workspace, key: str, setting: str, read: Callable[[], object] | None = None) -> dict[str, Any]:
    """A box's key and callback. A value arrives as the visitor leaves the box, which may be for another page."""

    def keep() -> None:
        with suppress(InputError):  # this page says what is wrong with it
            value: Any = read() if read else st.session_state[key]
            space.settings = replace(space.settings, **{setting: value})

    return {"key": key, "on_change": keep}


def _covariates(space: Workspace, study: Study, key: str) -> tuple[str, ...]:
    offered = list(dict.fromkeys([*adjustable(study), *space.covariates]))
    chosen = st.multiselect(
        "Adjust for (covariates)",
        offered,
        default=space.covariates,
        key=f"{key}_covariates",
        placeholder="Nothing" if offered else "This study has no covariates",
        help="Two features that both rise with age look linked. Adjusting for age or the plate removes such links.",
    )
    return tuple(chosen)


def _threshold(space: Workspace, key: str) -> dict[str, Any]:
    now = space.settings
    left, right = st.columns(2)
    rules = [_DEFAULT, *RULES]
    rule = left.selectbox(
        "Threshold rule",
        rules,
        index=rules.index(now.rule or _DEFAULT),
        format_func=lambda name: RULE_NAMES.get(name, name),
        key=f"{key}_rule",
        help="How weak, uncertain links are set to zero. Hard leaves the others alone, Soft shrinks them all, and "
        "the rest lie between. The default is Adaptive lasso for Visit-adjusted, and Soft for DCENt 1 and 2.",
    )
    # By way of the widget's state, since a box that has a default cannot be emptied.
    st.session_state.setdefault(f"{key}_strength", now.strength)
    strength = right.number_input(
        "Threshold (standard errors)",
        min_value=0.0,
        value=None,
        step=0.25,
        placeholder="Automatic",
        **_typed(space, f"{key}_strength", "strength"),
        help="A link within this many standard errors (λ) of zero is set to zero, so more gives fewer edges. "
        "Leave it empty to have it chosen from the data.",
    )
    return {"rule": None if rule == _DEFAULT else rule, "strength": strength}


def _origin(space: Workspace, study: Study, key: str) -> str | float | None:
    now = space.settings
    left, right = st.columns(2)
    choice = left.selectbox(
        "Compare levels at",
        [_MEAN, _FIRST, _CHOSEN],
        index=0 if now.origin is None else 1 if now.origin == "first" else 2,
        key=f"{key}_origin",
        help="The Levels network shows whose levels go together at this time, the model's origin. "
        "The mean time of the samples is where the data say most.",
    )
    time = study.table["time"]
    if choice != _CHOSEN:
        value = time.mean() if choice == _MEAN else time.min()
        right.text_input(
            "At time",
            rounded_time(value, (time.max() - time.min()) / 100),
            disabled=True,
            help="To change it, choose a time under Compare levels at.",
        )
        return None if choice == _MEAN else "first"
    return right.number_input(
        "At time",
        value=float(now.origin if isinstance(now.origin, int | float) else time.median()),
        step=1.0,
        format="%g",
        **_typed(space, f"{key}_origin_time", "origin"),
        help=f"In the study's own units. Its samples run from {time.min():g} to {time.max():g}.",
    )


def _window(space: Workspace, study: Study, key: str) -> dict[str, Any]:
    now, whole = space.settings, (float(study.table["time"].min()), float(study.table["time"].max()))
    labels, hint = ("Fit from time", "Fit to time"), "Fit only these samples, such as those of a rise. Empty is all."
    keys = f"{key}_window_0", f"{key}_window_1"

    def window() -> tuple[float, ...] | None:
        ends = [st.session_state[one] for one in keys]
        filled = tuple(usual if end is None else end for end, usual in zip(ends, whole, strict=True))
        return None if ends == [None, None] else filled

    for place, column in enumerate(st.columns(2)):
        st.session_state.setdefault(keys[place], now.window and now.window[place])
        column.number_input(
            labels[place],
            value=None,
            step=1.0,
            format="%g",
            placeholder=f"{whole[place]:g}",
            help=hint,
            **_typed(space, keys[place], "window", window),
        )
    return {"window": window()}


def _mean_model(space: Workspace, key: str) -> dict[str, Any]:
    now, covariates = space.settings, space.covariates
    trend = st.selectbox(
        "Mean over time",
        list(_TRENDS),
        index=list(_TRENDS).index(now.trend),
        format_func=_TRENDS.__getitem__,
        key=f"{key}_trend",
        help="Automatic is a curve for Visit-adjusted, since a line through a rise and fall makes false edges, and a "
        "line for DCENt 1 and 2, as in the paper. Subjects always differ from the mean by a line.",
    )
    interactions = st.multiselect(
        "Covariates that also change the slope",
        covariates,
        default=[name for name in now.interactions if name in covariates],
        key=f"{key}_interactions",
        placeholder="None" if covariates else "Choose covariates first",
        help="Adds an interaction with time: choose the treatment if treated subjects change faster than the others.",
    )
    shared = st.toggle(
        "One covariate effect for all features",
        now.shared_covariates,
        key=f"{key}_shared",
        help="As in the paper. When off, each feature has its own effect, since age does not move all proteins alike.",
    )
    return {
        "trend": trend,
        "interactions": interactions,
        "shared_covariates": shared,
    }


def _capping(now: Settings, algorithm: str, key: str) -> dict[str, Any]:
    capping = st.toggle(
        "Limit extreme values",
        now.capping,
        key=f"{key}_capping",
        disabled=algorithm != "adjusted",
        help="Visit-adjusted only. A value more than about three standard deviations from its feature's mean trend "
        "counts as if it lay at that distance, so that one odd sample cannot make edges. Your data stay as they are.",
    )
    return {"capping": capping}


def _numerics(space: Workspace, key: str) -> dict[str, Any]:
    now = space.settings
    left, right = st.columns(2)
    return {
        "folds": left.number_input(
            "Folds",
            min_value=2,
            value=now.folds,
            **_typed(space, f"{key}_folds", "folds"),
            help="DCENt 1 and 2 choose λ by cross-validation, with the subjects split into this many groups.",
        ),
        "seed": right.number_input(
            "Seed",
            min_value=0,
            value=now.seed,
            **_typed(space, f"{key}_seed", "seed"),
            help="Fixes the random split into folds, so that the same settings give the same result.",
        ),
        "tolerance": left.number_input(
            "Tolerance",
            min_value=0.0,
            value=float(now.tolerance),
            step=1e-5,
            format="%g",
            **_typed(space, f"{key}_tolerance", "tolerance"),
            help="The fit stops when its estimates change by less than this from one iteration to the next.",
        ),
        "max_iterations": right.number_input(
            "Most iterations",
            min_value=1,
            value=now.max_iterations,
            step=100,
            **_typed(space, f"{key}_iterations", "max_iterations"),
            help="The fit stops here even if it has not converged, and says so.",
        ),
    }
