"""The switches that thin a network: picture, counts and downloads agree, and choices outlast a reload."""

import re
from collections import Counter

import pytest

from tests.browser.support.harness import choose_file, fit, go_to, upload
from tests.browser.support.network_view import drawn_edges, middle, table_edges
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect, settle
from tests.browser.test_explore import downloaded, open_tab
from tests.browser.test_layers import add_layer
from tests.findings.replication.pairs import cohort


def switch(page, label):
    settle(page)
    page.get_by_text(label, exact=True).click()
    settle(page)


def test_only_replicated_and_direct_links_thin_every_view_alike(page):
    upload(page, as_file(cohort(0), "first.csv"))
    fit(page)
    go_to(page, "Second study")
    choose_file(page, "second_study", as_file(cohort(1, sign=-1), "other.csv"))
    expect(page.locator(".st-key-replication_answer")).to_contain_text("other.csv")
    go_to(page, "Networks")
    heading, details, whole = page.locator(".dcent-heading"), page.locator(".st-key-details"), downloaded(page)
    page.mouse.move(0, 0)
    page.locator(".dcent-view").scroll_into_view_if_needed()
    page.mouse.click(*middle(page, "F5", "F6"))
    expect(details).to_contain_text(re.compile(r"Contradicted in other.csv, where ρ = -0\.\d\d"))
    expect(details).to_contain_text(re.compile(r"The points give r = 0\.\d\d"))
    page.keyboard.press("Escape")

    switch(page, "Only replicated")
    expect(heading).to_contain_text("only those replicated in other.csv")
    kept = table_edges(whole.query("verdict == 'replicated'"))
    assert drawn_edges(page) == pytest.approx(kept) and table_edges(downloaded(page)) == kept != table_edges(whole)
    switch(page, "Direct links")
    expect(heading).to_contain_text("direct links")
    direct = drawn_edges(page)
    assert set() < set(direct) <= set(kept)
    degree = Counter(name for pair in direct for name in pair)
    open_tab(page, "Hubs")
    page.get_by_role("radio", name="Strength").click()
    settle(page)

    page.reload()
    settle(page, "networks")
    expect(page.get_by_role("radio", name="Strength")).to_be_checked()
    assert drawn_edges(page) == direct and downloaded(page).set_index("feature")["degree"].to_dict() == degree
    page.locator(".st-key-bubbles circle", has_text=f"F0: {degree['F0']} edges").click()
    expect(details).to_contain_text(f"{degree['F0']} partners")
    go_to(page, "Over time")
    expect(page.get_by_text("does not apply here")).to_be_visible()


def test_between_layers_holds_in_the_picture_and_the_hubs(page):
    whole, cells = cohort(0), ["F3", "F4"]
    upload(page, as_file(whole.drop(columns=cells), "trial_proteins.csv"))
    add_layer(page, as_file(whole[["subject", "time", *cells]], "trial_cells.csv"))
    fit(page)
    go_to(page, "Networks")
    switch(page, "Between layers")
    expect(page.locator(".dcent-heading")).to_contain_text("between layers")
    edges = drawn_edges(page)
    expect(page.locator(".st-key-networks_headline")).to_contain_text(f"{len(edges)} pairs of features between layers")
    assert {len(set(pair) & set(cells)) for pair in edges} == {1}
    boxes = [page.get_by_role("combobox", name=name).bounding_box() for name in ("False discovery rate", "Module")]
    assert boxes[0]["y"] == pytest.approx(boxes[1]["y"], abs=20)
    open_tab(page, "Hubs")
    partners = downloaded(page).set_index("feature")["partners"]
    assert partners[["F0", "F3"]].tolist() == ["2 cells", f"{sum('F3' in pair for pair in edges)} proteins"]
