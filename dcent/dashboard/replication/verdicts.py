"""The totals, ρ against ρ, the networks side by side, and the tables."""

from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.tabs import open_tab
from dcent.dashboard.explore.view import network_view
from dcent.dashboard.replication.source import show_time_scale
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import SLOT
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.refits import show_notice, show_warnings
from dcent.dashboard.widgets.table import show_table
from dcent.dashboard.widgets.text import md, show_notices
from dcent.figures.replication import wording
from dcent.figures.replication.pictures import MOST_DRAWN, estimated, rho_chart, side_by_side
from dcent.findings.replication.names import MATCHED
from dcent.findings.replication.pairing import COURSES, UNKNOWN_UNIT
from dcent.findings.replication.replicate import Replication, origin_of
from dcent.findings.replication.verdicts import NOT_MEASURED, VERDICTS
from dcent.kinds import KINDS
from dcent.notices import Weight

_column, _number = st.column_config.Column, st.column_config.NumberColumn
_HEADINGS: dict[str, Any] = {
    "findings": "Findings",
    **{verdict: _number(verdict.capitalize(), format="localized") for verdict in VERDICTS},
    "source": "Feature",
    "target": "Partner",
    "feature": "Feature",
    "module": "Module",
    "size": "Members",
    "shared": _column("Shared", help="The members that both studies measured."),
    "rho": _number("First ρ", format="%.2f", help="Where it was found. Chance flatters whatever was chosen."),
    "rho_other": _number(
        "Second ρ", format="%.2f", help="Empty if a feature is absent there, or does not clearly vary."
    ),
    "rho_random": _number("Random sets", format="%.2f", help="The mean ρ of as many random features in the second."),
    "peak_time": _number("Peak time", format="%.4g"),
    "peak_change": _number("Peak change", format="%+.3g"),
    "ratio": _number("Ratio", format="%.2f", help=wording.COURSE_MEANING),
    "q": _number("q", format="%.2g"),
    "q_other": _number("Second q", format="%.2g", help="One-sided, and adjusted over the findings that were tested."),
    "verdict": _column("Verdict", help=wording.MEANINGS),
    "caveat": _column("Caveat", help="Why it may be an artefact, even if it replicates."),
    "other": "In the second study",
    "status": "Match",
    **dict.fromkeys(["p", "p_other", "preserved"]),
}


def show_verdicts(second: Replication) -> None:
    with st.container(key="replication_answer"):
        st.markdown(f"**{md(wording.headline(second))}**")
    show_warnings(second.notices, SLOT)
    if unit_in_doubt(second):
        show_time_scale(in_doubt=True)
    if (totals := wording.totals(second)).empty:
        return
    picture, side = st.columns(2, gap="medium")
    with side:
        st.dataframe(totals, hide_index=True, column_config=_HEADINGS, alt="The number of findings by verdict")
        st.caption(wording.MEANINGS)
    with picture:
        kind = _kind(second)
        show_chart(rho_chart(second, kind), "rho_against_rho", "ρ against ρ", wording.of_replication(second))
    notes = [one for one in second.notices if one.weight is not Weight.WARNING]
    open_tab(
        {
            "Networks": lambda: _show_networks(second, kind),
            "Edges": lambda: _show_table(second, second.edges(kind), f"{kind}_edges"),
            "Modules": lambda: _show_table(second, second.modules(kind), f"{kind}_modules", wording.MODULE_MEANING),
            "Courses": lambda: _show_courses(second),
            "Names": lambda: _show_matches(second),
            f"Notices ({len(notes)})": lambda: show_notices(notes),
        },
        key="replication_tab",
    )
    with side:
        for notice in notes:
            if notice.kinds and notice.weight is Weight.CAUTION:  # why a whole network was not measured
                with st.popover(
                    f"Why no {KINDS[notice.kinds[0]].name} verdicts?", type="tertiary", icon=":material/help:"
                ):
                    show_notice(notice)


def unit_in_doubt(second: Replication) -> bool:
    return any(notice.cause == UNKNOWN_UNIT for notice in second.notices)


def _kind(second: Replication) -> str:
    """That of the Networks page; until one is chosen, the first that has something to show."""
    view, kinds = workspace().view, origin_of(second).kinds
    usual = next((kind for kind in kinds if len(estimated(second, kind))), kinds[0])
    kind = str(view.kind if view.kind in kinds else usual)
    choice = bound("replication_kind", kind, lambda one: view.update(kind=one))
    hint = "The network of this picture, and of the networks, edges and modules below."
    st.segmented_control("Network", kinds, format_func=lambda one: KINDS[one].label, required=True, help=hint, **choice)
    return kind


def _show_networks(second: Replication, kind: str) -> None:
    if payload := workspace().memo((second, kind), lambda: side_by_side(second, kind)):
        network_view(payload, "replication_networks", own_time=True)
        first, other = wording.names(second)
        st.caption(
            f"Both panels draw the same pairs: up to {MOST_DRAWN} of the strongest edges of {first} that have an "
            f"estimate in {other}. There, an undecided one is faint."
        )
    else:
        st.info("No edge of this network has an estimate in both studies, so there is nothing to draw.")


def _show_table(second: Replication, table: pd.DataFrame, name: str, meaning: str = "") -> None:
    if table.empty:
        st.info(f"None was found in {wording.names(second)[0]}, so none was tested.")
        return
    if "verdict" in table:
        table = table.sort_values("verdict", key=lambda verdicts: verdicts == NOT_MEASURED, kind="stable")
    simulated = wording.of_replication(second).simulated
    show_table(table, f"replication_{name}.csv", simulated=simulated, column_config=_HEADINGS)
    if meaning:
        st.caption(meaning)


def _show_courses(second: Replication) -> None:
    _show_table(second, second.courses.reset_index(), COURSES, wording.COURSE_MEANING)
    show_notices(notice for notice in second.notices if COURSES in notice.findings)


def _show_matches(second: Replication) -> None:
    matches = second.matches.reset_index()
    st.markdown(
        f"{(matches['status'] == MATCHED).sum():,} of {len(matches):,} features were matched, by name, symbol or "
        "accession. A name that could stand for several is never guessed: give both the same name to match them."
    )
    _show_table(second, matches.sort_values("status", key=lambda status: status == MATCHED, kind="stable"), "matches")
