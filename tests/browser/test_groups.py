"""From an upload to a table of what differs between groups."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.browser.support.harness import button, choose, download, fit, go_to, upload
from tests.browser.support.network_view import drawn_edges, middle, slider_time, snapshot, table_edges, time_slider
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect, settle
from tests.browser.test_export import everything, read_csv
from tests.findings.groups.cohorts import LINKED, group, together


def test_from_an_upload_to_the_features_and_the_links_that_differ(page):
    page.set_viewport_size({"width": 1280, "height": 1500})
    cases = group("case", 80, level=2, linked="intercept").assign(arm="<b>case</b>")
    cases["F7"] -= 1
    upload(page, as_file(together(cases, group("control", 70))))
    fit(page)
    go_to(page, "Groups")
    expect(page.locator(".st-key-group_headline")).to_contain_text(
        "1 is higher and 1 is lower in the <b>case</b> group"
    )
    expect(page.locator(".st-key-group_sentences")).to_be_hidden()
    features = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
    assert features.query("level_q <= 0.05")["feature"].tolist() == ["F0", "F7"]
    assert set(features["comparison"]) == {"arm: <b>case</b> vs control"}

    course = page.locator(".st-key-chart_group_course")
    expect(course.locator(".ytitle")).to_have_text(["F0"])
    page.locator(".st-key-chart_volcano .trace").nth(2).locator(".point").click(force=True, delay=100)
    expect(course.locator(".ytitle")).to_have_text(["F7"])
    page.get_by_role("radio", name="Whole course").click()
    settle(page)
    page.reload()
    expect(page.get_by_role("radio", name="Whole course")).to_be_checked()
    expect(course.locator(".ytitle")).to_have_text(["F7"])

    page.get_by_role("tab", name="Networks").click()
    cases, controls = drawn_edges(page, 0), drawn_edges(page, 1)
    assert cases.keys() == controls.keys() >= LINKED
    settle(page)
    links = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
    assert set(links["first"]) == {"<b>case</b>"}
    assert table_edges(links, "q").keys() >= LINKED
    for drawn, column in (cases, "rho_first"), (controls, "rho_second"):
        assert {pair: drawn[pair] for pair in table_edges(links, column)} == pytest.approx(
            table_edges(links, column), abs=1e-5
        )

    page.get_by_role("radio", name="Over time").click()
    time_slider(page).press("End")
    assert slider_time(page) == 4
    expect(page.locator(".dcent-heading")).to_contain_text(["(80 subjects) at time 4", "(70 subjects), pooled over"])

    page.get_by_role("radio", name="Level or intercept").click()
    page.get_by_role("radio", name="Links that differ").click()
    expect(page.locator(".dcent-legend")).to_contain_text(["higher in the <b>case</b> group"])
    assert len(snapshot(page)["edges"]) == len(links)
    page.mouse.click(*middle(page, "F2", "F3"))
    expect(page.locator(".st-key-group_evidence")).to_contain_text("<b>case</b> group: ρ = +0.")
    expect(page.locator(".st-key-chart_group_scatter .point")).to_have_count(150)


def test_every_comparison_outlasts_a_refit_and_names_its_groups(page):
    frame = together(*(group(name, 30, level=2 * at, linked="slope", seed=at) for at, name in enumerate("abc")))
    upload(page, as_file(frame.assign(site=np.where(pd.factorize(frame["subject"])[0] % 2, "north", "south"))))
    fit(page)
    go_to(page, "Groups")
    choose(page, "Compare by", "site")
    choose(page, "Compare by", "arm")
    page.get_by_role("tab", name="Modules").click()
    modules = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
    assert modules["comparison"].str.startswith("arm").all() and len(modules)

    go_to(page, "Model")
    choose(page, "Compare levels at", "First visit")
    fit(page)
    go_to(page, "Export")
    files = everything(page)
    assert read_csv(files["group_features.csv"])["comparison"].str.startswith("arm").all()
    assert set(read_csv(files["other_group_features.csv"])["comparison"]) == {"site: north vs south"}
