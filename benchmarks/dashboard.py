"""The dashboard's waits and its slider's frame rate, in Chromium. Run: python -m benchmarks.dashboard [STUDY]"""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import dcent
from dcent.simulate import simulate
from tests.browser import harness
from tests.browser.server import running_server

PAGES = ["Over time", "Compare", "Export", "Data", "Model", "Networks"]
PANEL = ".dcent-panel[data-edges]"
PICTURE = f"{PANEL} [aria-label*='|ρ|']"
READING_MS = 3000

# From the next release of the mouse until the frame after `selector` matches and the page is at rest.
_STOPWATCH = """selector => {
    const found = () => document.querySelector(selector)
        || [...document.querySelectorAll("div")].some(host => host.shadowRoot?.querySelector(selector));
    window.waited = new Promise((done, fail) => addEventListener("pointerup", event => {
        setTimeout(() => fail(new Error(`Nothing came to match ${selector}`)), 120000);
        const look = () => found()
            && document.querySelector('[data-test-script-state="notRunning"]')
            && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
            ? setTimeout(() => done((performance.now() - event.timeStamp) / 1000))
            : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""
# One step of the slider in every frame, there and back.
_SWEEP = """async input => {
    const panel = input.getRootNode().querySelector(".dcent-panel");
    const last = Number(input.max), edges = [], began = performance.now();
    for (let step = 0; step <= 2 * last; step++) {
        input.value = last - Math.abs(last - step);
        input.dispatchEvent(new Event("input", {bubbles: true}));
        await new Promise(requestAnimationFrame);
        edges.push(Number(panel.dataset.edges));
    }
    return [1000 * edges.length / (performance.now() - began), edges];
}"""


def report(what: str, figure: str, goal: str, met: bool) -> None:
    print(f"{what:<52} {figure:<34} goal {goal:<12} {'met' if met else 'NOT MET'}", flush=True)


def report_waits(what: str, seconds: list[float], goal: float) -> None:
    """The first wait computes what later ones find in the cache, so both are held to the goal."""
    first, later = seconds[0], statistics.median(seconds[1:])
    report(what, f"first {first:.2f} s, then {later:.2f} s", f"< {goal:g} s", max(first, later) < goal)


@contextmanager
def visitor(browser: Browser) -> Iterator[Page]:
    """The first visitor of a fresh server, who has had a moment to read the first screen."""
    with running_server() as server, harness.watched_page(browser) as page:
        page.set_default_timeout(900_000)
        harness.open_app(page, server.url)
        page.wait_for_timeout(READING_MS)
        yield page


def time_example(page: Page) -> None:
    seconds = []
    for _ in range(4):
        page.evaluate(_STOPWATCH, PANEL)
        harness.button(page, "Try the example").click()
        seconds.append(page.evaluate("window.waited"))
        harness.open_app(page, page.url.removesuffix("networks"))
    report_waits("Example: click to network", seconds, 2)


def time_cutoffs(page: Page, name: str, goal: float) -> None:
    """On the intercept network, which is the densest in real studies. Each cut-off is new."""
    page.get_by_role("radio", name="intercept").click()
    page.locator('[class*="st-key-download_"][class*="intercept"]').first.wait_for()
    harness.settle(page)
    seconds = []
    for cutoff in (0.45, 0.55, 0.35, 0.5, 0.4):
        thumb = page.locator(".st-key-cutoff").get_by_test_id("stSliderThumbValue").bounding_box()
        track = page.locator(".st-key-cutoff").bounding_box()
        assert thumb is not None and track is not None
        height = thumb["y"] + thumb["height"] + 8
        # The picture's description names the cut-off, so it changes even where the edges do not.
        before = page.locator(PICTURE).get_attribute("aria-label")
        page.evaluate(_STOPWATCH, f'{PICTURE}:not([aria-label="{before}"])')
        page.mouse.click(track["x"] + cutoff * track["width"], height)
        seconds.append(page.evaluate("window.waited"))
    report_waits(f"{name}: change of cut-off", seconds, goal)


def time_pages(page: Page, name: str, goal: float) -> None:
    seconds: dict[str, list[float]] = {title: [] for title in PAGES}
    for title in PAGES * 4:
        page.evaluate(_STOPWATCH, f'#dcent-page[data-page="{title.lower().replace(" ", "_")}"]')
        harness.go_to(page, title)
        seconds[title].append(page.evaluate("window.waited"))
    for title, waits in seconds.items():
        report_waits(f"{name}: change to {title}", waits, goal)


def time_slider(page: Page) -> None:
    harness.go_to(page, "Over time")
    rate, edges = page.locator(".dcent-slider input").evaluate(_SWEEP)
    figure = f"{rate:.0f} frames/s, {min(edges)} to {max(edges)} edges"
    report("Slider, simulated study", figure, ">= 30 at 500", rate >= 30 and statistics.median(edges) >= 500)


def open_fit(page: Page, study: dcent.Study) -> None:
    with tempfile.TemporaryDirectory() as folder:
        dcent.fit(study).save(path := Path(folder) / "analysis.dcent")
        harness.choose_file(page, "saved_analysis", path)
        harness.settle(page, "networks")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path, help="a real study to upload, such as the COVID study")
    parser.add_argument("--subjects", type=int, default=2529, help="of the large simulated study")
    parser.add_argument("--features", type=int, default=5346, help="of the large simulated study")
    options = parser.parse_args()
    with sync_playwright() as playwright:
        browser = harness.launch_chromium(playwright)
        with visitor(browser) as page:
            time_example(page)
            # Twelve modules of ten features have 540 pairs.
            open_fit(page, simulate("modules", 500, 120, module_size=10, correlation=0.8).study)
            time_slider(page)
        if options.study:
            with visitor(browser) as page:
                harness.upload(page, options.study)
                harness.fit(page)
                harness.go_to(page, "Networks")
                time_cutoffs(page, options.study.name, 0.5)
                time_pages(page, options.study.name, 0.5)
        with visitor(browser) as page:
            open_fit(page, simulate("modules", options.subjects, options.features, times=(15, 20, 25, 30)).study)
            name = f"Simulated, {options.subjects:,} x {options.features:,}"
            time_cutoffs(page, name, 2)
            time_pages(page, name, 2)


if __name__ == "__main__":
    main()
