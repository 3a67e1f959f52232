"""The Export page's downloads against the screen, saving and opening, and the report on its own."""

import io
import shlex
import zipfile

import networkx as nx
import pytest

from dcent.cli import main
from dcent.export.report.page import report_html
from dcent.export.results import Results
from dcent.network import Selection, read_reference
from tests.browser.support.harness import (
    button,
    choose_file,
    download,
    fit,
    go_to,
    load_example,
    open_app,
    upload,
)
from tests.browser.support.waiting import expect, settle
from tests.export.studies import (
    NAMES,
    assert_same_results,
    files_in,
    fitted,
    pairs,
    read_csv,
    reference_file,
    study_file,
)


def drawn(page):
    """The edges on the first canvas of a page, or of a part of it."""
    panel = page.locator(".dcent-panel[data-edges]").first
    return {(edge["source"], edge["target"]): edge["weight"] for edge in panel.evaluate("p => p.snapshot()")["edges"]}


def about(edges):
    return pytest.approx(edges, abs=1e-5)


def everything(page):
    with zipfile.ZipFile(io.BytesIO(download(page, button(page, "Download everything")))) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def copied(page, key, label):
    """What the button puts on the clipboard, which is the text above it."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button(page, label).click()
    expect(page.locator(f".st-key-{key} button")).to_have_text("Copied")
    text = page.evaluate("navigator.clipboard.readText()")
    assert text.strip() == page.locator(f".st-key-{key}").get_by_test_id("stText").text_content().strip()
    return text


def raise_cutoff(page):
    """From 0.3 to 0.4, on the Export page."""
    slider = page.get_by_role("slider", name="Cut-off")
    expect(slider).to_have_value("0.3")
    slider.press("PageUp")
    expect(page.locator(".st-key-command")).to_contain_text("--cutoff 0.4 ")


def test_the_download_equals_the_screen_and_the_command_repeats_it(page, tmp_path, monkeypatch):
    load_example(page)
    go_to(page, "Known links")
    button(page, "Use the simulated reference").click()
    expect(page.locator(".dcent-panel")).to_have_count(2)
    go_to(page, "Export")
    raise_cutoff(page)
    go_to(page, "Networks")
    slope = drawn(page)
    go_to(page, "Over time")
    page.get_by_role("slider", name="Time (year)").fill("37")
    expect(page.locator(".dcent-view")).not_to_have_attribute("data-time", "15")
    time, marginal = float(page.locator(".dcent-view").get_attribute("data-time")), drawn(page)
    expect(page.get_by_text(f"Edges at year {time:g}")).to_be_visible()
    go_to(page, "Export")
    expect(page.locator(".st-key-command")).to_contain_text("--groups outcome")
    files = everything(page)

    assert slope and pairs(read_csv(files["slope_edges.csv"])) == about(slope)
    assert marginal and pairs(read_csv(files["marginal_edges.csv"]).query("time == @time")) == about(marginal)
    assert {(a, b): rho for a, b, rho in nx.parse_graphml(files["marginal.graphml"]).edges(data="rho")} == about(
        marginal
    )
    assert set(read_csv(files["comparison.csv"])["status"]) == {"both", "model_only", "reference_only"}
    assert copied(page, "methods", "Copy the text").strip() == files["methods.txt"].decode().strip()
    assert download(page, button(page, "Download the report")) == files["report.html"]

    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(copied(page, "command", "Copy the command"))[1:]) == 0
    assert_same_results(files, files_in(tmp_path / "dcent_results"))


def test_a_saved_analysis_opens_as_it_was_for_a_new_visitor(page, server, new_page):
    upload(page, (study_file().name, study_file().data))
    fit(page)
    go_to(page, "Export")
    raise_cutoff(page)
    before, saved = everything(page), download(page, button(page, "Save the analysis"))

    later = new_page()
    open_app(later, server.url)
    choose_file(later, "saved_analysis", ("analysis.dcent", saved))
    settle(later, "networks")
    assert drawn(later) == about(pairs(fitted().links("slope", 0.4, fdr=0.05), "weight"))
    go_to(later, "Export")
    assert_same_results(before, everything(later))


def test_the_report_works_from_disk_with_the_network_off(new_page, tmp_path):
    results = Results(fitted(), Selection(0.4), 6, read_reference(reference_file(), fitted().study))
    path = tmp_path / "report.html"
    path.write_text(report_html(results), encoding="utf-8")
    page, requested = new_page(offline=True), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(path.as_uri())
    assert drawn(page) == about(pairs(fitted().edges("slope", 0.4)))
    expect(page.locator("#slope")).to_contain_text(NAMES[1])

    moving = page.locator("#changes")
    view, slider = moving.locator(".dcent-view"), moving.get_by_role("slider")
    expect(view).to_have_attribute("data-time", "6")
    last = drawn(moving)
    assert last == about(pairs(fitted().edges("marginal", 0.4, 6)))
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] - 5, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(view).not_to_have_attribute("data-time", "6")
    middle = drawn(moving)
    assert middle.keys() != last.keys()
    assert middle == about(pairs(fitted().edges("marginal", 0.4, float(view.get_attribute("data-time")))))
    page.mouse.up()

    expect(page.locator("#comparison .dcent-panel").last).to_have_attribute("data-edges", "3")
    assert requested == [path.as_uri()]
