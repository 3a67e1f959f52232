"""Nothing that the visitor set is lost by what they do next."""

import io

import dcent
from dcent.study.prepare import Preparation, prepare
from tests.browser.support.harness import (
    button,
    choose,
    choose_file,
    fit_and_go_back,
    go_to,
    load_example,
    open_app,
    upload,
)
from tests.browser.support.server import running_server
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import expect, settle
from tests.browser.test_data import count, open_tab

FRAME = study_frame().pipe(lambda frame: frame.assign(**2 ** frame.iloc[:, 4:]))


def test_choices_outlast_moving_on_a_subset_a_wrong_file_and_another_time_column(page):
    frame, summary = FRAME.assign(stage=FRAME["time"] + 100), page.locator(".st-key-study_summary")
    upload(page, as_file(frame))
    button(page, "Apply log2").click()
    go_to(page, "Model")
    choose(page, "Adjust for", "sex")
    page.keyboard.press("Escape")
    page.get_by_role("spinbutton", name="Threshold (standard errors)").fill("1.5")
    go_to(page, "Data")

    open_tab(page, "Prepare", "Choose samples")
    page.get_by_text("Choose samples").click()
    choose(page, "Keep a subset by", "sex")
    choose(page, "Values to keep", "male")
    page.keyboard.press("Escape")
    expect(count(page, "Subjects")).to_have_text("30")
    go_to(page, "Model")
    go_to(page, "Data")
    open_tab(page, "Prepare", "Choose samples")
    page.get_by_text("Choose samples").click()
    choose(page, "Keep a subset by", "age")
    expect(count(page, "Subjects")).to_have_text("60")

    page.get_by_role("spinbutton", name="To time").fill("4")
    open_tab(page, "Overview", "Who was sampled when")
    expect(count(page, "Samples")).to_have_text("180")
    open_tab(page, "Prepare", "Choose samples")
    page.get_by_role("spinbutton", name="Keep the most variable").fill("4")
    page.get_by_test_id("stTopNavLink").filter(has_text="Model", visible=True).click()
    expect(page.get_by_text("Ready to fit 4 features")).to_be_visible()
    go_to(page, "Data")

    upload(page, as_file(study_frame("ABC").drop(columns="sex"), "wrong.csv"))
    upload(page, as_file(frame, "right.csv"))
    expect(page.locator(".st-key-advice").get_by_test_id("stAlert").filter(visible=True)).to_have_count(1)
    expect(page.locator(".st-key-advice")).to_contain_text("Kept from your earlier file: the transform log2")
    open_tab(page, "How it was read", "Columns by role")
    choose(page, "Time column", "stage")
    expect(summary).to_contain_text("100 to 106")
    expect(summary).to_contain_text("transform: log2")
    choose(page, "Time column", "time")
    expect(count(page, "Samples")).to_have_text("180")
    fit_and_go_back(page)
    expect(page.locator(".st-key-fit_current")).to_contain_text("4 features in 60 subjects, adjusted for sex")
    expect(page.get_by_role("spinbutton", name="Threshold (standard errors)")).to_have_value("1.50")


def test_a_saved_transform_shows_and_a_second_tab_leaves_the_first_its_study(page, server):
    saved = io.BytesIO()
    dcent.fit(prepare(dcent.read_study(FRAME), Preparation("log2"))).save(saved)
    choose_file(page, "saved_analysis", ("analysis.dcent", saved.getvalue()))
    settle(page, "networks")
    go_to(page, "Data")
    open_tab(page, "Prepare", "holds the values after this transform")
    expect(page.get_by_role("combobox", name="Transform")).to_be_disabled()
    expect(page.get_by_role("combobox", name="Transform")).to_have_value("log2")

    second = page.context.new_page()
    open_app(second, server.url)
    expect(second.get_by_text("Your study is open in another tab")).to_be_visible()
    load_example(second)
    page.close()
    second.close()
    third = page.context.new_page()
    open_app(third, server.url)
    expect(third.locator(".st-key-study_summary")).to_contain_text("transform: log2")
    fourth = page.context.new_page()
    open_app(fourth, server.url)
    button(fourth, "Continue here").click()
    expect(fourth.locator(".st-key-study_summary")).to_contain_text("transform: log2")


def test_a_page_whose_server_has_stopped_says_how_to_get_the_work_back(browser):
    words = "getComputedStyle(document.body, '::after').content.includes('open your saved analysis')"
    with browser.new_context() as context:  # not watched: the lost connection is logged as an error
        page = context.new_page()
        with running_server() as server:
            page.goto(server.url)
            page.get_by_text("Try the example").first.wait_for()
            assert not page.evaluate(words)
        page.wait_for_function(words)
