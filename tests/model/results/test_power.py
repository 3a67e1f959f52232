"""The subjects that a design needs, and what an empty network says of them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

import dcent
from benchmarks.power import Design, visits
from dcent.figures.wording import why_empty
from dcent.model.results.power import subjects_needed
from dcent.network import Selection
from dcent.notices import Notice

DESIGN = Design([visits(4), visits(4)[:3]], 40, 60, 2, 0.8, shared_noise=0.2)
TESTED = Selection(0.3, 0.05)


def pilot(**changes):
    design = replace(DESIGN, **changes)
    return design.fit(design.subjects, np.random.default_rng(0))


@pytest.mark.parametrize("kind", ["slope", "intercept", "visit"])
def test_a_study_of_that_size_finds_four_in_five(kind):
    """A quarter fewer subjects, or a third more, would fail."""
    needed, rng = int(subjects_needed(pilot(subjects=200), kind)), np.random.default_rng(1)
    assert 0.71 < np.mean([DESIGN.power(needed, kind, rng) for _ in range(8)]) < 0.9


@pytest.mark.parametrize("features", [2, 20, 400])
def test_without_noise_it_is_the_textbook_size_for_a_correlation(features):
    level = 0.05 * (1 + 0.8 * (features / 2 - 1)) / (features * (features - 1) / 2)
    textbook = ((ndtri(1 - level / 2) + ndtri(0.8)) / np.arctanh(0.5)) ** 2 + 3
    needed = subjects_needed(pilot(features=features, level_sd=100, subjects=100), "intercept")
    assert textbook - 1 <= needed <= textbook + 7


def test_more_visits_need_fewer_subjects_and_a_larger_pilot_about_as_many():
    needed = subjects_needed(pilot(), "slope")
    assert subjects_needed(pilot(schedules=[visits(10)]), "slope") < 0.7 * needed
    assert subjects_needed(pilot(subjects=300), "slope") == pytest.approx(needed, rel=0.25)


@pytest.mark.parametrize("subjects", [12, 200])
def test_without_slopes_more_subjects_would_hardly_help(subjects):
    fit = pilot(slope_sd=0, subjects=subjects)
    said = why_empty(fit, "slope", TESTED, advise=False)
    assert "more subjects would hardly help; longer follow-up or more visits would" in said and "needs" not in said


def test_an_empty_network_gives_the_number_with_its_assumption():
    fit = pilot()
    said = why_empty(fit, "slope", Selection(0.3, 1e-9), advise=False)
    assert f"needs about {subjects_needed(fit, 'slope'):.0f} subjects" in said and "one such partner" in said
    assert "noise included" not in said
    assert "noise included" in why_empty(pilot(schedules=[visits(2)], shared_noise=0), "slope", Selection(0, 1e-9))


def test_there_is_no_number_without_tests_or_without_the_network():
    assert subjects_needed(dcent.fit(pilot(features=6).study, "dcent1"), "slope") is None
    assert subjects_needed(pilot(schedules=[visits(2)]), "visit") is None


@pytest.mark.parametrize("slope_sd", [0, 2])
def test_too_few_subjects_are_named_and_the_data_are_not_blamed(slope_sd):
    notice = Notice("Five are too few.", "too-few-subjects", findings=["edges"], kinds=["slope"])
    fit = replace(pilot(subjects=5, slope_sd=slope_sd), notices=(notice,))
    said = why_empty(fit, "slope", TESTED)
    assert said.startswith(notice) and "clearly" not in said and "hardly" not in said
    assert "needs about" in said or not slope_sd
    assert notice not in why_empty(fit, "visit", Selection(0.999, 0.05))
