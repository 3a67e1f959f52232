"""The report as a colleague opens it: from disk, with the network off."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import dcent
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.export.summary.outline import headlines
from dcent.network import Selection
from tests.browser.support.waiting import expect
from tests.browser.test_charts import needs_poppler, poppler
from tests.findings.courses.responding import fitted, responding

ODD, ARM = "</script><b>$x$", "*arm* <b>"
CHAPTERS = ["Courses", "Networks", "Over time", "Modules", "Groups", "Methods"]


@cache
def results():
    fit = fitted(responding().rename(columns={"E0": ODD}))
    return Results(fit, Selection(0.3, 0.05), answers=[dcent.compare_groups(fit, ARM)]).answered()


@cache
def report():
    return report_html(results())


@pytest.fixture
def opened(new_page, tmp_path):
    def open_report(**options):
        (path := tmp_path / "report.html").write_text(report(), encoding="utf-8")
        page = new_page(offline=True, **options)
        page.goto(path.as_uri())
        expect(page.locator("#summary .main-svg").first).to_be_visible()
        return page

    return open_report


def test_the_first_screen_is_the_summary_and_each_headline_leads_to_its_finding(opened):
    page, told = opened(), headlines(results())
    links = page.locator(".headlines a")
    expect(links).to_have_text([one.sentence for one in told])
    expect(links.first).to_be_in_viewport()
    expect(page.locator("#summary .main-svg").first).to_be_in_viewport()
    expect(page.locator("#groups .js-plotly-plot")).to_have_count(0)
    for place, headline in enumerate(told):
        links.nth(place).click()
        expect(page.locator(f"#{headline.section} h3")).to_be_in_viewport()
    assert page.locator("article > h2").all_inner_texts() == CHAPTERS


def test_the_pictures_show_the_means_and_names_as_typed_and_can_be_saved(opened):
    page = opened()
    page.locator("#courses").scroll_into_view_if_needed()
    expect(page.locator("#courses .ytick text", has_text=ODD)).to_have_text(ODD)
    page.locator("#groups").scroll_into_view_if_needed()
    course = page.locator("#groups .chart").last
    expect(course.locator(".legendtext")).to_have_count(2)
    feature, table = course.locator(".ytitle").text_content(), results().fit.study.table
    means = table.groupby([results().fit.study.sample_info[ARM], "time"])[feature].mean().unstack().to_numpy()
    drawn = course.locator(".js-plotly-plot").evaluate("plot => plot.data.filter(one => one.name).map(one => one.y)")
    np.testing.assert_allclose(sorted(drawn), sorted(means.tolist()))
    course.hover()
    course.get_by_role("button", name="Save chart").click()
    with page.expect_download() as started:
        page.get_by_role("dialog").get_by_role("button", name="SVG").click()
    assert b">day</text>" in Path(started.value.path()).read_bytes()


@pytest.mark.parametrize("width", [390, 1280])
def test_no_table_and_no_picture_is_wider_than_the_page(opened, width):
    page = opened(viewport={"width": width, "height": 800})
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.locator(".rows").count() > 5
    frames = page.locator("html, .rows, .chart")
    for _ in range(50):
        if not (wide := frames.evaluate_all("all => all.filter(one => one.scrollWidth > one.clientWidth + 1).length")):
            break
        page.wait_for_timeout(100)
    assert wide == 0


@needs_poppler
def test_paper_has_the_charts_that_were_never_scrolled_to_and_the_full_methods(opened):
    text = " ".join(poppler(opened().pdf(), "pdftotext", "-", "-").decode().split())
    assert "−log" in text
    assert "Benjamini" in text
