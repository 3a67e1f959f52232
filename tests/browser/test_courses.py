"""From an upload to a shape, its responders and its CSV."""

import io

import pandas as pd

from tests.browser.support.harness import button, download, fit, go_to, upload
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect
from tests.findings.courses.responding import ARM, DRUG, LATE, responding


def test_from_an_upload_to_a_shape_its_responders_and_its_csv(page):
    upload(page, as_file(responding().rename(columns={"E0": "<b>E0</b>"})))
    fit(page)
    go_to(page, "Courses")
    expect(page.locator(".st-key-chart_courses")).to_contain_text("<b>E0</b>")
    expect(page.get_by_role("heading", name="S1: up at day 1, back by day 7")).to_be_visible()
    expect(page.locator(".st-key-chart_shape_lines .legend")).to_contain_text(f"{DRUG} (20 subjects)")

    page.get_by_role("tab", name="Who responds", exact=True).click()
    responses = pd.read_csv(io.BytesIO(download(page, button(page, "Responses (CSV)"))))
    assert len(responses) == 40
    assert ((responses["S1"] > 1) == (responses[ARM] == DRUG)).all()

    page.get_by_role("tab", name="Who responds together").click()
    expect(page.locator(".dcent-panel")).to_be_visible()
    expect(page.get_by_text("No subject has more than two samples")).to_be_visible()

    page.get_by_text("S2: down from day 7").click()
    expect(page.locator(".st-key-shape_sentences")).to_contain_text("shape S2")
    page.get_by_role("tab", name="Members").click()
    members = pd.read_csv(io.BytesIO(download(page, button(page, "Members (CSV)"))))
    assert sorted(members["feature"]) == LATE
