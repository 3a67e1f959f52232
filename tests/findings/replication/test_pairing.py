"""Names, times and subjects that differ between the studies, or should."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.findings.replication.names import candidates, match_table
from dcent.findings.replication.replicate import Question, origin_of, replicate, tables_of
from dcent.findings.replication.second import halves
from dcent.model.running.tasks import Runner
from dcent.study.prepare import Preparation, prepare
from tests.findings.replication.pairs import MODULE, causes, cohort, first, fitted, read, verdict


def verdicts(second):
    return {one for table in tables_of(second).values() for one in table["verdict"]}


def test_names_match_through_aliases_and_accessions_but_are_never_guessed():
    def named(*names):
        return read(cohort(0, 6).iloc[:, : 2 + len(names)].set_axis(["subject", "time", *names], axis=1))

    ours = named("CXCL8", "IL6", "TNF", "IL10", "CCL2__OID1", "CCL2__OID2", "IL12A_IL12B", "glucose")
    theirs = named("IL8", "P05231", "TNF__OID3", "TNF__OID4", "IL10RB", "CCL2", "IL12B", "Glucose")
    table = match_table(candidates(ours, theirs), ours.features, theirs.features)
    assert table.query("status == 'matched'")["other"].to_dict() == {
        "CXCL8": "IL8",
        "IL6": "P05231",
        "glucose": "Glucose",
    }
    assert table.query("status == 'ambiguous'").index.tolist() == ["TNF", "CCL2__OID1", "CCL2__OID2"]
    with pytest.raises(dcent.InputError, match="fewer than two features in common"):
        candidates(ours, named("left", "right"))


def test_what_the_second_study_lacks_is_not_measured_and_its_order_does_not_matter():
    table = cohort(1, times=(0, 4)).drop(columns=["F0", "F7"])
    second = replicate(first(), fitted(table[table.columns[::-1]]), time_scale=1)
    assert verdict(second, "intercept", "F0", "F1") == second.courses["verdict"]["F7"] == "not measured"
    assert verdict(second, "intercept", "F1", "F2") == "replicated"
    assert set(second.edges("visit")["verdict"]) == {"not measured"} and "second-lacks-network" in causes(second)
    assert second.courses["verdict"]["F8"] == "not measured"  # its peak lies between the two visits


def test_named_units_are_converted_and_unnamed_ones_are_asked_for():
    table = cohort(1)
    plain, days = replicate(first(), fitted(table)), table.assign(time=7 * table["time"])
    asked = replicate(first(), fitted(days))
    assert "second-time-unit" in causes(asked) and verdict(asked, "visit", "F0", "F1") == "replicated"
    assert {*asked.courses["verdict"], *asked.edges("slope")["verdict"], *asked.modules("intercept")["verdict"]} == {
        "undecided"
    }
    weekly = replace(first(), study=replace(first().study, time_label="week"))
    for second in (
        replicate(first(), fitted(days), time_scale=1 / 7),
        replicate(weekly, fitted(days, "day")),
    ):
        for noun, expected in tables_of(plain).items():
            pd.testing.assert_frame_equal(tables_of(second)[noun], expected, rtol=1e-3)


def test_a_level_is_compared_at_the_first_studys_origin():
    table = cohort(1)
    moved, refitted = (replicate(first(), fitted(table, origin=origin)).edges("intercept") for origin in (0, 2))
    pd.testing.assert_frame_equal(moved, refitted)
    later = replicate(first(), fitted(table.assign(time=table["time"] + 50)))
    assert {*later.edges("intercept")["verdict"], *later.edges("slope")["verdict"], *later.courses["verdict"]} == {
        "not measured"
    }


def test_a_slope_over_another_stretch_gets_no_verdict_and_a_longer_study_is_cut():
    short = replicate(first(), fitted(cohort(1, times=(0, 1, 2))))
    assert set(short.edges("slope")["verdict"]) == {"not measured"} and short.courses["verdict"]["F7"] == "replicated"
    assert [one.remedy.settings for one in short.notices if one.cause == "second-stretch"] == [{"window": (0, 2)}]
    table = cohort(1, times=range(11))
    table.loc[table["time"] > 4, ["F6", "F7"]] *= -1  # all turns round once the first study has ended
    long = replicate(first(), fitted(table))
    assert verdict(long, "slope", "F5", "F6") == long.courses["verdict"]["F7"] == "replicated"


def test_shared_samples_are_noticed_under_other_ids_scales_and_noise():
    table = cohort(0).assign(subject=lambda rows: "other" + rows["subject"].str[::-1])
    table.iloc[:, 2:] = 3 * table.iloc[:, 2:] + np.arange(16) + np.random.default_rng(0).normal(0, 0.2, (300, 16))
    second = replicate(first(), fitted(table))
    assert "shared-samples" in causes(second) and verdicts(second) == {"undecided"}
    assert not second.modules("visit")["preserved"].any()


def test_other_samples_of_the_same_subjects_are_noticed():
    table = cohort(0)
    table.iloc[:, 2:] += np.random.default_rng(0).normal(size=(300, 16))
    assert "shared-samples" in causes(replicate(first(), fitted(table)))


def test_a_few_bridging_subjects_are_left_out():
    bridge = cohort(0)[:20].assign(subject=lambda rows: "bridge" + rows["subject"])
    second, without = (replicate(first(), fitted(pd.concat([cohort(1), some]))) for some in (bridge, bridge[:0]))
    assert "shared-left-out" in causes(second) and origin_of(second).subjects == (60, 60)
    pd.testing.assert_frame_equal(second.edges("slope"), without.edges("slope"))


def test_the_papers_algorithms_can_find_but_not_test():
    second = replicate(paper := fitted(cohort(0), algorithm="dcent1"), fitted(cohort(1), algorithm="dcent1"))
    assert len(second.edges("slope")) == len(paper.edges("slope")) and second.modules("slope").empty
    assert verdict(second, "slope", "F0", "F1") == "replicated" and {"second-refitted", "untested-first"} <= causes(
        second
    )
    with pytest.raises(dcent.InputError, match="No 'visit' network"):
        second.edges("visit")


def test_the_second_study_is_prepared_alike_and_a_missing_covariate_is_named():
    def raw(seed):
        table = cohort(seed)
        return table.assign(**{name: 2 ** table[name] for name in table.columns[2:]})

    ours = raw(0).assign(age=np.repeat(np.arange(60.0), 5))
    fit = dcent.fit(prepare(read(ours, covariates=["age"]), Preparation("log2")), interactions=["age"])
    second = Question(read(raw(1))).answer(fit, None, None)
    logged = replicate(fit, fitted(cohort(1)))
    assert np.allclose(second.edges("visit")["rho_other"], logged.edges("visit")["rho_other"], atol=1e-4)
    assert any("adjusted for age, and the second is not" in notice for notice in second.notices)
    assert "second-transform" in causes(logged) - causes(second)


def test_an_artefact_that_both_share_replicates_with_its_caveat():
    def ill(seed):
        table = cohort(seed).assign(ill=np.repeat(["yes", "no"] * 30, 5))
        table.loc[table["ill"] == "yes", [f"F{j}" for j in range(9, 16)]] += 3
        return read(table, annotation=pd.DataFrame({"feature": MODULE, "lod": 2.0}) if seed else None)

    second = replicate(dcent.fit(ill(0)), dcent.fit(ill(1)))
    edges = second.edges("intercept").set_index(["source", "target"])
    assert edges.loc[("F9", "F10"), ["verdict", "caveat"]].tolist() == ["replicated", "depends on a cause"]
    assert edges.loc[("F0", "F1"), "caveat"] == "below detection" and edges.loc[("F5", "F6"), "caveat"] == ""
    assert {"replicated-depends", "replicated-below"} <= causes(second)


def test_a_split_finds_in_one_half_and_tests_in_the_other():
    found, tested = halves(first(), 0, Runner())
    ours, theirs = (set(half.study.table["subject"]) for half in (found, tested))
    assert len(ours) == len(theirs) == 30 and not ours & theirs
    split = Question().answer(first(), None, None)
    pd.testing.assert_frame_equal(split.edges("slope"), replicate(found, tested).edges("slope"))
    assert "weaker evidence" in split.notices[0] and split.fit is first()
