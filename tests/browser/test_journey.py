"""The whole journey of a new user, from the upload to the downloaded table."""

import gzip
import io

import pandas as pd
import pytest

import dcent
from tests.browser.support.harness import button, choose_file, download, go_to, upload
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import expect, settle

# FunCoup 6's compact layout, with invented scores: IL6 with TNF, and CRP with LEP, by their UniProt accessions.
FUNCOUP = (
    "0:ProteinA 1:ProteinB 2:FunCoupAid 3:FunCoupBid 4:GoldStandard 5:PPV 6:FBS_max 7:isGoldStandard "
    "8:isPPVgoldstandard 9:GRG_direction\n"
    "P05231 P01375 1 2 Complex 0.9 7.1 0 0 0\n"
    "P02741 P41159 3 4 Complex 0.8 5.2 0 0 0\n"
).replace(" ", "\t")


def drawn(page):
    edges = page.locator(".dcent-panel[data-edges]").first.evaluate("panel => panel.snapshot().edges")
    return {(edge["source"], edge["target"]): edge["weight"] for edge in edges}


def edges_of(table, column="rho"):
    return {(row.source, row.target): getattr(row, column) for row in table.itertuples()}


def downloaded(page):
    return pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))


def test_from_an_upload_to_a_downloaded_table(page):
    frame = study_frame()
    expected = dcent.fit(dcent.read_study(frame))
    upload(page, as_file(frame))
    button(page, "Fit the model").click()
    settle(page, "summary")
    button(page, "More on Networks").click()
    settle(page, "networks")
    assert drawn(page) == pytest.approx(edges_of(expected.edges("slope", fdr=0.05), "rho_raw"), abs=1e-4)
    assert edges_of(downloaded(page)) == pytest.approx(drawn(page), abs=1e-4)
    assert ("IL6", "TNF") in drawn(page)

    # Equal slopes about unrelated levels: the pair is linked at both ends of the study, and not in the middle.
    go_to(page, "Over time")
    slider, view = page.locator(".dcent-slider input"), page.locator(".dcent-view")
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 2, height)
    page.mouse.down()
    expect(view).to_have_attribute("data-time", "3")
    assert ("IL6", "TNF") not in drawn(page)
    page.mouse.move(box["x"] + box["width"], height, steps=10)
    expect(view).to_have_attribute("data-time", "6")
    at_the_end = drawn(page)
    page.mouse.up()
    assert ("IL6", "TNF") in at_the_end
    assert at_the_end == pytest.approx(edges_of(expected.edges("marginal", t=6, fdr=0.05), "rho_raw"), abs=1e-4)
    expect(page.locator('[class*="st-key-download_"][class*="marginal"][class*="6"]').first).to_be_visible()
    assert edges_of(downloaded(page)) == pytest.approx(at_the_end, abs=1e-4)

    go_to(page, "Known links")
    choose_file(page, "reference_network", ("FC6.0_H.sapiens_compact.gz", gzip.compress(FUNCOUP.encode())))
    expect(page.locator(".dcent-panel[data-edges]")).to_have_count(2)
    statuses = {(row.source, row.target): row.status for row in downloaded(page).itertuples()}
    assert statuses == {("IL6", "TNF"): "both", ("CRP", "LEP"): "reference_only"}
