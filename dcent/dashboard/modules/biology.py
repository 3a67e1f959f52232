"""The chosen module's or shape's gene sets, from a bundled collection or from the visitor's own file."""

import pandas as pd
import streamlit as st

from dcent.dashboard.courses.chosen import ChosenShape
from dcent.dashboard.modules.chosen import Chosen
from dcent.dashboard.server.uploads import drop_box
from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.binding import bound
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.table import MOST_ROWS, csv_button, for_screen
from dcent.dashboard.widgets.text import md, show_error
from dcent.errors import InputError, agree, counted
from dcent.export.results import USUAL_GENE_SETS
from dcent.figures.modules.gene_sets import MOST_SETS, enrichment_chart, leading_sets
from dcent.figures.modules.wording import significant_sets
from dcent.findings.gene_sets import BUNDLED, GeneSets, read_gene_sets
from dcent.findings.modules.find import LEVEL

_OWN = "own"
_OTHER_SETS = "For metabolites, laboratory values or another species, upload sets of your own above."
_SETS_HELP = (
    "Known sets of human genes, which come with DCENt. q allows for all sets of one collection, "
    "but not for trying several modules, shapes or collections: the exports hold all that you looked at."
)
_FILE_HELP = (
    "For another species, metabolites or your own sets. One set a line: its name, a description and its members, "
    "with tabs between them."
)
_HEADINGS = {
    "set": st.column_config.Column("Set", help="The set's name in its collection.", width=280),
    "overlap": st.column_config.Column("Members", help="The members' genes in the set. Assays of one gene count once."),
    "size": st.column_config.Column("Measured", help="The set's genes among all that were measured."),
    "expected": st.column_config.NumberColumn(
        "Expected", format="%.1f", help="What chance would put among the members."
    ),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="The p-value adjusted for all tested sets."),
    "genes": st.column_config.Column("Genes", help="The members that are in the set."),
    "alike": st.column_config.Column("Folded sets", help="Sets that are nearly the same among the measured genes."),
}


def chosen_gene_sets() -> GeneSets:
    """The collection that the visitor has chosen. It lasts across pages, and goes into the exports."""
    key = _chosen_key()
    return workspace().own_gene_sets[0] if key == _OWN else read_gene_sets(key)


def _chosen_key() -> str:
    return next((key for key in _offered() if key == workspace().view.gene_sets), USUAL_GENE_SETS[0])


def _offered() -> dict[str, str]:
    own = workspace().own_gene_sets
    return {key: name for key, (name, _) in BUNDLED.items()} | ({_OWN: own[0].name} if own else {})


def show_biology(chosen: Chosen | ChosenShape) -> None:
    _controls()
    enrichment = chosen.enrichment()
    if enrichment is None:
        st.info(f"**No set could be tested.** {_OTHER_SETS}", icon=":material/info:")
        st.caption(md(chosen.mismatch()))
        return
    if len(enrichment):
        view = workspace().view
        view.seen_gene_sets = tuple(dict.fromkeys([*view.seen_gene_sets, _chosen_key()]))
    st.markdown(_verdict(enrichment))
    if len(leading := leading_sets(enrichment)):
        provenance = chosen.provenance(chosen.gene_sets.name, f"against {enrichment.attrs['background']:,} measured")
        height = 170 + 26 * min(len(leading), MOST_SETS)
        show_chart(
            enrichment_chart(enrichment), "module_sets", f"The {chosen.noun}'s gene sets", provenance, height=height
        )
        folded = enrichment.groupby("folded_under")["set"].agg("; ".join)
        listed = leading.assign(alike=leading["set"].map(folded).fillna("")).head(MOST_ROWS)
        st.dataframe(
            for_screen(listed[list(_HEADINGS)]),
            hide_index=True,
            column_config=_HEADINGS,
            height=35 * min(len(listed), 6) + 38,
        )
    if len(enrichment):
        with st.container(horizontal=True, vertical_alignment="center"):
            table = chosen.marked(enrichment.assign(collection=chosen.gene_sets.name))
            csv_button(table, chosen.file_name("gene_sets.csv"), simulated=chosen.simulated)
            st.caption(
                f"Shown are the sets with two or more of the {chosen.noun}'s genes; 3/8 is three of a set's eight "
                f"measured genes. The download holds every tested set ({len(enrichment):,})."
                + f" The table stops at {MOST_ROWS:,} rows."
                * (len(leading) > MOST_ROWS)
            )
    _show_background(chosen, enrichment)


def _controls() -> None:
    space, offered = workspace(), _offered()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choice = bound("gene_sets", _chosen_key(), lambda key: space.view.update(gene_sets=key))
        st.selectbox(
            "Gene sets",
            list(offered),
            format_func=lambda key: offered.get(key, key),
            help=_SETS_HELP,
            width=260,
            **choice,
        )
        with st.popover("Use your own sets", icon=":material/upload:", help="Upload a GMT file."):
            if upload := drop_box("GMT file", "gene_set_file", _FILE_HELP):
                try:
                    new = read_gene_sets(upload)
                    space.own_gene_sets = new, *(one for one in space.own_gene_sets if one.name != new.name)
                    space.view.gene_sets = _OWN
                except InputError as error:
                    st.session_state["gene_set_failure"] = str(error)
                st.rerun()
    if failure := st.session_state.pop("gene_set_failure", None):
        show_error(failure, "The gene sets were not read.")


def _verdict(enrichment: pd.DataFrame) -> str:
    if enrichment.empty:
        return f"**No set could be tested:** too few of any set's members were measured. {_OTHER_SETS}"
    if not enrichment.attrs["selected"]:
        return "**No set could be tested:** no gene is known for any member."
    if count := len(significant_sets(enrichment)):
        return f"**{counted(count, 'set')} {agree(count, 'is')} enriched** at q ≤ {LEVEL}."
    return (
        f"**No set is enriched** at q ≤ {LEVEL}. That is a normal answer, above all on a panel, "
        "whose features are related to begin with."
    )


def _show_background(chosen: Chosen | ChosenShape, enrichment: pd.DataFrame) -> None:
    about, labels = enrichment.attrs, chosen.fit.study.labels
    background = (
        f"The background is what was measured and fitted, not the genome: {about['background']:,} distinct genes or "
        f"other analytes, with {about['selected']:,} in this {chosen.noun}. "
    )
    st.caption(background * bool(len(enrichment)) + md(about["credit"]))
    for notice in about["notices"]:
        st.caption(md(notice))
    reasons = {"unmatched": "No gene is known: left out", "in_no_set": "In no set: counts in the background"}
    if rows := [(labels[name], reason) for key, reason in reasons.items() for name in about[key]]:
        with st.expander(f"{counted(len(rows), 'feature')} matched no set"):
            st.dataframe(pd.DataFrame(rows, columns=["Feature", "Why"]), hide_index=True)
