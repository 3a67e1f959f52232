"""From the upload of two cohorts to the report and a reopened analysis."""

import io
import zipfile

import pandas as pd
import pytest

from tests.browser.support.harness import button, choose_file, download, fit, go_to, upload
from tests.browser.support.network_view import drawn_edges, table_edges
from tests.browser.support.waiting import expect, settle
from tests.findings.replication.pairs import cohort


def as_csv(name, table):
    return name, table.to_csv(index=False).encode()


def listed_edges(page):
    page.get_by_role("tab", name="Edges").click()
    return download(page, button(page, "Download CSV"))


def test_from_two_cohorts_to_the_report_and_back(page):
    page.set_viewport_size({"width": 1280, "height": 1500})
    upload(page, as_csv("first.csv", cohort(0)))
    fit(page)
    go_to(page, "Second study")
    other = cohort(1, 50, sign=-1).assign(sample=lambda rows: [f"tube{row}" for row in rows.index])
    choose_file(page, "second_sheet", as_csv("sheet.csv", other[["sample", "subject", "time"]]))
    expect(page.get_by_text("is waiting for its measurements")).to_be_visible()
    choose_file(page, "second_study", as_csv("<b>other.csv", other.drop(columns=["subject", "time"])))
    answer = page.locator(".st-key-replication_answer")
    expect(answer).to_contain_text("In <b>other.csv (50 subjects)")
    sentence, drawn = answer.inner_text().strip(), [drawn_edges(page, panel) for panel in (0, 1)]
    edges = pd.read_csv(io.BytesIO(listed := listed_edges(page)))
    assert edges.query("verdict == 'contradicted'")[["source", "target"]].to_numpy().tolist() == [["F5", "F6"]]
    assert drawn == [pytest.approx(table_edges(edges, column), abs=1e-5) for column in ("rho", "rho_other")]
    expect(page.locator(".st-key-chart_rho_against_rho .scatterlayer .point")).to_have_count(len(edges))

    go_to(page, "Export")
    analysis = download(page, button(page, "Save the analysis"))
    with zipfile.ZipFile(io.BytesIO(download(page, button(page, "Download everything")))) as packed:
        report = packed.read("report.html").decode()

    go_to(page, "Data")
    choose_file(page, "saved_analysis", ("analysis.dcent", analysis))
    settle(page, "networks")
    go_to(page, "Second study")
    expect(answer).to_have_text(sentence)
    assert listed_edges(page) == listed

    page.goto("about:blank")
    page.set_content(report)
    expect(page.locator("#replication")).to_contain_text(sentence)
    page.locator("#replication figure").first.scroll_into_view_if_needed()  # charts are drawn as they come into view
    expect(page.locator("#replication .scatterlayer .point").first).to_be_attached()
    expect(page.locator(".dcent-heading", has_text="The second study (50 subjects)").first).to_be_visible()
