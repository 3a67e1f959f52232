"""Take the user guide's screenshots, of the simulated example: `python -m scripts.screenshots`."""

import io
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, ViewportSize, expect, sync_playwright

from tests.browser.support.harness import button, go_to, launch_chromium, load_example, open_app, watched_page
from tests.browser.support.network_view import figure_panel, middle, time_slider
from tests.browser.support.server import running_server
from tests.browser.support.waiting import settle

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "images"
WINDOW: ViewportSize = {"width": 1280, "height": 800}
# Charts and the network draw themselves after the page has arrived, and give no sign when they are done.
DRAWING_MS = 1500


def journey(page: Page) -> Iterator[str]:
    """Walk through the example, pausing with a name wherever a picture is due."""
    load_example(page)
    yield "networks"
    page.mouse.click(*middle(page, "IL6", "TNF"))
    expect(page.locator(".st-key-details")).to_be_visible()
    yield "evidence"
    button(page, "Close").click()
    expect(page.locator(".st-key-details")).to_be_hidden()
    go_to(page, "Data")
    yield "data"
    go_to(page, "Model")
    yield "model"
    go_to(page, "Courses")
    yield "courses"
    go_to(page, "Over time")
    time_slider(page).press("End")
    time_slider(page).blur()
    yield "over-time"
    figure_panel(page, {"A panel at each": "15, 20, 30", "Width": 180})
    yield "figure"
    page.keyboard.press("Escape")
    go_to(page, "Modules")
    page.set_viewport_size({**WINDOW, "height": 940})
    yield "modules"
    go_to(page, "Groups")
    expect(page.locator(".st-key-chart_volcano")).to_be_visible()
    yield "groups"
    page.set_viewport_size(WINDOW)
    go_to(page, "Known links")
    button(page, "Use the simulated reference").click()
    expect(page.locator(".dcent-panel[data-edges]")).to_have_count(2)
    yield "compare"
    go_to(page, "Export")
    yield "export"


def save(page: Page, name: str) -> None:
    """Write the window as a PNG of 256 colours, which keeps the repository small."""
    page.mouse.move(0, 0)
    page.wait_for_timeout(DRAWING_MS)
    settle(page)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    path = FOLDER / f"{name}.png"
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} KB")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with (
        running_server() as server,
        sync_playwright() as playwright,
        watched_page(launch_chromium(playwright), viewport=WINDOW, device_scale_factor=1.5) as page,
    ):
        open_app(page, server.url)
        for name in journey(page):
            save(page, name)


if __name__ == "__main__":
    main()
