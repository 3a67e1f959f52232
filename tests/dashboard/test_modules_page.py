"""The Modules page, and the same modules and the direct links on the other pages."""

import io
import json
import threading
from functools import cache

import numpy as np
import pytest

import dcent
from dcent.commands.saving import chosen_gene_sets
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.export import downloads
from dcent.dashboard.session import modules as searches
from dcent.dashboard.session.current import Workspace
from dcent.dashboard.session.saving import saver
from dcent.figures.modules.networks import module_payload
from dcent.memo import Memo
from dcent.network import Selection, read_reference
from dcent.saved.extras import extras_of
from dcent.study import Upload
from tests.dashboard.apps import after_searches, control, open_page, texts
from tests.findings.modules.planted import TRUE, fitted, parting_arms, planted, responding

ARM = "*arm* <b>"
GMT = "\n".join(["*First*\t\t" + "\t".join(TRUE[0]), "Second\t\t" + "\t".join(TRUE[1])]).encode()


@cache
def clear_fit(algorithm="adjusted"):
    arm = {ARM: lambda slopes, rng: np.where(slopes.sum(axis=1) + rng.standard_normal(120) > 0, "drug", "placebo")}
    return fitted(planted(120, **arm), algorithm)


@cache
def faint_modules():
    """Groups that are clear, of pairs that mostly are not."""
    return dcent.find_modules(fitted(planted(60, rho=0.45, seed=3)))


def on_tab(app, title, key="modules_tab"):
    app.session_state[key] = title
    after_searches(app.run())
    assert not app.error, app.error[0].value
    return app


def test_the_chosen_module_is_named_described_and_listed():
    app = open_page("modules", fit=clear_fit())
    assert "2 modules of 6 features that change together" in texts(app.markdown)
    assert app.selectbox(key="course_by").value == ARM
    app.radio(key="open_module").set_value("M2").run()
    assert "slope module M2, led by" in texts(app.text)
    assert "in the placebo group than" in texts(app.text)
    members = dcent.find_modules(clear_fit()).members.query("module == 'M2'")
    listed = on_tab(app, "Members").main.dataframe[-1].value
    assert listed["feature"].tolist() == members["feature"].tolist()
    assert (listed["direction"] == "opposite").sum() == 2
    assert "M2 has 1 significant association" in texts(on_tab(app, "Traits").markdown)
    assert on_tab(app, "All modules").dataframe[-1].value["module"].tolist() == ["M1", "M2"]


def test_own_gene_sets_name_a_module_outlast_a_bad_file_and_reach_the_export(monkeypatch):
    app = on_tab(open_page("modules", fit=clear_fit()), "Biology")
    assert "No set could be tested" in texts([*app.info, *app.markdown])
    for name, data in ("own.gmt", GMT), ("bad.gmt", b"no tab"):
        app.file_uploader[0].upload(name, data)
        app.session_state["modules_tab"] = "Biology"
        app.run()
    assert "Line 1 of bad.gmt has no tab" in texts(app.error)
    assert "(own.gmt; 6 of the set's 6" in texts(app.text)
    assert "*First*" in " ".join(app.radio(key="open_module").proto.captions).replace("\\*", "*")

    exported, space = [], app.session_state["workspace"]
    monkeypatch.setattr(downloads, "show_downloads", exported.append)
    open_page("export", space=space)
    assert [one.name for one in exported[0].collections] == ["own.gmt"]
    assert exported[0].answers == [searches.known_modules(space, "slope")]


def test_a_study_without_a_module_says_so_and_offers_another_network():
    app = open_page("modules", fit=fitted(planted(modules=0)))
    assert "No group of features that change together" in texts(app.markdown)
    assert not app.radio
    control(app.button, "Look for level modules").click().run()
    assert "are high or low together" in texts(after_searches(app).markdown)


def test_modules_of_the_papers_algorithms_are_marked_untested():
    app = open_page("modules", fit=clear_fit("dcent1"))
    assert "have no test" in texts(app.markdown)
    assert "stronger than chance" not in texts(app.markdown)
    assert "The module is untested" in texts(app.text)


def test_a_study_of_one_visit_has_no_course():
    table = planted(120).query("time > 1")
    table[TRUE[0]] += 3 * np.random.default_rng(0).standard_normal((120, 1))
    app = open_page("modules", fit=fitted(table, "dcent2"))
    assert [tab.label for tab in app.tabs] == ["Members", "Biology", "Traits", "All modules"]
    assert "No trait could be tested" in texts(on_tab(app, "Traits").info)


def test_a_search_blocks_no_page_and_stays_cancelled_until_it_is_asked_for(monkeypatch):
    app, release = open_page("data"), threading.Event()

    def held(*arguments, **keywords):
        release.wait(120)
        return dcent.find_modules(*arguments, **keywords)

    monkeypatch.setattr("dcent.export.findings.modules.find_modules", held)
    space = app.session_state["workspace"]
    space.open_fit(clear_fit())
    app.switch_page("pages/networks.py").run()
    assert len(app.dataframe[0].value) == len(clear_fit().links("slope", fdr=0.05))
    control(app.button, "Cancel").click().run()
    release.set()
    app.switch_page("pages/modules.py").run()
    assert not space.jobs
    control(app.button, "Find the slope modules").click().run()
    assert len(after_searches(app).radio(key="open_module").options) == 2
    space.open_fit(clear_fit("dcent1"))
    assert searches.known_modules(space, "slope") is None


def test_modules_take_new_labels_without_another_search():
    app = open_page("modules", fit=clear_fit())
    space, names = app.session_state["workspace"], "".join(f"{name},Name of {name}\n" for name in clear_fit().features)
    space.set_names(Upload("names.csv", f"feature,label\n{names}".encode()), "label")
    assert "led by Name of F" in texts(app.run().text)


def test_the_feature_table_has_these_modules_before_the_communities():
    listed = on_tab(open_page("networks", fit=clear_fit()), "Features", "networks_tab").dataframe[0]
    table, headings = listed.value, json.loads(listed.proto.columns)
    labels = [headings[name]["label"] for name in listed.proto.column_order if "module" in name]
    assert labels == ["Module", "Slope community", "Level community", "Visit community"]
    assert sorted(table[table["module"] != ""].groupby("module")["feature"].agg(list)) == TRUE


@pytest.mark.parametrize("selection", [Selection(0.3, 0.05), Selection(0.6, 0.2), Selection(0.9, 0.01)])
def test_module_links_are_never_edges_and_never_significant(selection):
    modules = faint_modules()
    shown = CurrentNetwork(modules.fit, Memo(), "slope", selection, found=modules)
    links, edges, significant = (
        set(zip(table["source"], table["target"], strict=True))
        for table in (shown.module_links(), shown.edges(), modules.fit.links("slope", 0, fdr=0.05))
    )
    assert links.isdisjoint(edges | significant)
    assert links or selection.cutoff > 0.3
    assert (shown.module_links()["weight"].abs() > selection.cutoff).all()
    assert (
        shown.positions()
        == CurrentNetwork(modules.fit, Memo(), "slope", Selection(0.1, 0.05), found=modules).positions()
    )


def test_a_rich_network_has_no_module_links():
    shown = CurrentNetwork(clear_fit(), Memo(), "slope", Selection(0.95, 0.05), found=dcent.find_modules(clear_fit()))
    assert shown.module_links() is None


def test_a_modules_own_network_holds_its_members_and_counts_only_significant_links():
    modules = faint_modules()
    payload, members = module_payload(modules, "M1"), modules.members.query("module == 'M1'")["feature"].tolist()
    (panel,) = payload["panels"]
    assert payload["nodes"]["name"] == members
    significant = {frozenset(pair) for pair in modules.fit.links("slope", 0, fdr=0.05)[["source", "target"]].to_numpy()}

    def pairs(links):
        return {frozenset([members[a], members[b]]) for a, b in zip(links["source"], links["target"], strict=True)}

    assert pairs(panel) <= significant
    assert pairs(panel["moduleLinks"]).isdisjoint(significant)


def test_direct_links_thin_the_edges_and_add_none_on_networks_and_compare():
    fit, space = clear_fit(), Workspace()
    app = open_page("networks", fit=fit, space=space)
    app.toggle(key="direct").set_value(True).run()
    ranked, edges = fit.direct("slope", 25), fit.links("slope", fdr=0.05)[["source", "target"]]
    kept = ranked.merge(edges)
    assert app.dataframe[0].value.equals(kept) and 0 < len(kept) < min(len(ranked), len(edges))
    assert "A ranking with no p" in texts(app.caption)
    first = fit.direct("slope", 1).iloc[0]
    space.view.update(picked=[first["source"], first["target"]])
    assert f"Partial ρ = {first['partial']:.2f}, untested" in texts(app.run().caption)

    known = "source,target\n" + "".join(f"{a},{b}\n" for a, b in zip(fit.features, fit.features[1:], strict=False))
    space.reference = read_reference(Upload("known.csv", known.encode()), fit.study)
    table = open_page("compare", space=space).dataframe[0].value
    assert sorted(table["partial"].dropna()) == sorted(kept["partial"])
    assert "rho" not in table


def test_a_module_that_a_cause_made_is_marked_in_the_list_and_in_its_charts():
    app = open_page("modules", fit=fitted(parting_arms()))
    assert ["may be due to arm" in one for one in app.radio(key="open_module").options] == [True, False]
    assert "1 of them may be due to" in texts(app.markdown)
    for tab in "Course over time", "Traits", "All modules":
        charts = [json.loads(chart.proto.spec) for chart in on_tab(app, tab).get("plotly_chart")]
        assert charts
        assert all("† may be due to arm" in str(chart) for chart in charts)


def test_warnings_are_shown_where_no_module_is_supported():
    app = open_page("modules", fit=fitted(planted(60, features=2, modules=0), "dcent1"))
    assert "No group of features" in texts(app.markdown)
    assert "the modules are untested" in texts(app.warning)


def test_a_modules_cohesion_is_shown_with_its_course_and_said_where_it_changes():
    app = open_page("modules", fit=fitted(responding()))
    after_searches(control(app.button, "Look for visit").click().run())
    said = {}
    for name in "M1", "M2":
        app.radio(key="open_module").set_value(name).run()
        assert f"Cohesion of {name}" in app.get("plotly_chart")[-1].proto.spec
        said["It rose most clearly" in texts(app.text)] = texts(app.markdown)
    assert "Cohesion changes (q" in said[True]
    assert "No significant change of cohesion" in said[False]


def test_over_time_starts_the_searches_and_puts_a_changing_module_first():
    app = open_page("over_time", fit=fitted(responding()))
    for _ in range(2):
        on_tab(app, "Modules over time", "over_time_tab")
    app.session_state["over_time_tab"] = "Modules over time"
    assert "Cohesion changes over time in 1 of 2 tested modules" in texts(app.run().markdown)
    charts = [chart.proto.spec for chart in app.get("plotly_chart") if "Cohesion of" in chart.proto.spec]
    assert ["cohesion changes (q" in chart for chart in charts] == [True, False]


def test_every_collection_that_was_looked_at_is_exported_and_saved(monkeypatch):
    app = on_tab(open_page("modules", fit=clear_fit()), "Biology")
    for name in "first.gmt", "second.gmt":
        app.file_uploader[0].upload(name, GMT)
        on_tab(app, "Biology")
    app.selectbox(key="gene_sets").set_value("hallmark")
    exported, space = [], on_tab(app, "Biology").session_state["workspace"]
    monkeypatch.setattr(downloads, "show_downloads", exported.append)
    open_page("export", space=space)
    saved = dcent.load(io.BytesIO(saver(space)()))
    for collections in exported[0].collections, chosen_gene_sets({}, extras_of(saved), saved.view):
        assert [one.name for one in collections][1:] == ["second.gmt", "first.gmt"]
        assert "Hallmark" in collections[0].name


def test_a_network_with_module_links_but_no_edge_says_what_the_study_could_find():
    space = Workspace()
    space.open_fit(faint_modules().fit)
    space.selection = Selection(0.3, 1e-9)
    app = after_searches(open_page("networks", space=space).run())
    assert "No pair passes" in texts(app.markdown) and "This design needs about" in texts(app.markdown)
