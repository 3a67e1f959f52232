"""The server as `dcent` starts it and as `streamlit run app.py` does."""

import psutil
import pytest

from tests.browser.support.harness import load_example
from tests.browser.support.server import running_server
from tests.browser.support.waiting import expect, settle


@pytest.fixture(scope="module", params=[False, True], ids=["dcent", "streamlit run"])
def fresh(browser, request):
    with running_server(checkout=request.param) as server:
        yield server


def test_a_link_to_an_inner_page_works_as_the_first_visit(fresh, new_page):
    page = new_page()
    page.goto(f"{fresh.url}/over_time")
    settle(page, "over_time")
    expect(page.get_by_text("There are no data yet")).to_be_visible()
    expect(page.get_by_test_id("stTopNavLink").filter(has_text="Export").first).to_be_visible()
    load_example(page)
    expect(page.locator(".dcent-panel[data-edges]").first).to_be_visible()


def test_that_link_also_works_when_streamlits_switch_for_it_is_gone(browser, new_page):
    setup = "import sys, streamlit.web.bootstrap; sys.modules['streamlit.runtime.pages_manager'] = None"
    with running_server(setup=setup) as server:
        test_a_link_to_an_inner_page_works_as_the_first_visit(server, new_page)


def test_it_listens_on_the_loopback_address_only(fresh):
    sockets = psutil.Process(fresh.pid).net_connections()
    assert [tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN] == [("127.0.0.1", fresh.port)]


def test_only_local_names_get_a_session(fresh):
    statuses = [fresh.session_status(name) for name in ("localhost", "127.0.0.1", "other.invalid")]
    assert statuses == [101, 101, 403]
