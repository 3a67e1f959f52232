"""A visitor's findings: each question is put to the fit once, in the background."""

from collections.abc import Iterable
from functools import partial

from dcent.dashboard.session.background import Job
from dcent.dashboard.session.job_queue import run_queued
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings import finding_of, question_of
from dcent.export.findings.protocol import Answer, Finding, Question


def ask(space: Workspace, finding: type[Finding[Question, Answer]], question: Question, queued: bool = False) -> Job:
    """Start on the answer. Work that no click asked for is `queued`."""
    assert space.fit is not None
    slot, work = finding.slot(question), partial(finding.compute, space.fit, question, executor=None)
    space.asked[slot] = question
    return space.start(slot, partial(run_queued, work) if queued else work, question)


def was_asked(space: Workspace, finding: type[Finding[Question, Answer]], question: Question) -> bool:
    """Even if the work was then cancelled."""
    return (finding.slot(question), question) in space.asked.items()


def answer_to(space: Workspace, finding: type[Finding[Question, Answer]], question: Question) -> Answer | None:
    """None until the work has ended well."""
    return _answer(space, finding.slot(question)) if was_asked(space, finding, question) else None  # type: ignore[return-value]


def answers(space: Workspace) -> list[object]:
    """All that are known."""
    return [answer for slot in list(space.asked) if (answer := _answer(space, slot)) is not None]


def restore(space: Workspace, saved: Iterable[object]) -> None:
    """Take over the answers of a saved analysis."""
    for answer in saved:
        finding, question = question_of(answer)
        space.asked[finding.slot(question)] = question
        space.jobs[finding.slot(question)] = Job.finished(answer, question)


def _answer(space: Workspace, slot: str) -> object | None:
    job = space.jobs.get(slot)
    if job is None or not job.wait() or (finding := finding_of(job.result)) is None or space.fit is None:
        return None
    job.result = finding.for_fit(job.result, space.fit)  # the features may have other labels now
    return job.result
