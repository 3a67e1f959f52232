"""Cages and litters as the independent units of a comparison."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind, ttest_rel

import dcent
from dcent.findings.groups.compare import group_fits
from dcent.findings.groups.networks.links import Side
from dcent.notices import Weight
from tests.findings.groups.cohorts import LINKED, compared, group, read, together


def caged(name, cages=6, size=5, features=8, *, shared=1.0, of_cages=None, seed=0, **options):
    """The subjects of a cage share a whole course, which is drawn like a subject's."""
    table = group(name, cages * size, features, seed=seed, **options)
    cage = np.arange(len(table)) // (5 * size)
    courses = group(of_cages or f"cages of {name}", cages, features, seed=seed, linked=options.get("linked"))
    table.iloc[:, :features] += shared * courses.to_numpy()[5 * cage + table["time"].astype(int), :features].astype(
        float
    )
    return table.assign(cage=[f"{of_cages or name}{one}" for one in cage])


def uncapped(table, **options):
    return dcent.compare_groups(dcent.fit(read(table), capping=False), "arm", **options)


def test_with_equal_cages_a_feature_gets_the_t_test_of_the_cages_means():
    table = together(caged("a", shared=3), caged("b", shared=3))
    found = uncapped(table, unit="cage").features
    for effect, weight in ("level", 1), ("slope", table["time"] - 2):
        means = table.filter(like="F").mul(weight, axis=0).groupby(table["cage"]).mean()
        assert found[f"{effect}_p"].to_numpy() == pytest.approx(ttest_ind(means[:6], means[6:]).pvalue, rel=1e-4)


def test_litters_with_both_arms_get_no_smaller_p_than_the_paired_test():
    table = together(*(caged(name, 8, 2, of_cages="litter", shared=0.3) for name in "ab"))
    means = table.filter(like="F").groupby([table["arm"], table["cage"]]).mean()
    ratio = uncapped(table, unit="cage").features["level_p"] / ttest_rel(means.loc["a"], means.loc["b"]).pvalue
    assert ratio.min() == pytest.approx(1, rel=1e-4)


def test_a_link_gets_the_cluster_robust_t_test_of_its_subjects_contributions():
    groups = compared(caged("a", 8, shared=3, linked="intercept"), caged("b", 8, shared=3), unit="cage")
    link = groups.edges("intercept", 1).iloc[0]
    middle, sums = np.array([(link["rho_first"] + link["rho_second"]) / 2]), []
    for fit in group_fits(groups).values():
        side = Side.of(fit, "intercept", [link["source"], link["target"]], np.array([[0], [1]]))
        parts = pd.Series(side.contributions(middle, np.array([0]))[0], side.labels)
        sums.append(8 * parts.groupby(lambda name: int(name[1:]) // 5).sum())
    variances = np.array([one.var() / 8 for one in sums])
    centred = [one - one.mean() for one in sums]
    assert variances.min() > side.model_variance(middle)[0]
    expected = ttest_ind(centred[0] + link["difference"], centred[1], equal_var=False).pvalue
    assert link["p"] == pytest.approx(expected, rel=1e-3)


def test_cages_make_no_difference_once_they_are_the_unit_and_are_named_until_then():
    table = together(caged("a", features=30), caged("b", features=30))
    plain, by_cage = compared(table), compared(table, unit="cage")
    assert (plain.features["level_q"] <= 0.05).any() and (plain.overall["p"] <= 0.01).all()
    assert plain.likely_units == ("cage",) and plain.notices[0].weight is Weight.WARNING
    assert "give cage as the unit" in plain.notices[0]
    assert (by_cage.features.filter(like="_q") > 0.05).all(axis=None) and (by_cage.overall["p"] > 0.01).all()
    assert not by_cage.notices and by_cage.cohort.units == {"a": 6, "b": 6} and by_cage.question.unit == "cage"


def test_cages_that_do_nothing_are_not_named():
    assert not compared(caged("a", shared=0, level=2), caged("b", shared=0)).likely_units


@pytest.mark.parametrize("of_cages", [None, "litter"])
def test_true_differences_are_still_found(of_cages):
    options = {"cages": 20, "size": 3, "shared": 0.5, "of_cages": of_cages}
    groups = compared(caged("a", level=2, slope=1, linked="intercept", **options), caged("b", **options), unit="cage")
    assert groups.features.loc["F0", "level_q"] < 1e-3 and groups.features.loc["F1", "slope_q"] < 1e-3
    assert groups.overall.loc["intercept", "p"] <= 0.01
    assert len(LINKED & set(groups.edges("intercept")[["source", "target"]].itertuples(index=False))) >= 4


def test_a_module_is_compared_by_its_cages():
    fit = dcent.fit(read(together(*(caged(name, 8, shared=2, linked="slope", rho=0.6) for name in "ab"))))
    plain, by_cage = (dcent.compare_groups(fit, "arm", unit=unit).modules().iloc[0] for unit in (None, "cage"))
    assert (by_cage[["level_p", "slope_p", "rho_p"]] > plain[["level_p", "slope_p", "rho_p"]]).all()


def test_three_cages_a_group_leave_whole_networks_untested_and_say_so():
    groups = compared(caged("a", 3), caged("b", 3), unit="cage", covariates=["cage"])
    assert groups.overall["p"].isna().all() and groups.features["level_p"].notna().all()
    assert "groups-few-units" in [notice.cause for notice in groups.notices]


TABLE = together(caged("a", 3), caged("b", 3))


@pytest.mark.parametrize(
    ("table", "unit", "message"),
    [
        (TABLE, "pen", "no column pen to take as the unit"),
        (TABLE, ["cage"], "to take as the unit"),
        (TABLE, "arm", r"needs 3 units of arm.*a \(1\)"),
        (TABLE[TABLE["cage"] != "b0"], "cage", r"needs 3 units of cage.*b \(2\)"),
        (TABLE.assign(cage=TABLE["cage"].mask(TABLE["subject"] == "a001")), "cage", "no value for 1 subject.*a001"),
        (TABLE.assign(cage=TABLE["cage"].mask(TABLE.index == 0, "b1")), "cage", "changes within 1 subject.*a000"),
    ],
)
def test_what_cannot_be_the_unit_is_refused_for_its_cause(table, unit, message):
    with pytest.raises(dcent.InputError, match=message):
        compared(table, unit=unit)
