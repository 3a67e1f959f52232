"""Who responds together: the slope network of a shape's rise, from a fit beside the visitor's own."""

from dataclasses import asdict, replace
from functools import partial

import streamlit as st

from dcent import model
from dcent.dashboard.courses.chosen import ChosenShape
from dcent.dashboard.explore.tables import show_rows
from dcent.dashboard.explore.view import network_view
from dcent.dashboard.session.background import Progress
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.progress import QUICK_SECONDS, on_request
from dcent.dashboard.widgets.refits import can_refit, refit
from dcent.dashboard.widgets.table import MOST_ROWS
from dcent.dashboard.widgets.text import md
from dcent.export.tables import edge_table, rows_of_use
from dcent.figures.courses.wording import moments, time_names
from dcent.figures.times import LARGE_FIT
from dcent.figures.view.panels import network_panel
from dcent.figures.view.payload import view_payload
from dcent.findings.courses.find import shape_courses
from dcent.findings.courses.words import rise_of
from dcent.kinds import SLOPE
from dcent.model import Fit
from dcent.network import build_network, layout
from dcent.notices import Remedy, warnings_for

JOB = "rise"
_HEIGHT = 560


def show_together(chosen: ChosenShape) -> None:
    course = chosen.of_all("means", lambda: shape_courses(chosen.courses)).loc[chosen.name]
    window, names = rise_of(course.to_numpy(), course.index.to_numpy()), time_names(chosen.courses)
    span = md(f"{moments(chosen.courses)[window[0]]} to {names[window[1]]}")
    st.markdown(
        f"{chosen.name} {'rises' if course[window[1]] > 0 else 'falls'} from {span}. In the slope network of that "
        "stretch alone, two features are linked if the subjects who move most in one also move most in the other."
    )
    hint = "Fit only those samples, beside the fit that you have. The courses and the other pages stay as they are."
    work, wanted = partial(_fit, chosen.fit, window), (id(chosen.memo), window)
    # Opening the tab is the click, unless the fit is a long one or was cancelled.
    if st.session_state.get("rise_started") != wanted and len(chosen.fit.features) <= LARGE_FIT:
        st.session_state["rise_started"] = wanted
        workspace().start(JOB, work, window).wait(QUICK_SECONDS)
    side = on_request(JOB, window, work, label=f"Find the network of {span}", help=hint)
    if side is not None:
        _show_network(chosen, side)


def _fit(fit: Fit, window: tuple[float, float], progress: Progress) -> Fit:
    side = model.fit(fit.study, progress=progress, **asdict(replace(fit.settings, window=window)))
    layout(side)
    return side


def _show_network(chosen: ChosenShape, side: Fit) -> None:
    space = workspace()
    selection, window = space.selection, side.settings.window
    side = side if side.study is chosen.fit.study else replace(side, study=chosen.fit.study)  # with today's labels
    network = chosen.of_all(("rise", window, selection), lambda: build_network(side, SLOPE.key, selection))
    # With no buttons: a remedy would change the main fit, and not this one.
    for notice in warnings_for(side.notices, "edges", SLOPE.key) * bool(len(network.links)):
        st.warning(md(notice))
    payload = view_payload(side, [network_panel(side, network, selection)], name="slope_network_of_the_rise")
    network_view(payload | {"height": _HEIGHT}, key="rise_network")
    if total := len(network.links):
        edges = partial(edge_table, side, SLOPE.key, selection)
        whole, key = partial(edges, limit=rows_of_use(total)), f"rise_{window}_{selection}"
        show_rows(side, edges(limit=MOST_ROWS), "slope_edges_of_the_rise", key=key, whole=whole, total=total)
    if can_refit(space):
        hint = "Every page and the exports then show this stretch alone. One click on this page brings all times back."
        remedy = Remedy("Make this the main fit", hint, {"window": window})
        st.button(remedy.label, help=hint, icon=":material/refresh:", on_click=refit, args=[space, remedy])
