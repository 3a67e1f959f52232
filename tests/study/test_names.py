"""Files that describe the features, and the labels that follow."""

import io
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import dcent
from dcent import InputError, read_study
from dcent.study import Upload, preview_study
from dcent.study.annotate import annotate, unannotated
from dcent.study.prepare import Preparation, prepare

CODES = ["X1", "X2", "X3"]
NAMES = pd.DataFrame(
    {
        "Target": ["Interleukin 6", "Tumour necrosis factor", "Leptin"],
        "UniProt": ["P05231", "P01375", "P41159"],
        "Gene": ["IL6", "TNF", "LEP"],
        "Code": CODES,
    }
)
GENES = {"X1": "IL6", "X2": "TNF", "X3": "LEP"}


def measured(features=CODES):
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(36, len(features))), columns=features)
    return values.assign(subject=np.repeat(np.arange(12), 3), time=np.tile([0, 1, 2], 12))


def labels(features, text=None, **options):
    annotation = None if text is None else Upload("names.csv", text.encode())
    return list(read_study(measured(features), annotation=annotation, **options).labels.values())


@pytest.mark.parametrize("order", list(permutations(NAMES))[::5])
def test_columns_and_rows_may_come_in_any_order(order):
    study = read_study(measured(), annotation=NAMES[list(order)][::-1])
    assert (study.features, study.labels) == (CODES, GENES)
    assert study.annotation["uniprot"].tolist() == NAMES["UniProt"].tolist()


def test_every_container_gives_the_same():
    with pd.ExcelWriter(book := io.BytesIO()) as writer:
        measured().to_excel(writer, sheet_name="values")
        NAMES.to_excel(writer, sheet_name="assays", index=False)
    sources = [
        NAMES.set_index("Code"),
        Upload("a.xlsx", book.getvalue()),
        Upload("a.txt", NAMES.to_csv(sep="\t", index=False, header=False).encode("utf-16")),
        Upload("a.csv", ("Our panel\n" + NAMES.assign(mass="1,234").to_csv(sep=";", index=False)).encode()),
    ]
    assert [read_study(measured(), annotation=source).labels for source in sources] == [GENES] * 4


@pytest.mark.parametrize(
    ("features", "text", "expected"),
    [
        (["P05231", "ENSG00000232810.4", "C9orf3", "P08505", "1"], None, ["IL6", "TNF", "C9orf3", "P08505", "1"]),
        (["P05231", "IL6", "P05231-2"], None, ["IL6 (P05231)", "IL6", "IL6 (P05231-2)"]),
        (CODES, "a,b\nx1,P05231\nX2,sp|P05231|IL6_HUMAN\nX9,P01375", ["IL6 (X1)", "IL6 (X2)", "X3"]),
        (CODES, "id,class,HMDB,compound\nX1,acid,HMDB0000094,citrate\nX2,acid,HMDB0000156,-", ["citrate", "X2", "X3"]),
        (["C3", "C4"], "id,Assay,Gene\nC3,IL-8,CXCL8\nC4,TF,F3", ["CXCL8", "F3"]),
        (["CXCL8", "NT-proBNP"], "id,Assay,UniProt\nCXCL8,IL8,P10145\nNT-proBNP,BNP,P16860", ["CXCL8", "NT-proBNP"]),
        (["TF", "IL6"], "id,UniProt\nTF,P13726\nIL6,P05231", ["F3", "IL6"]),
        (["ENSMUSG00000025746.3", "b"], "id,Gene\nENSMUSG00000025746,Il6\nb,Tnf", ["Il6", "Tnf"]),
        (["dl", "Dl"], "id,name\ndl,dorsal\nwg,wingless", ["dorsal", "Dl"]),
        (["2", "1"], ",code,Gene\n1,2,IL6\n2,1,TNF", ["IL6", "TNF"]),
    ],
)
def test_automatic_labels(features, text, expected):
    assert labels(features, text) == expected


def test_the_column_can_be_chosen_by_the_files_own_header():
    text = NAMES.to_csv(index=False)
    assert labels(CODES, text, label="target") == NAMES["Target"].tolist()
    assert labels(CODES, text, label="UniProt") == NAMES["UniProt"].tolist()
    assert labels(CODES, text, label="Gene") == NAMES["Gene"].tolist()
    assert labels(["P05231", "P01375"], label="feature") == ["P05231", "P01375"]
    with pytest.raises(InputError, match=r"no column Protein.*feature, Target, uniprot, symbol"):
        labels(CODES, text, label="Protein")


@pytest.mark.parametrize("seed", range(10))
def test_labels_are_distinct_whatever_the_column_holds(seed):
    rng, pool = np.random.default_rng(seed), ["a", "b", "ab", "a (b)", "b (a)", "a (2)", "a (ab)", "c"]
    annotation = pd.DataFrame({"id": pool, "shown": rng.choice([*pool[:4], ""], 8)})
    study = read_study(measured(pool), annotation=annotation, label="shown")
    assert list(study.labels) == pool
    assert len(set(study.labels.values()) - {""}) == 8


def test_gaps_and_repeats_are_told():
    study = read_study(measured(), annotation=Upload("n.csv", b"id,Gene\nX1,IL12A\nX1,IL12B\nX2,TNF\n"))
    assert study.labels == {"X1": "IL12A;IL12B", "X2": "TNF", "X3": "X3"}
    assert study.notices[-3:-1] == (
        "n.csv describes 2 of 3 features, by its column id.",
        "n.csv does not describe: X3.",
    )
    assert "several rows for X1" in study.notices[-1]


def test_a_file_may_match_by_the_ids_of_the_measurements_and_erases_none():
    long = measured().melt(["subject", "time"], var_name="Assay", value_name="NPX")
    long = long.assign(OlinkID="OID0000" + long["Assay"].str[1], UniProt="Q0000" + long["Assay"].str[1])
    study = read_study(long, annotation=pd.DataFrame({"id": ["OID00002"], "UniProt": ["P01375"]}))
    assert study.annotation["uniprot"].tolist() == ["Q00001", "P01375", "Q00003"]
    assert study.annotation["uniprot (measurements)"].tolist() == ["Q00001", "Q00002", "Q00003"]
    assert study.labels["X2"] == "TNF"


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        (NAMES.drop(columns="Code"), r"names none of the study's features.*X1, X2, X3.*UniProt \(P05231\)"),
        (measured(), "names none"),
        (Upload("n.csv", b""), "annotation cannot be read. n.csv is empty"),
        (Upload("n.csv", b"id\nX1\nX2\n"), "fewer than two columns"),
        (GENES, "A dict cannot be read"),
    ],
)
def test_a_useless_annotation_is_an_error(annotation, message):
    with pytest.raises(InputError, match=message):
        read_study(measured(), annotation=annotation)
    assert preview_study(measured(), annotation=annotation).study is None


def test_a_list_of_features_may_use_the_genes_of_accessions():
    study = read_study(measured(["P05231", "P05231-2", "P01375", "P41159"]), label="feature")
    assert prepare(study, Preparation(features=("il6", "LEP"))).features == ["P05231", "P05231-2", "P41159"]


def test_a_saved_analysis_keeps_the_labels(tmp_path):
    study = read_study(measured(), annotation=NAMES.assign(mass=[1.5, None, 3]), label="Target")
    dcent.fit(study).save(tmp_path / "a.dcent")
    assert dcent.load(tmp_path / "a.dcent").study.labels == dict(zip(CODES, NAMES["Target"], strict=True))


def test_a_file_of_names_can_be_taken_out_again():
    first = read_study(measured(), annotation=pd.DataFrame({"Code": CODES, "Gene": ["IL6", None, "CRP"]}))
    study, name = unannotated(prepare(annotate(first, Upload("n.csv", NAMES.to_csv().encode())), Preparation()))
    assert (name, study.notices) == ("n.csv", first.notices)
    pd.testing.assert_frame_equal(study.annotation, first.annotation)
    assert unannotated(study) == (study, None)
