"""The map of a dense network, against plain counts of the edge table."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dcent.figures.view import panels, payload
from dcent.figures.view.panels import reference_panel, slider_start, timeline_panel
from dcent.figures.view.payload import view_payload
from dcent.network import BETWEEN, Selection
from tests.figures.fits import (
    block_modules,
    blocks_fit,
    example_fit,
    layered_fit,
    marked,
    model_panel,
    thinning_fit,
)

SIGNIFICANT = Selection(0.3, 0.05)


def counted(view, table, judged=False):
    disc = dict(zip(view["nodes"]["name"], view["map"]["of"], strict=True))
    return Counter(
        (*sorted([disc[row.source], disc[row.target]]), 2 if judged and row.q > 0.05 else int(row.rho < 0))
        for row in table.itertuples()
    )


def bundled(panel, step=0):
    found = ((one["a"], one["b"], *sign) for one in panel["bundles"] for sign in enumerate(one["counts"][step]))
    return {(a, b, sign): count for a, b, sign, count in found if count}


@pytest.mark.parametrize("selection", [SIGNIFICANT, Selection(0.1, 1), Selection(0.2)])
def test_the_map_counts_the_edges_that_are_not_sent_too(monkeypatch, selection):
    monkeypatch.setattr(payload, "MOST_EDGES", 50)
    monkeypatch.setattr(panels, "MOST_PAIRS_OVER_TIME", 50)
    fit, judged = blocks_fit(), selection != SIGNIFICANT
    view = view_payload(fit, [model_panel(fit, "intercept", selection)], block_modules())
    table = fit.edges("intercept", selection.cutoff, fdr=selection.fdr)
    assert bundled(view["panels"][0]) == counted(view, table, judged)
    assert len(view["panels"][0]["source"]) < len(table)

    view = view_payload(fit, [timeline_panel(fit, selection)], block_modules())
    panel, times = view["panels"][0], view["panels"][0]["timeline"]["times"]
    for step in (0, 37, len(times) - 1):
        table = fit.edges("marginal", selection.cutoff, times[step], fdr=selection.fdr)
        assert bundled(panel, step) == counted(view, table, judged)
        # The pairs that were added for the open discs are edges just when the table has them.
        edges = set(zip(table["source"], table["target"], strict=True))
        for row in panel["inside"]:
            pair = fit.features[panel["source"][row]], fit.features[panel["target"][row]]
            assert (np.searchsorted(panel["timeline"]["flips"][row], step, "right") % 2 == 1) == (pair in edges)
    assert bundled(panel, 0) != bundled(panel, len(times) - 1)


def test_modules_keep_their_names_and_other_groups_are_no_modules():
    fit = blocks_fit()
    panel = model_panel(fit, "intercept", SIGNIFICANT)
    discs = view_payload(fit, [panel], block_modules())["map"]["discs"]
    assert [(one["name"], one["kind"], one["size"]) for one in discs] == [
        *((f"M{number}", "module", 16) for number in (1, 2, 3)),
        ("Cluster A", "cluster", 12),
    ]
    assert discs[0]["leading"] == "F3, F1, F2"
    assert {one["kind"] for one in view_payload(fit, [panel])["map"]["discs"]} == {"cluster"}


def test_an_open_disc_has_every_members_strongest_edge(monkeypatch):
    monkeypatch.setattr(payload, "MOST_EDGES", 10)
    fit, modules = blocks_fit(), block_modules()
    panel = view_payload(fit, [model_panel(fit, "intercept", SIGNIFICANT)], modules)["panels"][0]
    inside = {(fit.features[panel["source"][row]], fit.features[panel["target"][row]]) for row in panel["inside"]}
    table = fit.edges("intercept", fdr=0.05)
    within = [(a, b) for a, b in zip(table["source"], table["target"], strict=True) if modules[a] == modules[b]]
    assert {next(pair for pair in within if name in pair) for name in fit.features} <= inside < set(within)


def test_a_reference_is_counted_on_the_same_discs_with_what_it_shares():
    fit = blocks_fit()
    links = pd.DataFrame({"source": ["F1", "F20", "F2"], "target": ["F2", "F1", "F55"], "weight": [0.9, 0.5, 0.0]})
    both = [
        marked(one, [("F1", "F2")]) for one in (model_panel(fit, "intercept", SIGNIFICANT), reference_panel("R", links))
    ]
    ours, theirs = view_payload(fit, both, block_modules())["panels"]
    assert bundled(theirs) == {(0, 0, 2): 1, (0, 1, 2): 1, (0, 3, 2): 1}
    for panel in (ours, theirs):
        assert [(one["a"], one["b"], one["shared"]) for one in panel["bundles"] if one["shared"]] == [(0, 0, 1)]


def test_what_can_be_read_or_was_thinned_on_request_has_no_map():
    fit, dense = example_fit(), model_panel(blocks_fit(), "intercept", SIGNIFICANT)
    assert "map" not in view_payload(fit, [model_panel(fit, "slope", SIGNIFICANT)])
    assert "map" not in view_payload(fit, [timeline_panel(fit, SIGNIFICANT)])
    assert "map" not in view_payload(blocks_fit(), [dense], block_modules(), module=1)
    assert "map" not in view_payload(blocks_fit(), [replace(dense, may_be_map=False)])


def test_between_layers_has_its_own_q_in_the_view():
    fit, selection = layered_fit(), Selection(0.1, 0.05, BETWEEN)
    view = view_payload(fit, [model_panel(fit, "slope", selection)])
    q = fit.edges("slope", 0.1, fdr=0.05, layers=BETWEEN)["q"]
    assert view["panels"][0]["tests"]["q"] == pytest.approx(q.tolist(), rel=1e-5, abs=0)
    layer = view["nodes"]["layer"]
    for panel in (view["panels"][0], view_payload(fit, [timeline_panel(fit, selection)])["panels"][0]):
        assert panel["source"] and all(
            layer[a] != layer[b] for a, b in zip(panel["source"], panel["target"], strict=True)
        )


def test_the_slider_starts_at_the_strongest_colours_that_enough_subjects_support():
    fit = thinning_fit()
    assert slider_start(fit) == slider_start(fit, pd.DataFrame({0: [0], 3: [0]})) == 0
    assert slider_start(fit, pd.DataFrame({0: [0, 0], 1: [2, -2], 2: [2.5, 0], 3: [0, 1], 8: [9, 9]})) == 1
