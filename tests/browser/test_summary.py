"""The Summary, and the navigation above it."""

from tests.browser.support.harness import button, go_to, upload
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect, settle
from tests.findings.courses.responding import DRUG, responding


def test_a_fit_lands_on_the_summary_whose_pictures_lead_to_their_pages_also_on_a_phone(page):
    upload(page, as_file(responding().rename(columns=lambda name: f"<b>{name}</b>" if name[0] == "E" else name)))
    button(page, "Fit the model").click()
    first = page.locator(".st-key-card_0")
    first.locator(".scatterlayer").wait_for()
    place = first.bounding_box()
    settle(page, "summary")
    assert [first.bounding_box()[side] for side in ("x", "y", "width")] == [place[side] for side in ("x", "y", "width")]
    expect(first).to_contain_text("13 of 25 features change over time")
    expect(page.locator(".st-key-card_1")).to_contain_text(f"almost only in the {DRUG} group")
    expect(page.locator(".st-key-card_1")).to_contain_text("such as <b>E")

    picture = page.locator(".st-key-chart_summary_2").bounding_box()
    page.mouse.click(picture["x"] + picture["width"] / 2, picture["y"] + picture["height"] / 2)
    settle(page, "courses")
    expect(page.get_by_role("heading", name="S2: down from day 7")).to_be_visible()

    go_to(page, "Summary")
    page.set_viewport_size({"width": 390, "height": 800})
    page.get_by_test_id("stExpandSidebarButton").click()
    expect(page.get_by_test_id("stSidebarNavLink")).to_have_count(11)
    boxes = [card.bounding_box() for card in page.locator('[class*="st-key-card_"]').all()]
    assert len(boxes) >= 5 and all(box["width"] > 300 and box["x"] + box["width"] <= 390 for box in boxes)


def test_the_first_screens_advice_holds_in_a_narrow_window(page):
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.get_by_text("upload your own under Measurements")).to_be_visible()
    expect(page.get_by_text("Measurements", exact=True)).to_be_visible()
    expect(page.get_by_text("on the left")).to_have_count(0)


def test_every_page_is_in_the_bar_and_no_help_covers_it(page):
    links = page.get_by_test_id("stTopNavLink").filter(visible=True)
    expect(links).to_have_count(11)
    assert links.last.bounding_box()["x"] < 1100
    upload(page, as_file(responding()))
    button(page, "Fit the model").hover()
    expect(tip := page.get_by_test_id("stTooltipContent")).to_contain_text("With the settings")
    bar = page.get_by_test_id("stHeader").bounding_box()
    assert tip.bounding_box()["y"] >= bar["y"] + bar["height"]
