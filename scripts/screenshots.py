"""Take the manual's screenshots: `python -m scripts.screenshots flu.csv`, with the file that the user guide makes."""

import argparse
import io
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageDraw, ImageFont, ImageOps
from playwright.sync_api import Page, ViewportSize, sync_playwright

from tests.browser.support.harness import (
    button,
    download,
    go_to,
    launch_chromium,
    load_example,
    open_app,
    upload,
    watched_page,
)
from tests.browser.support.network_view import figure_panel, middle
from tests.browser.support.server import running_server
from tests.browser.support.waiting import expect, settle

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "images"
WINDOW: ViewportSize = {"width": 1280, "height": 900}
# Charts and the network draw themselves after the page has arrived, and give no sign when they are done.
DRAWING_MS = 1500
# The flu study's modules take longer than anything that a test waits for.
PATIENCE_MS = 600_000
CREDIT_HEIGHT = 40
FLU_CREDIT = "Data: Huang et al. 2011, PLoS Genet 7:e1002234, from the R package qusage (GPL 2 or later)."
EXAMPLE_CREDIT = "The simulated example. It says nothing about real proteins."


def example_journey(page: Page) -> Iterator[str]:
    """Pauses with a name wherever a picture is due."""
    load_example(page)
    page.mouse.click(*middle(page, "IL6", "TNF"))
    expect(page.locator(".st-key-details")).to_be_visible()
    yield "evidence"


def flu_journey(page: Page, study: Path) -> Iterator[str]:
    """The steps of the user guide."""
    upload(page, study)
    button(page, "Fit the model").click()
    page.locator(".st-key-card_5").wait_for()
    yield "summary"
    go_to(page, "Courses")
    yield "courses"
    go_to(page, "Networks")
    yield "networks"
    figure_panel(page, {"Width": 85})
    yield "figure"
    page.keyboard.press("Escape")
    go_to(page, "Export")
    button(page, "Prepare the report").click()
    with TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        report.write_bytes(download(page, button(page, "Download the report")))
        page.goto(report.as_uri())
        yield "report"


def save(page: Page, name: str, credit: str) -> None:
    """Write the window over its credit, as a PNG of 256 colours, which keeps the repository small."""
    page.mouse.move(0, 0)
    settle(page)
    page.wait_for_timeout(DRAWING_MS)
    window = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture = ImageOps.expand(window, (0, 0, 0, CREDIT_HEIGHT), "#eeeeee")
    place = (CREDIT_HEIGHT / 2, window.height + CREDIT_HEIGHT / 2)
    ImageDraw.Draw(picture).text(place, credit, "#333333", ImageFont.load_default(CREDIT_HEIGHT / 2), anchor="lm")
    path = FOLDER / f"{name}.png"
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} KB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path, help="the user guide's flu.csv")
    study = parser.parse_args().study.resolve()
    journeys = {EXAMPLE_CREDIT: example_journey, FLU_CREDIT: lambda page: flu_journey(page, study)}
    with running_server() as server, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for credit, journey in journeys.items():
            with watched_page(browser, viewport=WINDOW, device_scale_factor=1.5) as page:
                page.set_default_timeout(PATIENCE_MS)
                open_app(page, server.url)
                for name in journey(page):
                    save(page, name, credit)


if __name__ == "__main__":
    main()
