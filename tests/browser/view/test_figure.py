"""The figure for a paper, its files, and the layouts and labels that it shares with the screen."""

import io
import itertools
import os
import re
import shutil
import subprocess
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import dcent
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import marked_payload, view_payload
from dcent.figures.view.standalone import network_html
from dcent.network import Selection
from dcent.simulate import simulate
from tests.browser.support.harness import button
from tests.browser.support.network_view import (
    SVG,
    drag,
    figure_panel,
    places,
    saved_figure,
    saved_svg,
    snapshot,
    table_edges,
)
from tests.figures.fits import awkward_fit, dense_fit, example_fit, model_panel

SCRIPTS = ["IL-1β", "TNF-α", "白细胞介素", "Белок", "Ångström", "(a) \\ b", "x ≤ 2", "بروتين"]


def renamed(fit, names):
    table = fit.study.table.rename(columns=dict(zip(fit.features, names, strict=True)))
    return dcent.fit(replace(fit.study, table=table, features=names))


def layers(picture, name):
    return picture.findall(f".//{SVG}g[@class='{name}']")


def dots_of(layer):
    return {dot[0].text: (float(dot.get("cx")), float(dot.get("cy"))) for dot in layer}


def labels_of(picture):
    return [text for text in layers(picture, "labels")[0] if text.get("class") != "halo"]


def test_the_files_have_the_size_and_font_asked_for_and_are_white_in_a_dark_page(show):
    page = show(example_fit(), style="background: #101418; color: #eee")
    panel = figure_panel(page, {"Title": "<b>Figure 2</b>", "Width": 127, "Height": 101.6, "Font": 8})
    picture, texts = saved_svg(page)
    assert (picture.get("width"), picture.get("height")) == ("127mm", "101.6mm")
    points_a_unit = 5 * 72 / float(picture.get("viewBox").split()[2])
    assert {round(float(text.get("font-size")) * points_a_unit, 2) for text in labels_of(picture)} == {8}
    assert {"<b>Figure 2</b>", "SIMULATED DATA"} <= set(texts)
    assert all(int(text.get("fill")[1:3], 16) < 64 for text in labels_of(picture))

    png = Image.open(io.BytesIO(saved_figure(page, "PNG")))
    assert png.size == (1500, 1200) and png.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert png.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    with page.expect_download() as started:
        button(page, "Save the figure as PDF").click()
    assert started.value.suggested_filename == "simulated_network.pdf"
    assert b"/MediaBox [0 0 360 288]" in started.value.path().read_bytes()

    figure_panel(page, {"Width": 5})
    expect(panel).to_contain_text("Width (mm) must be from 30 to 500.")
    expect(button(page, "Save the figure as PDF")).to_be_disabled()


@pytest.mark.skipif(
    not shutil.which("pdftoppm") and os.environ.get("DCENT_REQUIRE_BROWSER") != "1",
    reason="needs Poppler's pdftoppm, pdftotext and pdffonts",
)
def test_another_program_draws_the_pdf_like_the_png_and_reads_every_script(show, tmp_path):
    page = show(renamed(awkward_fit(), SCRIPTS))
    figure_panel(page, {"Width": 127, "Height": 101.6, "Font": 10})
    (path := tmp_path / "figure.pdf").write_bytes(saved_figure(page, "PDF"))

    def poppler(*command):
        done = subprocess.run(command, capture_output=True, check=True)
        assert not done.stderr
        return done.stdout

    text = poppler("pdftotext", path, "-").decode()
    for name in [*SCRIPTS[:-1], "|ρ| > 0.3"]:
        assert name.replace(" ", "") in text.replace(" ", "")
    assert re.search(r"TrueType +Identity-H +yes +yes +yes", poppler("pdffonts", path).decode())
    files = poppler("pdftoppm", "-r", "300", "-png", path), saved_figure(page, "PNG")
    images = [Image.open(io.BytesIO(file)).convert("L") for file in files]
    picture = saved_svg(page)[0]
    scale = 1500 / float(picture.get("viewBox").split()[2])
    stage = next(part for part in picture.iter(f"{SVG}g") if part.find(f"{SVG}g[@class='labels']") is not None)
    top = float(stage.get("transform").split()[1].rstrip(")"))
    assert {label.text for label in labels_of(picture)} == set(SCRIPTS)
    for label in labels_of(picture):
        x, y = float(label.get("x")), top + float(label.get("y"))
        box = [round(scale * at) for at in (x, y - 10, x + 28, y + 2)]
        ink = [np.asarray(image.crop(box).reduce(3), dtype=float).ravel() for image in images]
        assert np.corrcoef(ink)[0, 1] > 0.8, label.text


def test_the_figure_has_the_screens_edges_and_arrangement_and_says_when_it_is_a_detail(show):
    page = show(example_fit())
    drag(page, places(page)["IGFBP7"], (-40, 30))
    screen, (picture, texts) = snapshot(page), saved_svg(page)
    dots = dots_of(layers(picture, "nodes")[0])
    for axis, name in enumerate("xy"):
        assert (
            np.corrcoef([(node[name], dots[node["name"]][axis]) for node in screen["nodes"]], rowvar=False)[0, 1]
            > 0.99999
        )
    lines = [(line[0].text.split(":")[0], line.get("stroke")) for line in layers(picture, "edges")[0]]
    assert lines == [(f"{edge['source']} – {edge['target']}", edge["colour"]) for edge in screen["edges"]]
    assert "A detail" not in " ".join(texts)
    button(page, "Close").click()
    button(page, "Zoom in").click(click_count=2)
    assert "A detail: some features lie outside the frame" in " ".join(saved_svg(page)[1])


def test_hubs_and_named_features_are_labelled_in_a_crowded_figure(show):
    fit = dense_fit()
    page, table = show(fit, model_panel(fit, "intercept", Selection())), fit.edges("intercept")
    button(page, "All features").click()
    degree, drawn = Counter([*table["source"], *table["target"]]), list(places(page))
    ranked = sorted(drawn, key=lambda name: (-degree[name], fit.features.index(name)))
    panel = figure_panel(page, {"Width": 70, "Height": 70, "Always label": f"{ranked[-1].lower()}, nothing"})
    expect(panel).to_contain_text(re.compile(r"No such feature here: nothing\. \d+ labels found no room"))
    assert {*ranked[:8], ranked[-1]} < {label.text for label in labels_of(saved_svg(page)[0])}
    panel.get_by_role("combobox", name="Labels").select_option("Hubs only")
    assert {*ranked[:8], ranked[-1]} == {label.text for label in labels_of(saved_svg(page)[0])}


def assert_legible(picture):
    """No type is under 6 pt, and no label lies on a node or another label. Gives each panel's labels."""
    points_a_unit = float(picture.get("width")[:-2]) * 72 / 25.4 / float(picture.get("viewBox").split()[2])
    assert min(float(text.get("font-size")) for text in picture.iter(f"{SVG}text")) * points_a_unit >= 6
    return [[text.text for text in layer if text.get("class") != "halo"] for layer in layers(picture, "labels")]


def overlaps(page):
    """The labels of the preview that meet a node or another label, as the browser measures them."""
    boxes = "all => all.map(one => { const b = one.getBoundingClientRect(); return [b.x, b.y, b.right, b.bottom] })"
    labels, dots = (
        np.array(page.locator(f".dcent-preview {kind}").evaluate_all(boxes))
        for kind in (".labels text", ".nodes circle")
    )
    # A text's box reaches above and below its letters.
    labels += 0.15 * (labels[:, [3]] - labels[:, [1]]) * [0, 1, 0, -1]
    others = np.concatenate([labels, dots])
    meets = ((labels[:, None, :2] < others[:, 2:]) & (others[:, :2] < labels[:, None, 2:])).all(axis=2)
    return int(meets.sum()) - len(labels)


def test_a_crowded_column_grows_until_every_node_has_one_label_and_counts_those_that_a_low_one_lacks(show):
    fit = dense_fit()
    page = show(fit, model_panel(fit, "intercept", Selection()))
    button(page, "All features").click()
    panel = figure_panel(page, {"Width": 85})
    picture = saved_svg(page)[0]
    assert sorted(assert_legible(picture)[0]) == sorted(places(page)) and overlaps(page) == 0
    assert float(picture.get("height")[:-2]) <= 230 and "no room" not in panel.inner_text()
    for choice in "fit", "all":
        figure_panel(page, {"Height": 65}).get_by_role("combobox", name="Labels").select_option(choice)
        lacking = len(places(page)) - len(assert_legible(saved_svg(page)[0])[0])
        assert lacking > 1 and overlaps(page) == 0
        expect(panel).to_contain_text(f"{lacking} labels found no room")


def test_panels_have_letters_and_stack_when_narrow_or_by_choice(show):
    def corners():
        picture, texts = saved_svg(page)
        assert {"A", "B", "C"} <= set(texts) and overlaps(page) == 0
        stages = [part for part in picture.iter(f"{SVG}g") if part.find(f"{SVG}g[@class='nodes']") is not None]
        assert [set(names) for names in assert_legible(picture)] == [set(places(page))] * 3
        return [len(set(axis)) for axis in zip(*(part.get("transform").split() for part in stages), strict=True)]

    fit = example_fit()
    page = show(fit, timeline_panel(fit, Selection(0.3, 0.05)))
    panel = figure_panel(page, {"A panel at each": "15, 22, 30", "Width": 250})
    assert corners() == [3, 1]
    figure_panel(page, {"Width": 85})
    assert corners() == [1, 3]
    figure_panel(page, {"Width": 250})
    panel.get_by_role("combobox", name="Panels").select_option("Stacked")
    assert corners() == [1, 3]


def test_dashed_links_and_small_print_can_be_turned_off_but_not_the_warnings(open_html):
    fit = example_fit()
    fit = replace(fit, convergence=replace(fit.convergence, converged=False))
    links = pd.DataFrame({"source": fit.features[:2], "target": fit.features[-2:], "weight": 0.4})
    payload = view_payload(fit, [replace(model_panel(fit, "slope", Selection()), module_links=links)])
    page = open_html('<!doctype html><meta charset="utf-8">' + network_html({"View": marked_payload(payload, "data")}))

    def saved():
        picture, texts = saved_svg(page)
        return Counter(bool(line.get("stroke-dasharray")) for line in layers(picture, "edges")[0]), " ".join(texts)

    edges = len(fit.edges("slope"))
    lines, words = saved()
    assert lines == {False: edges, True: 2} and "module link" in words
    figure_panel(page).get_by_label("Dashed links").uncheck()
    lines, words = saved()
    assert lines == {False: edges} and "module link" not in words and f"{edges} edges" in words
    figure_panel(page).get_by_label("Small print").uncheck()
    words = saved()[1]
    assert f"{edges} edges" not in words and "DCENt" not in words
    assert "SIMULATED DATA" in words and "did not converge · fit out of date" in words
    expect(figure_panel(page)).to_contain_text(f"For the caption: {edges} edges")


def test_long_names_wrap_and_lose_no_letter(show):
    names = [f"Amino-terminal brain natriuretic peptide precursor {at}" for at in range(7)] + ["ACGT" * 15]
    rows = [label.text for label in labels_of(saved_svg(show(renamed(awkward_fit(), names)))[0])]
    assert max(map(len, rows)) < 30
    assert all(name.replace(" ", "") in "".join(rows).replace(" ", "") for name in names)


def test_a_row_of_panels_has_the_models_edges_at_each_time_in_one_layout(show):
    fit, times = example_fit(), (15, 22.25, 30)
    page = show(fit, timeline_panel(fit, Selection(0.3, 0.05)))
    panel = figure_panel(page, {"A panel at each": "15, 22.25, 30, 99", "Unit of time": "Visit year"})
    expect(panel).to_contain_text("Times run from 15 to 30. Left out: 99.")
    picture, texts = saved_svg(page)
    for time, lines in zip(times, layers(picture, "edges"), strict=True):
        edges = table_edges(fit.links("marginal", 0.3, time, fdr=0.05), "weight")
        expected = {f"{a} – {b}: {rho:.2f}".replace(": -", ": −") for (a, b), rho in edges.items()}
        assert {line[0].text.removesuffix(", pooled") for line in lines} == expected
        assert texts[texts.index(f"Visit year {time}") + 1].startswith(f"{len(edges)} edges")
    first, *others = map(dots_of, layers(picture, "nodes"))
    assert others == [first, first] and texts.count("SIMULATED DATA") == 1


def test_a_fresh_layout_spreads_a_neighbourhood_over_the_frame(show):
    page = show(example_fit())
    whole, frame = places(page), page.locator(".dcent-canvas").bounding_box()
    page.get_by_label("Find a feature").press_sequentially("IGFBP7\n")
    cramped = np.array(list(places(page).values()))
    page.get_by_role("checkbox", name="Fresh layout").check()
    spread = np.array(list(places(page).values()))
    assert np.ptp(cramped, axis=0).prod() < 0.5 * np.ptp(spread, axis=0).prod()
    assert np.ptp(spread[:, 1]) > 0.8 * frame["height"]
    assert min(np.hypot(*(a - b)) for a, b in itertools.combinations(spread, 2)) > 50
    page.get_by_role("checkbox", name="Fresh layout").uncheck()
    page.keyboard.press("Escape")
    assert places(page) == whole


def test_a_large_network_zooms_to_a_feature_and_back(show):
    fit = dcent.fit(simulate(subjects=120, features=80, module_size=8, correlation=0.8).study)
    page = show(fit, model_panel(fit, "intercept", Selection(0.5)))
    button(page, "All features").click()
    whole, feature = places(page), fit.edges("intercept")["source"][0]
    page.get_by_label("Find a feature").press_sequentially(f"{feature}\n")
    near = places(page)
    assert (
        np.ptp(list(near.values()), axis=0).prod()
        > 4 * np.ptp([whole[name] for name in near if name in whole], axis=0).prod()
    )
    page.evaluate("document.activeElement.blur()")
    page.keyboard.press("Escape")
    assert places(page) == whole


def test_the_network_is_described_in_words(show):
    table = example_fit().edges("slope")
    (hub, degree), top = Counter([*table["source"], *table["target"]]).most_common(1)[0], table.iloc[0]
    words = show(example_fit()).locator(".dcent-canvas[aria-label]").get_attribute("aria-label")
    assert "(simulated data)" in words and f"Best connected: {hub} ({degree} edges)" in words
    assert f"Strongest: {top.source} and {top.target} (thresholded ρ = {top.rho:.2f})" in words
