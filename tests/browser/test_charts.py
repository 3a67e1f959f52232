"""Plotly charts in the dashboard: their colours, their labels, their saved figures, and that they follow their data."""

import io
import itertools
import os
import re
import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tests.browser.support.harness import button, choose, download, fit, go_to, load_example, open_app, upload
from tests.browser.support.network_view import SVG, figure_panel, saved_figure, saved_svg
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect
from tests.findings.groups.cohorts import group, together

needs_poppler = pytest.mark.skipif(
    not shutil.which("pdftoppm") and os.environ.get("DCENT_REQUIRE_BROWSER") != "1",
    reason="needs Poppler's pdftoppm and pdftotext",
)


def save_dialog(page, key):
    chart = page.locator(f".st-key-chart_{key}")
    chart.hover()
    chart.get_by_role("button", name="Save chart").click()
    return figure_panel(page)


def poppler(pdf, program, *options):
    done = subprocess.run([program, *options], input=pdf, capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def assert_apart_and_inside(boxes, frame):
    """Each is (left, top, right, bottom)."""
    for a, b in itertools.combinations(boxes, 2):
        assert min(a[2], b[2]) <= max(a[0], b[0]) or min(a[3], b[3]) <= max(a[1], b[1])
    assert (np.min(boxes, axis=0)[:2] >= frame[:2]).all() and (np.max(boxes, axis=0)[2:] <= frame[2:]).all()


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
    panel = save_dialog(page, "trajectories")
    panel.get_by_label("Small print").uncheck()
    figure_panel(page, {"Width": 127, "Height": 50.8})
    saved = Image.open(io.BytesIO(saved_figure(page, "PNG"))).convert("L")
    assert saved.size == (1500, 600)
    assert saved.getpixel((2, 2)) == 255 and saved.crop((0, 0, 100, 500)).getextrema()[0] < 100
    assert "Simulated data" in saved_svg(page)[1]
    figure_panel(page, {"Width": 5})
    expect(panel).to_contain_text("Width (mm) must be from 30 to 500.")
    expect(button(page, "Save the figure as PDF")).to_be_disabled()


@needs_poppler
def test_a_volcanos_labels_are_apart_on_screen_and_in_files_of_the_chosen_size(page):
    cases = group("case", 60, level=2)
    table = together(cases, group("control", 60))
    # Near copies of one feature, whose points lie on top of each other.
    names = ["<b>A</b>&$x$", *(f"Protein{letter}" for letter in "BCDEFG")]
    noise = np.random.default_rng(0).normal(0, 0.3, (len(names), len(table)))
    upload(page, as_file(table.assign(**{name: table["F0"] + own for name, own in zip(names, noise, strict=True)})))
    fit(page)
    go_to(page, "Groups")
    features = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
    significant = features.query("level_q <= 0.05").sort_values("level_p")["feature"].tolist()
    assert set(significant) >= set(names)
    chart = page.locator(".st-key-chart_volcano")
    corners = "node => (({left, top, right, bottom}) => [left, top, right, bottom])(node.getBoundingClientRect())"
    expect(chart.locator(".point-labels text")).to_have_text(significant)
    chart.screenshot(path="/tmp/w/fg/vol.png")  # DBG
    boxes = [np.add(label.evaluate(corners), [0, 2, 0, -2]) for label in chart.locator(".point-labels text").all()]
    assert_apart_and_inside(boxes, chart.locator(".nsewdrag").evaluate(corners))

    panel = save_dialog(page, "volcano")
    figure_panel(page, {"Height": 70})
    found = ElementTree.fromstring(poppler(saved_figure(page, "PDF"), "pdftotext", "-bbox", "-", "-"))
    sheet = found.find(".//{*}page")
    size = [float(sheet.get(side)) for side in ("width", "height")]
    assert size == pytest.approx([85 * 72 / 25.4, 70 * 72 / 25.4], abs=0.01)
    words = [word for word in sheet if word.text in significant]
    assert Counter(word.text for word in words) == Counter(significant)
    boxes = [[float(word.get(side)) for side in ("xMin", "yMin", "xMax", "yMax")] for word in words]
    assert_apart_and_inside(np.add(boxes, [0, 0.3, 0, -0.3]), [0, 0, *size])

    panel.get_by_role("button", name="180 mm").click()
    picture, texts = saved_svg(page)
    assert (picture.get("width"), picture.get("height")) == ("180mm", "70mm")
    assert Counter(text for text in texts if text in significant) == Counter(significant)
    title = next(text for text in picture.iter(f"{SVG}text") if text.text.startswith("Difference in"))
    points_a_unit = 180 * 72 / 25.4 / float(picture.get("viewBox").split()[2])
    assert float(title.get("font-size")) * points_a_unit == pytest.approx(7, abs=0.01)
    assert any("case vs control" in text for text in texts)
    panel.get_by_label("Small print").uncheck()
    assert not any("case vs control" in text for text in saved_svg(page)[1])


@needs_poppler
def test_a_saved_heat_map_has_the_colours_that_plotly_draws_and_so_has_a_band(page):
    load_example(page)
    go_to(page, "Courses")
    page.get_by_role("tab", name="Members").click()
    for key, area, most in ("courses", ".hm image", 10), ("feature_course", ".js-fill", 1):
        drawn = page.locator(f".st-key-chart_{key} {area}").first
        screen = Image.open(io.BytesIO(drawn.screenshot())).convert("RGB")
        panel = save_dialog(page, key)
        figure_panel(page, {"Width": 180})
        saved = Image.open(io.BytesIO(poppler(saved_figure(page, "PDF"), "pdftoppm", "-png", "-"))).convert("RGB")
        panel.get_by_role("button", name="Close").click()
        shares = Counter(map(tuple, np.asarray(screen).reshape(-1, 3).tolist()))
        tints = [colour for colour, _ in shares.most_common() if max(colour) - min(colour) > 15][:most]
        counts, colours = map(np.array, zip(*saved.getcolors(2**24), strict=True))
        assert tints and all(np.abs(colours[counts > 200] - tint).max(axis=1).min() <= 3 for tint in tints)


def test_a_chart_is_drawn_again_when_its_data_change(page):
    load_example(page)
    go_to(page, "Data")
    chart = page.locator(".st-key-chart_trajectories")
    first, line = chart.locator(".ytitle").text_content(), chart.locator(".js-line").first.get_attribute("d")
    choose(page, "Feature", "IL10")
    expect(chart.locator(".ytitle")).to_have_text(re.compile("^IL10"))
    assert "IL10" not in first and chart.locator(".js-line").first.get_attribute("d") != line
