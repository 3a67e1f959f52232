"""The network view and the bubble chart as Streamlit components, and what the visitor has picked in them."""

import json
import secrets
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import streamlit as st

from dcent.dashboard.explore.arrangement import checked_arrangement
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answers
from dcent.figures.provenance import STALE, study_name
from dcent.figures.view.panels import slider_start, slider_times
from dcent.figures.view.payload import Payload, marked_payload
from dcent.figures.view.scripts import asset, library_script
from dcent.figures.view.shading import Shading, change_shading
from dcent.findings.courses.find import Courses
from dcent.model import Fit
from dcent.saved.display import Display

_HIDE_LIBRARY = "/* It has nothing to show. */\n.st-key-network_library { display: none; }"

_asset = cache(asset)


def network_view(payload: Payload, key: str, *, own_time: bool = False) -> None:
    """Draw a payload. Clicks show in `picked`, and the slider's time in `slider_step`, from the next run on.

    A slider with its `own_time`, as the groups have, has nothing to do with that of the other pages.
    """
    view, fit = workspace().view, workspace().fit

    def on_report(name: str, keep: Callable[[Any], None]) -> Callable[[], None]:
        return lambda: keep(report["value"]) if (report := st.session_state[key].get(name)) else None

    # Registering is cheap, and at import it would miss any runtime but the first, as in tests.
    draw = st.components.v2.component("dcent_network", js=_asset("hosts/component.js"), css=_asset("view.css"))
    names = _picked_among(payload["nodes"]["name"])
    time, field = view.groups_time, "groups_time"
    if not own_time:
        time, field = slider_step(fit) if fit and "timeline" in payload["panels"][0] else None, "time"
    draw(
        key=key,
        data={
            "key": key,
            "payload": json.dumps(marked_payload(payload, workspace().stale)),
            "picked": names,
            "time": time,
            "arranged": json.dumps(checked_arrangement({"dragged": view.dragged, "figure": view.figure})),
            "owner": _token_of(view),
        },
        on_picked_change=on_report("picked", pick),
        on_time_change=on_report("time", lambda moved: view.update(**{field: moved})),
        on_arranged_change=on_report("arranged", lambda text: view.update(**checked_arrangement(json.loads(text)))),
    )
    send_library()


def _token_of(view: Display) -> str:
    """It changes when the view is replaced, as by a saved analysis, and so tells the browser to take up the new one."""
    if st.session_state.get("arranged_view", (None,))[0] is not view:
        st.session_state["arranged_view"] = view, secrets.token_hex(8)
    return st.session_state["arranged_view"][1]


def bubble_view(chart: dict[str, Any], key: str, file_name: str, description: str) -> None:
    """Draw a `bubble_chart`, on a page that has a network view. A click on a bubble picks its feature."""

    def keep() -> None:
        if name := st.session_state[key].get("picked"):
            pick([name])

    draw = st.components.v2.component("dcent_bubbles", js=_asset("hosts/bubbles-component.js"), css=_asset("view.css"))
    fit = workspace().fit
    name = f"{study_name(fit.study)}_{file_name}" if fit else file_name
    chart = chart | {"provenance": [*chart["provenance"], STALE]} if workspace().stale else chart
    draw(key=key, data={**chart, "name": name, "description": description}, on_picked_change=keep)


def send_library() -> None:
    """Streamlit sends a large element again only if it has changed, so the view's code travels apart from its data."""
    script = f"{library_script()}\nexport default () => {{}};"
    library = st.components.v2.component("dcent_network_library", js=script, css=_HIDE_LIBRARY, isolate_styles=False)
    library(key="network_library")


def picked(fit: Fit) -> tuple[str, ...]:
    """Nothing, one feature, or the two features of an edge. It lasts across pages."""
    return _picked_among(fit.features)


def _picked_among(features: list[str]) -> tuple[str, ...]:
    names = workspace().view.picked
    return names if all(name in features for name in names) else ()


def pick(names: Sequence[str]) -> None:
    """Pick a feature, a pair or nothing, as a click in the view would."""
    view = workspace().view
    view.update(picked=names)
    view.focus = _focus_among(view.picked, view.focus)


def focus(fit: Fit) -> str | None:
    """The feature that tables are cut down to: the picked one, also after going on to one of its edges."""
    return _focus_among(picked(fit), workspace().view.focus)


def _focus_among(names: Sequence[str], earlier: str | None) -> str | None:
    return next((name for name in names if len(names) == 1 or name == earlier), None)


def slider_step(fit: Fit) -> float:
    """The step that the slider is on. It stops only at its steps, whatever time a saved analysis asks for."""
    times, wanted = slider_times(fit), workspace().view.time
    if wanted is None:
        return slider_start(fit, change.values if (change := known_change()) else None)
    return float(times[np.abs(times - wanted).argmin()])


def known_change() -> Shading | None:
    """Each feature's mean change, once the courses are known."""
    space = workspace()
    courses = next((answer for answer in answers(space) if isinstance(answer, Courses)), None)
    return None if courses is None else space.memo(("shading", courses.seed), lambda: change_shading(courses))
