import io

import numpy as np
import pandas as pd
import pytest

from dcent.simulate import EXAMPLE_REFERENCE_NAME, example_reference, example_simulation, example_study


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
    assert study.simulated and len(study.features) == 35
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
    rho = example.truth.correlation("slope") - np.eye(35)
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
