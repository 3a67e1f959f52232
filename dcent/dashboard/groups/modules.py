"""The modules of all subjects together, group by group."""

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import kind_control
from dcent.dashboard.groups.differences import COURSE_CAPTION, difference_lines, headings, verdict
from dcent.dashboard.modules.overview import SURVIVES
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.table import show_table
from dcent.dashboard.widgets.text import md
from dcent.figures.groups.charts import group_course_chart
from dcent.figures.groups.wording import effects, of_groups
from dcent.figures.modules.wording import module_title
from dcent.findings.groups.compare import Groups, tested_modules
from dcent.kinds import KINDS
from dcent.model import Fit


def show_modules(fit: Fit, groups: Groups) -> None:
    row = st.container(horizontal=True, gap="medium", vertical_alignment="bottom")
    with row:
        kind = kind_control(fit)
    modules = modules_of(kind)
    if modules is None:
        st.info(f"The {KINDS[kind].name} modules have yet to be searched for; see above.", icon=":material/info:")
        return
    table = tested_modules(groups, modules)
    if table.empty:
        st.info(
            f"This study has no {'supported ' * fit.has_tests}{KINDS[kind].name} module. Try another network.",
            icon=":material/info:",
        )
        return
    name = row.selectbox(
        "Module",
        table.index[table[["level_p", "slope_p", "rho_p"]].min(axis=1).fillna(1).argsort(kind="stable")],
        format_func=lambda one: module_title(modules, one),
        key=f"group_module_{workspace().edition}_{hash(groups.question)}_{kind}",
        help="Those that differ most surely come first. They were found in all subjects, without the groups.",
        width=380,
    )
    chart, tests = st.columns([3, 2], gap="medium")
    with chart:
        figure = group_course_chart(groups, modules.scores[name], f"Score of {name}")
        show_chart(figure, "group_module", "The module's score over time in each group", of_groups(groups, fit.study))
    with tests:
        lines = [*difference_lines(groups, table.loc[name], fit.study.time_label), _cohesion(groups, table.loc[name])]
        st.markdown("\n\n".join(lines))
        st.caption(f"The score is a weighted mean of the standardised members. {COURSE_CAPTION}")
    _show_table(fit, groups, table)


def _cohesion(groups: Groups, row: pd.Series) -> str:
    if pd.isna(row["rho_q"]):
        return "**Holding together**: too few members vary enough within each group to compare."
    first, second = (md(row.get(end, groups.levels[at])) for at, end in enumerate(("first", "second")))
    return (
        f"**Holding together**: the mean ρ among {row['rho_members']:,.0f} of its {row['size']:,.0f} members is "
        f"{row['rho_first']:.2f} in {first} and {row['rho_second']:.2f} in {second} · {verdict(row['rho_q'])}"
    )


def _show_table(fit: Fit, groups: Groups, table: pd.DataFrame) -> None:
    number = st.column_config.NumberColumn
    first, second = groups.levels if len(groups.levels) == 2 else ("the first group", "the second")
    own = {
        "rho_first": number(f"Mean ρ in {first}", format="%.2f"),
        "rho_second": number(f"Mean ρ in {second}", format="%.2f"),
        "rho_q": number("q of the ρ", format="%.2g"),
    }
    tests = [f"{effect}_{part}" for effect in effects(groups) for part in ("difference", "q")]
    marks = ["module_survives"] * ("module_survives" in table)
    tests = tests + list(own) if len(groups.levels) == 2 else [*tests[1::2], "rho_q"]
    show_table(
        table.reset_index(),
        "group_modules.csv",
        simulated=fit.study.simulated,
        column_config={"module": "Module", "size": "Features", "module_survives": SURVIVES, **headings(groups), **own},
        column_order=["module", "size", *marks, *tests],
        placeholder="",
    )
