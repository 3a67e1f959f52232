"""From a file of names to a labelled network and its table."""

import io

import pandas as pd

from tests.browser.support.harness import button, choose, choose_file, download, fit, go_to, upload
from tests.browser.support.network_view import snapshot
from tests.browser.support.studies import AWKWARD, as_file, study_frame
from tests.browser.support.waiting import expect

CODES = [f"X10{j}" for j in range(6)]


def test_labels_are_drawn_found_and_downloaded(page):
    upload(page, as_file(study_frame(CODES)))
    fit(page)
    go_to(page, "Data")
    names = pd.DataFrame({"Gene": ["IL6", "TNF", "CCL2", "CRP", "LEP", "FGA"], "Shown": AWKWARD, "Code": CODES})
    choose_file(page, "annotation", as_file(names, "names.csv"))
    expect(page.locator(".st-key-feature_names")).to_contain_text("names.csv")
    choose(page, "Label features by", "Shown")
    expect(page.locator(".st-key-data_feature").get_by_role("combobox")).to_have_value("<b>x</b> (X100)")

    go_to(page, "Networks")
    assert {label["text"] for label in snapshot(page)["labels"]} >= set(AWKWARD[:2])
    expect(page.locator(".st-key-bubbles")).to_contain_text("<b>x</b>")
    edges = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
    assert edges.loc[0, ["source", "source_label", "target_label"]].tolist() == ["X100", "<b>x</b>", "'=1+1"]
    for text, feature in ("=1+1", "X101"), ("x100", "X100"):
        page.get_by_label("Find a feature").press_sequentially(f"{text}\n")
        expect(page.locator(".dcent-view")).to_have_attribute("data-picked", f'["{feature}"]')
    expect(page.locator(".st-key-details")).to_contain_text("<b>x</b> (X100)")
