"""What is said and drawn of a comparison of groups."""

from dataclasses import replace

import numpy as np
import pytest

import dcent
from dcent.figures.groups.charts import group_course_chart, volcano_chart
from dcent.figures.groups.networks import shared_pairs, side_by_side
from dcent.figures.groups.paragraphs import group_sentences
from dcent.figures.groups.wording import group_headline, module_findings
from dcent.findings.groups.compare import group_fits
from dcent.findings.groups.views import pairs_along
from dcent.network import Selection
from tests.findings.groups.cohorts import LINKED, compared, group, read, together

TABLE = together(group("<b>", 80, level=-2, linked="intercept"), group("y", 50, times=range(4), seed=1))


@pytest.fixture(scope="module")
def fit():
    return dcent.fit(read(TABLE))


@pytest.fixture(scope="module")
def groups(fit):
    return dcent.compare_groups(fit, "arm")


def test_the_sentences_say_who_when_and_what(groups):
    who, level, slope, courses, networks = group_sentences(groups, {"F0": "IL6"}, {})
    assert "The <b> group (80 subjects) and arm y (50 subjects)" in who
    assert "time 0 to 3 (the time that the groups share; all samples span 0 to 4)" in who
    assert level == "1 of 8 features differs in level at time 1.5 (q ≤ 0.05): 1 lower in the <b> group (IL6)."
    assert courses.endswith("1 of 8 features differs (q ≤ 0.05): 1 is apart from the start (IL6).")
    assert slope.startswith("None of 8 features differs significantly in slope")
    assert "differ in the level network (p ≤ 0.001)" in networks and "6 level links differ" in networks


def test_the_headline_gives_direction_size_and_caveat_by_label(groups):
    answer, caveat = group_headline(groups, {"F0": "IL6"})
    lead, size = answer.removesuffix(" SD.").split(", by ")
    assert lead == "1 of 8 features differs in level (q ≤ 0.05): IL6 is higher in arm y than in the <b> group"
    assert float(size) == pytest.approx(2 / np.sqrt(1 + 0.45 + 0.25), abs=0.4)
    assert caveat.startswith("This rests on 80 and 50 subjects over time 0 to 3")


def test_where_no_feature_differs_the_headline_names_none_and_says_what_could_be_missed(groups):
    answer, caveat = group_headline(compared(group("a", 25), group("b", 25)), {})
    assert answer == "No feature differs significantly between arm a and arm b (8 tested)."
    assert caveat.startswith("With 25 and 25 subjects, a gap in level of under about")
    only_links = replace(groups, features=groups.features.assign(level_q=1.0, course_q=1.0))
    assert group_headline(only_links, {})[0].endswith("but their level network does.")


def test_the_table_of_modules_names_the_two_of_three_groups_that_differ():
    table = together(*(group(name, 40, linked="intercept") for name in "abc"))
    table.iloc[:, 2:6] += table[["arm"]].map({"a": 0, "b": -1, "c": 1}.get).to_numpy()
    groups = dcent.compare_groups(read(table), "arm")
    first, *rest = module_findings(groups, groups.modules("intercept"), {"M1": "Its title"}).to_numpy().tolist()
    assert first[:3] == ["Its title", "level", "higher in arm c than in arm b"] and first[3] > 1
    assert [row[2] for row in rest] == ["no significant difference"] * 2


def test_one_of_three_networks_with_p_just_under_five_percent_is_no_finding(groups):
    said = group_sentences(replace(groups, overall=groups.overall.assign(p=[0.03, 0.016, 0.5])), {}, {})[-1]
    assert "differ in the level network (p = 0.016)." in said and "is weak for the slope network (p = 0.03)." in said


def test_what_was_not_tested_is_never_said_not_to_differ(groups):
    table = groups.modules("intercept").assign(level_p=0.5, level_q=0.5, slope_p=np.nan, rho_p=np.nan)
    tables = {"intercept": table, "slope": table.assign(level_p=np.nan), "visit": None}
    *_, modules, networks = group_sentences(
        replace(groups, overall=groups.overall.assign(p=[np.nan, 1, 1])), {}, tables
    )
    assert modules == (
        "No level module differs significantly in level (1 of 1 tested). No slope module could be compared. "
        "The visit modules have yet to be searched for, so their comparison is pending."
    )
    assert "The slope network could not be tested" in networks and "slope network (p" not in networks


def test_the_untested_modules_of_the_papers_algorithms_have_their_scores_compared():
    table = together(group("a", linked="slope"), group("b", linked="slope"))
    table.iloc[:, 2:6] += 2 * (table[["arm"]] == "a").to_numpy()
    groups = dcent.compare_groups(dcent.fit(read(table), "dcent2"), "arm")
    said = group_sentences(groups, {}, {"slope": groups.modules()})[-2]
    assert "M1 differs in level" in said and "do not test whether a module is real" in said


def test_a_difference_of_the_size_that_could_have_been_missed_is_found_about_four_times_in_five():
    null = compared(group("a", 25), group("b", 25))
    size = float(group_sentences(null, {}, {})[1].split("under about ")[1].split()[0]) * np.sqrt(1 + 0.72 + 0.25)
    found = [compared(group("a", 25, level=size, seed=seed), group("b", 25, seed=seed)) for seed in range(30)]
    assert 0.6 <= np.mean([one.features.loc["F0", "level_q"] <= 0.05 for one in found]) <= 0.97


def test_the_volcano_colours_a_feature_by_the_group_in_which_it_is_higher(groups):
    grey, first, second, _ = volcano_chart(groups, "level", {}).data
    assert (len(grey.x), len(first.x), second.customdata, second.name) == (7, 0, (0,), "Higher in arm y")
    assert second.x[0] < 0 and first.name == "Higher in the &lt;b&gt; group"


def test_a_course_holds_the_plain_means_of_the_compared_time(fit, groups):
    *_, first, second = group_course_chart(groups, fit.study.table["F0"], "F0").data
    means = TABLE[TABLE["time"] <= 3].groupby(["arm", "time"])["F0"].mean()
    assert first.y + second.y == pytest.approx(means.to_numpy())


def test_every_panel_draws_the_same_pairs_with_its_own_rho(fit, groups):
    payload = side_by_side(fit, groups, "intercept", shared_pairs(fit, groups, "intercept", Selection(0.3, 0.05)))
    names = payload["nodes"]["name"]
    for panel, own in zip(payload["panels"], group_fits(groups).values(), strict=True):
        drawn = {
            (names[a], names[b]): rho for a, b, rho in zip(*map(panel.get, ("source", "target", "weight")), strict=True)
        }
        assert drawn == pytest.approx({pair: own.pair(*pair).loc["intercept", "rho_raw"] for pair in LINKED}, abs=1e-5)
    assert not any(payload["panels"][0]["uncertain"]) and sum(payload["panels"][1]["uncertain"]) >= 4


def test_one_slider_moves_each_group_along_its_own_curves(fit, groups):
    pairs = shared_pairs(fit, groups, "marginal", Selection(0.3, 0.05))
    payload = side_by_side(fit, groups, "marginal", pairs)
    times, names = payload["slider"]["times"], payload["nodes"]["name"]
    assert (times[0], times[-1], payload["slider"]["subjects"][0]) == (0, 3, 130)
    for panel, own in zip(payload["panels"], group_fits(groups).values(), strict=True):
        assert panel["timeline"]["times"] == times
        curves = own.curves(list(zip(pairs["source"], pairs["target"], strict=True)), times)
        assert panel["pooled"] == curves["pooled"].to_numpy().reshape(-1, len(times))[:, 0].tolist()
        assert pairs_along(own, pairs, names, np.array(times)).rho().ravel() == pytest.approx(curves["rho_raw"])
