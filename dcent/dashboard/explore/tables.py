"""Tables of pairs and features: headings that explain themselves, rows that can be picked, and a full download."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import VERDICT_COLUMN
from dcent.dashboard.explore.view import pick
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, for_screen, rows_note
from dcent.dashboard.widgets.text import md
from dcent.export.tables import for_reading, rows_of_use
from dcent.figures.survival import survival_note, unchecked_note
from dcent.kinds import STATIC_KINDS
from dcent.model import Fit
from dcent.saved.display import HUB_MEASURES

_NOT_IN_FILE_NAMES = re.compile(r"[^\w.-]+")
_ESTIMATE = (
    "The correlation as drawn, not thresholded: `rho_raw` in Python and in files. "
    "Python's `rho` is the thresholded value, `rho_thresholded`, which can be zero."
)
_TEXTS = {
    "source": ("Feature", "One feature of the pair. An edge has no direction."),
    "target": ("Partner", "The other feature of the pair."),
    "feature": ("Feature", "The protein, gene or metabolite."),
    "module": ("Module", "The feature's module in this network, as on the Modules page. Empty if it is in none."),
    "layer": ("Layer", "The assay that measured the feature."),
    "source_layer": ("Feature's layer", "The assay that measured the feature."),
    "target_layer": ("Partner's layer", "The assay that measured the partner."),
    "partners": ("Partners", "The layers in which the feature's partners lie."),
    "evidence": ("Evidence", "The pair is not significant once the number of pairs is allowed for."),
    "interval": ("95% interval", "The confidence interval of ρ."),
    "untested_interval": ("Its 95% interval", "The confidence interval of the untested ρ at this time."),
    "pooled": ("Pooled", "The pair does not change significantly, so ρ is the mean time's, from all samples."),
    "shape": ("Shape", "Of the curve as estimated. One that peaks or dips can end where it began."),
    "survives": ("Survives", "Ticked unless the edge depends on a cause that this fit left in."),
    "bounded": (
        "Beyond ±1",
        "The estimate fell beyond −1 or 1, so trust its sign more than its size.",
    ),
}
_NUMBERS = {
    "rho": ("ρ, not thresholded", "%.3f", _ESTIMATE),
    "weight": ("ρ", "%.2f", _ESTIMATE),
    "rho_adjusted": ("Adjusted ρ", "%.3f", "ρ once the causes that this fit left in are removed."),
    "partial_adjusted": ("Adjusted partial ρ", "%.3f", "Once the causes that this fit left in are removed."),
    "p": ("p", "%.2g", "The p-value, before allowing for the number of pairs. 1e-300 is the least shown."),
    "q": ("q", "%.2g", "The p-value adjusted for all pairs (Benjamini-Hochberg): the false discovery rate."),
    "time": ("Time", "%g", "The time on the slider."),
    "stability": ("Stability", "percent", "The share of resampled studies in which this edge came back."),
    "rho_untested": ("ρ at this time, untested", "%.3f", "As estimated for this one time. It also moves by chance."),
    "largest_change": ("Largest change", "%+.3f", "Between the curve's lowest and highest points, as estimated."),
    "time_from": ("From", "%.5g", "The time at which the largest change starts."),
    "time_to": ("To", "%.5g", "The time at which it ends. Times with very few samples are left out."),
    "rho_from": ("ρ before", "%.3f", "The correlation at the earlier time."),
    "rho_to": ("ρ after", "%.3f", "The correlation at the later time."),
    "degree": ("Degree", "%d", "The number of edges."),
    "strength": ("Strength", "%.2f", "The sum of |ρ| over the feature's edges."),
    "betweenness": ("Betweenness", "%.3f", "The share of shortest paths between other features that pass through it."),
    "partial": ("Partial ρ", "%.3f", "The correlation given all other measured features, shrunk. It has no p."),
}
_NUMBERS |= {
    f"{key}_{name}": (
        f"{kind.name.capitalize()} {name}",
        _NUMBERS[name][1],
        f"In the {kind.full_name} network. {_NUMBERS[name][2]}",
    )
    for key, kind in STATIC_KINDS.items()
    for name in HUB_MEASURES
}
_THRESHOLDED = {
    name: (
        "Thresholded ρ",
        _NUMBERS[name][1],
        "The correlation as drawn, with weak estimates shrunk toward zero: `rho` in Python.",
    )
    for name in ("rho", "weight")
}


def show_rows(
    fit: Fit,
    table: pd.DataFrame,
    file_name: str,
    *,
    key: str,
    whole: Callable[[], pd.DataFrame] | None = None,
    total: int | None = None,
    leading: Sequence[str] = (),
    **headings: Any,
) -> None:
    """A table whose rows pick a pair or a feature, and its download.

    Args:
        key: changes whenever the rows do, so that no row stays ticked after it has come to mean another.
        whole: gives the rows for the download, where `table` is only the first of `total`.
        leading: columns that come first on the page.
        headings: column settings beyond the usual ones.
    """
    thresholded = workspace().selection.fdr is None and "evidence" not in table
    first = for_reading(table.head(MOST_ROWS), thresholded, digits=3)
    leading = leading or ["source", "target", "verdict"] * ("verdict" in first)
    columns = [name for name in dict.fromkeys([*leading, *first]) if name != "bounded" or first[name].any()]
    pickable_table(first, key, ["source", "target"] if "source" in table else ["feature"], columns=columns, **headings)
    show_survival_note(fit, first)
    total = len(table) if total is None else total
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(whole or table[: rows_of_use(total)], f"{file_name}.csv", simulated=fit.study.simulated)
        st.caption(f"{rows_note(total)} Click a heading to sort, or tick a row to see it in the network above.")


def show_survival_note(fit: Fit, table: pd.DataFrame) -> None:
    """What the column `survives` means, or why a table of edges lacks it."""
    if "survives" in table:
        st.caption(md(survival_note(fit, "partial" in table)))
    elif "source" in table and {"rho", "partial"} & set(table) and (unchecked := unchecked_note(fit)):
        st.caption(md(unchecked))


def pickable_table(
    table: pd.DataFrame,
    key: str,
    names: Sequence[str],
    *,
    columns: Sequence[str] | None = None,
    height: int | None = None,
    **headings: Any,
) -> None:
    """Ticking a row picks what its columns `names` hold. Only `columns` are on the page, if they are given."""
    key = f"rows_{workspace().edition}_{key}"

    def on_select() -> None:
        rows = [row for row in st.session_state[key].selection.rows if row < len(table)]
        pick(table.iloc[rows[0]][list(names)].tolist() if rows else ())

    st.dataframe(
        for_screen(table),
        key=key,
        hide_index=True,
        height=height or "auto",
        column_order=columns,
        column_config=_headings(table) | headings,
        placeholder="",
        on_select=on_select,
        selection_mode="single-row",
    )


def show_focus(fit: Fit, feature: str, when: str = "") -> None:
    """Say that the table below is cut down to one feature's edges, and offer the way back."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Edges of {md(fit.study.labels[feature])}{when}**", width="content")
        st.button(
            "List every edge",
            type="tertiary",
            icon=":material/close:",
            help="Esc does the same.",
            on_click=pick,
            args=[()],
        )


def focused_name(fit: Fit, name: str, feature: str | None) -> str:
    """A download's name, with the feature that it is cut down to."""
    return name if feature is None else f"{name}_of_{_NOT_IN_FILE_NAMES.sub('_', fit.study.labels[feature])[:60]}"


def lead_headings(digits: int = 3) -> dict[str, Any]:
    """Leads are found by their tests, so their ρ is not thresholded in any view."""
    hint = "The estimate. The most extreme of many estimates is usually too strong."
    return {"rho": st.column_config.NumberColumn("ρ", format=f"%.{digits}f", help=hint)}


def _headings(table: pd.DataFrame) -> dict[str, Any]:
    texts = {name: st.column_config.Column(label, help=hint) for name, (label, hint) in _TEXTS.items()}
    thresholded = _THRESHOLDED if workspace().selection.fdr is None and "partial" not in table else {}
    numbers = {
        name: st.column_config.NumberColumn(label, format=style, help=hint)
        for name, (label, style, hint) in (_NUMBERS | thresholded).items()
    }
    headings = texts | numbers | {"verdict": VERDICT_COLUMN}
    return {name: heading for name, heading in headings.items() if name in table}
