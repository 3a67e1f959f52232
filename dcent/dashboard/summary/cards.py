"""The headlines as cards: a sentence, its caveat, and a picture that leads to its page."""

import re
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dcent.dashboard.session.current import workspace
from dcent.dashboard.widgets.charts import show_chart
from dcent.dashboard.widgets.refits import show_notice
from dcent.dashboard.widgets.text import md
from dcent.export.results import Results
from dcent.export.summary.headline import Headline
from dcent.export.summary.outline import TOPICS, summary_notice
from dcent.figures.provenance import Provenance
from dcent.network import BETWEEN
from dcent.saved.display import GroupChoices

_HEIGHT = 170
# By a headline's finding: the page that says more, and its title.
_PAGES = {
    "courses": ("courses", "Courses"),
    "groups": ("groups", "Groups"),
    "edges": ("networks", "Networks"),
    "modules": ("modules", "Modules"),
    "layers": ("networks", "Networks"),
    "lags": ("over_time", "Over time"),
    "replication": ("second_study", "Second study"),
    "reference": ("compare", "Known links"),
}
# The button's ::after lies over the picture, and so takes its clicks.
_STYLE = """<style>
.st-key-summary { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(330px, 100%), 1fr)); gap: .75rem; }
.st-key-summary > * { min-width: 0; align-self: stretch; }
.st-key-summary [data-testid="stCaptionContainer"] { opacity: 0.8; }
[class*="st-key-card_"] { padding: 0.6rem 0.8rem 0.2rem; height: 100%; }
[class*="st-key-card_"] p { line-height: 1.35; overflow-wrap: anywhere; }
[class*="st-key-card_"] :is([data-testid="stMarkdownContainer"], [data-testid="stCaptionContainer"]),
[class*="st-key-card_"] p { margin-bottom: 0; }
[class*="st-key-card_"] > :last-child { margin-top: auto; }
[class*="st-key-picture_"] { position: relative; }
[class*="st-key-picture_"] .stPlotlyChart { pointer-events: none; }
[class*="st-key-open_"], [class*="st-key-open_"] * { position: static; }
[class*="st-key-open_"] button::after { content: ""; position: absolute; inset: 0; }
</style>"""


def show_summary_notice(results: Results) -> None:
    with st.container(key="summary_notice", horizontal=True, vertical_alignment="center"):
        if notice := summary_notice(results):
            show_notice(notice)
            if notice.remedy is None:
                st.page_link("pages/data.py", label="Transform on Data", icon=":material/table:")


def show_cards(headlines: Sequence[Headline]) -> None:
    st.html(_STYLE)
    with st.container(key="summary"):
        for place, headline in enumerate(headlines):
            with st.container(key=f"card_{place}", border=True, gap="xxsmall"):
                _show_card(headline, place)


def _show_card(headline: Headline, place: int) -> None:
    page, title = _PAGES[headline.finding]
    st.markdown(f":primary[:small[**{TOPICS[headline.finding]}**]]")
    st.markdown(md(re.sub(" ([=≤>]) ", "\u00a0\\1\u00a0", headline.sentence)))  # "t = 7" stays on one line
    if headline.caveat:
        st.caption(md(headline.caveat))
    with st.container(key=f"picture_{place}", gap=None):
        if headline.figure:
            # The page says if the data are simulated or the fit is old, and these pictures are not saved.
            figure, unmarked = headline.figure(), Provenance((), simulated=False)
            show_chart(figure, f"summary_{place}", headline.sentence, unmarked, height=_HEIGHT, from_fit=False)
        if st.button(
            f"More on {title}",
            key=f"open_{place}",
            type="tertiary",
            icon=":material/arrow_forward:",
            icon_position="right",
        ):
            _turn_to(headline)
            st.switch_page(f"pages/{page}.py")


def _turn_to(headline: Headline) -> None:
    """Have the page open at what the headline is about."""
    space, finding = workspace(), headline.finding
    if headline.kind:
        space.view.update(kind=headline.kind, module=None, direct=False)
    if finding == "courses" and headline.name:
        space.view.update(open_shape=headline.name)
    elif finding == "modules" and headline.name:
        space.view.update(open_module=(headline.kind, headline.name))
    elif finding in ("edges", "layers"):
        layers = (space.selection.layers or BETWEEN) if finding == "layers" else None
        space.selection = replace(space.selection, layers=layers)
    elif finding == "groups" and space.view.groups and space.view.groups.by != headline.name:
        space.view.groups = GroupChoices(by=headline.name)
    elif finding == "lags":
        space.view.update(tabs={**(space.view.tabs or {}), "over_time_tab": "What comes first"})
