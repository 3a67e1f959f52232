"""What a comparison takes over from a fit: its technical causes and its window, and nothing else."""

import io

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.export.findings.groups_methods import group_methods
from dcent.export.findings.saved_groups import pack_groups, unpack_groups
from dcent.findings.groups.compare import group_fits
from tests.findings.groups.cohorts import group, read, together
from tests.findings.groups.test_units import caged


def plated(share):
    """No feature differs by arm. `share` of arm a, and the rest of arm b, are on a plate that shifts all."""
    table = together(group("a", 40, 12), group("b", 40, 12))
    first = table["subject"].str[1:].astype(int) < 40 * np.where(table["arm"] == "a", share, 1 - share)
    table.iloc[:, :12] += 3 * first.to_numpy()[:, None] * np.resize([1, -1], 12)
    return table.assign(plate=np.where(first, "p1", "p2"))


def reopened(groups, fit):
    fit.save(file := io.BytesIO())
    return unpack_groups(pack_groups(groups, members := {}), members, dcent.load(io.BytesIO(file.getvalue())))


def test_a_plate_that_the_fit_removed_makes_no_difference_and_is_named():
    table = plated(0.75)
    assert (dcent.compare_groups(dcent.fit(read(table)), "arm").features["level_q"] <= 0.05).sum() >= 10
    fit = dcent.fit(read(table), adjust="technical", capping=False)
    groups = dcent.compare_groups(fit, "arm")
    columns = np.column_stack([table["arm"] == "a", table["plate"] == "p1", np.ones(len(table))])
    expected = np.linalg.lstsq(columns, table.iloc[:, :12])[0][0]
    assert groups.features["level_q"].min() > 0.05
    assert groups.features["level_difference"].to_numpy() == pytest.approx(expected, abs=0.05)  # not 1.5
    assert all(abs(own.pair("F4", "F6").loc["intercept", "rho_raw"]) < 0.45 for own in group_fits(groups).values())
    again = reopened(groups, fit)
    assert np.array_equal(again.cohort.design.fixed.matrix, groups.cohort.design.fixed.matrix)
    assert "adjusted for plate." in next(group_methods(again)) and "technical causes: plate." in " ".join(
        group_methods(again)
    )


@pytest.mark.parametrize("by", ["arm", "plate"])
def test_a_plate_that_is_the_groups_is_not_removed(by):
    study = read(plated(1))
    groups = dcent.compare_groups(dcent.fit(study, adjust="all"), by)
    pd.testing.assert_frame_equal(groups.features, dcent.compare_groups(study, by).features)
    assert "groups-confounded" in [notice.cause for notice in groups.notices]


def test_cages_within_the_groups_are_not_removed_and_stay_the_unit_when_reopened():
    study = read(together(caged("a", shared=2, linked="slope"), caged("b", shared=2, linked="slope")))
    fit = dcent.fit(study, adjust="technical")
    plain = dcent.compare_groups(fit, "arm")
    assert {"groups-unit", "groups-not-adjusted"} <= {notice.cause for notice in plain.notices}
    assert reopened(plain, fit).likely_units == ("cage",)
    groups = dcent.compare_groups(fit, "arm", unit="cage")
    pd.testing.assert_frame_equal(groups.features, dcent.compare_groups(study, "arm", unit="cage").features)
    again = reopened(groups, fit)
    assert (
        again.cohort.units == {"a": 6, "b": 6} and "permutations of the units' groups" in list(group_methods(again))[-1]
    )


def test_a_fit_within_groups_leaves_the_scores_of_its_modules_their_difference():
    table = together(group("a", linked="intercept"), group("b", linked="intercept"))
    table.iloc[:, 2:8] += 2 * (table[["arm"]] == "a").to_numpy()
    fit = dcent.fit(read(table), adjust="all")
    assert any(notice.cause == "adjusted:arm" for notice in fit.notices)
    assert dcent.compare_groups(fit, "arm").modules("intercept").loc["M1", "level_p"] < 1e-8


def test_nothing_outside_the_fits_window_is_compared():
    study = read(together(group("a", 20), group("b", 20)))
    fit = dcent.fit(study, window=(1, 3))
    groups = dcent.compare_groups(fit, "arm", window="all")
    pd.testing.assert_frame_equal(groups.features, dcent.compare_groups(study, "arm", window=(1, 3)).features)
    assert "(within the fit's window of 1 to 3; all samples span 0 to 4)" in next(group_methods(reopened(groups, fit)))


def test_a_comparison_of_format_3_keeps_its_methods_when_saved_again():
    fit = dcent.fit(read(together(group("a", 20), group("b", 20))))
    groups = dcent.compare_groups(fit, "arm")
    about = pack_groups(groups, members := {})
    old = {key: about[key] for key in about.keys() - {"likely_units", "across_folds", "causes", "fitted_time", "gaps"}}
    assert "different folds" in list(group_methods(reopened(groups, fit)))[-1]
    assert "without levelling" in list(group_methods(reopened(unpack_groups(old, members, fit), fit)))[-1]
