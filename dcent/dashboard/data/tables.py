"""The tables of a reading: each column's role and each visit's time, which can be edited, and the result."""

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import Workspace
from dcent.dashboard.widgets.text import md
from dcent.study import ROLES, Preview, Study
from dcent.study.names.search import search

_MOST_ROWS = 1000
_MOST_BOXES = 18
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 20


def result_table(study: Study) -> None:
    """The top left corner of the table that these choices give."""
    top, features = study.table.head(_PREVIEW_ROWS), study.features[:_PREVIEW_COLUMNS]
    info = study.sample_info.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    is_cut = len(top) < len(study.table) or len(features) < len(study.features)
    st.caption(
        f"The table that results: {len(study.table):,} samples of {study.table['subject'].nunique():,} subjects, with "
        f"{len(study.features):,} features." + " Its first rows and columns are shown." * is_cut
    )
    corner = pd.concat([top[["subject", "time"]], info, top[features]], axis=1)
    st.dataframe(corner, hide_index=True, height=min(213, 35 * len(top) + 38), alt="The table that results")


def roles_table(space: Workspace, preview: Preview, key: str) -> None:
    """The columns, those that are no feature first. A search reaches any of 60,000."""
    columns = preview.columns
    counts = " · ".join(f"{role} {count:,}" for role, count in columns["role"].value_counts().items())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        text = st.text_input(
            "Find columns",
            key="read_column_search",
            placeholder="Part of a name",
            help="Show the columns whose name holds this text or means this gene. You can then give them all one role.",
            width=172,
        ).strip()
        found = columns
        if text:
            names = {name: name for name in columns["column"]}
            found = columns[columns["column"].isin(search(text, names, pd.DataFrame()).features)]
        if text and len(found):
            st.selectbox(
                f"Role for the {len(found):,} found",
                preview.roles,
                index=None,
                key=f"{key}_all",
                help=_role_help(preview),
                on_change=_set_all,
                args=(space, found["column"].tolist(), f"{key}_all"),
                width=172,
            )
        st.caption(f"Columns by role: {md(counts)}. Double-click a role to change it.")
    listed = found.iloc[found["role"].isin(["feature", "value"]).argsort(kind="stable")].head(_MOST_ROWS)
    st.data_editor(
        listed.reset_index(drop=True),
        key=f"{key}_{text}",
        hide_index=True,
        height=min(270, 33 * len(listed) + 36),
        column_order=["column", "role", "reason", "example", *(["file"] if columns["file"].nunique() > 1 else [])],
        disabled=["column", "file", "reason", "example"],
        column_config={
            "column": st.column_config.TextColumn("Column", width=200),
            "role": st.column_config.SelectboxColumn(
                "Role", options=preview.roles, required=True, help=_role_help(preview), width=140
            ),
            "reason": "Why",
            "example": "Example",
            "file": "File",
        },
        on_change=_set_edited,
        args=(space, listed["column"].tolist(), f"{key}_{text}"),
    )
    if len(found) > len(listed):
        st.caption(f"{len(listed):,} of {len(found):,} columns are listed. Search to find any other.")


def _role_help(preview: Preview) -> str:
    return "\n".join(f"- **{md(role)}**: {md(ROLES[role])}" for role in preview.roles)


def _set_all(space: Workspace, names: list[str], key: str) -> None:
    if role := st.session_state[key]:
        space.draft = space.draft.with_roles(dict.fromkeys(names, role))


def _set_edited(space: Workspace, names: list[str], key: str) -> None:
    edits = st.session_state[key]["edited_rows"]
    if roles := {names[int(row)]: edit["role"] for row, edit in edits.items() if edit.get("role")}:
        space.draft = space.draft.with_roles(roles)


def times_table(space: Workspace, preview: Preview, key: str) -> None:
    """The time of each visit label, applied together."""
    times = preview.times
    with st.form(f"{key}_form", border=False):
        st.caption("At what time was each visit? Use one unit for all. Leave a time empty to leave its samples out.")
        chosen = _time_boxes(times, key) if len(times) <= _MOST_BOXES else _time_grid(times, key)
        if st.form_submit_button("Use these times", help="Read the file again with these times."):
            mapping = {
                label: None if pd.isna(time) else time for label, time in zip(times["label"], chosen, strict=True)
            }
            space.draft = space.draft.with_option("time_map", mapping)
            st.rerun()


def _time_boxes(times: pd.DataFrame, key: str) -> list[float | None]:
    chosen = []
    with st.container(horizontal=True):
        for index, (label, time, samples) in enumerate(times[["label", "time", "samples"]].to_numpy(object)):
            # By way of the widget's state, since a box that has a default cannot be emptied.
            st.session_state.setdefault(f"{key}_{index}", None if pd.isna(time) else float(time))
            hint = f"The time of the {samples:,} samples with this label."
            chosen.append(
                st.number_input(
                    md(label), value=None, step=1.0, format="%g", key=f"{key}_{index}", help=hint, width=130
                )
            )
    return chosen


def _time_grid(times: pd.DataFrame, key: str) -> list[float | None]:
    edited = st.data_editor(
        times,
        key=key,
        hide_index=True,
        height=240,
        disabled=["label", "samples"],
        column_config={
            "label": "Label",
            "time": st.column_config.NumberColumn("Time", help="Double-click a time to change it."),
            "samples": "Samples",
        },
    )
    return edited["time"].tolist()
