"""The Data page: uploads, corrections, bad input, saved analyses and the warning before leaving."""

import io

import pytest

import dcent
from dcent.study import Upload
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
from tests.browser.support.studies import AWKWARD, as_file, study_frame
from tests.browser.support.waiting import expect, settle


def count(page, label):
    return page.get_by_test_id("stMetric").filter(has_text=label).get_by_test_id("stMetricValue")


def open_tab(page, title, showing):
    page.get_by_role("tab", name=title).click()
    expect(page.get_by_text(showing).first).to_be_visible()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_example_is_one_click_away_and_the_main_pictures_are_in_sight(server, new_page, scheme):
    page = new_page(color_scheme=scheme)
    open_app(page, server.url)
    red = page.get_by_test_id("stApp").evaluate("app => getComputedStyle(app).backgroundColor.match(/\\d+/)[0]")
    assert (int(red) < 128) == (scheme == "dark")
    load_example(page)
    expect(page.locator(".dcent-panel[data-edges]").first).to_be_in_viewport(ratio=0.9)
    for title in ("Data", "Model"):
        go_to(page, title)
        expect(page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=0.9)
        expect(page.locator(".js-plotly-plot").first).to_contain_text("Simulated data")


def test_a_template_can_be_downloaded_and_uploaded(page):
    button(page, "Templates").click()
    data = download(page, page.get_by_test_id("stPopoverBody").get_by_role("button").first)
    page.keyboard.press("Escape")
    upload(page, ("mine.csv", data))
    expect(count(page, "Features")).to_have_text(str(len(dcent.read_study(Upload("mine.csv", data)).features)))


def test_a_sample_sheet_completes_a_table_of_features_in_rows(page):
    frame = study_frame().assign(sample=lambda f: [f"S{row}" for row in f.index])
    rows = frame.set_index("sample")[["IL6", "TNF", "CRP"]].T.rename_axis("gene").reset_index()
    upload(page, as_file(rows, "genes.csv"), as_file(frame[["sample", "subject", "time"]], "sheet.csv"))
    expect(count(page, "Samples")).to_have_text("240")
    expect(count(page, "Features")).to_have_text("3")


def test_a_file_that_is_not_understood_is_read_by_taking_an_offer(page):
    choose_file(page, "measurements", as_file(study_frame().rename(columns={"subject": "Tier", "time": "Messung"})))
    expect(page.get_by_text("Subject column: Tier · Time column: Messung")).to_be_visible()
    expect(count(page, "Samples")).to_have_count(0)
    button(page, "Read it this way").first.click()
    expect(count(page, "Samples")).to_have_text("240")
    expect(count(page, "Features")).to_have_text("6")


def test_guesses_are_corrected_in_place_also_after_a_change_of_page(page):
    frame = study_frame()
    frame.insert(2, "stage", frame["time"] * 7 + 1)
    upload(page, as_file(frame))
    go_to(page, "Model")
    go_to(page, "Data")
    open_tab(page, "How it was read", "Columns by role")
    choose(page, "Time column", "stage")
    expect(page.locator(".st-key-study_summary")).to_contain_text("1 to 43")
    expect(count(page, "Features")).to_have_text("6")
    page.get_by_role("textbox", name="Find columns").fill("TNF")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Role for the 1 found")).to_be_visible()
    grid = page.get_by_test_id("stDataFrame").nth(1)  # under the table that results
    grid.click(position={"x": 20, "y": 50})
    page.keyboard.press("ArrowRight")
    expect(grid.locator("#glide-cell-1-0")).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    page.get_by_role("option", name="ignore").click()
    expect(count(page, "Features")).to_have_text("5")


def test_visit_labels_of_no_certain_order_get_a_question(page):
    frame = study_frame().query("time < 6")
    choose_file(page, "measurements", as_file(frame.assign(time=frame["time"].map({0: "red", 2: "*a*", 4: "blue"}))))
    expect(page.locator(".st-key-reading_problem")).to_contain_text("One question")
    for label, time in {"red": "0", "*a*": "1.5", "blue": "12"}.items():
        page.get_by_test_id("stNumberInput").filter(has_text=label).locator("input").fill(time)
    button(page, "Use these times").click()
    expect(page.locator(".st-key-study_summary")).to_contain_text("0 to 12")
    expect(count(page, "Samples")).to_have_text("180")


def test_bad_input_is_explained_and_the_data_and_the_fit_stay(page):
    upload(page, as_file(study_frame()))
    fit(page)
    go_to(page, "Data")
    spoiled = study_frame().astype({"TNF": object})
    spoiled.loc[5, "TNF"] = "<b>clotted</b>"
    for file, words in [
        (as_file(spoiled, "text.csv"), "<b>clotted</b>"),
        (as_file(study_frame().drop(columns="time"), "timeless.csv"), "when"),
        (("noise.xlsx", bytes(range(256)) * 9), "noise.xlsx"),
    ]:
        choose_file(page, "measurements", file)
        expect(page.locator(".st-key-reading_problem")).to_contain_text(words)
    go_to(page, "Networks")
    expect(page.locator(".dcent-panel").first).to_have_attribute("data-edges", "1")
    expect(page.get_by_text("earlier fit")).to_have_count(0)


def test_awkward_names_show_as_typed(page):
    others = ["www.example.org", "a@b.org", ":red[x]", ":material/home:", "a -- b >= c", "`x` ~y~ _z_", "![](x) &amp;"]
    upload(page, as_file(study_frame(AWKWARD), "*a* <b>.csv"))
    for name in AWKWARD:
        choose(page, "Feature", name)
        expect(page.locator(".st-key-chart_trajectories .ytitle")).to_have_text([name])
    for constant in (AWKWARD, others):  # a notice names the features that are left out
        flat = study_frame([*constant, "IL6", "TNF"]).assign(**dict.fromkeys(constant, 1.0))
        go_to(page, "Data")
        upload(page, as_file(flat, f"{len(constant)}.csv"))
        fit(page)
        notices = page.locator(".st-key-fit_notices")
        assert ", ".join(constant) in notices.text_content().replace("\u2060", "")
        expect(notices.locator("a, img")).to_have_count(0)


def test_a_saved_analysis_brings_back_the_study_the_settings_and_the_view(page):
    saved = io.BytesIO()
    study = dcent.read_study(study_frame(), covariates=["age"])
    dcent.fit(study, "dcent1").save(saved, view={"cutoff": 0.55, "fdr": None})
    choose_file(page, "saved_analysis", ("analysis.dcent", saved.getvalue()))
    settle(page, "networks")
    expect(page.locator(".st-key-cutoff")).to_contain_text("0.55")
    go_to(page, "Model")
    expect(page.locator(".st-key-fit_current")).to_contain_text(
        "DCENt 1 fit of 6 features in 60 subjects, adjusted for age"
    )
    expect(page.get_by_role("radio", name="DCENt 1")).to_be_checked()
    go_to(page, "Data")
    expect(count(page, "Samples")).to_have_text("240")


def test_a_pattern_of_ones_own_splits_the_ids(page):
    frame = study_frame(subjects=12)
    ids = frame["sex"] + "_" + frame["subject"] + "_D" + frame["time"].astype(int).astype(str)
    upload(page, as_file(frame.iloc[:, 4:].assign(sample=ids)))
    open_tab(page, "How it was read", "The table that results")
    box = page.get_by_role("combobox", name="Split the ids").first
    box.click()
    box.fill("{sex}_{subject}_{time}")
    box.press("Enter")
    expect(page.locator(".st-key-study_summary")).to_contain_text("can be adjusted for sex")
