"""The controls that say which groups to compare, and over what time. The workspace's view holds their values."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.workspace import adjustable
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.guards import send_to
from dcent.dashboard.widgets.text import md
from dcent.errors import InputError
from dcent.findings.groups.compare import Question
from dcent.findings.groups.evident import evident_grouping
from dcent.findings.groups.membership import described, is_number, named_groups, subject_values, usual_split
from dcent.findings.groups.units import possible_units
from dcent.findings.modules.traits import FEWEST_IN_GROUP
from dcent.model import Fit
from dcent.saved.display import GroupChoices

_WINDOWS = {"shared": "Shared by the groups", "all": "All", "chosen": "Choose"}
_WINDOW_HELP = (
    "If one group was followed for longer, and the mean bends, their slopes differ for that reason alone. "
    "So the comparison starts on the time in which every group still has enough subjects."
)
_UNIT_HELP = (
    "If subjects were assigned together, as in a cage, a litter or a ward, choose that column. "
    "Every test then counts those units, and not the subjects."
)


def choose_question(fit: Fit) -> Question:
    """The row of controls. Until there is a question, say what is needed and end the page."""
    offered = list(dict.fromkeys([*adjustable(fit.study), *fit.study.covariates]))
    if not offered:
        send_to(
            "data",
            "table",
            "This study has no column that puts its subjects in groups. Add one, such as case or control, to your "
            "file or your sample sheet.",
        )
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        by = _column(fit, offered)
        if by is None:
            st.caption("Choose the column that says which group each subject is in.")
            st.stop()
        try:
            values = subject_values(fit.study, by)
        except InputError:  # the comparison says why
            return Question(by)
        split = _split(values)
        return Question(by, _levels(values) if split is None else None, split, _window(fit), _unit(fit, by))


def unit_button(unit: str) -> None:
    hint, choose = (
        "Compare again, counting these units in place of the subjects.",
        partial(group_choices().update, unit=unit),
    )
    st.button(md(f"Take {unit} as the unit"), help=hint, on_click=choose, icon=":material/refresh:")


def group_choices() -> GroupChoices:
    view = workspace().view
    view.groups = view.groups or GroupChoices()
    return view.groups


def bound_choice(name: str, value: Any) -> dict[str, Any]:
    choices = group_choices()
    return bound(f"groups_{name}", value, lambda chosen: choices.update(**{name: chosen}))


def _column(fit: Fit, offered: list[str]) -> str | None:
    space, earlier = workspace(), group_choices().by

    def start_afresh(by: str | None) -> None:
        """The other choices were made for the column before."""
        space.view.groups = GroupChoices(by=by)

    by = earlier if earlier in offered else space.memo("evident grouping", lambda: evident_grouping(fit.study))
    if by != earlier:
        start_afresh(by)
    hint = "A column with one value a subject. The comparison is adjusted for the fit's covariates."
    choice = bound("groups_by", by, start_afresh)
    start = None if by is None else 0  # with no start, the box offers to be emptied
    st.selectbox("Compare by", offered, start, placeholder="Choose a column", help=hint, width=220, **choice)
    return by


def _split(values: pd.Series) -> float | None:
    if not is_number(values) or values.nunique() <= 2:
        return None
    split = group_choices().split
    split = usual_split(values) if split is None else split
    hint = "Subjects over this value are compared with the rest. A number with many values starts at its median."
    choice = bound_choice("split", split)
    st.number_input("Split at", value=None, format="%g", placeholder="No split", help=hint, width=150, **choice)
    return split


def _levels(values: pd.Series) -> tuple[str, ...] | None:
    """None for all that are large enough."""
    group, names = named_groups(values, None)
    sizes = group.value_counts()
    large = [name for name in names if sizes[name] >= FEWEST_IN_GROUP]
    chosen = list(dict.fromkeys(name for name in group_choices().levels if name in large))
    if len(large) <= 2:
        return tuple(chosen) if len(chosen) == 2 else None  # a saved analysis may have them in the other order
    st.multiselect(
        "Groups",
        large,
        placeholder=f"All {len(large):,}; or choose a pair",
        help="With more than two, each test is of whether any two differ. A difference is the first less the second.",
        width=320,
        **bound_choice("levels", chosen),
    )
    return tuple(chosen) if len(chosen) > 1 else None


def _unit(fit: Fit, by: str) -> str | None:
    unit = group_choices().unit
    possible = workspace().memo("possible units", lambda: possible_units(fit.study))
    unit = unit if unit in described(fit.study) else None
    if offered := [name for name in described(fit.study) if name == unit or (name in possible and name != by)]:
        choice = bound_choice("unit", unit)
        st.selectbox("Unit", offered, None, placeholder="Each subject", help=_UNIT_HELP, width=170, **choice)
    return unit


def _window(fit: Fit) -> str | tuple[float, float]:
    first, last = map(float, fit.time_range)
    if first == last:
        return "shared"
    how = group_choices().window
    choice = bound_choice("window", how)
    st.segmented_control("Time", _WINDOWS, format_func=_WINDOWS.__getitem__, required=True, help=_WINDOW_HELP, **choice)
    return (_end("From", "start", first), _end("To", "end", last)) if how == "chosen" else how


def _end(label: str, name: str, usual: float) -> float:
    choices = group_choices()
    time = usual if getattr(choices, name) is None else getattr(choices, name)
    choice = bound(f"groups_{label.lower()}", time, lambda chosen: choices.update(**{name: chosen}))
    st.number_input(label, format="%g", help="Samples outside these two times are left out.", width=130, **choice)
    return time
