"""Cohesion along time: of the chosen module, and of all modules for the Over time page."""

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import bound_to_view
from dcent.dashboard.modules.biology import chosen_gene_sets
from dcent.dashboard.modules.chosen import Chosen
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.findings import was_asked
from dcent.dashboard.session.modules import start_search
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.module_search import modules_of
from dcent.dashboard.widgets.progress import show_progress
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.errors import counted, series
from dcent.export.findings.modules import ModulesFinding
from dcent.export.tables import stacked
from dcent.figures.modules.cohesion import MEANING, OF_SLOPES, cohesion_chart, cohesion_sentences, cohesion_verdict
from dcent.figures.modules.wording import module_title
from dcent.findings.modules.find import LEVEL
from dcent.findings.modules.traits import reported_modules, with_survival
from dcent.kinds import KINDS, MARGINAL, SLOPE, static_kind
from dcent.model import Fit

_AT_FIRST = 6  # charts


def show_own_cohesion(chosen: Chosen) -> None:
    chart, side = st.columns([3.1, 1])
    with chart:
        _show_chart(chosen, "module_cohesion", 280)
    with side:
        verdict = cohesion_verdict(chosen.modules, chosen.cohesion(), chosen.name)
        st.markdown(f"**{verdict[0].upper()}{verdict[1:]}**")
        csv_button(
            lambda: _table(chosen).query(f"module == '{chosen.name}'"),
            chosen.file_name("cohesion.csv"),
            simulated=chosen.simulated,
            label="Cohesion (CSV)",
        )
    st.caption(MEANING + f" {OF_SLOPES}" * (chosen.modules.kind == SLOPE.key))


def show_cohesion(fit: Fit) -> None:
    """All networks' supported modules, those whose cohesion changes first. It starts the searches that are missing."""
    found, memo, sets = {kind: modules_of(kind) for kind in fit.kinds}, workspace().memo, chosen_gene_sets()
    every = [Chosen(one, memo, sets, name) for one in found.values() if one for name in reported_modules(one)]
    every.sort(key=lambda one: one.cohesion().tests["q"].fillna(2)[one.name])
    waiting = [kind for kind, one in found.items() if one is None]
    if every:
        _show_all(every)
    elif not waiting:
        st.info("**No module is supported**, so there is no cohesion to follow.", icon=":material/info:")
    if waiting:
        _search(waiting)


def _search(kinds: list[str]) -> None:
    space = workspace()
    st.caption(f"The {series([KINDS[kind].name for kind in kinds])} modules have not been found yet.")
    for kind in kinds:
        if not was_asked(space, ModulesFinding, kind):
            start_search(space, kind)
        job = space.jobs.get(ModulesFinding.slot(kind))
        if job is None or job.error is not None:
            hint = "The search was stopped, or failed. The Modules page says why."
            st.button(
                f"Find the {KINDS[kind].name} modules", f"cohesion_search_{kind}", hint, start_search, [space, kind]
            )
        elif kind != static_kind(MARGINAL.key):  # whose progress is under the page's picture
            show_progress(ModulesFinding.slot(kind))


def _show_all(every: list[Chosen]) -> None:
    st.markdown(_headline(every))
    of_slopes = any(one.modules.kind == SLOPE.key for one in every)
    st.caption(f"{MEANING} q allows for all modules of a network." + f" {OF_SLOPES}" * of_slopes)
    top = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        tables = {one.modules.kind: one for one in every}
        csv_button(
            lambda: stacked({kind: _table(one) for kind, one in tables.items()}),
            "module_cohesion.csv",
            simulated=every[0].simulated,
        )
        hint, choice = "The others come in the order of their q.", bound_to_view("all_cohesion")
        is_all = len(every) > _AT_FIRST and st.toggle(f"Show all {len(every):,}", help=hint, **choice)
    for place, one in enumerate(every if is_all else every[:_AT_FIRST]):
        if place % 2 == 0:
            columns = top.columns(2, gap="medium")
        with columns[place % 2]:
            modules, cohesion = one.modules, one.cohesion()
            st.markdown(f"**{KINDS[modules.kind].name.capitalize()} module {md(module_title(modules, one.name))}**")
            _show_chart(one, f"cohesion_{modules.kind}_{one.name}", 260)
            if sentences := cohesion_sentences(modules, cohesion, one.name):
                st.caption(md(" ".join(sentences)))


def _headline(every: list[Chosen]) -> str:
    tested = sum(pd.notna(one.cohesion().tests.loc[one.name, "q"]) for one in every)
    if not tested:
        why = "too few subjects share two times" if every[0].modules.fit.has_tests else "DCENt 1 and 2 have no tests"
        return f"**No module's cohesion was tested:** {why}."
    changing = sum(one.cohesion().changes(one.name) for one in every)
    among = f"{changing:,} of {counted(tested, 'tested module')}"
    return f"**Cohesion changes over time in {among}** (q ≤ {LEVEL})."


def _show_chart(chosen: Chosen, key: str, height: int) -> None:
    about = chosen.modules, chosen.cohesion(), chosen.name
    provenance = chosen.provenance(cohesion_verdict(*about))
    show_chart(cohesion_chart(*about), key, f"Cohesion of {chosen.name} over time", provenance, height=height)


def _table(chosen: Chosen) -> pd.DataFrame:
    """Of all the modules of its network."""
    return with_survival(chosen.cohesion().table(), chosen.modules)
