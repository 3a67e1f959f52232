"""Choices made beside the network view, which last across pages and reach the exports."""

import json

import dcent
from dcent.dashboard.session.workspace import Workspace
from dcent.export.report.changes import moving_network
from dcent.export.results import Results
from dcent.figures.modules.networks import module_numbers
from dcent.figures.modules.wording import module_title
from dcent.figures.view.payload import view_payload
from dcent.network import BETWEEN, Selection
from tests.dashboard.apps import open_page
from tests.figures.fits import blocks_fit, layered_fit, model_panel, small_fit


def test_between_layers_lasts_across_pages_is_saved_and_lapses_with_the_layers(tmp_path):
    fit = layered_fit()
    app = open_page("networks", fit=fit)
    app.toggle(key="between").set_value(True).run()
    table, space = app.dataframe[0].value, app.session_state["workspace"]
    assert table["q"].tolist() == fit.edges("slope", fdr=0.05, layers=BETWEEN)["q"].tolist()
    assert len(table) and (table["source_layer"] != table["target_layer"]).all()
    later = open_page("over_time", space=space)
    table = later.dataframe[0].value
    assert later.toggle(key="between").value and (table["source_layer"] != table["target_layer"]).all()

    fit.save(tmp_path / "saved.dcent", view=json.loads(json.dumps(space.saved_view())))
    (opened := Workspace()).open_fit(dcent.load(tmp_path / "saved.dcent"))
    assert opened.selection == Selection(0.3, 0.05, BETWEEN)
    opened.set_fit(small_fit(), None)
    assert opened.selection == Selection(0.3, 0.05)
    assert "between" not in [toggle.key for toggle in open_page("networks", fit=small_fit()).toggle]


def test_the_reports_slider_has_the_colours_that_the_page_was_left_with():
    results = Results(small_fit()).answered()
    assert "shading" in moving_network(results)
    view = moving_network(Results(small_fit(), answers=results.answers, node_colours="modules"))
    assert "shading" not in view and any(view["nodes"]["module"])


def test_a_modules_disc_has_the_name_of_the_modules_page():
    fit = blocks_fit()
    modules = dcent.find_modules(fit, "intercept")
    view = view_payload(fit, [model_panel(fit, "intercept", Selection(0.3, 0.05))], module_numbers(modules))
    discs = [disc for disc in view["map"]["discs"] if disc["kind"] == "module"]
    assert discs
    for disc in discs:
        assert module_title(modules, f"M{disc['module']}").startswith(f"{disc['name']}: {disc['leading']}")
