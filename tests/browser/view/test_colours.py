"""The slider's colours against the library's courses, its visits, and what it says of a pooled ρ."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.figures.view.shading import SCALES, Shading, change_shading, shaded
from dcent.figures.view.standalone import network_html
from dcent.findings.courses.find import changes_in_sds
from dcent.network import Selection
from dcent.network.dynamics import significant_changes
from tests.browser.support.harness import button
from tests.browser.support.network_view import (
    SVG,
    drawn_edges,
    figure_panel,
    middle,
    places,
    saved_svg,
    slider_time,
    table_edges,
    time_slider,
)
from tests.browser.support.waiting import expect
from tests.figures.fits import example_fit, small_fit

DAYS = [0, 1, 3, 7, 14, 120]
SIGNIFICANT = Selection(0.3, 0.05)
_PIXELS = """(canvas, points) => {
    const box = canvas.getBoundingClientRect(), ratio = canvas.width / box.width;
    const pixel = ([x, y]) => canvas.getContext("2d").getImageData((x - box.x) * ratio, (y - box.y) * ratio, 1, 1);
    return points.map(point => [...pixel(point).data].slice(0, 3));
}"""


@cache
def courses():
    """Simulated. F0 to F3 go together; F0 peaks on day 1, and F1 falls. F9 rises, alone among 70 features."""
    rng = np.random.default_rng(3)
    values = rng.normal(size=(40, 1, 70)) + rng.normal(size=(40, len(DAYS), 70))
    values[..., :4] += 3 * rng.normal(size=(40, 1, 1))
    values[..., [0, 1, 9]] += np.transpose([[0, 12, 4, 0, 0, 0], [0, 0, -1, -3, -3, -2], [0, 0, 1, 2, 3, 3]])
    frame = pd.DataFrame(values.reshape(-1, 70)).add_prefix("F")
    frame = frame.assign(subject=np.repeat(np.arange(40), len(DAYS)), day=np.tile(DAYS, 40))
    return dcent.find_courses(dcent.fit(dcent.read_study(frame)))


def expected(time, theme="light"):
    """Each feature's red, green and blue."""
    peaks = np.abs(changes_in_sds(courses(), DAYS)).max(axis=1)
    reach = float(f"{np.quantile(peaks[peaks > 0], 0.9):.2g}")
    values, scale = changes_in_sds(courses(), [time])[:, 0], np.array([channels(one) for one in SCALES[theme]])
    colours = np.transpose([np.interp(values, [-reach, 0, reach], channel) for channel in scale.T])
    return dict(zip(courses().fit.features, colours, strict=True))


def channels(colour):
    return list(bytes.fromhex(colour[1:]))


def assert_colours(found, wanted):
    assert {"F0", "F1", "F2", "F9"} <= set(found)
    np.testing.assert_allclose(list(found.values()), [wanted[name] for name in found], atol=1)


def on_canvas(page):
    where = places(page)
    return dict(zip(where, page.locator(".dcent-canvas canvas").evaluate(_PIXELS, list(where.values())), strict=True))


@pytest.fixture
def show_colours(open_html):
    def opened(selection=SIGNIFICANT, shading=None, style=""):
        fit = courses().fit
        payload = shaded(view_payload(fit, [timeline_panel(fit, selection)]), fit, shading or change_shading(courses()))
        return open_html(f'<!doctype html><meta charset="utf-8"><body style="{style}">{network_html({"V": payload})}')

    return opened


@pytest.mark.parametrize(("theme", "style"), [("light", ""), ("dark", "background: #101418; color: #eee")])
def test_the_canvas_has_each_features_mean_change_at_and_between_visits(show_colours, theme, style):
    page = show_colours(style=style)
    before = places(page)
    assert not any("F9" in pair for pair in drawn_edges(page)) and len(before) < 70
    for key in ("Home", "PageUp", "ArrowRight", "PageUp", "ArrowRight", "End"):
        time_slider(page).press(key)
        assert_colours(on_canvas(page), expected(slider_time(page), theme))
        assert places(page) == before
    expect(page.locator(".dcent-legend")).to_contain_text("Mean change since day 0, in SDs")


def test_every_visit_is_reached_exactly_and_a_tooltip_gives_the_change(show_colours):
    page = show_colours()
    for day, mark in zip(DAYS, page.locator(".dcent-visits span").all(), strict=True):
        mark.click()
        assert slider_time(page) == day
    time_slider(page).press("PageDown")
    assert slider_time(page) == 14
    button(page, "Largest change").click()
    assert slider_time(page) == 1
    row = courses().features.loc["F0"]
    page.mouse.move(*middle(page, "F0"))
    expect(page.get_by_role("tooltip")).to_contain_text(f"in SDs: {row.peak_change / row.sd:+.2f}")
    page.mouse.move(*middle(page, "F2"))
    expect(page.get_by_role("tooltip")).to_contain_text("No significant change")


def test_each_saved_panel_has_the_colours_of_its_own_time_on_white(show_colours):
    page, times = show_colours(style="background: #101418; color: #eee"), (1, 4.37, 120)
    figure_panel(page, {"A panel at each": "1, 4.37, 120", "Unit of time": "Tag"})
    picture, texts = saved_svg(page)
    for time, dots in zip(times, picture.findall(f".//{SVG}g[@class='nodes']"), strict=True):
        assert_colours({dot[0].text: channels(dot.get("fill")) for dot in dots}, expected(time))
    assert texts.count("Mean change since Tag 0, in SDs:") == 1
    assert {colour.lower() for colour in SCALES["light"]} <= {line.get("stroke") for line in picture.iter(f"{SVG}line")}


def test_colours_show_without_any_edge_and_say_when_they_are_held(show_colours):
    early = change_shading(courses()).values[[0, 1, 3]]
    page = show_colours(Selection(0.99, 0.05), Shading("Gap", early, "difference"))
    time_slider(page).press("End")
    expect(page.locator(".dcent-heading")).to_contain_text("colours as at day 3")
    assert not drawn_edges(page)
    assert on_canvas(page)["F0"] != on_canvas(page)["F2"] == channels(SCALES["light"][1])


def test_the_report_opens_at_the_largest_change_in_the_same_colours_offline(open_html):
    page = open_html(report_html(Results(courses().fit, SIGNIFICANT)))
    page.evaluate("document.querySelectorAll('section:not(#changes)').forEach(one => one.remove())")
    assert slider_time(page) == 1
    assert_colours(on_canvas(page), expected(1))


def test_a_pooled_rho_is_called_pooled_and_the_changing_ones_are_counted(show):
    fit = example_fit()
    page = show(fit, timeline_panel(fit, SIGNIFICANT))
    time_slider(page).press("End")
    edges = drawn_edges(page)
    changing = edges.keys() & table_edges(significant_changes(fit), "q").keys()
    said = f"{len(changing)} edges change significantly; the others are pooled over all times"
    expect(page.locator(".dcent-heading")).to_contain_text(said)
    flat = edges.keys() - changing
    for pairs, words, never in (changing, " at year 30", "pooled"), (flat, ", pooled over all times", "at year"):
        pair = max(pairs, key=lambda pair: edges[pair])
        page.mouse.move(*middle(page, *pair))
        expect(page.get_by_role("tooltip")).to_contain_text(f"{pair[0]} – {pair[1]}ρ = {edges[pair]:.2f}{words}")
        expect(page.get_by_role("tooltip")).not_to_contain_text(never)


def test_a_fit_without_tests_pools_nothing(show):
    fit = small_fit("dcent1")
    page = show(fit, timeline_panel(fit, Selection(0.1)))
    assert drawn_edges(page)
    expect(page.locator(".dcent-heading")).not_to_contain_text("significantly")
