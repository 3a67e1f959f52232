"""Limits of detection, against shares counted by hand."""

import io

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent.study import Upload
from dcent.study.annotate import annotate
from dcent.study.detection import share_below_detection
from dcent.study.prepare import Preparation, prepare

ASSAYS = ["IL6", "TNF", "IL2"]
LIMITS = pd.DataFrame([[1.0, 4.0, 9.0], [2.0, 7.0, 8.0]], ["P1", "P2"], ASSAYS)
TABLE = pd.DataFrame(np.random.default_rng(0).uniform(0.5, 10, (40, 3)).round(3), columns=ASSAYS).assign(
    subject=np.repeat([f"S{i}" for i in range(10)], 4), time=np.tile(range(4), 10), plate=np.repeat(LIMITS.index, 20)
)
SHEET = TABLE[["subject", "time"]].assign(SampleID=[f"A{i}" for i in range(40)])
BY_PLATE = TABLE[ASSAYS] <= LIMITS.loc[TABLE["plate"]].to_numpy()
BY_FIRST = TABLE[ASSAYS] <= LIMITS.loc["P1"]


def annotated(header="lod", limits=LIMITS.loc["P1"]):
    annotation = pd.DataFrame({"feature": ASSAYS, header: list(limits)})
    return dcent.read_study(TABLE, subject="subject", time="time", annotation=annotation)


def wide_file(*footer, plate=None):
    rows = [["NPX data"], ["Panel", *["Inflammation"] * 4], ["Assay", *ASSAYS, "Plate ID"]]
    rows += [["Uniprot ID", "P05231", "P01375", "P60568"], ["OlinkID", "OID1", "OID2", "OID3"], []]
    rows += [[name, *row] for name, row in zip(SHEET["SampleID"], TABLE[[*ASSAYS, "plate"]].to_numpy(), strict=True)]
    rows = [row for row in rows if not plate or row[-1:] != ["P2" if plate == "P1" else "P1"]]
    text = "\n".join(",".join(map(str, [*row, *[""] * (5 - len(row))])) for row in [*rows, [], *footer])
    return Upload(f"npx{plate}.csv", text.encode())


def wide(*footer):
    return dcent.read_study(wide_file(*footer), SHEET)


def long(header, values="NPX", apart=False, **more):
    rows = TABLE.assign(SampleID=SHEET["SampleID"]).melt(["SampleID", "plate"], ASSAYS, "Assay", values)
    limits = [LIMITS.loc[plate, assay] for plate, assay in zip(rows["plate"], rows["Assay"], strict=True)]
    rows = rows.assign(OlinkID="OID" + rows["Assay"], **{header: limits}, **more).rename(columns={"plate": "PlateID"})
    files = rows.groupby("PlateID") if apart else [("all", rows)]
    return dcent.read_study([Upload(f"npx{name}.parquet", own.to_parquet()) for name, own in files], SHEET)


def assert_shares(study, below):
    np.testing.assert_allclose(share_below_detection(study), below[study.features].mean())


@pytest.mark.parametrize("header", ["lod", "LOD", "LoD"])
def test_an_annotation_gives_limits(header):
    assert_shares(annotated(header), BY_FIRST)


def test_a_wide_export_gives_one_limit_or_one_a_plate():
    assert_shares(wide(["LOD", *LIMITS.loc["P1"]]), BY_FIRST)
    by_plate = (["Plate LOD", *LIMITS.loc[plate], plate] for plate in ("P2", "P1"))
    assert_shares(wide(["Max LOD", *LIMITS.max()], *by_plate), BY_PLATE)
    assert "lod" not in wide().annotation and share_below_detection(wide()).isna().all()


@pytest.mark.parametrize(("header", "more"), [("LOD", {}), ("lod", {}), ("PlateLOD", {"MaxLOD": 9.0})])
def test_a_long_export_gives_one_limit_a_plate(header, more):
    assert_shares(long(header, **more), BY_PLATE)


def test_files_of_one_plate_each_keep_their_limits():
    assert_shares(long("LOD", apart=True), BY_PLATE)
    files = [wide_file(["Plate LOD", *LIMITS.loc[plate], plate], plate=plate) for plate in LIMITS.index]
    assert_shares(dcent.read_study(files, SHEET), BY_PLATE)


def test_limits_are_not_taken_for_labels():
    rows = TABLE.melt(["subject", "time", "plate"], ASSAYS, "Assay", "NPX").assign(LOD=np.arange(120.0))
    rows = rows.assign(SampleID=rows.index % 40, PlateID="Plate " + rows.pop("plate"), OlinkID="OID" + rows["Assay"])
    study = dcent.read_study(rows.replace({"IL2": "NTpro"}), annotation=pd.DataFrame({"feature": ASSAYS, "n": 1}))
    assert list(study.labels.values()) == ["IL6", "TNF", "NTpro"] and share_below_detection(study).notna().all()


def test_a_limit_in_npx_is_not_laid_on_concentrations():
    assert share_below_detection(long("LOD", "Quantified_value", NPX=1.0)).isna().all()
    assert_shares(long("LODQuant", "Quantified_value", NPX=1.0, LODNPX=0.0), BY_PLATE)


def test_the_users_limits_overrule_the_exports():
    assert_shares(annotate(long("LOD"), pd.DataFrame({"feature": ASSAYS, "LOD": ["1,0", "4", "9"]})), BY_FIRST)


@pytest.mark.parametrize("transform", ["none", "log2", "clr", "log-cpm", "rank-normal"])
def test_shares_follow_a_subset_through_a_transform_and_saving(transform):
    study, file = prepare(long("LOD"), Preparation(transform, time_range=(1, 3), features=ASSAYS[1:])), io.BytesIO()
    dcent.fit(study, trend="line").save(file)
    assert_shares(dcent.load(file).study, BY_PLATE[TABLE["time"] > 0])


@pytest.mark.parametrize("transform", ["log2", "rank-normal"])
def test_shares_follow_a_subset_that_is_taken_after_a_transform(transform):
    study = prepare(prepare(annotated(), Preparation(transform)), Preparation(time_range=(0, 1)))
    assert_shares(study, BY_FIRST[TABLE["time"] < 2])


def test_limits_that_cannot_be_used_are_named():
    study = annotated(limits=["low", 4, 9])
    assert "no numbers" in study.notices[-1] and list(share_below_detection(study).isna()) == [True, False, False]
    logged = prepare(dcent.read_study(TABLE, subject="subject", time="time"), Preparation("log2"))
    late = annotate(logged, pd.DataFrame({"feature": ASSAYS, "lod": 5}))
    assert "transformed" in late.notices[-1] and share_below_detection(late).isna().all()


def test_the_fit_names_undetected_assays_and_the_filter_drops_them():
    def said(study):
        return [one for one in dcent.fit(study, trend="curve").notices if "detection" in one]

    (notice,) = said(annotated())
    assert "1 of 3 assays: IL2." in notice and notice.cause == "below-detection"
    filtered = prepare(annotated(), Preparation("log2", drop_undetected=True))
    assert filtered.features == ASSAYS[:2] and Preparation.of(filtered).drop_undetected and not said(filtered)
    assert "no limit of detection is known" in prepare(wide(), Preparation(drop_undetected=True)).notices[-1]
