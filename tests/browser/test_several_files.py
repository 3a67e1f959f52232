"""Several files of measurements in a real browser."""

from tests.browser.support.harness import button, choose_file, open_app
from tests.browser.support.studies import as_file, study_frame
from tests.browser.support.waiting import expect


def test_visits_are_chosen_together_and_one_more_is_added(server, new_page):
    page, visits = new_page(), study_frame().groupby("time")
    *first, last = (as_file(rows.drop(columns="time"), f"day{time:g}.csv") for time, rows in visits)
    open_app(page, server.url)
    files = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in first]
    page.locator('[class*="st-key-measurements"] input[type="file"]').set_input_files(files)
    samples = page.get_by_test_id("stMetric").filter(has_text="Samples").get_by_test_id("stMetricValue")
    expect(samples).to_have_text("180")
    button(page, "Add a file").click()
    choose_file(page, "further_measurements", last)
    expect(samples).to_have_text("240")
