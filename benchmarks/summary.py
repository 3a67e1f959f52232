"""From Fit to the Summary, and the server's own time with five visitors. Run: python -m benchmarks.summary STUDY"""

import argparse
import re
import statistics
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.dashboard import PAGES, READING_MS, report_steadiness, start_stopwatch
from benchmarks.fitting import Line, report
from tests.browser.support import harness
from tests.browser.support.server import running_server

VISITORS, FITS = 5, 3
# From the next release of the mouse: until the first card, and until the last, with every chart drawn.
_STOPWATCH = """() => {
    const find = wanted => document.querySelector(wanted);
    const isWhole = () => find('[data-test-script-state="notRunning"]') && !find('[class*="st-key-cancel_"]')
        && [...document.querySelectorAll('[class*="st-key-chart_"]')].every(chart => chart.querySelector(".main-svg"));
    window.waited = new Promise(done => addEventListener("pointerup", event => {
        let first = 0, whole = 0;
        const look = () => {
            const elapsed = (performance.now() - event.timeStamp) / 1000;
            if (!first && find(".st-key-card_0")) first = elapsed;
            whole = first && isWhole() ? whole || elapsed : 0;
            // Between two findings the page can be at rest for a moment.
            if (whole && elapsed > whole + 2) done([first, whole]);
            else setTimeout(look, 50);
        };
        look();
    }, {once: true, capture: true}));
}"""
# Has the server print the time of each run of a page, by the clock and on the processor.
_TIMED_SERVER = """
import time
from dcent.dashboard import frame

def timed(sections, show_pages=frame.show_pages):
    start, used = time.perf_counter(), time.thread_time()
    try:
        show_pages(sections)
    finally:
        print(f"RUN {time.perf_counter() - start} {time.thread_time() - used}")

frame.show_pages = timed
"""


def ready_to_fit(page: Page, url: str, path: Path) -> None:
    harness.open_app(page, url)
    harness.upload(page, path)
    harness.go_to(page, "Model")


def summary(browser: Browser, path: Path) -> Iterator[Line]:
    """Of visitors who come one after the other. The first finds a server that has fitted nothing yet."""
    waits = []
    with running_server() as server:
        for _ in range(1 + FITS):
            with harness.watched_page(browser) as page:
                ready_to_fit(page, server.url, path)
                page.wait_for_timeout(READING_MS)
                page.evaluate(_STOPWATCH)
                harness.button(page, "Fit the model").click()
                waits.append(page.evaluate("window.waited"))
    for what, goal, (first, *later) in zip(
        ("first finding", "full Summary"), (1.5, 5), zip(*waits, strict=True), strict=True
    ):
        yield f"{path.name}, from Fit to the {what}: the server's first visitor", first, goal, "s"
        yield f"    the median of the next {FITS}", statistics.median(later), goal, "s"


def visitors(browser: Browser, path: Path, together: bool) -> Iterator[Line]:
    """All fit at once, read their Summary, and click `together` or in turn. The browsers share the server's cores."""
    with running_server(setup=_TIMED_SERVER) as server, ExitStack() as stack:
        pages = [stack.enter_context(harness.watched_page(browser)) for _ in range(VISITORS)]
        for page in pages:
            ready_to_fit(page, server.url, path)
        for page in pages:
            page.evaluate(_STOPWATCH)
            harness.button(page, "Fit the model").click()
        for page in pages:
            page.evaluate("window.waited")
        pages[0].wait_for_timeout(READING_MS)
        waits, runs = [], []
        for title in ["Networks", "Groups", *PAGES]:
            known = len(server.log.read_text())
            for page in pages:
                start_stopwatch(page, f'#dcent-page[data-page="{harness.page_name(title)}"]')
                page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first.click()
                page.mouse.move(0, 0)
                if not together:
                    page.evaluate("window.waited")
            waits += [page.evaluate("window.waited") for page in pages]
            logged = re.findall(r"RUN ([\d.e-]+) ([\d.e-]+)", server.log.read_text()[known:])
            runs += [(float(clock), float(processor), title) for clock, processor in logged]
    (clock, _, slowest), (_, processor, costliest) = max(runs), max(runs, key=lambda run: run[1])
    how = "all at once" if together else "in turn"
    yield f"{VISITORS} visitors, {how}: the slowest page in the server ({slowest})", clock, 1, "s"
    yield f"    the most processor time of a page's own thread ({costliest})", processor, None, "s"
    yield "    the longest wait in a browser", max(waits), None, "s"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path, help="such as the COVID study")
    parser.add_argument("--only", nargs="*", choices=["summary", "visitors"], default=["summary", "visitors"])
    given = parser.parse_args()
    report_steadiness()
    with sync_playwright() as playwright:
        browser = harness.launch_chromium(playwright)
        parts = {
            "summary": [summary(browser, given.study)],
            "visitors": [visitors(browser, given.study, together) for together in (False, True)],
        }
        return report(line for name in given.only for part in parts[name] for line in part)


if __name__ == "__main__":
    sys.exit(main())
