"""From an upload to an arrow, its evidence and its CSV."""

import io

import pandas as pd

from tests.browser.support.harness import choose, download, fit, go_to, upload
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect
from tests.findings.lags.lagged import planted


def test_from_an_upload_to_an_arrow_its_evidence_and_its_csv(page):
    upload(page, as_file(planted()))
    fit(page)
    go_to(page, "Over time")
    page.get_by_role("tab", name="What comes first").click()
    expect(page.locator(".st-key-lags_answer")).to_contain_text("F0")
    expect(page.locator(".st-key-chart_lags")).to_contain_text("F3")

    choose(page, "The evidence that", "high F3 comes before low F2")
    page.reload()
    expect(page.locator(".st-key-chart_lag_forward")).to_contain_text("F2")
    expect(page.get_by_text("show this order")).to_be_visible()

    lags = pd.read_csv(io.BytesIO(download(page, page.get_by_role("tabpanel").get_by_role("button", name="CSV"))))
    assert {(row.source, row.target, row.rho > 0) for row in lags.itertuples()} == {
        ("F0", "F1", True),
        ("F3", "F2", False),
    }
