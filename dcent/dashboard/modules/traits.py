"""How the modules go with what is known of the subjects."""

import streamlit as st

from dcent.dashboard.modules.chosen import Chosen
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.table import csv_button, for_screen
from dcent.dashboard.widgets.text import md
from dcent.errors import listing
from dcent.figures.adjustments import adjusted_for
from dcent.figures.modules.heat_maps import traits_chart, traits_height
from dcent.figures.modules.wording import trait_name
from dcent.figures.wording import interval_text
from dcent.findings.modules.find import LEVEL
from dcent.findings.modules.traits import FEWEST_IN_GROUP, MOST_GROUPS, not_surviving, with_survival

_HEADINGS = {
    "trait": st.column_config.Column("Trait", help="A number, or one group against the other subjects."),
    "effect": st.column_config.Column("Of the score", help="A subject's own level in the score, or their own slope."),
    "r": st.column_config.NumberColumn("r", format="%.2f", help="The correlation across subjects."),
    "interval": st.column_config.Column("95% interval", help="The confidence interval of r."),
    "q": st.column_config.NumberColumn("q", format="%.2g", help="The p-value adjusted for all modules and traits."),
    "subjects": st.column_config.Column("Subjects", help="Those that could be used."),
}


def show_traits(chosen: Chosen) -> None:
    traits, modules, covariates = chosen.traits(), chosen.modules, adjusted_for(chosen.modules.fit)
    if traits.empty:
        st.info(
            "**No trait could be tested.** A trait is a column with one value a subject, such as age or outcome: "
            f"a number, or up to {MOST_GROUPS} groups of {FEWEST_IN_GROUP} or more subjects. "
            "Add one in a sample sheet.",
            icon=":material/info:",
        )
        st.page_link("pages/data.py", label="Go to Data", icon=":material/table:")
        return
    tests, traits = len(traits), traits[traits["module"].isin(chosen.names)]
    own = traits[traits["module"] == chosen.name]
    count, others = int((own["q"] <= LEVEL).sum()), int((traits["q"] <= LEVEL).sum())
    verdict = f"{count or 'no'} significant association{'s' * (count > 1)}"
    elsewhere = f" The other modules have {others - count:,}." * (others > count)
    st.markdown(f"**{chosen.name} has {verdict}** at q ≤ {LEVEL}.{elsewhere}")
    figure, provenance = traits_chart(traits, chosen.name, not_surviving(modules)), chosen.provenance(every=True)
    show_chart(figure, "module_traits", "Modules against traits", provenance, height=traits_height(traits))
    adjusted = f", adjusted for {md(listing(covariates))} where that is not the trait" * bool(covariates)
    st.caption(
        "Orange: subjects in that group, or with more of that trait, have a higher score (level) or one that rises "
        f"faster (slope). Blue: the reverse. Each subject counts once{adjusted}, and q allows for all {tests:,} "
        "tests. A cell without a star may be chance, and an association is no cause."
    )
    listed = own.assign(
        trait=list(map(trait_name, own["trait"], own["group"])),
        interval=list(map(interval_text, own["ci_low"], own["ci_high"])),
    )
    st.dataframe(for_screen(listed), hide_index=True, column_config=_HEADINGS, column_order=list(_HEADINGS))
    csv_button(with_survival(traits, modules), chosen.name_of_all("module_traits.csv"), simulated=chosen.simulated)
