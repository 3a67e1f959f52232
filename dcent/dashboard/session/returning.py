"""Bring a visitor back to their work after a reload, a lost connection or a closed tab."""

import secrets
from dataclasses import dataclass, field
from functools import cache

import streamlit as st

from dcent.dashboard.server.internals import Connection, current_connection
from dcent.dashboard.server.store import Stored, workspace_store
from dcent.dashboard.server.visitors import watch
from dcent.dashboard.session.workspace import Workspace
from dcent.resources import ASSETS

_HINT = "dcent_has_work"
_GONE = (
    "Your earlier work is no longer here: the server was restarted, or released it after a long time away. "
    "Open your saved analysis, or your files, on the Data page."
)


@dataclass
class _Visit:
    """One tab's session. `question` is set until the browser has said which work it had.

    `known` are the tokens of all this browser's work, the latest first.
    """

    connection: Connection | None
    question: str | None = field(default_factory=lambda: secrets.token_hex(8))
    kept: Stored | None = None
    known: list[str] = field(default_factory=list)
    lost: bool = False
    go_back: bool = False


def receive(page: st.Page, pages: list[st.Page]) -> None:
    """Call it before anything asks for the workspace. It ends the run while the work is on its way, or elsewhere."""
    if "visit" not in st.session_state:
        st.session_state["visit"] = _Visit(watch(current_connection()))
    visit: _Visit = st.session_state["visit"]
    if visit.connection is None:
        return
    if visit.question:
        _hear(visit, visit.connection)
    if visit.kept is not None and not workspace_store().holds(visit.kept):  # another tab has closed it
        visit.kept = None
        st.session_state.pop("workspace", None)
    space: Workspace = st.session_state.setdefault("workspace", Workspace())
    if visit.kept is None and not space.is_empty:
        visit.kept, visit.question, visit.lost = workspace_store().keep(space, visit.connection.is_open), None, False
    waits = visit.question is not None and _HINT in st.context.cookies
    _talk(visit, waits)
    if waits:
        st.stop()
    if visit.kept is not None and visit.kept.is_open is not visit.connection.is_open:
        _offer_to_continue(visit.kept, visit.connection)
    if visit.go_back:
        visit.go_back = False
        if not page.url_path and space.page:
            st.switch_page(next(one for one in pages if one.url_path == space.page))
    space.page = page.url_path
    space.tabs |= {str(key): tab for key, tab in st.session_state.items() if str(key).endswith("_tab")}


def show_loss() -> None:
    """In a tab that has no work of its own: that the work is gone, or where it is."""
    visit: _Visit | None = st.session_state.get("visit")
    if visit is None or visit.connection is None or st.session_state["workspace"].has_work:
        return
    others = [kept for kept in workspace_store().find(visit.known) if kept is not visit.kept and kept.space.has_work]
    if visit.lost:
        st.info(_GONE, icon=":material/history:")
    elif others:
        where = "is open in another tab" if others[0].is_open() else "is still here"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(f"Your study {where}. Whatever you open in this tab leaves it as it is.", icon=":material/tab:")
            hint = "Bring it to this tab. Nothing is lost."
            st.button("Continue here", help=hint, on_click=_take, args=(visit, visit.connection, others[0].token))


def close_study() -> None:
    """Let go of all that this visitor has, here and in the store."""
    visit: _Visit | None = st.session_state.get("visit")
    if visit is not None and visit.kept is not None:
        workspace_store().release(visit.kept)
        visit.kept = None
    else:
        st.session_state["workspace"].release()


def _hear(visit: _Visit, connection: Connection) -> None:
    answer = (st.session_state.get("work_token") or {}).get("answer")
    if not isinstance(answer, dict) or answer.get("question") != visit.question:
        return
    visit.question, own, visit.known = None, answer.get("tab"), str(answer.get("all") or "").split()
    # The example, which one click brings back, must not stand in the way of a study.
    found = workspace_store().find(visit.known)
    wanted = [kept for kept in found if kept.space.has_work] or found
    _take(visit, connection, own or next((kept.token for kept in wanted if not kept.is_open()), None))
    visit.lost, visit.go_back = bool(own) and visit.kept is None, not own


def _take(visit: _Visit, connection: Connection, token: object) -> None:
    if kept := workspace_store().claim(token, connection.is_open, take_over=True):
        if visit.kept is not None:
            # Or this tab's controls would hand the example's choices to the study.
            kept.space.edition += visit.kept.space.edition + 1
            workspace_store().release(visit.kept)
        visit.kept = kept
        st.session_state.update(kept.space.tabs, workspace=kept.space)


def _talk(visit: _Visit, waits: bool) -> None:
    hidden = ".st-key-work_token { display: none; }"
    talk = st.components.v2.component("dcent_token", js=_script(), css=hidden, isolate_styles=False)
    data = {"token": visit.kept and visit.kept.token, "question": visit.question, "waits": waits, "hint": _HINT}
    talk(key="work_token", data=data, on_answer_change=lambda: None)


@cache
def _script() -> str:
    return (ASSETS / "token.js").read_text(encoding="utf-8")


def _offer_to_continue(kept: Stored, connection: Connection) -> None:
    """Two tabs' controls would overwrite each other's choices."""

    def take_back() -> None:
        workspace_store().claim(kept.token, connection.is_open, take_over=True)

    st.info("Your work is now open in another tab.", icon=":material/tab:")
    st.button("Continue here", type="primary", help="The other tab gives it up. Nothing is lost.", on_click=take_back)
    st.stop()
