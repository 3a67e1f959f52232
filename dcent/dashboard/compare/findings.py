"""What the comparison found: the overlap in numbers, and the tables of edges, hubs and matches."""

import math
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.compare.compared import Compared
from dcent.dashboard.compare.controls import bound_to_filter
from dcent.dashboard.explore.controls import direct_switch
from dcent.dashboard.explore.current_network import touching
from dcent.dashboard.explore.edges import pooled_headings
from dcent.dashboard.explore.tables import focused_name, pickable_table, show_focus, show_survival_note
from dcent.dashboard.explore.view import focus
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, rows_note, show_table
from dcent.dashboard.widgets.text import md, show_notices
from dcent.errors import counted
from dcent.export.tables import rows_of_use, with_pooled
from dcent.figures.text import p_text
from dcent.figures.view.comparison import comparison_answer
from dcent.figures.wording import status_names
from dcent.kinds import KINDS
from dcent.network.comparison import with_model_columns
from dcent.network.reference.reference import IN_FILE, NOT_IN_FILE, UNKNOWN
from dcent.network.reference.scope import comparison_notices, describe_scope, is_about_scope

_HEADINGS = {
    "reference_score": ("Reference score", "Empty if the pair is no link of the reference, as it is filtered."),
    "status": (
        "Status",
        "Whether the edge is in both networks, only in the model, or only in the reference.",
    ),
    "reason": ("Why", "Why the reference can say nothing of this edge."),
    "model_degree": ("Edges in the model", "All of the feature's edges in the model's network."),
    "reference_degree": ("Edges in the reference", "Its links to the study's features. Empty if it is unknown."),
    "shared_degree": ("Shared edges", "Its edges that are in both networks."),
    "model_rank": ("Rank in the model", "1 is the best connected."),
    "reference_rank": ("Rank in the reference", "1 is the best connected."),
}
_MATCH_HEADINGS = {
    "feature": ("Feature", "What your study calls it."),
    "status": ("Status", "A feature that could not be looked up stays out of the statistics."),
    "identifier": ("Name in the file", "What the reference file calls it."),
    "gene": ("Human gene", "The approved symbol that it was matched through."),
    "matched_by": ("Matched by", "Where the identifier came from, and of what kind it is."),
}
_ONLY_IN_FILE_HELP = (
    "Leave out the features that the file never names, since it says nothing of their edges. This starts on if the "
    "file lacks over a tenth of your features. Turn it off only if the file was made for all of them, so that a "
    "feature's absence means that it has no known link."
)


def show_answer(compared: Compared) -> None:
    """The finding, with the one notice that changes how it must be read."""
    invented = " :orange-badge[Simulated reference] Its links are invented." * compared.reference.simulated
    current = compared.current
    counted_only = f" An edge counts if it {md(current.condition)}." * current.is_filtered
    st.markdown(f"**{md(comparison_answer(compared.result()))}**{counted_only}{invented}")
    show_notices(filter(is_about_scope, comparison_notices(compared.reference, compared.chosen)))


def show_overlap(compared: Compared) -> None:
    """The statistics, and the switches that bear on them and on the picture."""
    found, space = compared.result().statistics, workspace()
    comparable = found.model_edges and found.reference_edges
    chance = "What the two would share if the model's edges were placed among the pairs at random."
    shuffles = (
        f"The share of {found.shuffles:,} random renamings of the features that share at least as many edges. "
        f"It cannot be below {p_text(1 / (found.shuffles + 1))}."
    )
    figures = {
        "Known": (f"{found.shared:,}", "Edges of the model that the reference has too."),
        _lacking(compared): (f"{found.model_edges - found.shared:,}", "Edges of the model that this reference lacks."),
        "Reference only": (f"{found.reference_edges - found.shared:,}", "Links that are no edge of the model."),
        "Overlap": (
            "–" if math.isnan(found.jaccard) else f"{found.jaccard:.1%}",
            "The share of all edges, of either network, that are in both. A paper would call it the Jaccard index.",
        ),
        "Expected by chance": (f"{found.expected:,.1f}" if comparable else "–", chance),
        "p-value": (p_text(found.p) if comparable else "–", shuffles),
    }
    with st.container(horizontal=True, vertical_alignment="center", key="overlap"):
        for label, (value, hint) in figures.items():
            st.metric(label, value, help=hint)
        with st.container(gap="xsmall", width="content"):
            view = space.view
            overlay = bound("compare_overlay", view.compare_overlay, lambda on: view.update(compare_overlay=on))
            hint = "Draw shared edges solid, the others dashed, and those that the reference cannot judge dotted."
            st.toggle("Mark known and new", help=hint, **overlay)
            st.toggle("Only features in the file", help=_ONLY_IN_FILE_HELP, **bound_to_filter("only_in_file"))
            direct_switch(bool(compared.current.direct), disabled=KINDS[compared.current.kind].needs_time)

    st.caption(describe_scope(compared.reference, compared.chosen, compared.current.fit.features))
    if compared.current.selection.layers:
        st.caption("**Between layers** chooses the model's edges. The reference's links, and chance, are of all pairs.")
    notices = comparison_notices(compared.reference, compared.chosen)
    if notices := [notice for notice in notices if not is_about_scope(notice)]:
        with st.expander(f"{counted(len(notices), 'notice')} on the reference"):
            show_notices(notices)


def _lacking(compared: Compared) -> str:
    """What to call the model's edges that the reference lacks."""
    return status_names(compared.reference, compared.chosen)["model_only"]


def show_edges(compared: Compared) -> None:
    """The shared and the unshared edges."""
    result = compared.result()
    groups = status_names(compared.reference, compared.chosen)
    tables = {"all": result.table} | {status: result.table[result.table["status"] == status] for status in groups}
    if len(result.unknown):
        tables["not_judged"] = result.unknown
    titles = {"all": "All", **groups, "not_judged": "Cannot be judged"}
    view = workspace().view
    group = next((name for name in tables if name == view.compare_edges), "all")
    st.segmented_control(
        "Edges to list",
        list(tables),
        format_func=titles.__getitem__,
        required=True,
        help="The table and its download hold the edges chosen here.",
        **bound("compare_edges", group, lambda chosen: view.update(compare_edges=chosen)),
    )
    table, fit = tables[group], compared.current.fit
    if (feature := focus(fit)) is not None:
        show_focus(fit, feature)
        table = touching(table, feature)
    _show_rows(compared, table, focused_name(fit, "comparison" if group == "all" else f"comparison_{group}", feature))


def show_hubs(compared: Compared) -> None:
    """Each feature's degree and rank in both networks."""
    hubs = compared.result().hubs
    _show_rows(
        compared, hubs[hubs["model_rank"].notna() | hubs["reference_rank"].notna()].reset_index(), "hubs_compared"
    )


def show_matches(compared: Compared) -> None:
    """What matched and what did not, the unmatched first."""
    reference = compared.reference
    matches = reference.matches.loc[compared.current.fit.features].reset_index()
    groups = {status: matches[matches["status"] == status] for status in (UNKNOWN, NOT_IN_FILE, IN_FILE)}
    counts = "; ".join(f"{len(rows):,} {status}" for status, rows in reversed(groups.items()))
    mapping = f", with the mapping file {md(reference.mapping_name)}" if reference.mapping_name else ""
    st.caption(
        f"{md(reference.name)} (layout: {reference.layout}; rows: {reference.rows:,}){mapping}. "
        f"Features: {counts}. To correct a match, add a mapping file under Files."
    )
    table = pd.concat(groups.values(), ignore_index=True)
    show_table(table, "matches.csv", simulated=compared.simulated, column_config=_columns(_MATCH_HEADINGS))


def _show_rows(compared: Compared, table: pd.DataFrame, name: str) -> None:
    if table.empty:
        st.caption("There is nothing to list with these cut-offs.")
        return

    current = compared.current

    def marked(edges: pd.DataFrame) -> pd.DataFrame:
        return current.verdicts.marked(current.with_survival(with_pooled(current.fit, edges, current.t)))

    def first(rows: int) -> pd.DataFrame:
        part = with_model_columns(table[:rows], marked) if "rho" in table else table[:rows]
        return part.rename(columns={"rho": "partial"}) if current.direct else part

    names = ["source", "target"] if "source" in table else ["feature"]
    headings = _columns({column: text for column, text in _HEADINGS.items() if column in table})
    headings |= pooled_headings(current) if "rho" in table else {}
    listed = compared.derived(("rows", name, focus(compared.current.fit)), lambda: first(MOST_ROWS))
    listed = listed.replace({"status": status_names(compared.reference, compared.chosen)})
    if not compared.reference.score_name:
        listed = listed.drop(columns="reference_score", errors="ignore")
    pickable_table(listed, f"{name}_{compared.key}", names, **headings)
    show_survival_note(compared.current.fit, listed)
    with st.container(horizontal=True, vertical_alignment="center"):
        written, file_name = partial(first, rows_of_use(len(table))), f"{compared.current.file_name(name)}.csv"
        csv_button(written, file_name, simulated=compared.simulated, key=f"download_{name}")
        st.caption(f"{rows_note(len(table))} Tick a row to see it in both networks.")


def _columns(headings: dict[str, tuple[str, str]]) -> dict[str, Any]:
    return {
        column: st.column_config.NumberColumn(label, help=hint, format="%.3f")
        if column == "reference_score"
        else st.column_config.Column(label, help=hint)
        for column, (label, hint) in headings.items()
    }
