"""The Data page shows each guess of the reader, and the table that results."""

from dataclasses import fields

import pandas as pd
import pytest

from dcent.dashboard.data.wording import in_page_words
from dcent.study import ReadOptions
from tests.browser.support.studies import as_file, study_frame
from tests.dashboard.apps import control, open_page, texts
from tests.dashboard.test_data_page import on_tab, upload

TAB = "How it was read"
FRAME = study_frame(subjects=12).drop(columns=["age", "sex"])


@pytest.fixture
def app():
    return open_page("data")


def test_rows_that_were_kept_apart_can_be_averaged_and_the_table_follows(app):
    upload(app, as_file(pd.concat([FRAME.assign(organ="gut"), FRAME.assign(organ="skin", IL6=FRAME["IL6"] + 2)])))
    assert "the box “Keep rows apart by”" in texts(app.info)
    assert "option" not in texts(app.info)
    on_tab(app, TAB)
    assert app.dataframe[0].value.loc[0, ["subject", "IL6"]].tolist() == ["P00 (gut)", FRAME["IL6"][0]]
    on_tab(app, TAB, control(app.selectbox, "Keep rows apart by").set_value("none"))
    assert app.dataframe[0].value.loc[0, ["subject", "IL6"]].tolist() == ["P00", pytest.approx(FRAME["IL6"][0] + 1)]


def test_a_code_can_be_kept(app):
    space = upload(app, as_file(FRAME.assign(IL6=FRAME["IL6"].mask(FRAME.index == 3, -999))))
    assert space.study.table["IL6"].isna().sum() == 1
    on_tab(app, TAB)
    on_tab(app, TAB, control(app.selectbox, "Suspected faults").set_value("keep"))
    assert space.study.table["IL6"][3] == -999


def test_the_order_of_two_files_is_offered(app):
    upload(app, as_file(FRAME[["subject", "time"]], "sheet.csv"), "Sample sheet")
    space = upload(app, as_file(FRAME.drop(columns=["subject", "time"])))
    assert space.study is None
    control(app.selectbox, "Are they in the same order").set_value("order").run()
    assert space.study.table.equals(FRAME)


@pytest.mark.parametrize(("click", "features", "gaps"), [("Set these 2", 4, 0), ("Read the text as missing", 6, 2)])
def test_untidy_columns_are_listed_together_and_settled_by_one_click(app, click, features, gaps):
    frame = FRAME.astype(object)
    frame.loc[2, "TNF"], frame.loc[9, "LEP"] = "*clot*", "lost"
    space = upload(app, as_file(frame))
    assert app.dataframe[0].value.to_numpy().tolist() == [["TNF", '"*clot*"'], ["LEP", '"lost"']]
    control(app.button, click).click().run()
    assert (len(space.study.features), space.study.table.isna().sum().sum()) == (features, gaps)


def test_a_long_list_is_folded_and_can_be_opened(app):
    upload(app, as_file(pd.concat([FRAME, FRAME[:7]])))
    short, full = (element.value for element in app.info)
    assert "P01 at 4" in full
    assert "P00 at 4" in short
    assert "P01" not in short


@pytest.mark.parametrize("option", [field.name for field in fields(ReadOptions)])
def test_every_option_is_called_by_its_control(option):
    assert "option" not in in_page_words(f"Change it with the option {option}.")
