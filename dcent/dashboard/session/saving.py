"""Everything on screen into an analysis file, and back."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from dcent.dashboard.session.background import Job
from dcent.dashboard.session.findings import answers, restore
from dcent.dashboard.session.workspace import CONTROL_JOB, Workspace
from dcent.export.notices import SAVED_STALE
from dcent.findings.groups.compare import Question
from dcent.memo import Memo
from dcent.model import Fit
from dcent.network import Selection
from dcent.saved.display import GroupChoices, display_from_json, display_to_json
from dcent.saved.extras import Extras, Resampling, analysis_bytes, extras_of


def stability_job(kind: str) -> str:
    return f"stability_{kind}"


def saver(space: Workspace) -> Callable[[], bytes]:
    """What makes the file of the work as it is now. It may be called on another thread."""
    fit = space.fit
    assert fit is not None
    done = {job.key: job.result for job in space.jobs.values() if job.wait() and job.result is not None}
    extras = Extras(
        space.reference,
        space.reference_filter,
        space.own_gene_sets,
        answers(space),
        {key: table for key, table in done.items() if isinstance(key, Resampling)},
        {key: table for key, table in done.items() if isinstance(key, Selection)},
    )
    if space.stale:
        fit = replace(fit, notices=tuple(dict.fromkeys([SAVED_STALE, *fit.notices])))
    return partial(analysis_bytes, fit, space.saved_view(), extras)


def open_saved(space: Workspace, fit: Fit, memo: Memo | None = None) -> None:
    """Take over an opened analysis with all that it holds. After an InputError nothing has changed."""
    extras = extras_of(fit)
    space.open_fit(fit, memo)
    space.reference, space.reference_filter = extras.reference, extras.reference_filter
    space.own_gene_sets = extras.gene_sets or space.own_gene_sets
    restore(space, extras.answers)
    space.jobs |= {stability_job(asked.kind): Job.finished(table, asked) for asked, table in extras.stability.items()}
    for selection, table in extras.controls.items():
        space.jobs[CONTROL_JOB] = Job.finished(table, selection)
    saved = space.view.groups or GroupChoices()
    for question in space.asked.values():
        if isinstance(question, Question):
            space.view.groups = _choices(question, saved)
    for asked in extras.stability:  # the command line saves no controls
        resampling = {"resamples": asked.resamples, "resample_seed": asked.seed}
        space.view = display_from_json(resampling | display_to_json(space.view))


def _choices(asked: Question, saved: GroupChoices) -> GroupChoices:
    """What the Groups page's controls hold when they ask this."""
    choices = replace(saved, by=asked.by, levels=tuple(asked.levels or ()), split=asked.split, unit=asked.unit)
    if isinstance(asked.window, str):
        return replace(choices, window=asked.window)
    return replace(choices, window="chosen", start=asked.window[0], end=asked.window[1])
