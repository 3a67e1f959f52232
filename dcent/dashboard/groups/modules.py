"""The modules of all subjects together, group by group."""

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import kind_control
from dcent.dashboard.groups.differences import COURSE_CAPTION, difference_lines, verdict
from dcent.dashboard.groups.question import group_choices
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.table import csv_button, for_screen
from dcent.dashboard.widgets.text import md
from dcent.export.findings.groups_export import with_groups
from dcent.figures.groups.charts import group_course_chart
from dcent.figures.groups.wording import module_findings, of_groups, pair_of
from dcent.figures.modules.wording import module_title
from dcent.findings.groups.compare import Groups, tested_modules
from dcent.kinds import KINDS
from dcent.model import Fit

_HEADINGS = {
    "module": st.column_config.Column("Module"),
    "test": st.column_config.Column("Test", help="The score's level or slope, or the members' mean correlation."),
    "finding": st.column_config.Column("Finding", help="Of more than two groups, the pair that differs most surely."),
    "difference": st.column_config.NumberColumn("By", format="%.2g", help="In the score, in its slope, or in ρ."),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="The false discovery rate over the modules."),
}


def show_modules(fit: Fit, groups: Groups) -> None:
    row = st.container(horizontal=True, gap="medium", vertical_alignment="bottom")
    with row:
        kind = kind_control(fit)
    modules = modules_of(kind)
    if modules is None:
        st.info(f"The {KINDS[kind].name} modules have yet to be searched for.", icon=":material/info:")
        return
    table = tested_modules(groups, modules)
    if table.empty:
        st.info(
            f"This study has no {'supported ' * fit.has_tests}{KINDS[kind].name} module. Try another network.",
            icon=":material/info:",
        )
        return
    choices = group_choices()
    names = list(table.index[table[["level_p", "slope_p", "rho_p"]].min(axis=1).fillna(1).argsort(kind="stable")])
    name = next((one for one in names if choices.module == (kind, one)), names[0])
    row.selectbox(
        "Module",
        names,
        format_func=lambda one: module_title(modules, one),
        help="Those that differ most surely come first. They were found in all subjects, without the groups.",
        width=380,
        **bound(f"group_module_{kind}", name, lambda one: choices.update(module=(kind, one))),
    )
    chart, tests = st.columns([3, 2], gap="medium")
    with chart:
        figure = group_course_chart(groups, modules.scores[name], f"Score of {name}")
        show_chart(figure, "group_module", "The module's score over time in each group", of_groups(groups, fit.study))
    with tests:
        lines = [*difference_lines(groups, table.loc[name], fit.study.time_label), _cohesion(groups, table.loc[name])]
        st.markdown("\n\n".join(lines))
        st.caption(f"The score is a weighted mean of the standardised members. {COURSE_CAPTION}")
    listed = module_findings(groups, table, {one: module_title(modules, one) for one in table.index})
    st.dataframe(for_screen(listed), hide_index=True, column_config=_HEADINGS, placeholder="")
    csv_button(with_groups(table.reset_index(), groups), "group_modules.csv", simulated=fit.study.simulated)


def _cohesion(groups: Groups, row: pd.Series) -> str:
    if pd.isna(row["rho_q"]):
        return "**Holding together**: too few members vary enough within each group to compare."
    first, second = map(md, pair_of(groups, row, "rho"))
    return (
        f"**Holding together**: the mean ρ among {row['rho_members']:,.0f} of its {row['size']:,.0f} members is "
        f"{row['rho_first']:.2f} in {first} and {row['rho_second']:.2f} in {second} · {verdict(row['rho_q'])}"
    )
