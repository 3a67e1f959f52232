"""Curves of the correlation over time: of the pairs that change most, and of any that the visitor chooses."""

import math
from collections.abc import Sequence

import streamlit as st

from dcent.dashboard.explore.first_drawn import (
    LEADING,
    Pair,
    changing_pairs,
    leading_curves,
    pair_curves,
    pairs_chart,
    pairs_of,
    untested_curves,
)
from dcent.dashboard.explore.tables import show_rows
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.feature_picker import pick_feature
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button
from dcent.export.tables import changes_for_reading, rows_of_use, unthresholded
from dcent.figures.over_time import UNTESTED
from dcent.figures.palette import SERIES
from dcent.figures.provenance import of_fit
from dcent.figures.wording import changes_are_cut
from dcent.model import Fit
from dcent.model.results.support import is_robust
from dcent.network.significance import SIGNIFICANT

_OFFERED = 100


def band_caption(fit: Fit) -> str:
    """What the band around a curve is, or why there is none."""
    if not fit.has_tests:
        return "Only the visit-adjusted algorithm gives a confidence band."
    which = "ρ before thresholding" if workspace().selection.fdr is None else "ρ"
    if not is_robust(fit):
        return f"Line and band: {which}, with its 95% interval."
    return (
        f"Solid: {which}, pooled over all times unless its change is significant. "
        f"Dashed, with its 95% band: {UNTESTED}."
    )


def changing_count(fit: Fit) -> str:
    """How many pairs change, and whether that is more than chance, as a clause."""
    changing = changing_pairs(fit, workspace().memo)
    if changing.empty:
        return f"no pair's correlation changes{' significantly' * fit.has_tests}"
    if not fit.has_tests:
        return "some pairs' correlations move, which is untested"
    pairs = f"{len(changing):,} {'pair changes' if len(changing) == 1 else 'pairs change'}"
    return f"{'at least ' * changes_are_cut(fit, changing)}{pairs} significantly in correlation"


def show_leading_changes(fit: Fit) -> None:
    """The curves of the few pairs that change most."""
    if (figure := leading_curves(fit, workspace().memo)) is None:
        _show_untested_leads(fit)
        return
    st.markdown("**Pairs that change most**")
    show_chart(figure, "leading_curves", "Correlations over time", of_fit(fit), height=410)
    st.caption(f"{band_caption(fit)} Click an edge for its own curve.")


def _show_untested_leads(fit: Fit) -> None:
    advice = "A change can be real and still too small for this study to show. " * fit.has_tests
    if (figure := untested_curves(fit, workspace().memo)) is not None:
        st.markdown("**Pairs that move most** :gray-badge[Untested]")
        show_chart(figure, "untested_curves", f"Correlations over time, {UNTESTED}", of_fit(fit), height=380)
        advice = f"Among so many pairs, some move this much by chance. {band_caption(fit)} "
    st.caption(f"{advice}Click an edge for its own curve and the correlation at each visit.")


def show_changes(fit: Fit) -> None:
    """Pairs, ranked by how much or how surely their correlation changes."""
    if fit.has_tests:
        st.caption(
            "Ranked by a test of whether the pair's correlation changes during the study. Only a pair with "
            f"q ≤ {SIGNIFICANT} counts as changing{'; the network pools the others over all times' * is_robust(fit)}. "
            "Shape and size are as estimated, and the largest of many estimates is usually too large."
        )
    else:
        st.caption("Ranked by the size of the change. Only the visit-adjusted algorithm can test it.")
    changes = fit.changes()
    if changes.empty:
        return
    show_rows(
        fit,
        changes_for_reading(changes.head(MOST_ROWS)),
        "changing_pairs",
        key="changes",
        whole=lambda: changes[: rows_of_use(len(changes))],
        total=len(changes),
    )
    if changes_are_cut(fit, changes):
        st.caption(
            f"The table and its download stop at the {len(changes):,} pairs most likely to change, "
            f"of {math.comb(len(fit.features), 2):,}."
        )


def show_chosen_curves(fit: Fit) -> None:
    """Curves of the pairs that the visitor lists."""
    view = workspace().view
    offered = pairs_of(fit.changes(_OFFERED))
    chosen = offered[:LEADING] if view.curves is None else _saved_pairs(fit, view.curves)

    def keep(pairs: Sequence[Pair]) -> None:
        view.update(curves=pairs)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Pairs",
            list(dict.fromkeys(offered + chosen)),
            format_func=lambda pair: " – ".join(fit.study.labels.get(name, name) for name in pair),
            max_selections=len(SERIES),
            help="The menu lists the pairs that change most. Add any other with the button beside it.",
            **bound("curve_pairs", chosen, keep),
        )
        with st.popover("Another pair", icon=":material/add:", help="Choose any two features."):
            a, b = sorted((pick_feature(fit.features, f"curve_{end}") for end in "ab"), key=fit.features.index)
            st.button(
                "Add this pair",
                disabled=a == b or (a, b) in chosen or len(chosen) == len(SERIES),
                help=f"Choose two different features. Up to {len(SERIES)} pairs fit in the chart.",
                on_click=keep,
                args=[[*chosen, (a, b)]],
            )
    if not chosen:
        st.caption("Choose a pair to see its correlation over time.")
        return
    curves = workspace().memo(("curves", *chosen), lambda: pair_curves(fit, chosen))
    show_chart(pairs_chart(fit, curves), "chosen_curves", "Correlations over time", of_fit(fit), height=420)
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button(unthresholded(curves), "curves.csv", simulated=fit.study.simulated)
        st.caption(band_caption(fit))


def _saved_pairs(fit: Fit, pairs: Sequence[Pair]) -> list[Pair]:
    """Those that this fit has: the list may be from an earlier study."""
    return [(a, b) for a, b in pairs if a != b and a in fit.features and b in fit.features][: len(SERIES)]
