"""What a visitor does in the dashboard, for the browser tests and the benchmark."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Locator, Page, Playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from tests.browser.support.waiting import PATIENCE_MS, expect, follow_runs, settle

# On a link to an inner page, Streamlit first tries that page as the server's base path, and logs the two 404s.
_BASE_PATH_PROBE = re.compile(r"/\w+/_stcore/(health|host-config)")

_MENU_MS = 10_000

File = Path | tuple[str, bytes]


def launch_chromium(playwright: Playwright) -> Browser:
    """The Chromium on PATH, or else Playwright's own."""
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    return playwright.chromium.launch(executable_path=next(found, None))


@contextmanager
def watched_page(browser: Browser, **options: Any) -> Iterator[Page]:
    """A new visitor's tab. Fails on leaving if it logged an error or asked another host for anything."""
    context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **options})
    context.set_default_timeout(PATIENCE_MS)
    follow_runs(context)
    problems: list[str] = []

    def check_host(url: str) -> None:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https", "ws", "wss") and parts.hostname != "127.0.0.1":
            problems.append(f"request to another host: {url}")

    def check_message(message: Any) -> None:
        if message.type == "error" and not _BASE_PATH_PROBE.fullmatch(urlsplit(message.location["url"]).path):
            problems.append(f"console error: {message.text} ({message.location['url']})")

    context.on("request", lambda request: check_host(request.url))
    context.on("console", check_message)
    context.on("weberror", lambda error: problems.append(f"uncaught: {error.error}"))
    page = context.new_page()
    page.on("websocket", lambda socket: check_host(socket.url))
    try:
        yield page
    finally:
        seen = list(problems)
        context.close()
    assert not seen, "\n".join(seen)


def open_app(page: Page, url: str) -> None:
    page.goto(url)
    settle(page)


def go_to(page: Page, title: str) -> None:
    """Change page by its title in the top bar, such as "Over time"."""
    settle(page)
    _click_link(page, title)
    settle(page, page_name(title))


def _click_link(page: Page, title: str) -> None:
    page.mouse.move(0, 0)
    page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first.click()
    page.mouse.move(0, 0)  # no tooltip stays open


def page_name(title: str) -> str:
    return "compare" if title == "Known links" else title.lower().replace(" ", "_")


def button(page: Page, label: str) -> Locator:
    settle(page)
    return page.get_by_role("button", name=label).filter(visible=True).first


def choose(page: Page, label: str, option: str) -> None:
    """Pick an option in the select box or multiselect of that label."""
    settle(page)
    box = page.get_by_role("combobox", name=re.compile(re.escape(label))).first
    # A fold that is still opening moves the box, and that closes its menu.
    for patience in (_MENU_MS, _MENU_MS, PATIENCE_MS):
        box.click()
        box.fill(option)
        try:
            page.get_by_role("option", name=option, exact=True).first.click(timeout=patience)
            break
        except PlaywrightTimeout:
            if patience == PATIENCE_MS:
                raise
            box.blur()
    settle(page)


def choose_file(page: Page, key: str, file: File) -> None:
    """Give a path, or a name and bytes, to the uploader whose key starts with `key`."""
    settle(page)
    box = page.locator(f'[class*="st-key-{key}"] input[type="file"]')
    if isinstance(file, Path):
        box.set_input_files(file)
    else:
        box.set_input_files({"name": file[0], "mimeType": "application/octet-stream", "buffer": file[1]})


def load_example(page: Page) -> None:
    """From the first screen to the example's Networks page."""
    button(page, "Try the example").click()
    settle(page, "networks")


def upload(page: Page, file: File, samples: File | None = None) -> None:
    """On the Data page, upload a study that can be read, and wait for its summary."""
    choose_file(page, "measurements", file)
    if samples is not None:
        expect(page.get_by_test_id("stCaptionContainer").filter(has_text=_name(file)).first).to_be_visible()
        choose_file(page, "sample_sheet", samples)
    expect(page.locator(".st-key-study_summary")).to_contain_text(_name(samples or file))


def fit(page: Page) -> None:
    """Go to the Model page, fit with the settings as they are, and wait there for the result."""
    go_to(page, "Model")
    fit_and_go_back(page)
    expect(page.locator(".st-key-fit_current")).to_be_visible()


def fit_and_go_back(page: Page) -> None:
    """Press Fit, and leave the Summary for the Model page without waiting for the findings."""
    button(page, "Fit the model").click()
    page.locator('#dcent-page[data-page="summary"]').wait_for(state="attached")
    _click_link(page, "Model")
    settle(page, "model")


def download(page: Page, control: Locator) -> bytes:
    """Click a download button and give the file's bytes."""
    settle(page)
    with page.expect_download() as started:
        control.click()
    return Path(started.value.path()).read_bytes()


def _name(file: File) -> str:
    return file.name if isinstance(file, Path) else file[0]
