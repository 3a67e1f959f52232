"""What surrounds every page: the logo, the spacing, the visitor's return, and a running fit."""

from functools import cache

import streamlit as st

from dcent.dashboard.server import styles
from dcent.dashboard.server.internals import block_address_lookup
from dcent.dashboard.session.current import FRAMED, workspace
from dcent.dashboard.session.job_queue import page_running
from dcent.dashboard.session.prefetch import prefetch_if_idle
from dcent.dashboard.session.returning import receive, show_loss
from dcent.dashboard.widgets import charts
from dcent.dashboard.widgets.fit_button import show_fit_progress
from dcent.dashboard.widgets.pass_bar import PassBar
from dcent.dashboard.widgets.text import plain_errors
from dcent.model.running.passes import watching_passes
from dcent.resources import ASSETS


def show_pages(sections: list[list[st.Page]]) -> None:
    """Show the navigation, and run the page that the visitor asked for."""
    block_address_lookup()  # the first chance under `streamlit run app.py`
    st.session_state[FRAMED] = True
    # Before the navigation, or the browser would fetch the page's icon from Google for its tab.
    st.set_page_config(page_icon=ASSETS / "logo-mark.svg", layout="wide")
    # Streamlit's own sections are menus, which would put every page a click further away.
    pages = [page for section in sections for page in section]
    page = st.navigation(pages, position="top", expanded=True)
    st.set_page_config(page_title=f"{page.title} · DCENt")
    st.logo(ASSETS / "logo.svg", size="large")
    st.html(f"<style>{styles.PAGE}{styles.navigation([one[0].url_path for one in sections[1:]])}{charts.STYLE}</style>")
    charts.equip_charts()
    st.components.v2.component("dcent_tooltips", js=_tooltips(), isolate_styles=False)(key="tooltips")
    receive(page, pages)
    # One container whether or not a fit runs: were the page's elements to shift, the browser would rebuild them.
    with (status := st.container(key="fit_status")):
        show_loss()
        show_fit_progress()
    st.html(f'<span id="dcent-page" data-page="{page.url_path or "data"}"></span>')
    with page_running(), plain_errors(), watching_passes(bar := PassBar(status)):
        page.run()
    bar.close()
    prefetch_if_idle(workspace())


@cache
def _tooltips() -> str:
    return (ASSETS / "tooltips.js").read_text(encoding="utf-8")
