"""Modules that a cause makes are marked, and true ones are not. All studies are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import dcent
from dcent.export.findings.groups import GroupsFinding
from dcent.export.results import Results
from dcent.figures.modules.networks import module_numbers, with_tested_modules
from dcent.figures.modules.wording import module_sentences, module_title
from dcent.findings.modules.course import module_course
from dcent.findings.modules.traits import module_traits, not_surviving
from dcent.network import Selection
from tests.dashboard.apps import after_searches, open_page
from tests.dashboard.test_groups_page import answered
from tests.findings.modules.planted import TRUE, fitted, holding, parting_arms, planted


@cache
def pooled():
    return dcent.find_modules(fitted(parting_arms()))


@pytest.mark.parametrize("seed", range(3))
def test_a_module_made_by_two_arms_does_not_survive_and_a_true_one_does(seed):
    modules = dcent.find_modules(fitted(parting_arms(seed)))
    table = modules.table.set_index("module")
    true, false = table.loc[holding(modules, "F00")], table.loc[holding(modules, "F20")]
    assert true["supported"] and true["survives"]
    assert false["supported"] and not false["survives"]
    assert true["rho_adjusted"] == pytest.approx(0.7, abs=0.2)
    assert false["rho_adjusted"] == pytest.approx(0, abs=0.15)


def test_the_adjusted_rho_is_that_of_a_fit_with_every_cause_removed():
    name, adjusted = holding(pooled(), "F00"), dcent.find_modules(fitted(parting_arms(), adjust="all"))
    assert "survives" not in adjusted.table
    again = adjusted.table.set_index("module").loc[holding(adjusted, "F00"), "rho"]
    assert pooled().table.set_index("module").loc[name, "rho_adjusted"] == pytest.approx(again, abs=1e-3)


def test_the_mark_is_in_words_colours_and_node_tables():
    modules, true, false = pooled(), holding(pooled(), "F00"), holding(pooled(), "F20")
    assert module_title(modules, false).endswith("† may be due to arm")
    assert "†" not in module_title(modules, true)
    assert "did not survive adjusting for arm" in " ".join(module_sentences(modules, false))
    assert "still went together after adjusting for arm" in " ".join(module_sentences(modules, true))
    assert module_numbers(modules).attrs["marked"] == [int(false[1:])]
    nodes = with_tested_modules(modules.fit.feature_table, {"slope": modules})
    marks = nodes.set_index(nodes.get("feature", nodes.index))["slope_module_survives"]
    assert marks[["F00", "F20"]].tolist() == [True, False]
    assert marks.isna()["F10"]


def test_a_comparison_of_groups_carries_the_mark():
    modules, true, false = pooled(), holding(pooled(), "F00"), holding(pooled(), "F20")
    groups = dcent.compare_groups(modules.fit, "arm")
    assert groups.modules().loc[[true, false], "module_survives"].tolist() == [True, False]
    finding = Results(modules.fit, Selection(0.3, 0.05), answers=[modules, groups]).finding(GroupsFinding)
    table = finding.tables()["group_modules"].query("kind == 'slope'").set_index("module")
    assert table.loc[[true, false], "module_survives"].tolist() == [True, False]
    assert f". {false} did not survive adjusting" in " ".join(finding.sentences())
    assert any("† may be due to arm" in section.html() for section in finding.sections())

    app = answered(open_page("groups", fit=modules.fit))
    app.session_state["groups_tab"] = "Modules"
    assert after_searches(app.run()).dataframe[0].value["module"].str.endswith("† may be due to arm").any()


def test_modules_saved_without_the_columns_are_not_marked():
    older = replace(pooled(), table=pooled().table.drop(columns=["survives", "rho_adjusted"]))
    assert not not_surviving(older)
    assert "†" not in module_title(older, holding(older, "F20"))
    assert set(module_numbers(older).attrs) == {"leading"}


def diluted(seed=0):
    table = planted(80, 40, seed=seed)
    dilution = 2 * np.random.default_rng(seed + 99).standard_normal(len(table))
    return table.assign(**{name: table[name] + dilution for name in table.filter(like="F")}), dilution


def test_what_a_common_factor_makes_does_not_survive():
    modules = dcent.find_modules(fitted(diluted()[0]), "visit")
    assert not_surviving(modules) == [holding(modules, "F20")]


def test_a_score_does_not_follow_a_common_factor_that_was_removed():
    table, dilution = diluted()
    modules = dcent.find_modules(fitted(table, adjust="all"))
    score = modules.scores[holding(modules, "F00")]
    assert abs(np.corrcoef(score, dilution)[0, 1]) < 0.15
    assert abs(np.corrcoef(score, planted(80, 40)[TRUE[0]] @ [1, 1, 1, 1, -1, -1])[0, 1]) > 0.9


@pytest.mark.parametrize(("unknown", "window"), [(0, None), (4, None), (0, (-1, 1.5))])
def test_a_trait_that_was_removed_as_a_cause_still_shows_in_a_module(unknown, window):
    table = parting_arms(visits=13)
    table[TRUE[0]] += np.outer((table["arm"] == "drug") * table["time"], [1, 1, 1, 1, -1, -1])
    table.loc[: 13 * unknown - 1, "arm"] = None
    modules = dcent.find_modules(fitted(table, adjust="all", window=window))
    name, traits = holding(modules, "F00"), module_traits(modules)
    assert traits.query("module == @name and effect == 'slope'")["q"].item() < 1e-3
    assert "adjusting for arm (but no trait for itself)" in module_sentences(modules, name, traits)[-1].lower()
    course = module_course(modules, name, "arm").pivot(index="time", columns="group", values="mean")
    assert len(course) == (11 if window else 13)
    assert abs(course["drug"] - course["placebo"])[1.5] > 0.5
