"""What the slider's heading says of pooled edges, and of those that depend on a cause."""

import re

import dcent
from dcent.figures.view.panels import timeline_panel
from dcent.network import Selection
from tests.browser.support.network_view import time_slider
from tests.browser.support.waiting import expect
from tests.model.results.test_marginal import fitted, study
from tests.model.results.test_survival import pooled

SIGNIFICANT = Selection(0.1, 0.05)


def test_the_title_gives_no_time_where_every_edge_is_pooled(show):
    steady = dcent.fit(dcent.read_study(study().table[["subject", "time", "A", "C", "E", "F"]]))
    heading = show(steady, timeline_panel(steady, SIGNIFICANT)).locator(".dcent-heading")
    expect(heading).to_contain_text("Correlation, pooled over all times")
    expect(heading).to_contain_text("viewed at time")


def test_the_title_gives_the_time_where_an_edge_changes(show):
    heading = show(fitted(), timeline_panel(fitted(), SIGNIFICANT)).locator(".dcent-heading")
    expect(heading).to_contain_text("Correlation at time")
    expect(heading).not_to_contain_text("viewed at")


def test_edges_that_depend_on_a_cause_are_counted(show):
    page = show(pooled(), timeline_panel(pooled(), SIGNIFICANT))
    time_slider(page).press("End")
    expect(page.locator(".dcent-heading")).to_contain_text(re.compile(r"\d+ depends? on arm.* \(hollow\)"))
