"""Long fits, several visitors at once, and visitors who leave and come back."""

import io
import re

import pandas as pd
import pytest
from playwright import sync_api

import dcent
from dcent.simulate import simulate
from tests.browser.support.harness import button, download, fit, fit_and_go_back, go_to, open_app, upload
from tests.browser.support.server import running_server, wait_for
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import expect, settle


@pytest.fixture(scope="module")
def held(browser):
    """A server whose fits last as long as a test wants, and which closes a tab's session after seconds."""
    setup = "from tests.browser.support.holding import hold_fits, keep_little; hold_fits(); keep_little()"
    with running_server(setup=setup, environment={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "5"}) as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def visit(held, new_page):
    def first_screen():
        page = new_page()
        open_app(page, held.url)
        return page

    return first_screen


def logged(server, line):
    wait_for(lambda: line in server.log.read_text(), f"the server to log '{line}'")


def let_go(server, name):
    (server.log.parent / f"{name}.go").touch()


def finish(server, name, page):
    let_go(server, name)
    expect(page.get_by_test_id("stProgress")).to_have_count(0)


def start_fit(page, name, frame):
    upload(page, as_file(frame, name))
    go_to(page, "Model")
    fit_and_go_back(page)
    return page


def test_a_long_fit_shows_the_time_left_and_survives_a_change_of_page(held, visit):
    page = start_fit(visit(), "long.csv", study_frame())
    expect(page.get_by_test_id("stProgress")).to_contain_text(
        re.compile(r"Waiting for the test · \d+% · about \d+ s left")
    )
    go_to(page, "Networks")
    expect(page.get_by_test_id("stProgress")).to_contain_text("left")
    finish(held, "long.csv", page)
    expect(page.locator(".dcent-panel").first).to_have_attribute("data-edges", "1")


def test_cancel_stops_the_work_and_keeps_the_earlier_fit(held, visit):
    let_go(held, "first.csv")
    page = start_fit(visit(), "first.csv", study_frame())
    expect(page.locator(".st-key-fit_current")).to_contain_text("60 subjects")
    go_to(page, "Data")
    start_fit(page, "second.csv", study_frame(subjects=30))
    button(page, "Cancel").click()
    logged(held, "cancelled second.csv")
    expect(page.get_by_test_id("stProgress")).to_have_count(0)
    expect(page.get_by_text("The data have changed")).to_be_visible()
    expect(page.locator(".st-key-fit_earlier")).to_contain_text("60 subjects")


def test_five_visitors_who_fit_at_once_each_get_their_own_result(held, visit):
    frames = [study_frame(linked=(0, number + 1), seed=number) for number in range(5)]
    # One file name for all: nothing may be told apart, or shared, by name.
    pages = [start_fit(visit(), "same.csv", frame) for frame in frames]
    wait_for(lambda: held.log.read_text().count("started same.csv") == 5, "all five fits to be running")
    for page, frame, partner in zip(pages, frames, frames[0].columns[5:], strict=True):
        finish(held, "same.csv", page)
        expect(page.locator(".st-key-fit_current")).to_be_visible()
        go_to(page, "Networks")
        shown = pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))
        expected = dcent.fit(dcent.read_study(frame)).edges("slope", fdr=0.05)
        assert shown.loc[0, ["source", "target"]].tolist() == ["IL6", partner]
        assert shown["rho"].tolist() == pytest.approx(expected["rho_raw"].tolist())
    newcomer = visit()
    go_to(newcomer, "Networks")
    expect(newcomer.get_by_text("There are no data yet")).to_be_visible()


def test_a_reload_keeps_the_page_the_work_and_a_running_fit_from_everyone_else(held, visit):
    page = start_fit(visit(), "reloaded.csv", study_frame())
    logged(held, "started reloaded.csv")
    page.reload()
    expect(page.get_by_test_id("stProgress")).to_contain_text("Waiting for the test")
    finish(held, "reloaded.csv", page)
    expect(page.locator(".st-key-fit_current")).to_contain_text("60 subjects")
    assert held.log.read_text().count("started reloaded.csv") == 1
    page.get_by_role("tab", name="Convergence").click()
    expect(page.get_by_text("The estimates settled")).to_be_visible()
    page.reload()
    expect(page.get_by_text("The estimates settled")).to_be_visible()

    token = page.evaluate("sessionStorage.getItem('dcent-work')")
    assert len(token) > 40 and token not in page.url + str(page.context.cookies()) + page.content()
    other = visit()
    other.context.add_cookies(page.context.cookies())
    open_app(other, page.url)
    expect(other.get_by_text("There are no data yet")).to_be_visible()
    other.evaluate("sessionStorage.setItem('dcent-work', 'made up')")
    other.reload()
    expect(other.get_by_text("Your earlier work is no longer here")).to_be_visible()
    expect(other.get_by_text("There are no data yet")).to_be_visible()


def test_work_outlasts_its_session_and_comes_back_in_a_new_tab_and_a_second_one_says_where_it_is(held, visit):
    let_go(held, "asleep.csv")
    page = start_fit(visit(), "asleep.csv", study_frame())
    expect(page.locator(".st-key-fit_current")).to_be_visible()
    go_to(page, "Networks")
    second = page.context.new_page()
    open_app(second, f"{held.url}/networks")
    expect(second.get_by_text("Your study is open in another tab")).to_be_visible()
    closed = held.log.read_text().count("closed a session with asleep.csv")
    page.close()
    wait_for(
        lambda: held.log.read_text().count("closed a session with asleep.csv") > closed, "the session to be closed"
    )
    later = second.context.new_page()
    later.goto(held.url)
    settle(later, "networks")
    expect(later.locator(".dcent-panel").first).to_have_attribute("data-edges", "1")

    with later.expect_popup() as opened:  # such a tab starts with a copy of the token, as a duplicated one does
        later.evaluate("window.open(location.href)")
    expect(opened.value.locator(".dcent-panel").first).to_have_attribute("data-edges", "1")
    later.get_by_test_id("stTopNavLink").filter(has_text="Model", visible=True).click()
    later.get_by_role("button", name="Continue here").click()
    expect(later.locator(".st-key-fit_current")).to_be_visible()


def test_closing_a_study_stops_its_fit_and_frees_its_memory(held, visit):
    let_go(held, "finished.csv")
    page = start_fit(visit(), "finished.csv", study_frame())
    expect(page.locator(".st-key-fit_current")).to_be_visible()
    for title in ("Networks", "Over time", "Export", "Data"):  # each leaves results, and downloads that hold the fit
        go_to(page, title)
    start_fit(page, "running.csv", study_frame())
    logged(held, "started running.csv")
    go_to(page, "Data")
    button(page, "Close this study").click()
    assert "freed finished.csv" not in held.log.read_text()
    button(page, "Close it").click()
    expect(button(page, "Try the example")).to_be_visible()
    for line in ("cancelled running.csv", "freed running.csv", "freed finished.csv"):
        logged(held, line)
    page.wait_for_function("!sessionStorage.length && localStorage.getItem('dcent-work') === null")
    page.reload()
    settle(page, "data")
    expect(page.get_by_test_id("stAlert")).to_have_count(0)


def test_when_memory_is_short_the_oldest_idle_work_goes_and_an_open_tab_keeps_its_own(held, visit):
    names = "open.csv", "older.csv", "newer.csv"
    stays, older, newer = (start_fit(visit(), name, study_frame()) for name in names)
    for name in names:
        logged(held, f"started {name}")
    older.goto("about:blank")
    logged(held, "closed a session with older.csv")
    newer.goto("about:blank")
    for line in ("cancelled older.csv", "freed older.csv"):
        logged(held, line)
    open_app(older, held.url)
    expect(older.get_by_text("Your earlier work is no longer here")).to_be_visible()
    newer.goto(f"{held.url}/model")
    for page, name in (newer, "newer.csv"), (stays, "open.csv"):
        finish(held, name, page)
        expect(page.locator(".st-key-fit_current")).to_be_visible()


def test_a_pass_over_all_pairs_shows_its_progress_and_stops_when_the_visitor_moves_on(new_page):
    study = simulate("modules", 200, 15, shared_noise=0.3).study
    with running_server(setup="from tests.browser.support.holding import hold_passes; hold_passes()") as server:
        page = new_page()
        open_app(page, server.url)
        upload(page, as_file(study.table, "wide.csv"))
        fit(page)
        earlier = server.log.read_text().count("stopped a pass")  # the Summary's, if it got so far
        page.get_by_test_id("stTopNavLink").filter(has_text="Networks", visible=True).click()
        under_way = sync_api.expect(page.get_by_test_id("stProgress"))  # this run does not settle
        under_way.to_contain_text(re.compile(r"all pairs · 40% · about \d+ s left"))
        assert server.log.read_text().count("stopped a pass") == earlier
        page.get_by_role("slider", name="Cut-off").press("End")
        wait_for(lambda: server.log.read_text().count("stopped a pass") > earlier, "the pass to stop")
        let_go(server, "passes")
        page.get_by_role("slider", name="Cut-off").press("Home")
        edges = len(dcent.fit(study).links("slope", 0))
        expect(page.locator(".dcent-panel").first).to_have_attribute("data-edges", str(edges))
        expect(page.get_by_test_id("stProgress")).to_have_count(0)
        assert "Traceback" not in server.log.read_text()
