from itertools import combinations, pairwise, permutations

import pandas as pd
import pytest

from dcent.errors import InputError
from dcent.network import ReferenceFilter
from dcent.study.names.identifiers import look_up
from scripts.build_identifiers import compact_table
from tests.network.builders import links, read

IL6, TNF, CXCL1, NPPB, F3, TRANSFERRIN = "P05231", "P01375", "P09341", "P16860", "P13726", "P02787"


def known(reference):
    return list(reference.matches.index[reference.covers(list(reference.matches.index), ReferenceFilter())])


@pytest.mark.parametrize(
    "name",
    [
        *("il6", "IL-6", "IL 6", "IFNB2", "3569", "P05231-2", "ENSG00000136244.12", "IL6_HUMAN", "sp|P05231|IL6_HUMAN"),
        *("IL6__OID00482", "IL6_OID00482", "IL6 (OID00482)", "IL6 (2)", "IL6_P05231_OID20101_v1", "P05231;A0A000"),
        "IL6;IL6R",
    ],
)
def test_a_feature_is_found_however_it_is_named(name):
    assert links(read(f"{IL6},{TNF},0.9", [name, "TNF"])) == {(name, "TNF"): 0.9}


@pytest.mark.parametrize("name", ["PAR-1", "IL-1ra", "C3_carnitine", "PC (36:2)", "IL6_IL10_ratio", "cholesterol"])
def test_a_doubtful_name_is_unknown_rather_than_guessed(name):
    reference = read(f"{IL6},{TNF},0.9", ["IL6", "TNF", "CRP", name])
    assert known(reference) == ["IL6", "TNF", "CRP"]
    assert name in reference.notices[-1]


def test_an_approved_symbol_beats_an_alias_and_a_digit_hyphen_counts():
    assert look_up("HGF").genes == {"HGF"}  # also an alias of IL6
    assert look_up("KRTAP1-1").genes == {"KRTAP1-1"} != look_up("KRTAP11").genes


def test_matches_by_alias_are_announced_on_either_side():
    assert "IL8 as P10145" in " ".join(read(f"P10145,{TNF},0.9", ["IL8", "TNF"]).notices)
    assert "CXCL8 as IL8" in " ".join(read("IL8,TNF,0.9", ["CXCL8", "TNF"]).notices)


@pytest.mark.parametrize(
    ("tissue_factor", "transferrin"), [(F3, TRANSFERRIN), ("F3", "TF"), ("TF_HUMAN", "TRFE_HUMAN")]
)
def test_the_annotation_overrules_a_misleading_name(tissue_factor, transferrin):
    text = f"{tissue_factor},{TNF},0.9\n{transferrin},{IL6},0.8"
    assert links(read(text, ["TF", "TNF", "IL6"], uniprot={"TF": F3})) == {("TF", "TNF"): 0.9}


@pytest.mark.parametrize("mapping", [f"TF,{F3}", f"{F3}\tTF", f"assay;panel;UniProt ID\nTF;CVD;{F3}"])
def test_a_mapping_overrules_a_misleading_name(mapping):
    text = f"{F3},{TNF},0.9\n{TRANSFERRIN},{IL6},0.8"
    assert links(read(text, ["TF", "TNF", "IL6"], mapping)) == {("TF", "TNF"): 0.9}


@pytest.mark.parametrize("order", list(permutations(range(4)))[::3])
@pytest.mark.parametrize("header", [["Target", "UniProt", "Panel", "AssayCode"], ["a", "b", "c", "d"]])
def test_a_mapping_of_four_columns_works_in_any_order(order, header):
    rows = [header, ["Interleukin 6", IL6, "one", "X101"], ["Cachectin", TNF, "one", "X102"]]
    mapping = "\n".join(",".join(row[j] for j in order) for row in rows)
    reference = read(f"{IL6},{TNF},0.9\n{IL6},{F3},0.8", ["X101", "X102", "F3"], mapping)
    assert links(reference) == {("X101", "X102"): 0.9, ("X101", "F3"): 0.8}


def test_a_useless_mapping_is_refused_or_reported():
    assert "had no effect" in read(f"{IL6},{TNF}", ["IL6", "TNF"], "YAL001C,TFC3").notices[-1]
    with pytest.raises(InputError, match="lacks a second column"):
        read(f"{IL6},{TNF}", ["IL6", "TNF"], "IL6\nTNF\n")


def test_two_assays_of_one_protein_both_match_and_are_never_linked():
    features = ["CXCL1__OID00496", "CXCL1__OID00404", "NT-proBNP", "NPPB"]
    reference = read(f"{CXCL1},{NPPB},0.9\n{NPPB},NPPB,1", features)
    assert set(links(reference)) == {(a, b) for a in features[:2] for b in features[2:]}
    assert reference.same_protein.tolist() == [[0, 1], [2, 3]]


def test_two_proteins_of_one_gene_stay_apart():
    annotation = {"p16": "P42771", "ARF": "Q8N726"}
    assert links(read(f"Q8N726,{TNF},0.9", ["p16", "ARF", "TNF"], uniprot=annotation)) == {("ARF", "TNF"): 0.9}


def test_a_gene_without_an_identifier_of_the_files_kind_is_unknown():
    features = ["IL6", "TNF", "XIST"]
    assert known(read(f"{IL6},{TNF}", features)) == ["IL6", "TNF"]
    assert known(read("IL6,TNF", features)) == features
    assert known(read("IL6_HUMAN,TNFA_HUMAN", ["IL6", "TNF", "FGA"])) == ["IL6", "TNF"]


def test_the_human_table_says_nothing_of_a_mouse_file():
    reference = read("P08505,P06804,0.9", ["Il6", "Tnf", "Ccl2", "Crp"], "Il6,P08505\nTnf,P06804\nCcl2,P10148")
    assert links(reference) == {("Il6", "Tnf"): 0.9}
    assert known(reference) == ["Il6", "Tnf", "Ccl2"]


def test_a_list_in_the_studys_own_names_covers_all_of_them():
    features = ["glucose", "lactate", "citrate"]
    assert known(read("Glucose,lactate", features)) == features
    assert known(read("HMDB122,HMDB190", features, "glucose,HMDB122\nlactate,HMDB190")) == features[:2]


def test_labels_that_are_aliases_by_accident_stay_what_they_are():
    features = [f"P{number}" for number in range(1, 101)]
    assert any(look_up(a).genes & look_up(b).genes for a, b in combinations(features, 2))
    chain = set(pairwise(features[:95]))
    reference = read("".join(f"{a},{b}\n" for a, b in sorted(chain)), features)
    assert set(links(reference)) == chain
    assert known(reference) == features and not len(reference.same_protein)


def test_the_identifier_script_keeps_approved_genes_and_merges_their_other_names():
    columns = ["symbol", "status", "prev_symbol", "alias_symbol", "uniprot_ids", "ensembl_gene_id", "entrez_id", "name"]
    rows = [("B", "Approved", "X|Y", "Y|W", "P1|P2", "E1", "7", "bee"), ("C", "Entry Withdrawn", *[""] * 6)]
    assert compact_table(pd.DataFrame(rows, columns=columns)).to_numpy().tolist() == [
        ["B", "P1|P2", "E1", "7", "W|X|Y", "bee"]
    ]
