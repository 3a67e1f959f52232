"""The network view by itself, in a page opened from disk with the network off."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import dcent
from dcent.figures.palette import NEGATIVE, NEUTRAL, POSITIVE
from dcent.figures.view.panels import reference_panel, timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.figures.view.standalone import network_html
from dcent.network import Selection
from tests.browser.support.harness import button
from tests.browser.support.network_view import (
    SVG,
    blank_spot,
    drag,
    drawn_edges,
    middle,
    places,
    saved_svg,
    slider_time,
    snapshot,
    table_edges,
    time_slider,
)
from tests.figures.fits import (
    AWKWARD,
    awkward_fit,
    dense_fit,
    example_fit,
    marked,
    model_panel,
    small_fit,
    thinning_fit,
)


def test_sign_is_colour_and_strength_is_width(show):
    page = show(example_fit())
    assert drawn_edges(page) == pytest.approx(table_edges(example_fit().edges("slope")))
    edges = sorted(snapshot(page)["edges"], key=lambda edge: abs(edge["weight"]))
    assert {(edge["weight"] > 0, edge["colour"]) for edge in edges} == {(True, POSITIVE), (False, NEGATIVE)}
    assert (np.diff([edge["width"] for edge in edges]) > 0).all()


@pytest.mark.parametrize("kind", ["slope", "marginal"])
def test_edges_that_are_not_significant_are_grey_and_counted_also_when_saved(show, kind):
    fit, selection = example_fit(), Selection(0.1, 1)
    page = show(fit, timeline_panel(fit, selection) if kind == "marginal" else model_panel(fit, kind, selection))
    table = fit.edges(kind, 0.1, 15 if kind == "marginal" else None, fdr=1)
    doubtful = set(table_edges(table[table["q"] > 0.05]))
    grey = {(edge["source"], edge["target"]) for edge in snapshot(page)["edges"] if edge["colour"] == NEUTRAL}
    assert grey == doubtful and 0 < len(grey) < len(table)
    picture, texts = saved_svg(page)
    lines = picture.find(f".//{SVG}g[@class='edges']")  # a hollow edge is two lines with one title
    assert len({line[0].text for line in lines if line.get("stroke") == NEUTRAL}) == len(grey)
    for words in (f"{len(grey)} not significant (grey)", "not significant (q > 0.05)", "data · Visit-adjusted fit"):
        assert words in " ".join(texts)


def test_the_slider_starts_and_stops_with_enough_subjects_and_reaches_the_rest(show):
    page = show(thinning_fit(), timeline_panel(thinning_fit(), Selection(0.3, 0.05)))
    assert slider_time(page) == 0
    expect(page.locator(".dcent-subjects")).to_have_text("60 subjects followed")
    button(page, "Play").click()
    expect(button(page, "Pause")).to_be_visible()
    expect(button(page, "Play")).to_be_visible()
    assert slider_time(page) == 3
    time_slider(page).press("End")
    assert slider_time(page) == 8
    expect(page.locator(".dcent-heading")).to_contain_text("only 3 subjects followed")


def test_an_uncertain_edge_fades_and_stays(show):
    fit = thinning_fit()
    page = show(fit, timeline_panel(fit, Selection(0.3, 0.05)))
    early = snapshot(page)["edges"]
    time_slider(page).press("End")
    late, timeline = snapshot(page)["edges"], fit.timeline(0.3, fdr=0.05, steps=1)
    names = np.array(fit.features)
    uncertain = timeline.shown[:, -1] & ~timeline.certain[:, -1]
    faded = {(edge["source"], edge["target"]) for edge in late if edge["opacity"] < 0.5}
    assert faded == set(zip(names[timeline.source[uncertain]], names[timeline.target[uncertain]], strict=True))
    assert faded & {(edge["source"], edge["target"]) for edge in early if edge["opacity"] > 0.5}
    expect(page.locator(".dcent-legend")).to_contain_text("uncertain at this time")


def test_hovering_gives_the_interval_and_q(show):
    fit = example_fit()
    page, row = show(fit, model_panel(fit, "slope", Selection(0.3, 0.05))), fit.pair("TNNI3", "TNNT2").loc["slope"]
    page.mouse.move(*middle(page, "TNNI3", "TNNT2"))
    tooltip = page.get_by_role("tooltip")
    for text in (f"ρ = {row.rho_raw:.2f}", f"{row.ci_low:.2f} to {row.ci_high:.2f}", "q "):
        expect(tooltip).to_contain_text(text)
    page = show(fit)
    page.mouse.move(*middle(page, "TNNI3", "TNNT2"))
    expect(page.get_by_role("tooltip")).to_contain_text(f"thresholded ρ = {row.rho:.2f}")
    expect(page.get_by_role("tooltip")).not_to_contain_text("interval")


def test_search_shows_a_neighbourhood_and_escape_leaves_it(show):
    page, everything = show(example_fit()), table_edges(example_fit().edges("slope"))
    search = page.get_by_label("Find a feature")
    search.fill("nothing like it")
    search.press("Enter")
    expect(page.get_by_role("status")).to_have_text("No such feature")
    search.clear()
    search.press_sequentially("igfbp\n")
    expect(page.get_by_role("status")).to_have_text("No such feature. Did you mean IGFBP7?")
    search.fill("igfbp-7")
    search.press("Enter")
    near = {name for pair in everything if "IGFBP7" in pair for name in pair}
    assert set(places(page)) == near
    assert set(drawn_edges(page)) == {pair for pair in everything if set(pair) <= near}
    search.press("Escape")
    assert set(drawn_edges(page)) == set(everything)


def test_a_dense_network_draws_its_strongest_edges_with_labels_apart(show):
    fit = dense_fit()
    page, table = show(fit, model_panel(fit, "intercept", Selection())), fit.edges("intercept")
    button(page, "All features").click()
    assert set(drawn_edges(page)) == set(table_edges(table.head(500)))
    expect(page.locator(".dcent-heading")).to_contain_text(f"{len(table) - 500:,} left out")
    labels = snapshot(page)["labels"]
    assert len(labels) > 30
    for a, b in itertools.combinations(labels, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
    page.get_by_label("Most edges to draw").select_option("100")
    assert set(drawn_edges(page)) == set(table_edges(table.head(100)))


def test_a_feature_named_by_its_accession_is_found_by_its_gene(show):
    study = small_fit().study
    table = study.table.rename(columns={study.features[0]: "P05231"})
    page = show(dcent.fit(replace(study, table=table, features=["P05231", *study.features[1:]])))
    page.mouse.move(*middle(page, "P05231"))
    expect(page.get_by_role("tooltip")).to_contain_text("IL6 (P05231)")
    page.get_by_label("Find a feature").press_sequentially("il6\n")
    expect(page.locator(".dcent-view")).to_have_attribute("data-picked", '["P05231"]')


def test_an_empty_network_says_why(show):
    page = show(example_fit(), model_panel(example_fit(), "slope", Selection(0.99)))
    expect(page.get_by_role("img", name=re.compile("No pair passes the cut-off of 0.99"))).to_be_visible()
    assert "Lower the cut-off" in " ".join(saved_svg(page)[1])


def test_a_page_opens_on_the_first_network_that_has_edges(new_page, tmp_path):
    fit = example_fit()
    views = {str(cut): view_payload(fit, [model_panel(fit, "slope", Selection(cut))]) for cut in (0.99, 0.3)}
    (path := tmp_path / "views.html").write_text(f'<meta charset="utf-8"><body>{network_html(views)}', encoding="utf-8")
    page = new_page()
    page.goto(path.as_uri())
    expect(page.get_by_role("tab", selected=True)).to_have_text("0.3")


@pytest.mark.parametrize("selection", [Selection(0.3), Selection(0.2, 0.01)])
def test_the_slider_redraws_the_models_network_before_it_is_released(show, selection):
    fit = example_fit()
    page = show(fit, timeline_panel(fit, selection))
    before, seen = places(page), []
    box = time_slider(page).bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.2, 0.55, 1):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        links = fit.links("marginal", selection.cutoff, slider_time(page), fdr=selection.fdr)
        assert drawn_edges(page) == pytest.approx(table_edges(links, "weight"), abs=1e-5)
        assert places(page) == before
        seen.append(frozenset(drawn_edges(page)))
    assert len(set(seen)) == 3


def test_the_slider_works_by_keyboard_and_plays(show):
    page = show(example_fit(), timeline_panel(example_fit(), Selection()))
    view = page.locator(".dcent-view")
    time_slider(page).press("End")
    assert slider_time(page) == 30
    time_slider(page).press("ArrowLeft")
    assert 29.5 < slider_time(page) < 30
    followed = (example_fit().study.table["time"] == 30).sum()
    spoken = f"year {slider_time(page):g}, {followed} subjects followed"
    expect(time_slider(page)).to_have_attribute("aria-valuetext", spoken)
    button(page, "Play").press("Enter")
    expect(view).to_have_attribute("data-time", "30")
    button(page, "Play").press("Enter")
    expect(view).not_to_have_attribute("data-time", re.compile("^(15|30)$"))
    time_slider(page).press("Home")
    expect(button(page, "Play")).to_be_visible()
    assert slider_time(page) == 15


def test_two_panels_pan_zoom_drag_and_select_together(show):
    fit = example_fit()
    known = fit.links("slope").iloc[::2]
    ours = marked(model_panel(fit, "slope", Selection()), table_edges(known, "weight"))
    page = show(fit, ours, reference_panel("Known", known.assign(weight=0.8)))
    solid = {(edge["source"], edge["target"]) for edge in snapshot(page)["edges"] if not edge["dash"]}
    assert solid == set(drawn_edges(page, 1)) == set(table_edges(known, "weight"))

    def both():
        left, right = (np.array([point for _, point in sorted(places(page, side).items())]) for side in (0, 1))
        assert np.ptp(right - left, axis=0).max() < 1e-6
        return left

    start, node = both(), middle(page, "IGFBP7", panel=1)
    drag(page, node, (-30, 20))
    assert middle(page, "IGFBP7", panel=1) == pytest.approx((node[0] - 30, node[1] + 20), abs=2)
    dragged = both()
    assert (dragged != start).any(axis=1).sum() == 1
    drag(page, blank_spot(page), (40, 30))
    np.testing.assert_allclose((panned := both()) - dragged, np.tile([40, 30], (len(start), 1)), atol=2)
    page.mouse.move(*middle(page, "IGFBP7", panel=1))
    zoom = page.locator(".dcent-panel").first.get_attribute("data-zoom")
    page.mouse.wheel(0, -100)
    expect(page.locator(".dcent-panel").first).not_to_have_attribute("data-zoom", zoom)
    assert np.ptp(both()[:, 0]) > 1.05 * np.ptp(panned[:, 0])
    page.mouse.click(*middle(page, "IGFBP7", panel=1))
    expect(page.locator(".dcent-view")).to_have_attribute("data-picked", '["IGFBP7"]')
    assert len(both()) < len(start)


def test_awkward_names_stay_text(show):
    page = show(awkward_fit())
    for name in AWKWARD:
        page.mouse.move(*middle(page, name))
        expect(page.get_by_role("tooltip").locator("div").first).to_have_text(name)
    texts = saved_svg(page)[1]
    assert set(AWKWARD) <= set(texts)
    assert "SIMULATED DATA" not in texts
