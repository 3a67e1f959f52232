"""Plotly charts in the dashboard: their colours, their saved pictures, and that they follow their data."""

import io
import re

import pytest
from PIL import Image

from tests.browser.support.harness import choose, download, go_to, load_example, open_app
from tests.browser.support.waiting import expect


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_chart_takes_the_colours_of_the_page_and_is_saved_dark_on_white(server, new_page, scheme):
    page = new_page(color_scheme=scheme)
    open_app(page, server.url)
    load_example(page)
    go_to(page, "Data")
    chart = page.locator(".st-key-chart_trajectories")
    red = chart.locator(".ytitle").evaluate("text => getComputedStyle(text).fill.match(/\\d+/)[0]")
    assert (int(red) > 128) == (scheme == "dark")
    assert (Image.open(io.BytesIO(chart.screenshot())).convert("L").getpixel((2, 2)) < 128) == (scheme == "dark")
    expect(chart.locator(".gtitle")).to_have_text("Simulated data")
    chart.hover()
    saved = Image.open(io.BytesIO(download(page, chart.locator(".modebar-btn").first))).convert("L")
    axis_labels = saved.crop((0, 0, 3 * 60, saved.height))
    assert saved.getpixel((2, 2)) == 255 and axis_labels.getextrema()[0] < 100


def test_a_chart_is_drawn_again_when_its_data_change(page):
    load_example(page)
    go_to(page, "Data")
    chart = page.locator(".st-key-chart_trajectories")
    first, line = chart.locator(".ytitle").text_content(), chart.locator(".js-line").first.get_attribute("d")
    choose(page, "Feature", "IL10")
    expect(chart.locator(".ytitle")).to_have_text(re.compile("^IL10"))
    assert "IL10" not in first and chart.locator(".js-line").first.get_attribute("d") != line
