import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, ttest_1samp, ttest_ind

import dcent
from dcent.notices import Weight
from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference, example_simulation, example_study, simulate


@pytest.fixture(scope="module")
def example():
    return example_simulation()


@pytest.fixture(scope="module")
def reference():
    table = pd.read_csv(io.BytesIO(example_reference()), sep="\t", compression="gzip")
    assert [int(name.split(":")[0]) for name in table] == list(range(table.shape[1]))
    return table.rename(columns=lambda name: name.split(":")[1])


def test_the_design_is_the_papers(example):
    study = example.study
    assert study.simulated and len(study.features) == 42
    assert list(study.annotation.index) == study.features
    assert sorted(study.table["time"].unique()) == [15, 20, 25, 30]
    assert set(study.table.groupby("subject").size()) >= {2, 3, 4}
    adjusted = study.with_covariates(["age", "sex"]).table
    assert (adjusted.groupby("subject")[["age", "sex"]].nunique() == 1).all(axis=None)


def test_it_is_the_same_each_time_and_shares_nothing(example):
    first = example_study()
    first.features.clear()
    first.table.iloc[:, 2] = 0.0
    pd.testing.assert_frame_equal(example_study().table, example.study.table)
    assert example_reference() == example_reference()


@pytest.mark.parametrize(
    ("pair", "first", "last"),
    [
        (["TNNI3", "TNNT2"], 0, 0.75),
        (["IL19", "IL20"], 0.75, 0),
        (["IL22", "IL1RL1"], -0.7, 0.7),
        (["VEGFA", "SERPINE1"], 0.7, -0.7),
    ],
)
def test_associations_grow_fade_and_change_sign_in_the_data(example, pair, first, last):
    by_year = example.study.table.groupby("time")[pair].corr().iloc[0::2, 1].to_numpy()
    np.testing.assert_allclose(by_year[[0, -1]], [first, last], atol=0.17)


def test_the_slope_network_is_sparse_with_a_hub_and_both_signs(example):
    rho = example.truth.correlation("slope") - np.eye(42)
    degree = pd.Series((abs(rho) > 0.3).sum(axis=0), example.study.features)
    assert 30 <= degree.sum() / 2 <= 50
    assert degree.idxmax() == "IGFBP7" and degree.max() >= 2 * degree.median()
    assert rho.min() < -0.5


def test_the_reference_partly_overlaps(example, reference):
    assert "simulated" in EXAMPLE_REFERENCE_NAME
    accession = example.study.annotation["uniprot"].to_numpy()
    edges = {
        frozenset(accession[pair]) for pair in np.argwhere(np.triu(abs(example.truth.correlation("slope")), 1) > 0.3)
    }
    known = set(map(frozenset, reference[["ProteinA", "ProteinB"]].to_numpy()))
    assert len(known) == len(reference)
    assert min(len(edges & known), len(edges - known), len(known - edges)) >= 10


def test_the_reference_has_scores_and_evidence_to_filter_by(reference):
    assert reference["PPV"].between(0.5, 1).all()
    assert 0.3 < (reference["LLR_PEX"] > 0).mean() < 0.9
    by_standard = reference.filter(like="FBS_").drop(columns="FBS_max")
    assert (by_standard.idxmax(axis=1) == "FBS_" + reference["GoldStandard"]).all()


def complete_subjects(study):
    """Their names, and their (subjects, features, visits) values."""
    wide = study.table.pivot(index="subject", columns="time").dropna()
    return wide.index, np.stack([wide[name] for name in study.features], axis=1)


def test_the_first_proteins_keep_their_released_values(example):
    table = example.study.table
    assert len(table) == 2184 and list(table)[2:37:34] == ["IL6", "IGFBP7"]
    assert table.iloc[:, 2:37].to_numpy().ravel() @ np.cos(np.arange(2184 * 35)) == pytest.approx(108.4016, abs=1e-4)


def test_four_proteins_peak_and_return_more_strongly_before_an_event(example):
    study, members = example.study, ["IFNG", "CXCL9", "CXCL10", "CXCL11"]
    subjects, values = complete_subjects(study)
    change = pd.DataFrame((values - values[..., :1]).mean(axis=0), study.features)
    assert list(change.index[(change[1] > 1) & (change[3].abs() < 0.25)]) == members
    rise = (values[..., 1] - values[..., 0])[:, change.index.isin(members)].mean(axis=1)
    event = study.sample_info["outcome"].groupby(study.table["subject"]).first()[subjects].to_numpy() == "event"
    assert ttest_ind(rise[event], rise[~event], alternative="greater").pvalue < 1e-6


def test_two_proteins_follow_a_third_by_one_visit_and_no_others_do(example):
    values, names = complete_subjects(example.study)[1], np.array(example.study.features)
    line = np.vander(np.arange(4), 2)
    left = (values - values.mean(axis=0)) @ (np.eye(4) - line @ np.linalg.pinv(line))
    lagged = left[..., :-1] @ left[..., 1:].mT
    first, second = np.triu_indices(len(names), 1)
    forward, backward = lagged[:, first, second], lagged[:, second, first]
    found = false_discovery_control(ttest_1samp(forward - backward, 0).pvalue) < 0.05
    assert list(zip(names[first[found]], names[second[found]], strict=True)) == [
        ("TGFB1", "COL1A1"),
        ("TGFB1", "POSTN"),
    ]
    assert (forward.mean(axis=0) > 3 * abs(backward.mean(axis=0)))[found].all()


def test_the_truth_has_the_covariance_of_the_data_and_of_its_own_draws(example):
    years, last = [15, 20, 25, 30], slice(4 * 35, None)
    expected = example.truth.covariance(years)[last, last]
    for study, tolerance in (example.study, 0.35), (simulate(example.truth, 20_000, times=years).study, 0.06):
        values = complete_subjects(study)[1]
        np.testing.assert_allclose(np.cov(values.reshape(len(values), -1)[:, last].T), expected, atol=tolerance)


def test_the_fit_has_no_warning_and_tends_to_the_truths_networks(example):
    assert all(notice.weight is Weight.NOTE for notice in dcent.fit(example.study, adjust="technical").notices)
    large = simulate(example.truth, 8000, times=[15, 20, 25, 30]).study
    fit = dcent.fit(dcent.read_study(large.table[["subject", "time", *large.features[35:]]]))
    for kind in fit.kinds:
        edges = fit.edges(kind, 0, fdr=1)
        source, target = (pd.Index(large.features).get_indexer(edges[end]) for end in ("source", "target"))
        np.testing.assert_allclose(edges["rho_raw"], example.truth.correlation(kind)[source, target], atol=0.045)
