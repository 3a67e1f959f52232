"""The Known links page in the browser."""

import gzip
import io
import re

import numpy as np
import pandas as pd
import pytest

from tests.browser.support.harness import button, choose, choose_file, download, go_to, load_example
from tests.browser.support.network_view import blank_spot, drag, drawn_edges, middle, places, table_edges
from tests.browser.support.waiting import expect

FUNCOUP = (
    "0:ProteinA\t1:ProteinB\t5:PPV\t10:LLR_PEX\n"
    "P02679\tP02671\t0.95\t1.5\n"  # FGG and FGA
    "P05231\tP08519\t0.70\t-0.2\n"  # IL6 and LPA
    "P05231\tP02741\t0.99\t2.0\n"  # IL6 and CRP, which the example lacks
)


@pytest.fixture
def compare(page):
    load_example(page)
    go_to(page, "Known links")
    return page


def use_simulated(page):
    button(page, "Use the simulated reference").click()
    expect(page.locator(".dcent-panel[data-edges]")).to_have_count(2)


def downloaded(page):
    return pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))


def relative_places(page, panel):
    box = page.locator(".dcent-panel").nth(panel).bounding_box()
    return np.array([place for _, place in sorted(places(page, panel).items())]) - [box["x"], box["y"]]


def test_the_download_equals_both_panels_and_the_figures(compare):
    use_simulated(compare)
    expect(compare.get_by_role("slider", name="Cut-off")).to_have_value("0.3")
    table, ours, theirs = downloaded(compare), drawn_edges(compare, 0), drawn_edges(compare, 1)
    del ours["NT-proBNP", "NPPB"]  # one protein, which no reference can judge
    assert table_edges(table.dropna(subset="rho")) == pytest.approx(ours, abs=1e-3)
    assert table_edges(table.dropna(subset="reference_score"), "reference_score") == pytest.approx(theirs, abs=1e-3)
    assert set(table_edges(table[table["status"] == "both"])) == set(ours) & set(theirs)
    assert set(table["data"]) == {"simulated"}
    expect(compare.get_by_test_id("stMetricValue").first).to_have_text(str(len(set(ours) & set(theirs))))


def test_a_slider_never_appears_at_another_value_than_its_own(compare):
    use_simulated(compare)
    go_to(compare, "Model")
    compare.evaluate(
        """() => {
            window.seen = new Set();
            const sliders = () => document.querySelectorAll('[data-testid="stSlider"] input');
            const note = () => sliders().forEach((slider) => seen.add(slider.value));
            new MutationObserver(note).observe(document.body, { subtree: true, childList: true, attributes: true });
        }"""
    )
    go_to(compare, "Known links")
    expect(compare.get_by_role("slider", name="Reference score")).to_have_value("0.5")
    assert sorted(compare.evaluate("[...seen]")) == ["0.3", "0.5"]


def test_pan_zoom_and_selection_are_linked(compare):
    use_simulated(compare)
    before = relative_places(compare, 1)
    drag(compare, blank_spot(compare), (40, 15))
    assert relative_places(compare, 1) == pytest.approx(before + np.array([40, 15]), abs=12)
    panned = relative_places(compare, 1)
    compare.locator(".dcent-view").get_by_role("button", name="Zoom in").click()
    assert np.ptp(relative_places(compare, 1)[:, 0]) > 1.1 * np.ptp(panned[:, 0])
    assert relative_places(compare, 0) == pytest.approx(relative_places(compare, 1), abs=2)

    compare.locator(".dcent-view").get_by_role("button", name="Centre").click()
    compare.mouse.click(*middle(compare, "IL6", panel=1))
    expect(compare.locator(".st-key-details")).to_contain_text("IL6")
    assert ("FGA", "FGG") not in drawn_edges(compare, 0)
    assert ("FGA", "FGG") not in drawn_edges(compare, 1)


def test_an_upload_is_filtered_kept_across_pages_and_survives_a_bad_one(compare):
    choose_file(compare, "reference_network", ("FC6.0_H.sapiens_full.gz", gzip.compress(FUNCOUP.encode())))
    theirs = compare.locator(".dcent-panel[data-edges]").nth(1)
    expect(theirs).to_have_attribute("data-edges", "2")
    choose(compare, "Reference evidence", "Protein co-expression (PEX)")
    expect(theirs).to_have_attribute("data-edges", "1")

    go_to(compare, "Networks")
    go_to(compare, "Known links")
    button(compare, "Files").click()
    choose_file(compare, "reference_network", ("yeast.csv", b"YAL001C,YBR123C\n"))
    expect(compare.get_by_test_id("stAlertContentError")).to_contain_text("names none of the study's features")
    assert drawn_edges(compare, 1) == {("FGA", "FGG"): 0.95}


def test_a_real_file_gets_no_score_or_stamp_and_the_choices_last(compare):
    choose_file(compare, "reference_network", ("pairs.tsv", b"gene_a\tgene_b\nFGA\tFGG\nIL6\tLPA\n"))
    ours, theirs = (compare.locator(".dcent-panel[data-edges]").nth(side) for side in (0, 1))
    expect(theirs).to_have_attribute("data-edges", "2")
    expect(compare.get_by_text(re.compile("of the model's .* known|one edge is known"))).to_be_in_viewport()
    expect(ours).to_contain_text("SIMULATED DATA")
    expect(theirs).not_to_contain_text(re.compile("SIMULATED|score"))

    button(compare, "Files").click()
    for name in "one.csv", "two.csv":
        choose_file(compare, "reference_mapping", (name, b"TNF,LPA\n" if name == "one.csv" else b"IL10,other\n"))
        expect(theirs).to_have_attribute("data-edges", "3" if name == "one.csv" else "2")
    compare.keyboard.press("Escape")

    compare.get_by_label("Find a feature").press_sequentially("IFN-β2\n")  # a former name of IL6
    expect(compare.locator(".dcent-view")).to_have_attribute("data-picked", '["IL6"]')

    tab = compare.get_by_role("tab", name="What matched")
    tab.click()
    go_to(compare, "Model")
    compare.reload()
    go_to(compare, "Known links")
    expect(tab).to_have_attribute("aria-selected", "true")
    expect(compare.get_by_text("with the mapping file two.csv")).to_be_visible()
