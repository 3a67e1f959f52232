"""A dense network as a map of its modules, and the shapes of layers."""

from functools import cache

import pytest

import dcent
from dcent.figures.view.panels import timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.figures.view.shading import change_shading, shaded
from dcent.figures.view.standalone import network_html
from dcent.network import Selection
from tests.browser.support.harness import button
from tests.browser.support.network_view import (
    SVG,
    drawn_edges,
    figure_panel,
    middle,
    places,
    saved_figure,
    saved_svg,
    slider_time,
    snapshot,
    table_edges,
    time_slider,
)
from tests.browser.support.waiting import expect
from tests.figures.fits import block_modules, blocks_fit, layered_fit, model_panel

SIGNIFICANT = Selection(0.3, 0.05)
FIRST, SECOND = ({f"F{number}" for number in range(start, start + 16)} for start in (0, 16))


@cache
def shading():
    return change_shading(dcent.find_courses(blocks_fit()))


@pytest.fixture
def show_map(open_html):
    def opened(moving=False):
        fit = blocks_fit()
        panel = timeline_panel(fit, SIGNIFICANT) if moving else model_panel(fit, "intercept", SIGNIFICANT)
        payload = shaded(view_payload(fit, [panel], block_modules()), fit, shading() if moving else None)
        return open_html(f'<!doctype html><meta charset="utf-8">{network_html({"V": payload})}')

    return opened


def disc(page, name):
    return next((one["x"], one["y"]) for one in snapshot(page)["discs"] if one["name"] == name)


def between(page, a, b):
    return next((one["signs"] for one in snapshot(page)["bundles"] if (one["a"], one["b"]) == (a, b)), [0, 0, 0])


def test_a_click_opens_a_module_and_one_click_goes_back_or_to_all_features(show_map):
    page, table = show_map(), blocks_fit().edges("intercept", fdr=0.05)
    expect(page.locator(".dcent-heading")).to_contain_text(f"A map of all {len(table):,} edges")
    assert between(page, "M1", "M2") == [0, (table["source"].isin(FIRST) & table["target"].isin(SECOND)).sum(), 0]
    page.mouse.move(*disc(page, "Cluster A"))
    expect(page.get_by_role("tooltip")).to_contain_text("An untested cluster")
    page.mouse.click(*disc(page, "M2"))
    assert set(places(page)) == SECOND == {label["text"] for label in snapshot(page)["labels"]}
    expect(page.locator(".dcent-heading")).to_contain_text("16 features · 120 edges within")
    drawn, true = drawn_edges(page), table_edges(table, "rho_raw")
    assert drawn and drawn == pytest.approx({pair: true[pair] for pair in drawn})
    button(page, "Back to the map").click()
    assert len(snapshot(page)["discs"]) == 4
    button(page, "All features").click()
    assert len(drawn_edges(page)) == 500 and len(places(page)) == 60
    button(page, "Back to the map").click()
    assert len(snapshot(page)["discs"]) == 4


def test_the_keyboard_opens_a_module_and_so_does_a_search(show_map):
    page = show_map()
    page.get_by_label("Open a disc").press("ArrowDown")
    before = places(page)
    assert set(before) == FIRST
    page.mouse.click(*before["F5"])
    assert sum("F5" in pair for pair in drawn_edges(page)) == 15 and set(places(page)) == FIRST
    page.get_by_label("Find a feature").fill("F20")
    page.keyboard.press("Enter")
    assert set(places(page)) == SECOND
    expect(page.locator(".dcent-heading")).to_contain_text("F20: 15 of its")
    page.keyboard.press("Escape")
    assert set(places(page)) == SECOND
    page.keyboard.press("Escape")
    assert snapshot(page)["discs"]


def test_discs_and_bundles_follow_the_slider_and_stay_in_place(show_map):
    page, third = show_map(moving=True), {f"F{number}" for number in range(32, 48)}
    assert slider_time(page) == 3
    where, counts = disc(page, "M1"), []
    for key, day in ("End", 3), ("Home", 0):
        time_slider(page).press(key)
        table = blocks_fit().edges("marginal", t=day, fdr=0.05)
        counts.append(between(page, "M1", "M3")[0])
        assert counts[-1] == (table["source"].isin(FIRST) & table["target"].isin(third) & (table["rho"] > 0)).sum()
        assert disc(page, "M1") == where
    assert counts[0] > counts[1]
    grey = snapshot(page)["discs"][0]["colour"]
    time_slider(page).press("End")
    assert snapshot(page)["discs"][0]["colour"] != grey
    page.mouse.move(*where)
    expect(page.get_by_role("tooltip")).to_contain_text(f"members: {shading().values.loc[list(FIRST), 3].mean():+.2f}")


def test_the_saved_figure_is_the_map_or_the_open_module(show_map):
    page = show_map(moving=True)
    colours = [one["colour"] for one in snapshot(page)["discs"]]
    figure_panel(page, {"A panel at each": "0, 3"})
    picture, texts = saved_svg(page)
    first, last = ([one.get("fill") for one in group] for group in picture.findall(f".//{SVG}g[@class='discs']"))
    assert last == colours != first
    assert {"F3, F1, F2", "no module: grouped only for the drawing"} <= set(texts)
    assert saved_figure(page, "PDF").startswith(b"%PDF")
    button(page, "Close").click()
    page.mouse.click(*disc(page, "M2"))
    assert {text for text in saved_svg(page)[1] if text in blocks_fit().features} == SECOND


def test_a_nodes_shape_shows_its_layer_on_screen_and_in_files(show):
    fit = layered_fit()
    page = show(fit, model_panel(fit, "slope", SIGNIFICANT))
    expect(page.locator(".dcent-legend")).to_contain_text("Layer:proteinscells<b>")
    page.mouse.move(*middle(page, cell := fit.study.layers.index[fit.study.layers == "cells"][0]))
    expect(page.get_by_role("tooltip")).to_contain_text(f"{cell}Layer: cells")
    picture = saved_svg(page)[0]
    corners = {path[0].text: path.get("d").count("L") + 1 for path in picture.find(f".//{SVG}g[@class='nodes']")}
    assert corners == fit.study.layers.map({"proteins": 28, "cells": 4, "<b>": 3}).to_dict()
