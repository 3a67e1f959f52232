"""From an upload to a module, in four clicks."""

import io

import pandas as pd

from tests.browser.support.harness import button, choose, choose_file, download, go_to, upload
from tests.browser.support.network_view import snapshot
from tests.browser.support.studies import as_file
from tests.browser.support.waiting import expect, settle
from tests.findings.modules.planted import planted


def test_from_an_upload_to_a_named_module_its_course_and_its_csv(page):
    frame = planted(60, rho=0.45, seed=3, group=lambda slopes, rng: rng.choice(["<b>drug</b>", "placebo"], 60))
    upload(page, as_file(frame))
    button(page, "Fit the model").click()
    settle(page, "summary")
    go_to(page, "Networks")
    expect(page.locator(".dcent-legend")).to_contain_text("module link, not significant alone")
    settle(page, "networks")
    drawn = snapshot(page)
    assert all(link["dash"] for link in drawn["moduleLinks"])
    assert not any(edge.get("dash") for edge in drawn["edges"])
    expect(page.locator(".dcent-panel")).to_have_attribute("data-total", str(len(drawn["edges"])))
    expect(page.locator(".dcent-heading")).to_contain_text(f"{len(drawn['moduleLinks'])} module links (dashed)")

    button(page, "See the modules").click()
    settle(page, "modules")
    expect(page.locator(".st-key-modules_headline")).to_contain_text("stronger than chance")
    choose(page, "Split by", "group")
    expect(page.locator(".st-key-chart_module_course .legend")).to_contain_text("<b>drug</b>")
    scores = pd.read_csv(io.BytesIO(download(page, button(page, "Scores (CSV)"))))
    assert len(scores.merge(frame, on=["subject", "time", "group"]).dropna(subset="M1")) == len(frame)

    page.get_by_role("tab", name="Members").click()
    signs = pd.read_csv(io.BytesIO(download(page, button(page, "Members (CSV)"))), index_col="feature")["sign"]
    members, first = signs.index.tolist(), signs.idxmax()
    leading = signs[[first, *signs.drop(first).index[:2]]]
    assert signs[first] == 1 and signs.sum() >= 0
    assert {node["name"] for node in snapshot(page)["nodes"]} == set(members)
    title = "M1: " + " vs ".join(filter(None, (", ".join(leading.index[leading == sign]) for sign in (1, -1))))
    expect(page.get_by_role("heading", name=title)).to_be_visible()

    page.get_by_role("tab", name="Biology").click()
    button(page, "Use your own sets").click()
    choose_file(page, "gene_set_file", ("own.gmt", "\t".join(["My *set*", "", *members]).encode()))
    expect(page.get_by_role("heading", name=f"{title} (My *set*)")).to_be_visible()
    page.keyboard.press("Escape")

    go_to(page, "Networks")
    page.get_by_text("Direct links", exact=True).click()
    expect(page.locator(".dcent-heading")).to_contain_text("1 direct link · a ranking with no p")
    assert snapshot(page)["moduleLinks"] == []
    go_to(page, "Modules")
    expect(page.get_by_role("heading", name=f"{title} (My *set*)")).to_be_visible()
