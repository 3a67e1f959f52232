"""A visitor's findings: each question is put to the fit once, in the background."""

from collections.abc import Hashable, Iterable

from dcent.dashboard.session.background import Job
from dcent.dashboard.session.workspace import Workspace
from dcent.export.findings import FINDINGS, finding_of, question_of
from dcent.export.findings.protocol import Answer, Finding, Question
from dcent.export.results import is_small


def ask(space: Workspace, finding: type[Finding[Question, Answer]], question: Question, queued: bool = False) -> Job:
    """`Workspace.ask`, with the question's type checked."""
    return space.ask(finding, question, queued)


def was_asked(space: Workspace, finding: type[Finding[Question, Answer]], question: Question) -> bool:
    """Even if the work was then cancelled."""
    return (finding.slot(question), question) in space.asked.items()


def answer_to(space: Workspace, finding: type[Finding[Question, Answer]], question: Question) -> Answer | None:
    """None until the work has ended well."""
    return _answer(space, finding.slot(question)) if was_asked(space, finding, question) else None  # type: ignore[return-value]


def answers(space: Workspace) -> list[object]:
    """All that are known."""
    return [answer for slot in list(space.asked) if (answer := _answer(space, slot)) is not None]


def awaited(space: Workspace) -> list[str]:
    """The slots of the questions still being answered that an export would not ask by itself."""
    fit, running = space.fit, [slot for slot in space.asked if slot in space.jobs and not space.jobs[slot].wait()]
    return [slot for slot in running if fit and space.asked[slot] not in space.asked_of[slot].usual_questions(fit)]


def evident(space: Workspace, finding: type[Finding]) -> list[Hashable]:
    fit = space.fit
    assert fit is not None
    return space.memo(("evident", finding), lambda: list(finding.evident_questions(fit)))


def ask_evident(space: Workspace) -> None:
    """Start on what an export adds where nothing was asked, so that the methods on the page tell of it too."""
    taken = {space.asked_of[slot] for slot in space.asked}
    for finding in FINDINGS if space.fit is not None and is_small(space.fit) else ():
        for question in () if finding in taken else evident(space, finding):
            space.ask(finding, question)


def restore(space: Workspace, saved: Iterable[object]) -> None:
    """Take over the answers of a saved analysis."""
    for answer in saved:
        finding, question = question_of(answer)
        slot = finding.slot(question)
        space.asked[slot], space.asked_of[slot] = question, finding
        space.jobs[slot] = Job.finished(answer, question)


def _answer(space: Workspace, slot: str) -> object | None:
    job = space.jobs.get(slot)
    if job is None or not job.wait() or (finding := finding_of(job.result)) is None or space.fit is None:
        return None
    job.result = finding.for_fit(job.result, space.fit)  # the features may have other labels now
    return job.result
