"""One pair in every group."""

import pandas as pd
import streamlit as st

from dcent.dashboard.groups.differences import verdict
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.text import md
from dcent.figures.groups.charts import group_scatter_chart
from dcent.figures.groups.wording import named, of_groups
from dcent.figures.wording import interval_text
from dcent.findings.groups.compare import Groups, group_fits
from dcent.kinds import KINDS
from dcent.model import Fit


def show_evidence(fit: Fit, groups: Groups, kind: str, pair: tuple[str, str]) -> None:
    a, b = (fit.study.labels[name] for name in pair)
    with st.container(border=True, key="group_evidence"):
        words, chart = st.columns([2, 3], gap="medium")
    with words:
        st.markdown(f"**{md(a)} and {md(b)}**, {KINDS[kind].name} correlation")
        rhos = {level: _rho(own, kind, pair) for level, own in group_fits(groups).items()}
        st.markdown(
            "  \n".join(f"In {md(named(groups, level))}: {rho or 'cannot be estimated'}" for level, rho in rhos.items())
        )
        listed = groups.edges(kind, 1)
        q = listed.loc[listed[["source", "target"]].isin(pair).all(axis=1), "q"]
        unlisted = f":gray-badge[Not {'significant' if sum(map(bool, rhos.values())) > 1 else 'tested'}]"
        st.markdown(f"The difference: {verdict(q.iloc[0]) if len(q) else unlisted}")
        noise = "These raw values include noise, which blurs a link: ρ leaves it out, and so is often stronger."
        st.caption(f"Each point is {KINDS[kind].point}. {noise * KINDS[kind].per_subject}")
    with chart:
        titles = tuple(f"{label}: raw {KINDS[kind].quantity}" for label in (a, b))
        figure = group_scatter_chart(groups, kind, pair, (titles[0], titles[1]))
        about = "The two features against each other in each group"
        show_chart(figure, "group_scatter", about, of_groups(groups, fit.study), height=330)


def _rho(fit: Fit, kind: str, pair: tuple[str, str]) -> str | None:
    row = fit.pair(*pair).loc[kind] if set(pair) <= set(fit.features) else None
    if row is None or pd.isna(row["ci_low"]):
        return None
    return f"**ρ = {row['rho_raw']:+.2f}** (95% interval {interval_text(row['ci_low'], row['ci_high'])})"
