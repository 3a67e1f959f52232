"""A table on the page, with a button that downloads all of it."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import fit_labels, workspace
from dcent.errors import counted
from dcent.export.tables import csv_bytes, marked_stale, rows_of_use, with_inline_labels, with_label_columns
from dcent.figures.text import SMALLEST_P, is_p

MOST_ROWS = 5000


def rows_note(total: int) -> str:
    """How many rows a table has, and whether the page and the download hold them all."""
    if total <= MOST_ROWS:
        return f"{counted(total, 'row')}."
    held = f"all {total:,}."
    if (rows := rows_of_use(total)) < total:
        held = f"the first {rows:,}. A higher cut-off gives a whole table, and so does `dcent fit --all-edges`."
    return f"The first {MOST_ROWS:,} of {total:,} rows are shown and sorted; the download holds {held}"


def for_screen(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its features' labels, and with no p so small that it would read as zero."""
    floored = {name: table[name].clip(lower=SMALLEST_P) for name in table.select_dtypes("float") if is_p(name)}
    return with_inline_labels(table.assign(**floored), fit_labels())


def csv_button(
    table: pd.DataFrame | Callable[[], pd.DataFrame],
    file_name: str,
    *,
    simulated: bool = False,
    label: str = "Download CSV",
    key: str | None = None,
) -> None:
    """Offer a table of the fit as CSV, with the labels of its features, and marked if the fit is out of date.

    A function is called only on the click, on another thread: it must not use Streamlit.
    """
    labels, stale = fit_labels(), workspace().stale

    def content() -> bytes:
        whole = with_label_columns(table() if callable(table) else table, labels)
        return csv_bytes(marked_stale(whole, stale), simulated=simulated)

    st.download_button(
        label,
        content,
        file_name=file_name,
        mime="text/csv",
        key=key or f"download_{file_name}",
        help="This table, as a file that opens in Excel, R or Python.",
        icon=":material/download:",
        on_click="ignore",
    )


def show_table(
    table: pd.DataFrame,
    file_name: str,
    *,
    simulated: bool = False,
    column_config: Mapping[str, Any] | None = None,
    key: str | None = None,
    **options: Any,
) -> Any:
    """A sortable table without its index, and its CSV button. `options` go to `st.dataframe`, whose result is given."""
    first = for_screen(table.head(MOST_ROWS))
    event = st.dataframe(first, hide_index=True, column_config=column_config, key=key, **options)
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(table[: rows_of_use(len(table))], file_name, simulated=simulated, key=key and f"download_{key}")
        if len(table) > MOST_ROWS:
            st.caption(rows_note(len(table)))
    return event
