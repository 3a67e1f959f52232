"""The harness's own waiting, on a server so slow that a test would otherwise look too early."""

import pytest

from tests.browser.support.harness import choose, fit, go_to, open_app, upload
from tests.browser.support.server import running_server
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import settle


@pytest.fixture(scope="module")
def slow(browser):
    with running_server(setup="from tests.browser.support.holding import slow_runs; slow_runs()") as server:
        yield server


def test_a_settled_page_shows_the_effect_of_the_last_action_and_nothing_older(slow, new_page):
    """Each `assert` looks once, where `expect` would go on looking."""
    page = new_page()
    open_app(page, slow.url)
    upload(page, as_file(study_frame()))
    choose(page, "Feature", "CRP")
    assert page.locator(".st-key-chart_trajectories .ytitle").all_text_contents() == ["CRP"]
    fit(page)
    go_to(page, "Export")
    page.get_by_role("slider", name="Cut-off").press("PageUp")
    settle(page)
    assert "--cutoff 0.4 " in page.locator(".st-key-command").text_content()
