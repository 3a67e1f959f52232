"""The search for causes, on simulated studies whose artefact is known."""

import io
from functools import partial

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.model.causes.residuals import Residuals
from dcent.model.causes.shifts import Shift
from dcent.model.common.design import design_of
from dcent.model.results.fit import fitted_model
from dcent.notices import Weight
from tests.model import artefacts
from tests.model.artefacts import NAMES, TRUE_PAIRS, false_edges, found, plain, shifted, study_of

CASES = {
    "plate": (artefacts.plates, True),
    "Q7": (partial(artefacts.plates, name="Q7", labels=(3, 1, 2, 4)), False),
    "arm": (artefacts.arms, False),
    "cage": (artefacts.cages, True),
    "common factor": (artefacts.dilution, False),
    "shares": (artefacts.logged_shares, True),
    "time at entry": (artefacts.storage, True),
}


def causes(fit):
    return {cause.name: set(cause.effects) for cause in fitted_model(fit).causes}


@pytest.mark.parametrize("name", CASES)
def test_a_cause_gets_one_warning_whose_remedy_removes_the_false_edges_and_keeps_the_true(name):
    make, technical = CASES[name]
    study = study_of(make(2))
    fit = dcent.fit(study)
    (notice,) = [one for one in fit.notices if one.cause.startswith("cause:")]
    assert (notice.cause, notice.weight) == (f"cause:{name}", Weight.WARNING) and false_edges(fit) > 10
    mended = dcent.fit(study, **notice.remedy.settings)
    assert false_edges(mended) <= 3 and found(mended, "visit") >= TRUE_PAIRS
    (said,) = [one for one in mended.notices if one.cause.startswith(("cause:", "adjusted:"))]
    assert said.cause == f"adjusted:{name}" and not said.remedy.settings["adjust"]
    assert dcent.fit(study, adjust="all").links("visit").equals(mended.links("visit"))
    assert dcent.fit(study, adjust="technical").links("visit").equals((mended if technical else fit).links("visit"))


def test_the_share_is_that_of_the_false_edges():
    fit = dcent.fit(study_of(artefacts.arms(1)))
    edges = set(map(tuple, fit.links("slope", fdr=0.05)[["source", "target"]].to_numpy()))
    said = float(fit.notices[0].partition("About ")[2].partition("% of the slope")[0])
    assert said == pytest.approx(100 * len(edges - TRUE_PAIRS) / len(edges), abs=5)


def test_adjusting_is_the_same_as_the_covariate_with_its_interaction():
    study = study_of(artefacts.arms(0))
    by_hand = dcent.fit(study.with_covariates(["arm"]), interactions=["arm"])
    assert causes(by_hand) == {}
    pd.testing.assert_frame_equal(
        dcent.fit(study, adjust="arm").edges("slope", 0), by_hand.edges("slope", 0), atol=1e-6
    )


def test_a_covariate_that_lacks_its_interaction_is_a_cause():
    study = study_of(artefacts.arms(0)).with_covariates(["arm"])
    assert "slope" in causes(dcent.fit(study))["arm"] and false_edges(dcent.fit(study, adjust="all")) <= 3


def test_a_group_that_peaks_and_returns_gets_a_curve_of_its_own():
    study = study_of(artefacts.arms(0, lambda time: 2.0 * time.isin([1, 2])))
    assert "shape" in causes(fit := dcent.fit(study, adjust="all"))["arm"]
    assert false_edges(fit) <= 3 < 50 < false_edges(dcent.fit(study))


def test_harmless_columns_are_no_cause_though_noise_is_shared_and_carries_over():
    blamed = 0
    for seed in range(12):
        table, rng = plain(seed, 30, 8)
        wave = rng.standard_normal((30, 8, 3)).cumsum(axis=1).reshape(-1, 3) @ rng.standard_normal((3, len(NAMES)))
        own = {"sex": np.array(list("fm"))[rng.integers(2, size=30)], "age": rng.uniform(20, 80, 30)}
        date = table["time"] + rng.uniform(0, 8, 30)[table["subject"]]
        columns = {name: values[table["subject"]] for name, values in own.items()}
        fit = dcent.fit(study_of(shifted(table, 0.3 * wave, plate=(date // 4).map("p{:g}".format), **columns)))
        blamed += bool(causes(fit).keys() & {"sex", "age", "plate"})
    assert blamed <= 1


def test_of_two_nested_columns_the_one_that_acts_is_named():
    table = artefacts.arms(0)
    assert list(causes(dcent.fit(study_of(table.assign(cage=(table["subject"] % 10).map("c{}".format)))))) == ["arm"]
    table = artefacts.cages(0)
    assert list(causes(dcent.fit(study_of(table.assign(arm=table["cage"] < "c5"))))) == ["cage"]


def test_a_large_module_is_no_common_factor():
    table, rng = plain(0)
    slopes = rng.standard_normal(60)[table["subject"]] * table["time"]
    assert causes(dcent.fit(study_of(shifted(table, np.outer(slopes, np.arange(len(NAMES)) >= 24))))) == {}


def test_samples_without_a_plate_stay_in_the_fit():
    table = artefacts.plates(0)
    fit = dcent.fit(study_of(table.assign(plate=table["plate"].mask(table["plate"] == "c"))), adjust="technical")
    assert (fit.feature_table["observations"] == len(table)).all() and false_edges(fit) <= 3


def test_a_plate_for_each_visit_cannot_be_told_from_time():
    table = artefacts.peak(0)
    fit = dcent.fit(study_of(table.assign(plate=table["time"].map("p{:g}".format))), adjust="all")
    assert causes(fit) == {} and false_edges(fit) <= 3
    assert [one.findings for one in fit.notices if "cannot be told from time" in one] == [("courses",)]


def test_names_and_order_decide_nothing():
    table = artefacts.dilution(0).assign(plate=artefacts.plates(1)["plate"])
    other = table.sample(frac=1, random_state=0)[table.columns[::-1]]
    one, two = (dcent.fit(study_of(t), adjust="all").correlation("visit").loc[NAMES, NAMES] for t in (table, other))
    pd.testing.assert_frame_equal(one, two, atol=1e-6)


@pytest.mark.parametrize("algorithm", dcent.model.ALGORITHMS)
def test_an_adjusted_fit_is_saved_whole_and_checked_as_it_was_made(algorithm):
    fit = dcent.fit(
        study_of(artefacts.plates(0, size=1)[["subject", "time", "plate", *NAMES[:8]]]), algorithm, adjust="all"
    )
    fit.save(file := io.BytesIO())
    opened = dcent.load(file)
    assert causes(opened) == causes(fit) == {"plate": {"sample"}}
    assert list(map(vars, opened.notices)) == list(map(vars, fit.notices))
    pd.testing.assert_frame_equal(opened.edges("intercept"), fit.edges("intercept"))
    pd.testing.assert_frame_equal(opened.subject_lines("G00"), fit.subject_lines("G00"))
    if fit.has_tests:
        assert dcent.edge_stability(opened, "visit", 0.6, resamples=5)["stability"].tolist() == [1] * 4
        assert dcent.negative_control(opened, fdr=0.05, shuffles=1).flipped["visit"] == (0,)


def test_what_to_adjust_for_is_checked():
    study = study_of(artefacts.plates(0, size=0))
    with pytest.raises(dcent.InputError, match=r"There is no plat to adjust for.*plate"):
        dcent.fit(study, adjust="plat")
    with pytest.raises(dcent.InputError, match="adjust must be"):
        dcent.fit(study, adjust=True)
    assert any("make it a covariate" in notice for notice in dcent.fit(study, adjust="plate").notices)


def test_the_statistic_is_the_score_test_with_a_sandwich_by_subject():
    """Against dense generalised least squares, under the same working covariance."""
    study = study_of(artefacts.plates(0).sample(frac=0.8, random_state=0))
    design = design_of(study, dcent.model.Settings())
    values, subject = study.table[NAMES].to_numpy()[design.rows].T, design.visits.subject
    column = (study.sample_info["plate"].to_numpy()[design.rows] == "a").astype(float)
    residuals = Residuals.of(values, design.fixed.matrix, design.visits)
    shift = Shift(residuals, residuals.new_directions(column[None]), per_subject=False)

    (error, of_level, of_trend), basis, same = residuals.scales, residuals.basis, subject[:, None] == subject
    covariance = error**2 * np.eye(len(subject))
    for vector, scale in (basis.level[0], of_level[0]), (basis.trend[0], of_trend[0]):
        covariance += same * np.outer(vector, vector) * (scale[subject] ** 2 - error**2)
    sizes, vectors = np.linalg.eigh(covariance)
    white = vectors / np.sqrt(sizes) @ vectors.T
    hat = (fixed := white @ design.fixed.matrix.T) @ np.linalg.pinv(fixed)
    y, x = ((np.eye(len(hat)) - hat) @ white @ part for part in (values.T, column))
    scores = pd.DataFrame(y * x[:, None]).groupby(subject).sum()
    expected = scores.sum() ** 2 / (scores**2).sum() * (1 - x @ (hat * same) @ x / (x @ x))
    np.testing.assert_allclose(shift.statistics, expected, rtol=1e-8)


def test_plates_that_no_column_records_are_found_as_factors():
    fit = dcent.fit(study := study_of(artefacts.plates(2, size=1).drop(columns="plate")))
    assert fit.notices[0].cause == "cause:common factor"
    assert false_edges(dcent.fit(study, adjust="all")) < 0.05 * false_edges(fit)


@pytest.mark.parametrize("seed", range(24))
def test_no_small_or_odd_study_fails_for_the_search(seed):
    rng = np.random.default_rng(seed)
    subjects, visits = rng.choice([5, 6, 7, 9, 14]), rng.choice([2, 3, 6])
    table, _ = plain(seed, subjects, visits)
    own = rng.standard_normal(subjects)[table["subject"]]
    columns = {
        "arm": np.where(own > 0, "a", "b"),
        "cage": (table["subject"] // 2).map("c{}".format),
        "plate": rng.choice(["p", "q", None], len(table)),
        "run_order": rng.permutation(len(table)),
        "dose": np.where(rng.random(len(table)) < 0.2, np.nan, own),
    }
    factor = 3 * (own + (seed % 3) * own * table["time"] + (seed % 2) * rng.standard_normal(len(table)))
    table = shifted(table, np.outer(factor, rng.uniform(1, 2, len(NAMES))), **columns)
    table[NAMES] = table[NAMES].mask(rng.random((len(table), len(NAMES))) < 0.1 * (seed % 4 == 0))
    study = study_of(table.assign(time=table["time"] + (seed % 5 == 0) * rng.uniform(0, 0.9, len(table))))
    for adjust in None, "all":
        fit = dcent.fit(study, adjust=adjust)
        assert all(np.isfinite(fit.edges(kind, 0)["p"]).all() for kind in fit.kinds)
