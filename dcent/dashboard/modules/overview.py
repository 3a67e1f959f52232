"""All of a network's modules: the list to choose from, how they relate, and what to do if there is none."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dcent.dashboard.explore.controls import VERDICT_COLUMN, kind_control, replicated_switch, show_filter_warnings
from dcent.dashboard.modules.biology import chosen_gene_sets
from dcent.dashboard.modules.chosen import Chosen, listed_modules
from dcent.dashboard.session.current import workspace
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.copy_box import copy_box
from dcent.dashboard.widgets.headline import show_headline
from dcent.dashboard.widgets.module_search import modules_of, show_search
from dcent.dashboard.widgets.refits import show_warnings
from dcent.dashboard.widgets.table import csv_button
from dcent.dashboard.widgets.text import md
from dcent.errors import counted
from dcent.export.tables import with_leading_as_text
from dcent.figures.modules.cohesion import cohesion_sentences
from dcent.figures.modules.heat_maps import relations_chart
from dcent.figures.modules.wording import (
    leading_text,
    module_headline,
    module_layers,
    module_number,
    module_sentences,
    module_title,
    modules_headline,
    p_text,
    significant_sets,
    with_layers,
)
from dcent.figures.palette import module_colour
from dcent.figures.text import shorten
from dcent.findings.modules.find import LEVEL, Modules
from dcent.findings.modules.links import module_relations
from dcent.findings.modules.traits import not_surviving, reported_modules
from dcent.kinds import KINDS
from dcent.model import Fit
from dcent.notices import Weight

_MOST_UNSCROLLED = 8
_LIST_HELP = (
    "Modules are found from all pairs' evidence, so they do not depend on the cut-off. "
    "Each is named by its leading members, and has the same colour on every page."
)
_HEADINGS = {
    "module": st.column_config.Column("Module", help="Numbered from the strongest down."),
    "leading": st.column_config.Column(
        "Leading members", help="Those most alike to the rest. Any after “vs” fall as the score rises."
    ),
    "verdict": VERDICT_COLUMN,
    "size": st.column_config.Column("Features", help="The number of members."),
    "layers": st.column_config.Column("Layers", help="How many members are of each layer."),
    "p": st.column_config.Column("p", help="How often chance gives a group this strong, allowing for the search."),
    "stability": st.column_config.NumberColumn(
        "Stability",
        format="%.2f",
        help="The mean overlap of the members with the nearest group when the subjects are resampled: 1 is the same "
        "members every time. A real group can have a low value, if its border is unclear.",
    ),
    "survives": st.column_config.CheckboxColumn(
        "Survives", help="Whether the members still go together beyond chance once every cause is removed."
    ),
    "rho_adjusted": st.column_config.NumberColumn(
        "Adjusted ρ", format="%.2f", help="The members' mean correlation once every cause is removed."
    ),
}


def require_modules(fit: Fit) -> Modules:
    """The choice of network, and its modules. While there are none to show, say why and end the page."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = kind_control(fit)
        replicated_switch(verdicts := verdicts_on(workspace(), kind))
    modules = modules_of(kind)
    if modules is None:
        st.markdown(
            f"A module is a group of features that {KINDS[kind].verb}. A group can be clear where no single pair is. "
            "Each is tested against copies of the data that hold no such group, which takes a little while."
        )
        show_search(kind, modules)
        st.stop()
    said, names = modules_headline(modules), listed_modules(modules, verdicts)
    if verdicts.only_replicated and reported_modules(modules):
        some = f"Listed: the {len(names):,} that" if names else "None"
        said.append(f"{some} replicated in {verdicts.where}.")
    show_headline(said, "modules_headline")
    if not reported_modules(modules):
        _show_none(modules)
        st.stop()
    if not names:
        show_filter_warnings(verdicts, is_empty=True)
        st.stop()
    return modules


def _show_none(modules: Modules) -> None:
    fit, view = modules.fit, workspace().view
    show_warnings(modules.notices, "modules")
    with st.container(horizontal=True, vertical_alignment="center"):
        for place, kind in enumerate(one for one in fit.kinds if one != modules.kind):
            st.button(
                f"Look for {KINDS[kind].name} modules",
                type="secondary" if place else "primary",
                help="It needs no new fit.",
                on_click=view.update,
                kwargs={"kind": kind},
            )
        st.page_link("pages/networks.py", label="See single pairs on Networks", icon=":material/hub:")
    _show_unsupported(modules)
    _show_notices(modules)


def choose_module(modules: Modules) -> Chosen:
    """The list of modules, over the groups that chance could have made."""
    space = workspace()
    names = listed_modules(modules, verdicts := verdicts_on(space, modules.kind))
    name = next((one for one in names if space.view.open_module == (modules.kind, one)), names[0])
    chosen = Chosen(modules, space.memo, chosen_gene_sets(), name, verdicts)
    with st.container(height="content" if len(names) <= _MOST_UNSCROLLED else 520):
        st.radio(
            f"{KINDS[modules.kind].name.capitalize()} modules",
            names,
            format_func=lambda one: f"{_dot(one)} {md(module_title(modules, one))}",
            captions=[_caption(replace(chosen, name=one)) for one in names],
            help=_LIST_HELP,
            **bound("open_module", name, lambda one: space.view.update(open_module=(modules.kind, one))),
        )
    show_filter_warnings(verdicts)
    if not verdicts.only_replicated:
        _show_unsupported(modules)
    _show_notices(modules)
    return chosen


def _dot(name: str) -> str:
    return f':color[●]{{foreground="{module_colour(module_number(name))}"}}'


def _caption(one: Chosen) -> str:
    parts = [module_layers(one.modules, one.name) or f"{len(one.members):,} features", p_text(one.modules, one.name)]
    parts += one.verdicts.marked(one.members.head(1)).get("verdict", pd.Series()).tolist()
    if len(best := significant_sets(one.enrichment())):
        parts.append(shorten(best["set"].iloc[0], 48))
    return md(" · ".join(filter(None, parts)))


def _show_unsupported(modules: Modules) -> None:
    rest = _listed(modules)[~modules.table["module"].isin(reported_modules(modules))]
    if len(rest):
        with st.expander(counted(len(rest), "unsupported group")):
            st.caption(f"Chance alone gives groups like these (p > {LEVEL}). They are no findings, and have no colour.")
            st.dataframe(
                rest, hide_index=True, column_config=_HEADINGS, column_order=["module", "p", "size", "leading"]
            )


def _show_notices(modules: Modules) -> None:
    if notices := [notice for notice in modules.notices if notice.weight is not Weight.WARNING]:
        with st.expander(counted(len(notices), "notice")):
            for notice in notices:
                st.caption(md(notice))


def _listed(modules: Modules) -> pd.DataFrame:
    table = verdicts_on(workspace(), modules.kind).marked(with_layers(modules.table, modules))
    leading = [leading_text(modules, name) for name in table["module"]]
    p = [p_text(modules, name).removeprefix("p ").removeprefix("= ") for name in table["module"]]
    return table.assign(leading=leading, p=p).filter(_HEADINGS)


def show_summary(chosen: Chosen) -> None:
    """The module's name and headline, over the sentences for a paper."""
    modules, name, enrichment = chosen.modules, chosen.name, chosen.enrichment()
    st.markdown(f"#### {_dot(name)} {md(module_title(modules, name, enrichment))}", anchors=False)
    sentences = module_sentences(modules, name, chosen.traits(), enrichment)
    sentences += cohesion_sentences(modules, chosen.cohesion(), name)
    st.container(key="module_headline").markdown(md(" ".join(module_headline(modules, name, chosen.traits()))))
    with st.expander("The results in full"):
        copy_box(" ".join(sentences), "Copy the text", "module_sentences")


def show_relations(chosen: Chosen) -> None:
    """The table of the modules, beside how alike they are."""
    modules, names = chosen.modules, chosen.names
    table, chart = st.columns([1.2, 1]) if len(names) > 1 else (st.container(), None)
    with table:
        listed = _listed(modules)[modules.table["module"].isin(names)]
        st.dataframe(listed, hide_index=True, column_config=_HEADINGS, placeholder="")
        every = with_leading_as_text(with_layers(modules.table, modules), modules.fit.study.labels)
        csv_button(chosen.verdicts.kept(every), chosen.name_of_all("modules.csv"), simulated=chosen.simulated)
    if chart is not None:
        with chart:
            relations = chosen.of_all("relations", lambda: module_relations(modules)).loc[names, names]
            figure = relations_chart(relations, chosen.name, not_surviving(modules))
            show_chart(figure, "module_relations", "How alike the modules are", chosen.provenance(every=True))
            st.caption(
                "The mean ρ between two modules' leading members; it is not tested. "
                "Modules that are much alike may be parts of one process."
            )
