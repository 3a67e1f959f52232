"""The answer, the arrows, one arrow's evidence, and the table."""

from functools import partial

import pandas as pd
import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import answer_to, ask, was_asked
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.progress import QUICK_SECONDS, show_pending
from dcent.dashboard.widgets.refits import show_warnings
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, for_screen, rows_note
from dcent.dashboard.widgets.text import md
from dcent.export.findings.lags import LagsFinding
from dcent.figures.lags import wording
from dcent.figures.lags.charts import MOST_ARROWS, arrow_chart, lag_scatter
from dcent.figures.provenance import of_fit
from dcent.findings.lags.evidence import lag_points
from dcent.findings.lags.find import Lags, extent_of
from dcent.findings.lags.notices import NOT_CAUSES, TOO_FEW_VISITS
from dcent.model import Fit
from dcent.notices import Weight

_HEADINGS = {
    "source": st.column_config.Column("At one visit", help="The feature that comes first."),
    "target": st.column_config.Column("At the next", help="The feature that follows."),
    "rho": st.column_config.NumberColumn(
        "ρ", format="%.2f", help="The correlation of the first feature now with what is new in the second next time."
    ),
    "p": st.column_config.NumberColumn("p", format="%.2g", help="Before allowing for the number of pairs."),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="Adjusted for all pairs: the false discovery rate."),
    "subjects_agreeing": st.column_config.Column("Subjects agreeing", help="By chance, about half would."),
    "caution": st.column_config.Column("Caution", help="Why this arrow may mislead."),
}


def show_lags(fit: Fit) -> None:
    if (lags := _search(fit)) is None:
        return
    if not extent_of(lags).pairs:
        st.info(md(wording.answer(lags)), icon=":material/info:")
        return
    with st.container(key="lags_answer"):
        st.markdown(md(wording.answer(lags)))
        notes = [one for one in lags.notices if one.weight is not Weight.WARNING and one != NOT_CAUSES]
        st.caption(md(" ".join([wording.step_sentence(lags), *notes])))
    show_warnings(lags.notices, LagsFinding.key)
    if len(arrows := lags.edges()):
        _show_arrows(fit, arrows.head(MOST_ROWS), len(arrows))
        table = for_screen(wording.for_reading(arrows.head(MOST_ROWS)))
        st.dataframe(table, hide_index=True, column_config=_HEADINGS)
        with st.container(horizontal=True, vertical_alignment="center"):
            csv_button(arrows, "lags.csv", simulated=fit.study.simulated)
            st.caption(rows_note(len(arrows)))


def _search(fit: Fit) -> Lags | None:
    """It starts by itself the first time, and after Cancel or a failure on a click."""
    if not LagsFinding.usual_questions(fit):
        st.info(md(TOO_FEW_VISITS), icon=":material/info:")
        return None
    space, seed = workspace(), fit.settings.seed
    if not was_asked(space, LagsFinding, seed):
        ask(space, LagsFinding, seed).wait(QUICK_SECONDS)
    if (lags := answer_to(space, LagsFinding, seed)) is not None:
        return lags
    hint = "Test every pair for whether one feature comes before the other. You can use other pages meanwhile."
    start = partial(ask, space, LagsFinding, seed)
    show_pending(LagsFinding.key, "The search for lags failed.", "Find what comes first", hint, start)
    return None


def _show_arrows(fit: Fit, arrows: pd.DataFrame, total: int) -> None:
    labels, view = fit.study.labels, workspace().view
    pairs = list(zip(arrows["source"], arrows["target"], strict=True))
    row = pairs.index(view.lag) if view.lag in pairs else 0
    names = [wording.arrow_name(arrow, labels) for arrow in arrows.itertuples()]

    def choose(row: int) -> None:
        view.update(lag=pairs[row])

    picture, side = st.columns([1, 1.25], gap="medium")
    with side:
        hint = "Choose an arrow, here or in the picture, to see the points behind it."
        choice = bound(f"lag_{workspace().edition}", row, choose)
        st.selectbox("The evidence that", range(len(names)), format_func=names.__getitem__, help=hint, **choice)
        _show_evidence(fit, arrows.iloc[row], wording.doubts(arrows).iloc[row])
    with picture:
        figure = arrow_chart(arrows.head(MOST_ARROWS), labels, row)
        show_chart(figure, "lags", "What comes first", of_fit(fit), height=figure.layout.height, on_click=choose)
        if total > MOST_ARROWS:
            st.caption(f"The {MOST_ARROWS} surest of {total:,} arrows.")


def _show_evidence(fit: Fit, arrow: pd.Series, doubt: str) -> None:
    points = lag_points(fit, arrow["source"], arrow["target"])
    source, target = (fit.study.labels[arrow[end]] for end in ("source", "target"))
    charts = {
        "forward": lag_scatter(points, "source_now", "target_next", (source, target), arrow["rho"]),
        "reverse": lag_scatter(points, "target_now", "source_next", (target, source), arrow["rho_reverse"]),
    }
    for column, (name, figure) in zip(st.columns(2), charts.items(), strict=True):
        with column:
            show_chart(figure, f"lag_{name}", f"A lag, {name}", of_fit(fit), height=320)
    agreeing = f"**{arrow['agreeing']} of {arrow['subjects']} subjects** show this order; by chance about half would."
    st.markdown(f"{agreeing} But {doubt}." if doubt else agreeing)
    st.caption(
        "A point is one step of one subject, in SDs from the mean course and from that subject's own line. The next "
        "value is less what its own last value foretells. The test is of the difference between the two pictures."
    )
