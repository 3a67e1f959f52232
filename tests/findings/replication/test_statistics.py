"""Each test against a plain version of it, and in studies where nothing is true."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dcent
from dcent.findings.replication.courses import check_courses
from dcent.findings.replication.marks import with_verdicts
from dcent.findings.replication.overlap import shared_subjects
from dcent.findings.replication.replicate import replicate
from dcent.model.running.tasks import Runner
from tests.findings.replication.pairs import FEATURES, MODULE, cohort, first, fitted, read, verdict


@pytest.fixture(scope="module")
def other():
    return fitted(cohort(1, sign=-1))


@pytest.fixture(scope="module")
def second(other):
    return replicate(first(), other)


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_an_edge_has_half_the_second_fits_p_adjusted_over_what_the_first_found(second, other, kind):
    edges, found = second.edges(kind), first().edges(kind, 0, fdr=0.05)
    assert edges[["source", "target"]].equals(found[["source", "target"]])
    assert np.allclose(edges["rho"], found["rho_raw"])
    own = pd.DataFrame([other.pair(a, b).loc[kind] for a, b in edges[["source", "target"]].to_numpy()])
    p = np.where(own["rho_raw"].to_numpy() * edges["rho"] > 0, own["p"] / 2, 1 - own["p"] / 2)
    assert np.allclose(edges["rho_other"], own["rho_raw"])
    assert edges["q_other"].to_numpy() == pytest.approx(stats.false_discovery_control(p), rel=1e-4)
    assert {verdict(second, kind, *pair) for pair in combinations(MODULE, 2)} == {"replicated"}
    assert verdict(second, kind, "F5", "F6") == "contradicted"


def test_a_modules_p_is_its_rank_among_all_sets_of_its_size():
    table = cohort(2, linked=False)
    table[MODULE] += 0.1 * np.random.default_rng(0).normal(size=(len(table), 1))
    other, signs = fitted(table), dcent.find_modules(first(), "visit").members.query("module == 'M1'")
    assert sorted(signs["feature"]) == MODULE and (signs["sign"] == 1).all()
    pairs = other.edges("visit", 0, fdr=1).set_index(["source", "target"])
    rho = pairs["rho_raw"]
    z = np.sign(rho) * stats.norm.isf(pairs["p"] / 2)
    shares = []
    for values in rho.to_dict(), z.to_dict():
        means = [
            np.mean([values.get(pair, 0) for pair in combinations(some, 2)]) for some in combinations(other.features, 5)
        ]
        shares.append(np.mean(np.array(means) >= means[0]))
    module = replicate(first(), other).modules("visit").iloc[0]
    assert module["rho_other"] == pytest.approx(np.mean([rho[pair] for pair in combinations(MODULE, 2)]))
    assert module["rho_random"] == pytest.approx(rho.mean(), abs=0.003)
    assert 0.002 < max(shares) < 0.9 and module["p"] == pytest.approx(max(shares), abs=0.03)


def test_a_module_is_preserved_only_if_it_beats_random_sets(second):
    assert second.modules("visit")["preserved"].tolist() == [True]
    table = cohort(3, linked=False)
    table.iloc[:, 2:] += 0.5 * np.random.default_rng(0).normal(size=(len(table), 1))
    diluted = replicate(first(), fitted(table)).modules("visit").iloc[0]
    assert diluted["rho_other"] > 0.3 and diluted["verdict"] == "undecided"


def test_a_course_is_the_t_test_of_the_subjects_own_slopes_on_the_first_course(second, other):
    courses = dcent.find_courses(first())
    assert second.courses["verdict"][["F7", "F8"]].tolist() == ["contradicted", "replicated"]
    for name, row in second.courses.iterrows():
        expected = courses.curves.query("feature == @name")["change"] / courses.features["sd"][name]
        values = other.study.table.pivot(index="time", columns="subject", values=name)
        slopes = np.polyfit(expected, values / values.to_numpy().std(), 1)[0]
        assert row["ratio"] == pytest.approx(slopes.mean())
        assert row["p_other"] == pytest.approx(stats.ttest_1samp(slopes, 0, alternative="greater").pvalue, rel=1e-6)


def test_the_courses_p_is_uniform_where_nothing_changes_despite_gaps_and_odd_times():
    rng, table = np.random.default_rng(0), cohort(4, 30, linked=False, features=400)
    rising = table.copy()
    rising.iloc[:, 2:] += table[["time"]].to_numpy()
    null = cohort(5, 25, linked=False, features=400)
    null["time"] += rng.uniform(0, 0.5, len(null))
    null.iloc[:, 2:] = null.iloc[:, 2:].mask(rng.random((len(null), 400)) < 0.1)
    found, _ = check_courses(dcent.find_courses(fitted(rising)), fitted(null), 1, np.arange(400), Runner())
    assert found["p_other"].count() == 400 and stats.kstest(found["p_other"], "uniform").pvalue > 0.01


def test_nothing_is_decided_by_unrelated_or_tiny_studies_more_often_than_chance():
    tables = []
    for seed in range(10, 18):
        second = replicate(first(), fitted(cohort(seed, 30, linked=False)))
        tables += [second.courses, *(part(kind) for kind in first().kinds for part in (second.edges, second.modules))]
    assert sum((table["verdict"] != "undecided").any() for table in tables) <= 0.15 * len(tables)
    tiny = replicate(first(), fitted(cohort(6, 6))).edges("slope")["verdict"]
    assert "undecided" in set(tiny) <= {"undecided", "replicated"}


@pytest.mark.parametrize("features", [3, 9, 16, 120])
@pytest.mark.parametrize("odd", [False, True])
def test_strangers_with_the_same_ids_are_not_taken_for_shared_subjects(features, odd):
    tables = [cohort(seed, 40, features=max(features, 9)).iloc[:, : 2 + features] for seed in (20, 21)]
    for table in tables if odd else ():  # counts, half of them zero
        table.iloc[:, 2:] = np.floor(np.exp(table.iloc[:, 2:]))
    fits = list(map(fitted, tables))
    assert not shared_subjects(*fits, pd.Series(fits[0].features, fits[0].features), np.random.default_rng(0))


def test_a_large_fit_gives_the_same_tests_without_listing_all_pairs(second, monkeypatch):
    monkeypatch.setattr("dcent.model.adjusted.survey.KEEP_ALL", 10)
    large = fitted(cohort(1, sign=-1))
    assert not large._fitted.tests.lists_all
    found = replicate(first(), large)
    assert found.edges("slope")["p_other"].to_numpy() == pytest.approx(second.edges("slope")["p_other"], rel=1e-3)
    assert found.modules("slope")["preserved"].tolist() == [True]


def test_links_between_layers_are_corrected_apart_and_modules_meet_sets_of_their_own_layer():
    def layered(table):
        names = [f"F{j}" for j in range(FEATURES)]
        parts = {"one": names[:6], "two": names[6:]}
        return dcent.fit(dcent.join_layers({key: read(table[["subject", "time", *own]]) for key, own in parts.items()}))

    second = replicate(layered(cohort(0)), layered(cohort(1)))
    edges = second.edges("visit")
    between = edges["source"].isin([*MODULE, "F5"]) != edges["target"].isin([*MODULE, "F5"])
    for part in edges[between], edges[~between]:
        assert np.allclose(part["q_other"], stats.false_discovery_control(part["p_other"]), atol=0)
    assert verdict(second, "visit", "F5", "F6") == "replicated"
    assert second.modules("visit")["p"][0] == pytest.approx(1 / 6, abs=0.03)  # five of its layer's six


def test_any_table_can_be_marked(second):
    pairs = pd.DataFrame({"source": ["F6", "F0", "F9"], "target": ["F5", "F1", "F0"]}, [7, 8, 9])
    assert with_verdicts(pairs, second, "slope")["verdict"].to_dict() == {7: "contradicted", 8: "replicated", 9: ""}
    courses = with_verdicts(dcent.find_courses(first()).features, second)["verdict"]
    assert courses[["F7", "F8", "F12"]].tolist() == ["contradicted", "replicated", ""]
    assert with_verdicts(pd.DataFrame({"module": ["M9", "M1"]}), second, "visit")["verdict"].tolist() == [
        "",
        "replicated",
    ]
    assert with_verdicts(pairs, None, "slope") is pairs is with_verdicts(pairs, second, "marginal")
    assert with_verdicts(pairs[:0], second, "slope")["verdict"].empty
