"""Checks of the values that the Data page advises on. A large study is checked in the background."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from dcent.dashboard.session.background import Progress
from dcent.dashboard.session.current import Workspace, workspace
from dcent.dashboard.session.layer import Layer
from dcent.dashboard.widgets.text import show_error
from dcent.study import Study
from dcent.study.prepare.quality import outlying_samples
from dcent.study.prepare.transforms import suggest_transform

_JOB = "value_checks"
# About half a second of work.
MOST_VALUES_AT_ONCE = 1_500_000


@dataclass(frozen=True)
class Checks:
    """The transform that the values of a layer call for, with the reason, and the samples that stand apart."""

    layer: int
    suggestion: tuple[str, str] | None
    outliers: pd.DataFrame


def check_values(space: Workspace) -> Checks | None:
    """Those of the first layer that calls for a transform, or else of its first."""
    known = [checks for checks in layer_checks(space).values() if checks]
    return next((checks for checks in known if checks.suggestion), known[0] if known else None)


def layer_checks(space: Workspace) -> dict[int, Checks | None]:
    """By each layer's key. None, and a line that says so, while they run."""
    checks = {layer.key: _checks(space, layer, layer.prepared) for layer in space.layers if layer.prepared}
    if running := [key for key, one in checks.items() if one is None]:
        _follow(running[0])
    return checks


def _checks(space: Workspace, layer: Layer, study: Study) -> Checks | None:
    if not _is_large(study):
        space.cancel(_job(layer.key))
        return layer.memo(_JOB, lambda: _check(layer.key, study, lambda fraction, stage: None))
    if checks := layer.memo.get(_JOB):
        return checks
    job = space.jobs.get(_job(layer.key))
    if job is None or job.key is not study or not job.wait():
        return None
    if job.error is not None:
        show_error(job.error, "The values were not checked for skew and outlying samples.")
    return layer.memo.put(_JOB, job.result or Checks(layer.key, None, pd.DataFrame()))


def start_checks(space: Workspace) -> None:
    """Of large layers. Call it at the end of the page, which the checks would slow down."""
    for layer in space.layers:
        job, study = space.jobs.get(_job(layer.key)), layer.prepared
        if study and _is_large(study) and not layer.memo.get(_JOB) and (job is None or job.key is not study):
            space.start(_job(layer.key), partial(_check, layer.key, study), key=study)


def _job(layer: int) -> str:
    return f"{_JOB}_{layer}"


def _is_large(study: Study) -> bool:
    return len(study.table) * len(study.features) > MOST_VALUES_AT_ONCE


def _check(layer: int, study: Study, progress: Progress) -> Checks:
    suggestion = suggest_transform(study)
    progress(0.5, "")
    return Checks(layer, suggestion, outlying_samples(study))


@st.fragment(run_every=1)
def _follow(layer: int) -> None:
    space = workspace()
    job = space.jobs.get(_job(layer))
    if job is not None and job.wait() and any(job.key is one.prepared for one in space.layers):
        st.rerun()
    st.caption(":material/hourglass: Checking the values for skew and outlying samples.")
