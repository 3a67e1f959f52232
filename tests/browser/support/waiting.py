"""Waiting for the dashboard to come to rest.

The page alone cannot tell. Between a click and the server's answer it looks idle, and during a run an old element
stands beside its successor, which fails a locator at once. So the tab's messages to and from the server count too.
"""

import time
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from playwright import sync_api
from playwright.sync_api import BrowserContext, Locator, LocatorAssertions, Page, WebSocket
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

PATIENCE_MS = 120_000
HELD = "Waiting for the test"  # the stage of a job that a test holds back, which there is no use in waiting for
sync_api.expect.set_options(timeout=PATIENCE_MS)

# Widgets put off their message to the server: a button until the next task, a slider until it has rested.
_COUNT_SHORT_TIMERS = """if (!window.shortTimers) {
    const { setTimeout: set, clearTimeout: clear } = window, pending = (window.shortTimers = new Set());
    window.setTimeout = (action, delay, ...rest) => {
        if (delay > 300) return set(action, delay, ...rest);
        const id = set(() => (pending.delete(id), action(...rest)), delay);
        pending.add(id);
        return id;
    };
    window.clearTimeout = window.clearInterval = (id) => (pending.delete(id), clear(id)); // either ends any timer
}"""

_LOOKS_AT_REST = """({ name, held }) => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const isHeld = (cancel) => cancel.closest('[data-testid="stHorizontalBlock"]').textContent.includes(held);
    return all(name ? `#dcent-page[data-page="${name}"]` : "#dcent-page").length > 0
        && all('[data-testid="stApp"][data-test-script-state="notRunning"]').length > 0
        && all('[data-stale="true"], [data-testid="stSkeleton"]').length === 0
        && all('[class*="st-key-cancel_"]').every(isHeld)
        && shortTimers.size === 0;
}"""
_STILL_SO_ONCE_DRAWN = f"""async (wanted) => {{
    await new Promise((done) => requestAnimationFrame(() => requestIdleCallback(done, {{ timeout: 1000 }})));
    return ({_LOOKS_AT_REST})(wanted);
}}"""


@dataclass
class _Runs:
    """The run of the script that a tab last asked for. Those by which a progress bar renews itself do not count."""

    awaited: str | None = None
    fragment: bool = False
    changes: int = 0

    def sent(self, frame: bytes | str) -> None:
        message = BackMsg.FromString(frame)
        if message.HasField("file_urls_request"):
            self._await("an upload")
        elif message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.fragment = bool(message.rerun_script.fragment_id)
            self._await("a run to begin")

    def received(self, frame: bytes | str) -> None:
        message = ForwardMsg.FromString(frame)
        if self.awaited == "a run to begin" and message.HasField("new_session"):
            self._await("a run to end")
        elif self.awaited == "a run to end" and message.HasField("script_finished"):
            status = message.script_finished
            if status == ForwardMsg.FINISHED_SUCCESSFULLY or (
                self.fragment and status == ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
            ):
                self._await(None)

    def _await(self, what: str | None) -> None:
        self.awaited, self.changes = what, self.changes + 1


_runs: WeakKeyDictionary[Page, _Runs] = WeakKeyDictionary()


def follow_runs(context: BrowserContext) -> None:
    """Make `settle` work in the tabs that this context opens."""

    def follow(page: Page) -> None:
        runs = _runs[page] = _Runs()

        def listen(socket: WebSocket) -> None:
            socket.on("framesent", lambda frame: runs.sent(frame))
            socket.on("framereceived", lambda frame: runs.received(frame))

        page.on("websocket", listen)

    context.add_init_script(_COUNT_SHORT_TIMERS)
    context.on("page", follow)


def settle(page: Page, name: str | None = None) -> None:
    """Wait until all that was done has had its effect, background jobs too, on the page of that name if one is given.

    A page that was opened from a file has no server to wait for.
    """
    if not page.url.startswith("http:"):
        return
    runs, wanted, seconds_left = _runs[page], {"name": name, "held": HELD}, PATIENCE_MS / 1000
    while seconds_left > 0:
        page.wait_for_function(_LOOKS_AT_REST, arg=wanted)  # for as long as the page's own timeout allows
        changes, start = runs.changes, time.monotonic()
        if page.evaluate(_STILL_SO_ONCE_DRAWN, wanted) and not runs.awaited and runs.changes == changes:
            assert page.get_by_test_id("stException").all_inner_texts() == []
            return
        seconds_left -= time.monotonic() - start
    raise TimeoutError(f"Gave up waiting for {runs.awaited or 'the page to stay at rest'}")


def expect(locator: Locator) -> LocatorAssertions:
    """Playwright's `expect`, of the page once it has settled."""
    settle(locator.page)
    return sync_api.expect(locator)
