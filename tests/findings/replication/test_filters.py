"""The filters of a network, on every page that has them, and the choices that must outlast a reload."""

import io
import json
from functools import cache

import pandas as pd
import pytest

import dcent
from dcent.dashboard.explore.current_network import CurrentNetwork
from dcent.dashboard.session.findings import restore
from dcent.dashboard.session.replication import verdicts_on
from dcent.dashboard.session.workspace import Workspace
from dcent.export.bundle import bundle_files
from dcent.export.results import Results
from dcent.figures.view.payload import view_payload
from dcent.findings.replication.replicate import Question
from dcent.network import read_reference
from dcent.saved.display import display_from_json
from dcent.study import Upload
from tests.dashboard.apps import control, open_page, texts
from tests.findings.replication.pairs import cohort, first, fitted

ENDS = ["source", "target"]


@cache
def answers(linked=True):
    """The second cohort contradicts the edge F5–F6 and the course of F7, or has nothing at all."""
    second = dcent.replicate(first(), fitted(cohort(1, sign=-1, linked=linked)))
    return second, *found()


@cache
def found():
    return Results(first()).answered().answers


def visitor(known=None, **view):
    (space := Workspace()).open_fit(first())
    restore(space, known or answers())
    space.reference = read_reference(Upload("known.csv", b"source,target\nF0,F1\nF5,F6\nF2,F3\nF4,F9\n"), first().study)
    space.reference_filter = type(space.reference_filter)(only_in_file=False)
    space.view.update(**view)
    return space


def pairs(table):
    return set(map(frozenset, table[ENDS].to_numpy()))


def on_tab(page, space, key, title):
    space.view.update(tabs={key: title})
    return open_page(page, space=space)


def test_one_switch_filters_every_page_that_has_verdicts():
    space, edges = visitor(), answers()[0].edges("slope").query("abs(rho) > 0.3")
    replicated, app = pairs(edges.query("verdict == 'replicated'")), open_page("networks", space=space)
    assert app.dataframe[0].value.set_index(ENDS)["verdict"].equals(edges.set_index(ENDS)["verdict"])
    app.toggle(key="only_replicated").set_value(True).run()
    assert pairs(app.dataframe[0].value) == replicated and frozenset(["F5", "F6"]) in pairs(edges) - replicated
    assert f"{len(edges)} pairs of features change together, of which {len(replicated)} are" in texts(app.markdown)
    assert pairs(open_page("compare", space=space).dataframe[0].value.dropna(subset="rho")) == replicated
    assert "does not apply here" in texts(open_page("over_time", space=space).caption)
    listed = on_tab("modules", space, "modules_tab", "All modules").dataframe[-1].value
    assert (
        listed["module"].tolist() == answers()[0].modules("slope").query("verdict == 'replicated'")["module"].tolist()
    )

    space.view.update(picked=["F5", "F6"])
    app, other = open_page("networks", space=space), edges.set_index(ENDS).loc[("F5", "F6"), "rho_other"]
    assert "**Contradicted**" in texts(app.markdown) and f"ρ = {other:.2f}" in texts(app.markdown)
    assert "filtered out" in texts(app.caption)
    assert display_from_json(json.loads(json.dumps(space.saved_view()))).only_replicated


def test_a_filter_that_leaves_nothing_says_so():
    space = visitor(answers(linked=False), only_replicated=True)
    for tab in "Edges", "Features", "Hubs", "Heat map", "Choose a cut-off":
        app = on_tab("networks", space, "networks_tab", tab)
        assert "of which 0 are replicated" in texts(app.markdown) and not app.error
    assert "None replicated" in texts(open_page("modules", space=space).markdown)
    assert "no edge to look up" in texts(open_page("compare", space=space).markdown)


def test_without_a_second_study_there_is_no_switch_and_no_filter():
    for known in found(), (Question().answer(first(), None, None), *found()):
        app = open_page("networks", space=visitor(known, only_replicated=True))
        assert "only_replicated" not in [toggle.key for toggle in app.toggle]
        assert len(app.dataframe[0].value) == len(first().links("slope", fdr=0.05))


@pytest.mark.parametrize(("module", "direct", "only"), [(0, 0, True), (1, 0, False), (0, 25, False), (1, 25, True)])
def test_every_view_counts_the_same_partners(module, direct, only):
    space = visitor(only_replicated=only, direct=bool(direct), module=("slope", module), picked=["F0"])
    app = open_page("networks", space=space)
    modules = next(one for one in found() if getattr(one, "kind", None) == "slope")
    filters = module, modules, direct, verdicts_on(space, "slope")
    current = CurrentNetwork(first(), space.memo, "slope", space.selection, None, *filters)
    degree = current.edges()[ENDS].stack().value_counts().to_dict()
    assert pairs(current.edges()) < pairs(first().links("slope", fdr=0.05)) or direct
    assert pairs(current.edges()) <= pairs(first().links("slope", fdr=0.05))
    assert f"{degree['F0']} partners in" in texts(app.caption)
    (panel,) = view_payload(first(), [current.panel()])["panels"]
    assert {name: count for name, count in zip(first().features, panel["degree"], strict=True) if count} == degree
    assert ("only those replicated" in panel["caveat"]) == ("only those replicated" in str(current.provenance)) == only
    hubs = on_tab("networks", space, "direct_tab" if direct else "networks_tab", "Hubs").dataframe[-1].value
    assert hubs.set_index("feature")["degree"].to_dict() == degree
    if not direct:
        nodes = on_tab("networks", space, "networks_tab", "Features").dataframe[-1].value
        assert nodes.query("slope_degree > 0").set_index("feature")["slope_degree"].to_dict() == degree


@cache
def bundle():
    space = visitor()
    files = bundle_files(Results(first(), space.selection, reference=space.reference, answers=answers()))
    return {name[:-4]: pd.read_csv(io.BytesIO(data)) for name, data in files if name.endswith(".csv")}


def test_the_files_have_the_verdicts():
    tables, second = bundle(), answers()[0]
    for name in "slope_edges", "comparison":
        assert tables[name].set_index(ENDS).loc[("F5", "F6"), "verdict"] == "contradicted"
    judged = tables["modules"].query("kind == 'slope' and supported")
    assert judged["verdict"].tolist() == second.modules("slope")["verdict"].tolist() != []
    assert "verdict" in tables["module_members"] and "verdict" not in tables["marginal_edges"]


def test_choices_in_tabs_outlast_a_reload():
    space = visitor()
    control(on_tab("networks", space, "networks_tab", "Hubs").segmented_control, "Rank by").set_value("strength").run()
    assert control(open_page("networks", space=space).segmented_control, "Rank by").value == "strength"
    on_tab("over_time", space, "over_time_tab", "Gained and lost").select_slider[0].set_range(1.0, 3.0).run()
    assert open_page("over_time", space=space).select_slider[0].value == (1, 3)
