"""The dashboard's waits and its slider's frame rate, in Chromium. Run: python -m benchmarks.dashboard [STUDY]"""

import argparse
import json
import statistics
import tempfile
import timeit
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

import dcent
from dcent.simulate import simulate
from dcent.study.prepare import Preparation, prepare
from tests.browser.support import harness
from tests.browser.support.server import running_server

PAGES = ["Over time", "Courses", "Modules", "Known links", "Export", "Data", "Model", "Networks"]
PANEL = ".dcent-panel[data-edges]"
PICTURE = f"{PANEL} [aria-label*='|ρ|']"
READING_MS = 3000
ROUNDS = 6
CUTOFFS = (0.45, 0.55, 0.35, 0.5, 0.4, 0.6, 0.32, 0.48)

# From the next release of the mouse until the frame after `selector` matches (`firstSeen`), and until the page is also
# at rest, with its charts and networks drawn (`waited`).
_STOPWATCH = """selector => {
    const find = (wanted, root = document) => root.querySelector(wanted)
        || [...root.querySelectorAll(".stBidiComponent *")].some(host => host.shadowRoot?.querySelector(wanted));
    const atRest = () => document.querySelector('[data-test-script-state="notRunning"]')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && [...document.querySelectorAll('[class*="st-key-chart_"]')].every(chart => chart.querySelector(".main-svg"))
        && [...document.querySelectorAll('[class*="st-key-"][class*="bubbles"]')].every(chart => find("svg", chart))
        && (!document.querySelector(".st-key-network_library") || find(".dcent-panel[data-edges]"));
    window.waited = new Promise((done, fail) => addEventListener("pointerup", event => {
        setTimeout(() => fail(new Error(`Nothing came to match ${selector}`)), 120000);
        const elapsed = () => (performance.now() - event.timeStamp) / 1000;
        let seen = false;
        const look = () => {
            if (!seen && (seen = find(selector))) setTimeout(() => (window.firstSeen = elapsed()));
            if (seen && atRest()) setTimeout(() => done(elapsed()));
            else requestAnimationFrame(look);
        };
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


def start_stopwatch(page: Page, selector: str) -> None:
    page.evaluate(_STOPWATCH, selector)


def report(what: str, figure: str, goal: str, met: bool) -> None:
    print(f"{what:<68} {figure:<42} goal {goal:<12} {'met' if met else 'NOT MET'}", flush=True)


def report_waits(what: str, seconds: list[float], goal: float) -> None:
    """The first wait computes what later ones find in the cache, so both are held to the goal."""
    first, later = seconds[0], statistics.median(seconds[1:])
    figure = f"first {first:.2f} s, then {later:.2f} s, least {min(seconds):.2f} s"
    report(what, figure, f"< {goal:g} s", max(first, later) < goal)


def report_steadiness() -> None:
    """A shared machine changes its pace from one second to the next, and every wait with it."""
    text = json.dumps([{"name": str(number), "values": [number, 0.5]} for number in range(5000)])
    seconds = timeit.repeat(lambda: json.dumps(json.loads(text)), number=10, repeat=150)
    least, middle = min(seconds), statistics.median(seconds)
    print(f"A fixed piece of work, on its own: least {least:.3f} s, median {middle:.3f} s, most {max(seconds):.3f} s")


@contextmanager
def visitor(browser: Browser) -> Iterator[Page]:
    """The first visitor of a fresh server, who has had a moment to read the first screen."""
    with running_server() as server, harness.watched_page(browser) as page:
        page.set_default_timeout(180_000)
        harness.open_app(page, server.url)
        page.wait_for_timeout(READING_MS)
        yield page


def time_example(page: Page) -> None:
    seconds = []
    for _ in range(4):
        start_stopwatch(page, PANEL)
        harness.button(page, "Try the example").click()
        page.evaluate("window.waited")
        seconds.append(page.evaluate("window.firstSeen"))
        harness.open_app(page, page.url.removesuffix("networks"))
    report_waits("Example: click to network", seconds, 2)


def time_cutoffs(page: Page, name: str, goal: float) -> None:
    """Each cut-off is new."""
    pictures, pages = [], []
    for cutoff in CUTOFFS:
        thumb = page.locator(".st-key-cutoff").get_by_test_id("stSliderThumbValue").bounding_box()
        track = page.locator(".st-key-cutoff").bounding_box()
        assert thumb is not None and track is not None
        height = thumb["y"] + thumb["height"] + 8
        # The picture's description names the cut-off, so it changes even where the edges do not.
        before = page.locator(PICTURE).first.get_attribute("aria-label")
        start_stopwatch(page, f'{PICTURE}:not([aria-label="{before}"])')
        page.mouse.click(track["x"] + cutoff * track["width"], height)
        pages.append(page.evaluate("window.waited"))
        pictures.append(page.evaluate("window.firstSeen"))
    report_waits(f"{name}, until the new network", pictures, goal)
    report_waits(f"{name}, until all is at rest", pages, goal)


def time_pages(page: Page, name: str, goal: float, titles: list[str], rounds: int = ROUNDS) -> None:
    seconds: dict[str, list[float]] = {title: [] for title in titles}
    for title in titles * rounds:
        start_stopwatch(page, f'#dcent-page[data-page="{harness.page_name(title)}"]')
        harness.go_to(page, title)
        seconds[title].append(page.evaluate("window.waited"))
    for title, waits in seconds.items():
        report_waits(f"{name}: to {title}", waits, goal)


def time_fit(page: Page, name: str, goal: float, features: list[str]) -> None:
    """From the Networks page. The intercept network is the densest in real studies."""
    page.get_by_role("radio", name="intercept").click()
    page.locator('[class*="st-key-download_"][class*="intercept"]').first.wait_for()
    harness.settle(page)
    time_pages(page, name, goal, PAGES)
    time_cutoffs(page, f"{name}: cut-off on Networks", goal)
    harness.go_to(page, "Over time")
    time_cutoffs(page, f"{name}: cut-off on Over time", goal)
    harness.go_to(page, "Known links")
    harness.choose_file(page, "reference_network", ("simulated_links.csv", simulated_links(features)))
    page.locator(".st-key-overlap").wait_for()
    harness.go_to(page, "Export")
    time_pages(page, f"{name}, with a reference", goal, ["Known links", "Export"])


def simulated_links(features: list[str]) -> bytes:
    """An edge list with four random links a feature."""
    rng, count = np.random.default_rng(0), 4 * len(features)
    links = {"source": rng.choice(features, count), "target": rng.choice(features, count), "score": rng.random(count)}
    return pd.DataFrame(links).to_csv(index=False).encode()


def time_slider(page: Page) -> None:
    harness.go_to(page, "Over time")
    page.get_by_role("button", name="All features").click()  # so dense a network opens as a map
    for colours, in_legend in ("Mean change", "≥ +"), ("Modules", "M1"):
        harness.choose(page, "Colour of the dots", colours)
        page.locator(".dcent-legend").filter(has_text=in_legend).wait_for()
        page.get_by_role("progressbar").first.wait_for(state="detached")
        rate, edges = page.locator(".dcent-slider input").evaluate(_SWEEP)
        figure = f"{rate:.0f} frames/s, {min(edges)} to {max(edges)} edges"
        met = rate >= 30 and statistics.median(edges) >= 500
        report(f"Slider, simulated study, coloured by {colours.lower()}", figure, ">= 30 at 500", met)


def drifting_study() -> dcent.Study:
    """Twelve modules of ten features, which have 540 pairs. Every feature's mean rises or falls."""
    study = simulate("modules", 500, 120, module_size=10, correlation=0.8).study
    table = study.table.copy()
    table[study.features] += np.outer(table["time"], np.resize([0.5, -0.5], len(study.features)))
    return replace(study, table=table)


def open_fit(page: Page, study: dcent.Study) -> None:
    with tempfile.TemporaryDirectory() as folder:
        dcent.fit(study).save(path := Path(folder) / "analysis.dcent")
        harness.choose_file(page, "saved_analysis", path)
        harness.settle(page, "networks")


def time_transcriptome(page: Page, path: Path) -> None:
    """The first visit to each page, with whatever searches for modules it starts, and two more."""
    study = prepare(dcent.read_study(path), Preparation(transform="log-cpm", min_prevalence=0.9))
    name = f"{path.name}, {len(study.features):,} features"
    open_fit(page, study)
    start_stopwatch(page, '[class*="st-key-download_"][class*="intercept"]')
    page.get_by_role("radio", name="intercept").click()
    seconds = page.evaluate("window.waited")
    report(f"{name}: to the intercept network", f"{seconds:.2f} s", "< 2 s", seconds < 2)
    harness.settle(page)
    time_pages(page, name, 2, ["Groups", *PAGES], rounds=3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", type=Path, help="a real study to upload, such as the COVID study")
    parser.add_argument("--subjects", type=int, default=2529, help="of the large simulated study")
    parser.add_argument("--features", type=int, default=5346, help="of the large simulated study; 0 leaves it out")
    parser.add_argument("--shared-noise", type=float, default=0.2, help="of the large simulated study")
    parser.add_argument("--transcriptome", type=Path, help="time only the pages of this table of RNA-seq counts")
    options = parser.parse_args()
    report_steadiness()
    with sync_playwright() as playwright:
        browser = harness.launch_chromium(playwright)
        if options.transcriptome:
            with visitor(browser) as page:
                time_transcriptome(page, options.transcriptome)
            return
        with visitor(browser) as page:
            time_example(page)
            open_fit(page, drifting_study())
            time_slider(page)
        if options.study:
            with visitor(browser) as page:
                harness.upload(page, options.study)
                harness.fit(page)
                harness.go_to(page, "Networks")
                time_fit(page, options.study.name, 0.5, dcent.read_study(options.study).features)
        if options.features:
            size = options.subjects, options.features
            study = simulate("modules", *size, times=(15, 20, 25, 30), shared_noise=options.shared_noise).study
            with visitor(browser) as page:
                open_fit(page, study)
                time_fit(page, "Simulated, {:,} x {:,}".format(*size), 2, study.features)


if __name__ == "__main__":
    main()
