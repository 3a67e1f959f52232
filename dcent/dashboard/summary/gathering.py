"""The summary's findings, asked for in its order, so that the page only grows at its end.

Once the visitor has left the page, nothing is started but the one question that was queued.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import dropwhile, islice

import streamlit as st

from dcent.dashboard.explore.view import slider_step
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answers, ask, evident
from dcent.dashboard.session.workspace import FIT_JOB
from dcent.dashboard.widgets.progress import POLL_SECONDS, QUICK_SECONDS, show_bar
from dcent.dashboard.widgets.text import plain_errors, show_error
from dcent.errors import series
from dcent.export.findings.courses import CoursesFinding
from dcent.export.findings.protocol import Finding
from dcent.export.results import Results, is_small
from dcent.export.summary.headline import Headline, Summarised
from dcent.export.summary.outline import parts, shortened
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.saved.extras import seen_collections

_WANTED = ("summary", "wanted")


@dataclass
class Gathered:
    """The slots of the answer that is `running`, of the one queued after it, and of those `left` for a click."""

    headlines: list[Headline] = field(default_factory=list)
    running: str | None = None
    following: list[str] = field(default_factory=list)
    left: dict[str, str] = field(default_factory=dict)
    errors: dict[str, Exception] = field(default_factory=dict)


def results_so_far(fit: Fit) -> Results:
    space = workspace()
    compared, seen = space.view.compared_kind(fit), seen_collections(space.view, space.own_gene_sets)
    at = slider_step(fit) if KINDS[compared].needs_time else None
    return Results(
        fit, space.selection, at, space.reference, space.reference_filter, compared, {}, answers(space), seen
    )


def gather(fit: Fit) -> Gathered:
    """The headlines that are ready, up to the first finding that is under way."""
    found = Gathered()
    for part in parts():
        if not issubclass(part, Finding) or _is_answered(fit, part, found):
            with plain_errors():
                found.headlines += _headlines(part(results_so_far(fit)))
        elif found.running:
            break
    found.headlines = shortened(found.headlines)
    if found.running and not found.left and is_small(fit) and FIT_JOB not in workspace().jobs:
        found.following = _ask_ahead(fit, found.running)
    return found


def _ask_ahead(fit: Fit, running: str) -> list[str]:
    """Queue the next question, so that it does not wait for the browser to report the end of this one."""
    space = workspace()
    every = [(one, *asked) for one in parts() if issubclass(one, Finding) for asked in _questions(fit, one).items()]
    for finding, slot, question in islice(dropwhile(lambda one: one[1] != running, every), 1, None):
        if slot not in space.asked:
            ask(space, finding, question, queued=True)
        if slot not in space.jobs or not space.jobs[slot].wait():
            return [slot]
    return []


def _questions(fit: Fit, finding: type[Finding]) -> dict[str, Hashable]:
    """By slot: its usual ones, or else the visitor's, or else the evident ones."""
    space = workspace()
    usual = {finding.slot(question): question for question in finding.usual_questions(fit)}
    failed = {slot for slot, job in space.jobs.items() if job.error is not None}  # as one put to an earlier study may
    asked = {slot: one for slot, one in space.asked.items() if space.asked_of[slot] is finding and slot not in failed}
    return usual or asked or {finding.slot(question): question for question in evident(space, finding)}


def _is_answered(fit: Fit, finding: type[Finding], found: Gathered) -> bool:
    """Start on what it lacks, unless that was cancelled, or would slow down a large study or a new fit."""
    space, is_first = workspace(), finding is CoursesFinding
    usual, questions = list(finding.usual_questions(fit)), _questions(fit, finding)
    may_start = (is_first or is_small(fit) or space.memo.get(_WANTED)) and FIT_JOB not in space.jobs
    ready = []
    for slot, question in questions.items():
        if slot not in space.asked and may_start and not found.left:
            ask(space, finding, question, queued=not is_first).wait(QUICK_SECONDS * is_first)
        if (job := space.jobs.get(slot)) is None:
            found.left[slot] = finding.key
        elif not job.wait():
            found.running = slot
            return False
        elif job.error is None:
            ready.append(slot)
        elif usual:  # the page on which any other was asked says why it failed
            found.errors[finding.key] = job.error
    return len(ready) >= max(len(usual), 1)


def _headlines(part: Summarised) -> list[Headline]:
    """Each chart is made once."""
    results, known = part.results, part.known if isinstance(part, Finding) else ()
    settings = results.selection, results.at, results.reference, results.reference_filter, results.compared
    return workspace().memo(
        ("summary", part.key, *settings, *results.gene_sets, *known),
        lambda: [replace(one, figure=one.figure and cache(one.figure)) for one in part.headlines()],
    )


@st.fragment(run_every=POLL_SECONDS)
def _follow(fit: Fit, shown: int) -> None:
    """The whole page runs again only when there is more to show, since its charts are then drawn again too."""
    found = gather(fit)
    if found.running is None or len(found.headlines) != shown:
        st.rerun()
    show_bar(found.running, *found.following)


def show_rest(fit: Fit, found: Gathered) -> None:
    space = workspace()

    def go_on() -> None:
        space.memo.put(_WANTED, True)
        for slot in found.left:
            if slot in space.asked:  # and was cancelled
                ask(space, space.asked_of[slot], space.asked[slot], queued=True)

    for key, error in found.errors.items():
        show_error(error, f"The {key} were not found.")
    if found.running:
        _follow(fit, len(found.headlines))
    elif found.left and FIT_JOB not in space.jobs:
        hint = "In a large study this takes a while. You can cancel it, or use other pages meanwhile."
        label = f"Find the rest: {series(list(dict.fromkeys(found.left.values())))}"
        st.button(label, help=hint, icon=":material/play_arrow:", on_click=go_on)
