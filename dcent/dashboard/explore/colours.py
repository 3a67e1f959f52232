"""What colours the nodes on the Over time page: the visitor's choice, and the finding that it needs."""

from typing import Any

import streamlit as st

from dcent.dashboard.explore import first_drawn
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.explore.view import known_change
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answers, ask
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.progress import show_pending
from dcent.dashboard.widgets.refits import show_warnings
from dcent.export.findings import question_of
from dcent.export.findings.courses import CoursesFinding
from dcent.figures.courses.wording import headline
from dcent.figures.view.payload import Payload, coloured
from dcent.figures.view.shading import Shading, gap_shading, shaded
from dcent.findings.courses.find import Courses
from dcent.findings.groups.compare import Groups
from dcent.model import Fit
from dcent.notices import warnings_for
from dcent.saved.display import NODE_COLOURS

_NAMES = {"change": "Mean change", "modules": "Modules", "groups": "Group difference"}
_HELP = (
    "**Mean change** is each feature's course, as on the Courses page, at the slider's time. "
    "**Modules** are those of the level network, and are the same at all times. "
    "**Group difference** is offered once two groups have been compared on the Groups page."
)


def colouring_answer() -> Courses | Groups | None:
    """What the chosen colours show, if it is known and is not the modules."""
    wanted = {"change": Courses, "groups": Groups}.get(_choice())
    return _known(wanted) if wanted else None


def choose_colours() -> None:
    """The control."""
    view = workspace().view
    keep = bound("node_colours", _choice(), lambda choice: view.update(node_colours=choice))
    st.selectbox("Colour of the dots", _offered(), format_func=_NAMES.__getitem__, help=_HELP, width=185, **keep)


def coloured_network(current: CurrentNetwork, answer: Courses | Groups | None) -> Payload:
    """The moving network in the chosen colours. It is grey until what they show is known."""
    payload, shading = first_drawn.moving_network(current), _shading(answer) if answer else None
    # Under a shading, a node's module is still in its tooltip.
    if shading or _choice() == "modules":
        return shaded(payload, current.fit, shading)
    return coloured(payload, 0 * current.modules())


def what_changes() -> str | None:
    """The first half of the page's answer, once the courses are known."""
    return None if (courses := _known(Courses)) is None else headline(courses)


def show_colour_source(fit: Fit, answer: Courses | Groups | None) -> None:
    """The colours' warnings; or the search for the courses, by itself the first time and then on a click.

    Call it after the picture, which the search would slow down.
    """
    space, slot = workspace(), CoursesFinding.key

    def start() -> None:
        # Not queued: it is quick, and would wait for the much slower search for modules.
        ask(space, CoursesFinding, fit.settings.seed)

    with st.container(key="colour_source"):
        if _choice() == "modules":
            return
        if answer is not None:
            beside = {notice.cause for notice in warnings_for(fit.notices, "edges")}  # the page shows those already
            show_warnings([one for one in answer.notices if one.cause not in beside], question_of(answer)[0].key)
            return
        if slot not in space.asked:
            start()
        hint = "Each feature's mean change colours its dot. You can use other pages meanwhile."
        show_pending(slot, "The courses were not found.", "Find the courses", hint, start)


def _known(kind: type[Any]) -> Any:
    return next((answer for answer in reversed(answers(workspace())) if isinstance(answer, kind)), None)


def _shading(answer: Courses | Groups) -> Shading | None:
    if isinstance(answer, Courses):
        return known_change()
    return workspace().memo(("shading", answer.question), lambda: gap_shading(answer))


def _offered() -> list[str]:
    groups = _known(Groups)
    return [name for name in _NAMES if name != "groups" or (groups and _shading(groups))]


def _choice() -> str:
    """A comparison may be gone since its colours were chosen."""
    chosen = workspace().view.node_colours
    return chosen if chosen in _offered() else NODE_COLOURS[0]
