"""The edge table, with the stability of each edge on request."""

from typing import Any

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.current_network import CurrentNetwork, touching
from dcent.dashboard.explore.tables import focused_name, lead_headings, show_focus, show_rows
from dcent.dashboard.explore.view import focus
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.saving import stability_job
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.progress import on_request
from dcent.dashboard.widgets.table import MOST_ROWS
from dcent.dashboard.widgets.text import md
from dcent.export.tables import rows_of_use
from dcent.figures.times import moment
from dcent.model import edge_stability
from dcent.model.results.support import is_robust
from dcent.saved.display import RESAMPLES, SEEDS
from dcent.saved.extras import Resampling

_STABILITY_HELP = (
    "Draw the subjects again at random, refit, and count how often each edge comes back. "
    "The share joins the table and its download. It takes one fit for each resample, and can be cancelled."
)


def show_edges(current: CurrentNetwork, *, offer_stability: bool = True) -> None:
    """Every edge of the network on screen, or of the chosen feature, strongest first."""
    total = len(current.network().links)
    feature = focus(current.fit) if total else None
    when = "" if current.t is None else f" at {md(moment(current.fit, current.t))}"
    if feature is not None:
        show_focus(current.fit, feature, when)
        if touching(current.network().links, feature).empty:
            st.caption("It has no edge in this network.")
            return
    elif when:
        st.markdown(f"**Edges{when}**")
    if not total and current.module and not current.whole.is_filtered:
        st.caption("No edge lies within this module. A group can be clear where none of its pairs is.")
        return
    if not total and len(current.unfiltered.network().links):
        st.caption(f"No edge {md(current.condition)}.")
        return
    if not total:
        _show_leads(current)
        return
    if current.direct:
        _show_direct(current, feature)
        return
    stability = _stability(current.unfiltered) if offer_stability else None

    def joined(table: pd.DataFrame) -> pd.DataFrame:
        return table if stability is None else table.merge(stability, how="left", on=["source", "target"])

    headings = pooled_headings(current)
    if feature is not None:
        name = focused_name(current.fit, current.file_name("edges"), feature)
        show_rows(
            current.fit, joined(current.edges_of(feature)), name, key=f"edges_{current.key}_{feature}", **headings
        )
        return
    show_rows(
        current.fit,
        joined(current.strongest_edges(MOST_ROWS)),
        current.file_name("edges"),
        key=f"edges_{current.key}",
        whole=lambda: joined(current.edges(rows_of_use(total))),
        total=total,
        **headings,
    )


def pooled_headings(current: CurrentNetwork) -> dict[str, Any]:
    """Where a ρ may be of all times, say so above the table and over its column."""
    if current.t is None or not is_robust(current.fit):
        return {}
    st.caption("A pooled ρ is of all times together, and can be far from the ρ at this one. Tick a row to see both.")
    name = "Thresholded ρ" if current.selection.fdr is None else "ρ"
    hint = "As drawn: pooled over all times, unless the pair changes significantly."
    return {"rho": st.column_config.NumberColumn(f"{name}, as drawn", format="%.3f", help=hint)}


def _show_direct(current: CurrentNetwork, feature: str | None) -> None:
    table = current.edges() if feature is None else current.edges_of(feature)
    st.caption(
        "A ranking with no p: the edges that stay most correlated given all other measured features. "
        + md(current.fit.direct(current.kind, 0).attrs["note"])
    )
    plain = st.column_config.NumberColumn("ρ", format="%.3f", help="The plain correlation, given nothing.")
    name = focused_name(current.fit, current.file_name("links"), feature)
    show_rows(current.fit, table, name, key=f"edges_{current.key}_{feature}", rho=plain)


def _show_leads(empty: CurrentNetwork) -> None:
    leads = empty.leads()
    if leads.empty:
        st.caption("This network has no edges, so there is no table. See above for what to try.")
        return
    st.caption(
        "This network has no edges. These pairs have the smallest p, but none is significant: they are unproven."
    )
    show_rows(empty.fit, leads, f"{empty.kind}_unproven_leads", key=f"all_leads_{empty.kind}", **lead_headings())


def _stability(current: CurrentNetwork) -> pd.DataFrame | None:
    fit, selection = current.fit, current.selection
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Resampling", icon=":material/settings:", help="Settings for the stability check."):
            hint = "More resamples give a more precise share, and take longer."
            resamples = _whole_number("Resamples", "resamples", RESAMPLES, hint, step=10)
            seed = _whole_number("Seed", "resample_seed", SEEDS, "The same seed gives the same result.")
        stability = on_request(
            stability_job(current.kind),
            Resampling(current.kind, selection, current.t, resamples, seed),
            lambda progress: edge_stability(
                fit,
                current.kind,
                selection.cutoff,
                current.t,
                selection.fdr,
                resamples,
                seed,
                progress,
                layers=selection.layers,
            ),
            label="Check edge stability",
            help=_STABILITY_HELP,
        )
        if stability is not None:
            steady = int((stability["stability"] >= 0.8).sum())
            st.caption(
                f"{steady:,} of the whole network's {len(stability):,} edges came back in at least 80% "
                f"of {resamples} resamples of the subjects (seed {seed})."
            )
    return stability


def _whole_number(label: str, name: str, allowed: range, hint: str, step: int = 1) -> int:
    view = workspace().view
    value = getattr(view, name)
    choice = bound(f"stability_{name}", value, lambda number: view.update(**{name: number}))
    st.number_input(label, allowed[0], allowed[-1], step=step, help=hint, **choice)
    return value
