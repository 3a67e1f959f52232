"""What is said and drawn of a module."""

from dataclasses import replace

import numpy as np
import pytest

import dcent
from dcent.figures.modules.course import course_chart
from dcent.figures.modules.gene_sets import enrichment_chart
from dcent.figures.modules.heat_maps import relations_chart, traits_chart
from dcent.figures.modules.networks import with_tested_modules
from dcent.figures.modules.wording import module_headline, module_sentences, module_title, modules_headline, with_layers
from dcent.findings.modules.links import module_relations
from dcent.findings.modules.power import least_rho
from dcent.findings.modules.traits import module_traits
from dcent.network import Selection, node_table
from dcent.study import Upload
from tests.findings.modules.planted import TRUE, fitted, planted

SETS = Upload(
    "own.gmt", "\n".join(["<b>First</b>\t\t" + "\t".join(TRUE[0]), "Mixed\t\tF06\tF07\tF20\tF21\tF22"]).encode()
)


@pytest.fixture(scope="module")
def table():
    return planted(
        120,
        arm=lambda slopes, rng: np.where(slopes[:, 0] + rng.standard_normal(120) > 0, "drug", "placebo"),
        frailty=lambda slopes, rng: rng.standard_normal(120),
    )


@pytest.fixture(scope="module")
def modules(table):
    return dcent.find_modules(fitted(table))


def holding(modules, feature):
    name = modules.members.set_index("feature").loc[feature, "module"]
    members = modules.members.query("module == @name")["feature"]
    return name, dcent.enrich(members, modules.fit.features, SETS)


def test_tested_modules_come_before_the_communities_and_change_no_other_column(modules):
    nodes = node_table(modules.fit, Selection(0.3, 0.05)).iloc[::-1]
    table = with_tested_modules(nodes, {"slope": modules})
    assert [name for name in table if "module" in name][:2] == ["slope_tested_module", "slope_module"]
    assert table.drop(columns="slope_tested_module").equals(nodes)
    members = table.groupby("slope_tested_module")["feature"].agg(sorted)
    assert list(members.index) == ["", "M1", "M2"] and sorted(members[1:]) == TRUE
    assert with_tested_modules(nodes.set_index("feature"), {"slope": modules}).equals(table.set_index("feature"))
    assert with_tested_modules(nodes, {}).equals(nodes)


def test_modules_without_a_test_are_not_called_tested(table):
    untested = dcent.find_modules(fitted(table, "dcent1"))
    columns = with_tested_modules(node_table(untested.fit, Selection()), {"slope": untested}).columns
    assert "slope_untested_module" in columns and "slope_tested_module" not in columns


def test_only_a_significant_set_or_trait_is_named(modules):
    (first, enriched), (second, plain) = holding(modules, "F00"), holding(modules, "F06")
    assert module_title(modules, first, enriched) == module_title(modules, first) + " (<b>First</b>)"
    assert module_title(modules, second, plain) == module_title(modules, second)
    what, sure, _, meaning = module_sentences(modules, first, module_traits(modules), enriched)
    assert "In 120 subjects, 6 features" in what
    assert all(name in what.split("except for")[1] for name in ("F04", "F05"))
    assert "(p ≤ 0.025, allowing for the search)" in sure
    assert "a lower slope in the placebo group" in meaning
    assert "frailty" not in meaning
    meaning = module_sentences(modules, second, module_traits(modules), plain)[-1]
    assert meaning.startswith("No set of own.gmt was enriched")
    assert "not significantly associated" in meaning


def test_unsupported_untested_and_unstable_modules_say_so(modules, table):
    def said(**columns):
        return " ".join(module_sentences(replace(modules, table=modules.table.assign(**columns)), "M1"))

    assert "(p = 0.4, allowing for the search), so this one is not supported" in said(p=0.4)
    assert "exact membership is uncertain (mean overlap 0.30" in said(stability=0.3)
    untested = " ".join(module_sentences(dcent.find_modules(fitted(table, "dcent1")), "M1"))
    assert "untested" in untested
    assert "nan" not in untested


def test_a_course_has_a_mean_a_group_and_can_leave_the_subjects_out(modules):
    figure = course_chart(modules, "M1", "arm")
    assert [trace.name.split()[0] for trace in figure.data if trace.name] == ["drug", "placebo"]
    assert "S000" in figure.to_json()
    assert "S000" not in course_chart(modules, "M1", "arm", subjects=False).to_json()


def test_only_significant_cells_and_sets_are_marked(modules):
    traits = module_traits(modules)
    marks = [mark for trace in traits_chart(traits).data for row in trace.text for mark in row if mark]
    assert sorted(marks) == sorted(f"{r:.2f}*" for r in traits.query("q <= 0.05")["r"])
    enriched, plain = (enrichment_chart(holding(modules, feature)[1]) for feature in ("F00", "F06"))
    assert [figure.data[0].marker.symbol for figure in (enriched, plain)] == ["circle", "circle-open"]
    assert enriched.layout.yaxis.ticktext == ("&lt;b&gt;First&lt;/b&gt;",)
    assert relations_chart(module_relations(modules)).data[0].z[0][0] is None


def test_a_score_runs_with_the_majority_and_with_the_member_that_names_it():
    table = planted(80, modules=1)
    table["F05"] = -table[["F00", "F01", "F02", "F03"]].mean(axis=1) + 0.2 * table["F05"]
    modules = dcent.find_modules(fitted(table))
    first, second, _ = modules.table["leading"][0]
    assert modules.members["feature"][0] == second == "F05"
    assert module_title(modules, "M1").startswith(f"M1: {first}") and " vs F05" in module_title(modules, "M1")
    assert modules.scores["M1"].corr(modules.fit.study.table[first]) > 0.6
    assert module_headline(modules, "M1")[0] == "M1 has 6 features, of which 2 run against its score."
    earlier = replace(modules, table=modules.table.assign(leading=[("F05",)] * len(modules.table)))
    assert module_title(earlier, "M1") == "M1: the opposite of F05"


def test_without_a_module_the_headline_gives_a_correlation_under_which_one_is_missed():
    null = fitted(planted(30, modules=0))
    least, (answer, caveat) = least_rho(null, "slope"), modules_headline(dcent.find_modules(null))
    assert answer.startswith("No group of features") and f"under about {least:.1f}" in caveat
    weak = (dcent.find_modules(fitted(planted(30, modules=1, rho=0.6 * least, seed=seed))) for seed in range(4))
    assert sum(one.table["supported"].any() for one in weak) <= 1


def test_a_module_says_which_layers_it_spans():
    table = planted(80, modules=1)
    parts = {"cells": ["F00", "F01", "F20"], "proteins": ["F02", "F03", "F04", "F05", "F21", "F22"]}
    layers = {name: dcent.read_study(table[["subject", "time", *own]]) for name, own in parts.items()}
    modules = dcent.find_modules(dcent.fit(dcent.join_layers(layers)))
    assert with_layers(modules.table, modules)["layers"][0] == "4 proteins and 2 cells"
    assert modules_headline(modules)[0].endswith("1 spans several layers.")
    assert all("4 proteins and 2 cells" in say(modules, "M1")[0] for say in (module_headline, module_sentences))
