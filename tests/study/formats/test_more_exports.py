"""Sites, shared files, percentages, instances and renumbered assays, all made up."""

import numpy as np
import pandas as pd
import pytest

from dcent.study import read_study
from tests.study.made_up import csv, refusal, said

IDS = [f"P{subject}_D{day}" for subject in (1, 2, 3) for day in (0, 7)]
VALUES = np.random.default_rng(1).uniform(1, 90, (6, 3)).round(1)
WITH_ZERO = np.where(np.eye(6, 3), 0, VALUES)


def matrix(study):
    return study.table[list(study.features)].to_numpy()


@pytest.mark.parametrize(
    ("facts", "header", "first"),
    [
        (
            {
                "Index": ["P1_S5", "P1_T9", "P2_Y3"],
                "Protein ID": ["P1", "P1", "P2"],
                "Best Localization Probability": 1,
            },
            "{} Intensity",
            "P1_S5",
        ),
        (
            {"Positions within proteins": "5;6", "Protein": ["P1", "P1", "P2"], "Localization prob": 0.9}
            | {"Amino acid": list("STY"), "Position": [5, 9, 3], "Intensity P1_D0___1": 7, "Intensity___1": 7},
            "Intensity {}",
            "P1_S5",
        ),
        (
            {"Sequence": ["AAK", "LLR", "GGK"], "Leading razor protein": "P1", "Unique (Groups)": "yes"},
            "Intensity {}",
            "AAK",
        ),
    ],
    ids=["FragPipe sites", "MaxQuant sites", "MaxQuant peptides"],
)
def test_an_intensity_of_zero_is_missing(facts, header, first):
    study = read_study(csv(pd.DataFrame(facts | dict(zip(map(header.format, IDS), WITH_ZERO, strict=True))), sep="\t"))
    np.testing.assert_array_equal(matrix(study), np.where(WITH_ZERO == 0, np.nan, VALUES))
    assert study.features[0] == first
    assert "Earlier versions" in said(study)


def test_one_label_of_a_shared_file_is_read():
    fine = pd.DataFrame({"label": 0.03, "Group": IDS, "numOtus": 3} | {f"Otu{j}": WITH_ZERO[:, j] for j in range(3)})
    coarse = fine.assign(label=0.05, numOtus=2, Otu1=fine["Otu1"] + fine["Otu2"], Otu2=np.nan)
    np.testing.assert_array_equal(matrix(read_study(csv(fine, sep="\t"))), WITH_ZERO)
    both = csv(pd.concat([fine, coarse]), sep="\t")
    assert "quantity to one of: 0.03, 0.05" in refusal(both)
    np.testing.assert_allclose(matrix(read_study(both, quantity="0.05")), coarse[["Otu0", "Otu1"]])


@pytest.mark.parametrize(("form", "mark"), [("{}%", "."), ("{} %", "."), ("{}\u00a0%", ","), ("{}％", ".")])
def test_percent_signs_are_passed_over(form, mark):
    cells = [[form.format(x).replace(".", mark) for x in row] for row in VALUES]
    frame = pd.DataFrame(cells, columns=["CD4", "CD8", "NK"]).assign(sample=IDS, oxygen=["5%", "21%"] * 3)
    study = read_study(csv(frame, sep=";"))
    np.testing.assert_array_equal(matrix(study), VALUES)
    assert set(study.sample_info["oxygen"]) == {"5%", "21%"}


def test_shares_among_percents_are_refused():
    frame = pd.DataFrame({"sample": IDS, "CD4": ["12.5%", 0.25, 0.5, 0.125, 0.75, 0.5], "CD8": VALUES[:, 0]})
    assert '"12.5%" is not a number' in refusal(csv(frame))


@pytest.mark.parametrize(
    ("subject", "form"),
    [("eid", "p{}_i{}"), ("eid", "{}-{}.0"), ("f.eid", "f.{}.{}.0"), ("n_eid", "n_{}_{}_0"), ("eid", "p{}_i{}_a0")],
)
def test_a_biobanks_instances_are_visits(subject, form):
    frame = {subject: [1001, 1002, 1003]}
    for visit, date in enumerate(["2010-03-01", "2010-03-31"]):
        frame |= {form.format(53, visit): date, form.format(21003, visit): [50, 60, 70]}
        frame |= {form.format(30000 + j, visit): VALUES[visit::2, j] for j in range(3)}
    study = read_study(csv(pd.DataFrame(frame)))
    np.testing.assert_array_equal(matrix(study), VALUES)
    assert study.table["time"].tolist() == [0, 30] * 3


def test_instances_under_their_titles_are_visits():
    frame = {f"{name} | Instance {i}": VALUES[i::2, j] for j, name in enumerate(["Urea", "CRP", "ALT"]) for i in (0, 1)}
    np.testing.assert_array_equal(matrix(read_study(pd.DataFrame({"Participant ID": list("abc")} | frame))), VALUES)


@pytest.mark.parametrize(
    ("panel", "bridge", "features"), [("Immune (v.2)", False, 3), ("Immune (v.2)", True, 4), ("Cardio (v.1)", False, 4)]
)
def test_an_assay_under_two_ids_is_one_feature_if_no_sample_has_both(panel, bridge, features):
    long = pd.DataFrame({"SampleID": np.repeat(IDS, 3), "Assay": ["IL6", "TNF", "CCL2"] * 6, "NPX": VALUES.ravel()})
    long = long.assign(OlinkID=["OID1", "OID2", "OID3"] * 6, Panel="Immune (v.1)")
    both = pd.concat([long, long[:1].assign(OlinkID="OID9", Panel=panel)]) if bridge else long
    both.loc[[12, 15], ["OlinkID", "Panel"]] = "OID9", panel
    study = read_study(csv(both))
    assert len(study.features) == features
    if features == 3:
        np.testing.assert_array_equal(matrix(study), VALUES)
        assert "IL6 (OID1, OID9)" in said(study)
