"""A study in which no variance can pass the guard says so, and how many subjects it would take."""

import re

import pytest

import dcent
from dcent.cli import main
from tests.evidence.studies import draw, features_of

pytestmark = pytest.mark.filterwarnings("error")


def fit_of(subjects, visits, algorithm="adjusted", covariates=()):
    """Subjects differ so plainly that only their number can stop a variance."""
    table = draw(0, subjects, visits, slope_sd=30, level_sd=30)
    table = table.assign(age=table["subject"].factorize()[0] ** 2.0)[
        ["subject", "time", *covariates, *features_of(table)]
    ]
    return dcent.fit(dcent.Study(table, features_of(table), covariates), algorithm)


def of_cause(fit, cause):
    return [notice for notice in fit.notices if notice.cause == cause]


@pytest.mark.parametrize("algorithm", ["adjusted", "dcent1", "dcent2"])
@pytest.mark.parametrize("visits", [2, 3, 6])
@pytest.mark.parametrize("subjects", [5, 6, 7])
def test_one_notice_names_the_networks_in_place_of_the_guards(subjects, visits, algorithm):
    fit = fit_of(subjects, visits, algorithm)
    stopped = tuple(kind for kind in fit.kinds if subjects < 7 and (kind != "visit" or visits == 3))
    notices = of_cause(fit, "too-few-subjects")
    assert [notice.kinds for notice in notices] == [stopped] * bool(stopped)
    assert all("at least 7 subjects," in notice for notice in notices)
    assert not any(notice.kinds[0] in stopped for notice in of_cause(fit, "guard"))


def test_the_least_number_allows_for_covariates_and_is_enough():
    notice = of_cause(fit_of(6, 5, covariates=("age",)), "too-few-subjects")[0]
    assert re.search("7 subjects for slope edges, 8 subjects for level edges", notice)
    assert of_cause(fit_of(7, 5, covariates=("age",)), "too-few-subjects")[0].kinds == ("intercept",)
    assert not of_cause(fit_of(8, 5, covariates=("age",)), "too-few-subjects")


def test_subjects_with_two_samples_do_not_count_for_visits():
    table = draw(0, 30, 3, slope_sd=30, level_sd=30).query("time < 2 or subject < 's004'")
    (notice,) = of_cause(dcent.fit(dcent.Study(table, features_of(table)), trend="line"), "too-few-subjects")
    assert notice.kinds == ("visit",) and "with 3 or more samples (it has 4)" in notice


@pytest.mark.parametrize("subjects", [5, 6, 7])
def test_nothing_warns_on_the_way_to_the_report(tmp_path, capsys, subjects):
    draw(0, subjects, 3, features=12).to_csv(tmp_path / "study.csv", index=False)
    assert main(["fit", str(tmp_path / "study.csv"), "--out", str(tmp_path / "out"), "--shuffles", "1"]) == 0
    assert ("the study is too small for" in "".join(capsys.readouterr())) == (subjects < 7)
