"""A visitor's modules: each network's are searched for once a fit, in the background."""

from dataclasses import replace
from functools import partial

from dcent.dashboard.session.job_queue import run_queued
from dcent.dashboard.session.workspace import Workspace
from dcent.findings.modules.find import Modules, find_modules


def job_name(kind: str) -> str:
    return f"modules_{kind}"


def start_search(space: Workspace, kind: str) -> None:
    fit = space.fit
    assert fit is not None
    space.searched.add(kind)
    search = partial(run_queued, lambda progress: find_modules(fit, kind, fit.settings.seed, progress=progress))
    space.start(job_name(kind), search)


def known_modules(space: Workspace, kind: str) -> Modules | None:
    """None until the search has ended well."""
    job = space.jobs.get(job_name(kind))
    if job is None or not job.wait() or job.result is None:
        return None
    if job.result.fit is not space.fit:  # the features have other labels now
        job.result = replace(job.result, fit=space.fit)
    return job.result
