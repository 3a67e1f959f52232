"""The Networks and Over time pages, without their JavaScript."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.dashboard.explore import tables
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.memo import Memo
from dcent.model import edge_stability
from dcent.network import Selection
from dcent.saved.display import display_from_json
from tests.browser.support.studies import study_frame
from tests.dashboard.apps import control, open_page, texts
from tests.figures.fits import AWKWARD, awkward_fit, example_fit, small_fit, thinning_fit

TABS = {
    "networks": ["Edges", "Features", "Hubs", "Heat map", "Choose a cut-off"],
    "over_time": ["Edges at this time", "Curves", "Changing pairs", "Hubs over time", "Gained and lost"],
}
SIDE_TITLES = {"networks": "Best connected features", "over_time": "Pairs that change most"}


def rerun(app, **state):
    for key, value in state.items():
        app.session_state[key] = value
    app.run()
    assert not app.exception, app.exception
    assert not app.error, app.error[0].value
    return app


def space_of(app):
    return app.session_state["workspace"]


def assert_lists(table, edges, rho="rho_raw"):
    """The page's table has these edges, with this ρ and no other."""
    assert {name for name in table if name.startswith("rho")} - {"rho_adjusted", "rho_untested"} == {"rho"}
    assert ("interval" in table) == (rho == "rho_raw" and "time" not in table)
    assert ("untested_interval" in table) == ("rho_untested" in table) == ("time" in table)
    expected = edges.assign(rho=edges[rho])[["source", "target", "rho", "p", "q"]]
    pd.testing.assert_frame_equal(table[list(expected)], expected, check_dtype=False)


def press(app, label):
    control(app.button, label).click()
    return rerun(app)


@pytest.mark.parametrize("page", TABS)
@pytest.mark.parametrize(("algorithm", "visits"), [("adjusted", 4), ("dcent1", 4), ("dcent2", 4), ("adjusted", 2)])
def test_every_tab_and_detail_opens(page, algorithm, visits):
    fit = small_fit(algorithm, visits)
    app = open_page(page, fit=fit)
    picks = [[], fit.features[:1], fit.features[:2], fit.features[:2], [fit.features[-1], fit.features[0]]]
    for turn, (tab, picked) in enumerate(zip(TABS[page], picks, strict=True)):
        space_of(app).view.update(picked=picked)
        evidence = {f"evidence_{page == 'networks'}": ["Scatter plot", "Over time"][turn % 2]}
        rerun(app, **{f"{page}_tab": tab}, **evidence)
        assert len(next(one for one in app.tabs if one.label == tab).children) > 0


@pytest.mark.parametrize("page", TABS)
def test_every_tab_of_an_empty_network_opens(page):
    app = open_page(page, fit=small_fit())
    space_of(app).selection = Selection(1.0)
    for tab in TABS[page]:
        rerun(app, **{f"{page}_tab": tab})
        assert len(next(one for one in app.tabs if one.label == tab).children) > 0


def test_one_visit_gives_one_network_and_no_time():
    fit = small_fit("dcent2", 1)
    app = open_page("networks", fit=fit)
    pd.testing.assert_frame_equal(app.dataframe[0].value, fit.edges("intercept"), check_dtype=False)
    for picked, words in (fit.features[:1], "raw"), (fit.features[:2], "The points give r = "):
        space_of(app).view.update(picked=picked)
        assert words in texts(rerun(app).caption)
    assert "sampled once" in open_page("over_time", fit=fit).info[0].value


def test_the_selection_drives_the_table_and_lasts_across_pages():
    fit = example_fit()
    app = open_page("networks", fit=fit)
    app.slider(key="cutoff").set_value(0.5).run()
    app.selectbox(key="fdr").set_value(0.01).run()
    assert_lists(app.dataframe[0].value, fit.edges("slope", 0.5, fdr=0.01))
    app.switch_page("pages/over_time.py").run()
    assert (app.slider(key="cutoff").value, app.selectbox(key="fdr").value) == (0.5, 0.01)
    assert space_of(app).selection == Selection(0.5, 0.01)


def test_the_page_starts_at_five_percent_and_a_looser_rate_only_adds_edges():
    fit, app = example_fit(), open_page("networks", fit=example_fit())
    assert app.selectbox(key="fdr").options == ["1%", "5%", "10%", "20%", "Off", "Off, thresholded ρ"]
    assert_lists(app.dataframe[0].value, fit.edges("slope", fdr=0.05))
    app.slider(key="cutoff").set_value(0.1).run()
    tables = [app.selectbox(key="fdr").set_value(rate).run().dataframe[0].value for rate in (0.01, 0.05, 0.2, 1.0)]
    for strict, loose in itertools.pairwise(tables):
        assert len(strict.merge(loose)) == len(strict) < len(loose)
    thresholded = app.selectbox(key="fdr").set_value(0.0).run().dataframe[0].value
    assert_lists(thresholded, fit.edges("slope", 0.1), rho="rho")


@pytest.mark.parametrize("fdr", [None, 0.05])
def test_the_evidence_leads_with_the_value_that_is_drawn(fdr):
    fit = example_fit()
    edge = fit.edges("slope", 0.01, fdr=0.05).query("abs(rho - rho_raw) > 0.02").iloc[0]
    app = open_page("networks", fit=fit)
    space_of(app).selection = Selection(0.01, fdr)
    space_of(app).view.update(picked=[edge.source, edge.target])
    said = texts(rerun(app).markdown)
    assert (f"**ρ slope = {edge.rho_raw:.2f}**" if fdr else f"**thresholded ρ slope = {edge.rho:.2f}**") in said
    assert (f"95% interval {edge.ci_low:.2f} to {edge.ci_high:.2f}" in said) == bool(fdr)


def test_a_module_filters_the_table_at_any_cut_off_until_the_network_changes():
    app = open_page("networks", fit=small_fit())
    whole = app.dataframe[0].value
    app.selectbox(key="module").set_value(2).run()
    members = dcent.find_modules(small_fit()).members.query("module == 'M2'")["feature"]
    inside = whole[whole["source"].isin(members) & whole["target"].isin(members)].reset_index(drop=True)
    pd.testing.assert_frame_equal(app.dataframe[0].value, inside)
    assert len(inside) == 10
    app.slider(key="cutoff").set_value(0.2).run()
    assert app.selectbox(key="module").value == 2
    app.button_group(key="network_kind").set_value("intercept").run()
    assert app.selectbox(key="module").value == 0


def test_an_empty_network_is_one_click_from_edges():
    app = open_page("networks", fit=example_fit())
    app.slider(key="cutoff").set_value(0.99).run()
    assert not app.dataframe  # its pairs are significant, so none is a mere lead
    assert len(press(app, "Lower the cut-off").dataframe[0].value) >= 10


def test_an_empty_slope_network_offers_unproven_leads_and_points_to_the_levels():
    rng = np.random.default_rng(4)
    frame = pd.DataFrame({"subject": np.repeat(range(30), 4), "time": np.tile(range(4), 30)})
    level = rng.normal(size=(30, 1)) * 3 + rng.normal(size=(30, 12))
    lines = np.repeat(level, 4, axis=0) + np.repeat(rng.normal(size=(30, 12)), 4, axis=0) * 0.4 * frame[["time"]].values
    frame[[f"P{j}" for j in range(12)]] = lines + rng.normal(size=lines.shape)
    app = open_page("networks", fit=dcent.fit(dcent.read_study(frame)))
    side, listed = (table.value for table in app.dataframe)
    p = space_of(app).fit.p_values("slope").where(lambda matrix: matrix > 0).stack()
    assert {side["source"][0], side["target"][0]} == set(p.idxmin()) and "Unproven" in texts(app.markdown)
    assert (listed["q"] <= 0.5).all() and len(listed) < 20
    assert set(listed["evidence"]) == {"unproven"} and listed["p"].is_monotonic_increasing
    assert [link.proto.label for link in app.get("page_link")] == ["See which features change, and when"]
    (best,) = [button for button in app.button if button.proto.type == "primary"]
    assert best.label == "Show the level network: 66 edges"
    assert len(press(app, best.label).dataframe[0].value) == 66


def test_slope_edges_that_may_be_sample_noise_carry_the_fits_warning():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"subject": np.repeat(range(60), 4), "time": np.tile(range(4), 60)})
    frame[list("ABCDEF")] = rng.normal(size=(240, 1)) + rng.normal(size=(240, 6))
    app = open_page("networks", fit=dcent.fit(dcent.read_study(frame), "dcent1"))
    assert "report false edges" in texts(app.warning)
    space_of(app).view.update(kind="intercept")
    assert not rerun(app).warning


def test_the_notice_on_thresholding_over_time_shows_only_where_thresholding_is_used(monkeypatch):
    monkeypatch.setattr(type(small_fit()), "time_notice", "Thinning is no finding.")
    app = open_page("over_time", fit=small_fit())
    assert not app.warning
    assert texts(app.selectbox(key="fdr").set_value(0.0).run().warning) == "Thinning is no finding."


def test_stability_joins_the_table_of_its_own_network_only():
    fit = small_fit()
    app = open_page("networks", fit=fit)
    app.number_input(key="stability_resamples").set_value(10).run()
    press(app, "Check edge stability")
    assert space_of(app).jobs["stability_slope"].wait(60)
    assert rerun(app).dataframe[0].value["stability"].tolist() == (
        edge_stability(fit, "slope", fdr=0.05, resamples=10)["stability"].tolist()
    )
    app.slider(key="cutoff").set_value(0.4).run()
    assert "stability" not in app.dataframe[0].value


def test_a_long_table_shows_its_first_rows_and_downloads_them_all(monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 7)
    monkeypatch.setattr("dcent.dashboard.widgets.table.MOST_ROWS", 7)
    fit = example_fit()
    edges = fit.edges("slope", fdr=0.05)
    assert f"The first 7 of {len(edges)} rows" in texts(open_page("networks", fit=fit).caption)
    for module in (0, 2):
        shown = CurrentNetwork(fit, Memo(), "slope", Selection(), module=module, found=dcent.find_modules(fit))
        pd.testing.assert_frame_equal(shown.strongest_edges(3), shown.edges().head(3))
        assert len(shown.edges()) == len(shown.network().links) > 3
        listed = fit.edges("slope").merge(shown.network().links[["source", "target"]])
        pd.testing.assert_frame_equal(shown.edges(), listed)


def test_the_download_of_a_huge_network_is_its_strongest_part_and_says_so(monkeypatch):
    offered = []
    monkeypatch.setattr(tables, "csv_button", lambda table, *_, **__: offered.append(table))
    monkeypatch.setattr("dcent.dashboard.widgets.table.MOST_ROWS", 7)
    monkeypatch.setattr("dcent.export.tables.MOST_WHOLE", 20)
    monkeypatch.setattr("dcent.export.tables.STRONGEST", 10)
    fit = example_fit()
    assert "the download holds the first 10." in texts(open_page("networks", fit=fit).caption)
    strongest = fit.edges("slope", fdr=0.05)[["source", "target", "q"]].head(10)
    pd.testing.assert_frame_equal(offered[-1]()[list(strongest)], strongest)


def test_the_changing_pairs_beyond_the_table_are_in_its_download(monkeypatch):
    offered = []
    monkeypatch.setattr(tables, "MOST_ROWS", 7)
    monkeypatch.setattr("dcent.dashboard.widgets.table.MOST_ROWS", 7)
    monkeypatch.setattr(tables, "csv_button", lambda table, *_, **__: offered.append(table))
    app = rerun(open_page("over_time", fit=example_fit()), over_time_tab="Changing pairs")
    assert len(app.dataframe[0].value) == 7 and "largest_change" in app.dataframe[0].value
    pd.testing.assert_frame_equal(offered[-1](), example_fit().changes())


def test_the_table_follows_the_slider():
    fit = example_fit()
    app = open_page("over_time", fit=fit)
    space_of(app).view.update(time=25)
    table = rerun(app).dataframe[0].value
    assert set(table["time"]) == {25}
    assert_lists(table, fit.edges("marginal", t=25, fdr=0.05))


def test_time_starts_and_stops_where_there_are_enough_subjects():
    app = open_page("over_time", fit=thinning_fit())
    assert set(app.dataframe[0].value["time"]) == {0}
    assert rerun(app, over_time_tab="Gained and lost").select_slider[0].value == (0, 3)
    assert "60 at the first time, 60 at the second" in texts(app.caption)
    assert "--at 0" in texts(open_page("export", space=space_of(app)).text)


def test_no_flat_curves_are_passed_off_as_changes():
    app = open_page("over_time", fit=flat_fit())
    assert "no pair's correlation changes significantly" in texts(app.markdown)
    assert "Pairs that change most" not in texts(app.markdown)
    assert [metric.value for metric in rerun(app, over_time_tab="Gained and lost").metric] == ["0"] * 3
    untested = rerun(open_page("over_time", fit=small_fit("dcent1")), over_time_tab="Gained and lost")
    assert "These counts are untested" in texts(untested.caption)


def test_the_evidence_says_when_few_subjects_carry_a_pair():
    frame = study_frame()
    odd = frame["subject"].isin(["P03", "P07"])
    frame.loc[odd, ["LEP", "FGA"]] += 15
    app = open_page("networks", fit=dcent.fit(dcent.read_study(frame), capping=False))
    space_of(app).view.update(kind="intercept", picked=["LEP", "FGA"])
    assert re.search("Half of the evidence comes from just [12] of 60 subjects", texts(rerun(app).warning))
    space_of(app).view.update(kind="slope", picked=["IL6", "TNF"])
    assert not rerun(app).warning


def flat_fit():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"subject": np.repeat(range(40), 4), "time": np.tile(range(4), 40)})
    levels = np.repeat(rng.normal(size=(40, 1)) + rng.normal(size=(40, 5)), 4, axis=0)
    frame[list("ABCDE")] = levels + 0.5 * rng.normal(size=levels.shape)
    return dcent.fit(dcent.read_study(frame))


def test_any_pair_can_be_added_to_the_curves():
    app = rerun(open_page("over_time", fit=example_fit()), over_time_tab="Curves")
    app.selectbox(key="curve_a").set_value("FGA")
    app.selectbox(key="curve_b").set_value("IL6")
    rerun(app, over_time_tab="Curves")
    control(app.button, "Add this pair").click()
    assert rerun(app, over_time_tab="Curves").multiselect[0].value[-1] == ("IL6", "FGA")


def test_a_name_in_the_details_is_escaped():
    app = open_page("networks", fit=awkward_fit())
    space_of(app).view.update(picked=[AWKWARD[2]])
    assert r"#### \*a\*" in [text.value for text in rerun(app).markdown]


@pytest.mark.parametrize("page", TABS)
@pytest.mark.parametrize("junk", [["gone"], [["a", "b"], 3], 1e9])
def test_a_saved_view_that_does_not_fit_is_ignored(page, junk):
    app = open_page(page, fit=small_fit())
    space_of(app).view = display_from_json(dict.fromkeys(["picked", "kind", "module", "curves", "time"], junk))
    assert SIDE_TITLES[page] in texts(rerun(app, over_time_tab="Curves").markdown)
