"""The Networks and Over time pages in a browser."""

import io
import re
from collections import Counter

import pandas as pd
import pytest

import dcent
from tests.browser.support.harness import (
    button,
    choose,
    choose_file,
    download,
    fit,
    go_to,
    load_example,
    open_app,
    upload,
)
from tests.browser.support.network_view import (
    blank_spot,
    drag,
    drawn_edges,
    figure_panel,
    middle,
    places,
    saved_figure,
    saved_svg,
    slider_time,
    table_edges,
    time_slider,
)
from tests.browser.support.studies import AWKWARD, as_file, study_frame
from tests.browser.support.waiting import expect, settle


def open_tab(page, title):
    page.get_by_role("tab", name=title, exact=True).click()
    expect(page.get_by_role("tabpanel", name=title, exact=True).get_by_test_id("stDownloadButton")).to_be_visible()


def downloaded(page):
    return pd.read_csv(io.BytesIO(download(page, button(page, "Download CSV"))))


def raise_cutoff(page):
    page.get_by_role("slider", name="Cut-off").press("PageUp")
    expect(page.locator(".dcent-heading")).not_to_contain_text("|ρ| > 0.3")


def test_the_network_and_its_slider_are_in_sight_without_scrolling(page):
    load_example(page)
    expect(page.locator(".dcent-view")).to_be_in_viewport(ratio=1)
    go_to(page, "Over time")
    expect(time_slider(page)).to_be_visible()
    expect(page.locator(".dcent-view")).to_be_in_viewport(ratio=1)


def test_clicks_bring_up_partners_and_evidence(page):
    load_example(page)
    details, everything = page.locator(".st-key-details"), drawn_edges(page)
    for _ in range(2):  # the same click again, after Python has cleared it
        page.mouse.click(*middle(page, "IGFBP7"))
        expect(details).to_contain_text(f"{sum('IGFBP7' in pair for pair in everything)} partners")
        expect(details).to_contain_text("Fitted mean")
        assert "FGA" not in places(page)
        button(page, "Close").click()
        expect(page.locator(".dcent-view")).to_have_attribute("data-picked", "[]")
    page.mouse.click(*middle(page, "TNNI3", "TNNT2"))
    expect(details).to_contain_text(f"ρ slope = {everything['TNNI3', 'TNNT2']:.2f}")
    expect(details).to_contain_text("TNNT2: raw slope")
    details.get_by_role("tab", name="Over time").click()
    expect(details).to_contain_text("At each visit")
    page.mouse.click(*blank_spot(page))
    expect(details).to_have_count(0)


def test_a_chosen_feature_cuts_the_table_down_until_escape_is_pressed_anywhere(page):
    load_example(page)
    whole = downloaded(page)
    page.mouse.move(0, 0)
    page.locator(".dcent-view").scroll_into_view_if_needed()
    page.mouse.click(*middle(page, "IGFBP7"))
    expect(page.get_by_text("Edges of IGFBP7")).to_be_visible()
    own = whole[(whole["source"] == "IGFBP7") | (whole["target"] == "IGFBP7")].reset_index(drop=True)
    pd.testing.assert_frame_equal(downloaded(page), own)
    page.get_by_role("slider", name="Cut-off").press("Escape")
    expect(page.get_by_text("Edges of IGFBP7")).to_have_count(0)


def test_dragged_features_and_the_figures_settings_outlast_a_reload_and_are_saved(page, server, new_page):
    load_example(page)
    start = places(page)
    drag(page, start["IGFBP7"], (-25, 20))
    button(page, "Centre").click()
    arranged = places(page)
    figure_panel(page, {"Title": "Figure 2", "Width": 85})
    page.keyboard.press("Escape")
    go_to(page, "Export")
    page.reload()
    settle(page, "export")
    go_to(page, "Networks")
    assert places(page) == arranged
    go_to(page, "Export")
    saved = download(page, button(page, "Save the analysis"))
    view = dcent.load(io.BytesIO(saved)).view
    assert [list(features) for features in view["dragged"].values()] == [["IGFBP7"]]

    other = new_page()
    open_app(other, server.url)
    choose_file(other, "saved_analysis", ("saved.dcent", saved))
    settle(other, "networks")
    assert places(other) == arranged != start
    panel = figure_panel(other)
    expect(panel.get_by_label("Title")).to_have_value("Figure 2")
    expect(panel.get_by_label("Width")).to_have_value("85")
    other.keyboard.press("Escape")
    button(other, "Undo dragging").click()
    assert places(other) == start


def test_a_ticked_row_is_picked_in_the_network(page):
    load_example(page)
    edges = drawn_edges(page)
    a, b = max(edges, key=lambda pair: abs(edges[pair]))
    page.get_by_test_id("stDataFrame").locator(".dvn-scroller").click(position={"x": 16, "y": 50})
    expect(page.locator(".dcent-view")).to_have_attribute("data-picked", f'["{a}","{b}"]')


def test_zoom_and_dragged_nodes_survive_a_change_of_cutoff_and_of_page(page):
    load_example(page)
    start = places(page)
    drag(page, start["IGFBP7"], (25, -20))
    assert middle(page, "IGFBP7") == pytest.approx((start["IGFBP7"][0] + 25, start["IGFBP7"][1] - 20), abs=2)
    button(page, "Zoom in").click()
    arranged, count = places(page), len(drawn_edges(page))
    assert all(arranged[name] != start[name] for name in start)
    raise_cutoff(page)
    assert len(drawn_edges(page)) < count
    assert places(page) == arranged
    go_to(page, "Model")
    go_to(page, "Networks")
    assert places(page) == arranged


def test_the_controls_show_their_values_on_every_page(page):
    load_example(page)
    page.get_by_role("radio", name="Level or intercept").click()
    expect(page.locator(".dcent-heading")).to_contain_text("intercept")
    raise_cutoff(page)
    choose(page, "False discovery rate", "10%")
    expect(page.locator(".dcent-heading")).to_contain_text("|ρ| > 0.4 and q ≤ 0.1")
    for titles in (["Over time"], ["Model", "Networks"]):
        for title in titles:
            go_to(page, title)
        expect(page.locator(".dcent-heading")).to_contain_text("|ρ| > 0.4 and q ≤ 0.1")
        expect(page.get_by_role("slider", name="Cut-off")).to_have_value("0.4")
        expect(page.get_by_role("combobox", name="False discovery rate")).to_have_value("10%")
    expect(page.get_by_role("radio", name="Level or intercept")).to_be_checked()


def test_the_views_code_is_sent_once_a_page(server, new_page):
    page, sizes = new_page(), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sizes.append(len(frame))))
    open_app(page, server.url)
    load_example(page)
    raise_cutoff(page)
    assert sum(size > 400_000 for size in sizes) == 2  # ahead on the first screen, then with the Networks page


def test_the_downloads_of_the_networks_page_match_the_screen(page):
    load_example(page)
    expect(page.locator(".dcent-heading")).to_contain_text("q ≤ 0.05")
    edges, table = drawn_edges(page), downloaded(page)
    assert table_edges(table) == pytest.approx(edges)
    assert set(table["data"]) == {"simulated"}
    degree = pd.Series([name for pair in edges for name in pair]).value_counts().to_dict()
    open_tab(page, "Features")
    assert downloaded(page).query("slope_degree > 0").set_index("feature")["slope_degree"].to_dict() == degree
    open_tab(page, "Hubs")
    assert downloaded(page).set_index("feature")["degree"].to_dict() == degree
    open_tab(page, "Choose a cut-off")
    assert downloaded(page).set_index("cutoff").loc[0.3, "edges"] == len(edges)


def test_what_is_saved_from_a_page_says_when_the_fit_is_out_of_date(page):
    def marks():
        table = "fit" in downloaded(page)
        page.locator(".st-key-bubbles").hover()
        button(page, "Save the bubbles").click()
        figure_panel(page).get_by_label("Small print").uncheck()
        bubbles = b"fit out of date" in saved_figure(page, "SVG")
        page.keyboard.press("Escape")
        figure = "fit out of date" in " ".join(saved_svg(page)[1])
        page.keyboard.press("Escape")
        open_tab(page, "Hubs")
        expect(chart := page.locator(".st-key-chart_hubs")).to_contain_text("Simulated data")
        small_print = chart.text_content()
        open_tab(page, "Edges")
        return [table, bubbles, figure, "fit out of date" in small_print]

    load_example(page)
    assert marks() == [False] * 4
    go_to(page, "Model")
    page.get_by_text("DCENt 1", exact=True).first.click()
    expect(page.get_by_text("earlier fit")).to_be_visible()
    go_to(page, "Data")
    expect(page.locator(".st-key-chart_design")).to_contain_text("Simulated data")
    expect(page.locator(".st-key-chart_design")).not_to_contain_text("out of date")
    go_to(page, "Networks")
    assert marks() == [True] * 4


def test_the_table_and_downloads_follow_the_slider(page):
    load_example(page)
    go_to(page, "Over time")
    expect(button(page, "Largest change")).to_be_visible()
    opened = slider_time(page)
    assert opened > 15
    expect(page.get_by_text(f"Edges at year {opened:g}")).to_be_visible()
    time_slider(page).press("Home")
    expect(page.get_by_text("Edges at year 15")).to_be_visible()
    first = drawn_edges(page)
    time_slider(page).press("End")
    expect(page.get_by_text("Edges at year 30")).to_be_visible()
    last, table = drawn_edges(page), downloaded(page)
    assert set(table["time"]) == {30}
    assert table_edges(table) == pytest.approx(last, abs=1e-5)
    assert set(last) != set(first)

    open_tab(page, "Gained and lost")
    changes = table_edges(downloaded(page), "change")
    gained = {pair for pair, change in changes.items() if change == "gained"}
    assert ("TNNI3", "TNNT2") in gained and gained <= set(last) - set(first)  # a slight step is no gain
    open_tab(page, "Curves")
    for pair, rho in table_edges(downloaded(page).query("time == 30 and abs(rho) > 0.3")).items():
        assert last[pair] == pytest.approx(rho, abs=1e-5)
    open_tab(page, "Hubs over time")
    for row in downloaded(page).query("time == 30").itertuples():
        assert row.degree == sum(row.feature in pair for pair in last)
    open_tab(page, "Changing pairs")
    assert downloaded(page)["p"].is_monotonic_increasing

    go_to(page, "Networks")
    go_to(page, "Over time")
    expect(page.locator(".dcent-view")).to_have_attribute("data-time", "30")


def test_an_empty_network_says_what_it_would_need_and_leads_to_the_evidence_of_a_lead(page):
    frame = study_frame(linked=(0, 0), seed=5)
    frame.iloc[:, 4:] += 3 * frame["time"].isin([2, 4]).to_numpy()[:, None]
    upload(page, as_file(frame))
    fit(page)
    go_to(page, "Networks")
    expect(page.get_by_role("img", name=re.compile(r"needs about [\d,]+ subjects"))).to_be_visible()
    lead = downloaded(page).iloc[0]
    assert lead["evidence"] == "unproven" and 0.05 < lead["q"] <= 0.5
    page.get_by_test_id("stDataFrame").first.locator(".dvn-scroller").click(position={"x": 16, "y": 50})
    details = page.locator(".st-key-details")
    expect(details.get_by_role("heading")).to_have_text(f"{lead.source} – {lead.target}")
    expect(details).to_contain_text("Not significant")


def test_awkward_names_show_as_typed(page):
    upload(page, as_file(study_frame(AWKWARD)))
    fit(page)
    go_to(page, "Networks")
    a, b = AWKWARD[:2]
    expect(page.locator(".st-key-bubbles")).to_contain_text(a)
    page.mouse.click(*middle(page, a, b))
    details = page.locator(".st-key-details")
    expect(details.get_by_role("heading")).to_have_text(f"{a} – {b}")
    expect(details).to_contain_text(f"{a}: raw slope")
    assert (a, f"'{b}") in table_edges(downloaded(page))
    go_to(page, "Over time")
    page.get_by_role("tab", name="Curves").click()
    expect(page.locator(".st-key-chart_chosen_curves")).to_contain_text(f"{a} – {b}")


def test_the_bubbles_are_the_degrees_and_can_be_saved_and_clicked(page):
    load_example(page)
    degree = Counter(name for pair in table_edges(downloaded(page)) for name in pair)
    bubbles = page.locator(".st-key-bubbles")
    bubbles.hover()
    button(page, "Save the bubbles").click()
    picture = saved_svg(page)[0]
    assert picture.get("width") == "85mm"
    circles = {one.findtext("{*}title"): float(one.get("r")) for one in picture.findall(".//{*}circle")}
    assert len(circles) == min(len(degree), 30) and "Simulated data" in "".join(picture.itertext())
    hub, most = degree.most_common(1)[0]
    for title, radius in circles.items():
        name, count = re.fullmatch(r"(.+): (\d+) edges?", title).groups()
        assert int(count) == degree[name] == pytest.approx(most * (radius / max(circles.values())) ** 2, rel=0.01)
    assert saved_figure(page, "PNG").startswith(b"\x89PNG")
    page.keyboard.press("Escape")
    bubbles.locator("circle", has_text=re.compile(f"^{hub}:")).click()
    expect(page.locator(".st-key-details").get_by_role("heading")).to_have_text(hub)
    expect(page.locator(".dcent-view")).to_have_attribute("data-picked", f'["{hub}"]')
