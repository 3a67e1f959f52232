"""Enrichment against SciPy's tests and plain set arithmetic."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact

from dcent import InputError, Study, enrich
from dcent.study import Upload

CHEMOKINES = ["CCL2", "CCL5", "CXCL8", "CXCL9", "CXCL10"]
OTHERS = ["ALB", "INS", "TP53", "EGFR", "TAT", "RPL11", "IL12A", "IL12B"]


def gmt(**sets):
    return Upload("my.gmt", "".join("\t".join([name, "na", *genes]) + "\n" for name, genes in sets.items()).encode())


def described(features, **columns):
    return Study(pd.DataFrame(), features, annotation=pd.DataFrame(columns, index=features))


@pytest.mark.parametrize("seed", range(6))
def test_every_column_agrees_with_set_arithmetic_and_fishers_test(seed):
    rng = np.random.default_rng(seed)
    universe = [f"thing {j}" for j in range(900)]
    background = set(rng.choice(universe, 700, replace=False).tolist())
    chosen = set(rng.choice(sorted(background), [1, 8, 40, 200, 650, 700][seed], replace=False).tolist())
    sets = {}
    for i, size in enumerate([3, 5, 6, 7, 9, 12, 20, 60, 300, 600, 640, 850]):
        sets[f"s{i}"] = set(rng.choice(universe, size, replace=False).tolist())
        for j in range(3):
            sets[f"s{i}_{j}"] = {name for name in sorted(sets[f"s{i}"]) if rng.random() > 0.1 * j} | {universe[j]}
    cut = {name: genes & background for name, genes in sets.items() if 5 <= len(genes & background) <= 500}

    table = enrich(chosen, background, gmt(**sets))

    assert sorted(table["set"]) == sorted(cut)
    assert table["p"].is_monotonic_increasing
    assert table["q"].to_numpy() == pytest.approx(false_discovery_control(table["p"]))
    assert (table.attrs["background"], table.attrs["selected"]) == (700, len(chosen))
    leading = []
    for row in table.itertuples():
        own = cut[row.set]
        counts = [[len(own & chosen), len(own - chosen)], [len(chosen - own), len(background - own - chosen)]]
        assert row.p == pytest.approx(fisher_exact(counts, alternative="greater").pvalue, rel=1e-9, abs=0)
        assert (row.size, row.overlap, row.genes) == (len(own), len(own & chosen), ", ".join(sorted(own & chosen)))
        assert row.expected == pytest.approx(len(own) * len(chosen) / 700)
        alike = [name for name in leading if len(own & cut[name]) >= 0.75 * len(own | cut[name])]
        assert row.folded_under in (alike or [""])
        leading += [] if alike else [row.set]
    assert len(leading) < len(table)
    backwards = enrich(sorted(chosen)[::-1], sorted(background)[::-1], gmt(**dict(reversed(sets.items()))))
    pd.testing.assert_frame_equal(table, backwards)


def test_of_sets_that_are_the_same_in_the_background_the_most_specific_leads():
    table = enrich(CHEMOKINES, CHEMOKINES + OTHERS, gmt(broad=[*CHEMOKINES, "IL6", "TNF"], narrow=CHEMOKINES))
    assert table[["set", "folded_under"]].to_numpy().tolist() == [["narrow", ""], ["broad", "narrow"]]


@pytest.mark.parametrize(
    "members",
    [
        CHEMOKINES,
        ["6347", "6352", "3576", "4283", "3627", "3627"],
        ["P13500", "P13501", "P10145", "Q07325", "P02778-1"],
        ["ENSG00000108691", "ENSG00000271503.6", "ENSG00000169429", "ENSG00000138755", "ENSG00000169245"],
        ["CCL2", "CCL5", "IL8", "CXCL9", "CXCL10"],
    ],
)
def test_genes_are_counted_once_in_any_identifier(members):
    assays = ["CCL2__OID1", "CCL2__OID2", "P13500", "CCL5", "IL-8", "CXCL9", "CXCL10"]
    table = enrich([*assays[:4], "heart rate"], [*assays, *OTHERS, "heart rate"], gmt(chemokines=members))
    assert table.loc[0, ["size", "overlap", "genes"]].tolist() == [5, 2, "CCL2, CCL5"]
    assert table.loc[0, "p"] == pytest.approx(5 / 13 * 4 / 12)
    assert (table.attrs["unmatched"], table.attrs["in_no_set"]) == (("heart rate",), tuple(OTHERS))
    assert "IL-8 as CXCL8" in " ".join(table.attrs["notices"])


def test_one_measurement_of_several_genes_is_one_hit():
    background = [*CHEMOKINES, "IL12A_IL12B", "ALB"]
    table = enrich(["IL12A_IL12B"], background, gmt(a=[*CHEMOKINES, "IL12A", "IL12B"]))
    assert table.loc[0, ["size", "overlap", "genes"]].tolist() == [6, 1, "IL12A/IL12B"]


def test_the_annotation_overrules_a_name_and_each_study_has_its_own():
    features, sets = [f"C{j}" for j in range(1, 14)], gmt(a=CHEMOKINES)
    for symbols, genes in (CHEMOKINES + OTHERS, "CCL2, CXCL8"), (OTHERS + CHEMOKINES, ""):
        assert enrich(["C1", "C3"], features, sets, study=described(features, symbol=symbols)).loc[0, "genes"] == genes


def test_genes_of_viruses_are_not_taken_for_human_ones():
    table = enrich(["TAT", "RPL11"], CHEMOKINES + OTHERS, gmt(virus=[*CHEMOKINES, "tat", "UL5"], host=OTHERS))
    assert dict(zip(table["set"], table["overlap"], strict=True)) == {"host": 2, "virus": 0}


def test_another_species_is_matched_by_spelling_and_never_by_a_human_alias():
    mouse = ["Ccl2", "Ccl5", "Cxcl9", "Cxcl10", "H2-K1"]
    table = enrich(["Nr2f6", "H2-K1"], [*mouse, "Nr2f6", "Gm1234"], gmt(a=[*mouse, "Ear2"]))
    assert (*table.loc[0, ["size", "genes"]], table.attrs["background"]) == (5, "H2-K1", 7)
    assert "orthology" in enrich(["Ccl2"], mouse).attrs["notices"][1]
    fly = ["dl", "Dl", "wg", "hh", "en", "ci"]
    assert enrich(["Dl"], fly, gmt(a=[fly[0], *fly[2:]], b=fly[1:]))["overlap"].tolist() == [1, 0]


def test_metabolites_match_by_name_or_by_any_column_of_ids():
    names = ["citrate", "2,3-bisphosphoglycerate", "ADP", "cAMP", "malate", "urea"]
    assert enrich(names[:2], names, gmt(a=[name.upper() for name in names[:5]])).loc[0, "overlap"] == 2
    codes = [f"HMDB000000{j}" for j in range(6)]
    study = described(names, HMDB=codes, kind=["acid"] * 6)
    table = enrich(names[:1], names, gmt(a=[*codes[:5], "acid"]), study=study)
    assert table.loc[0, ["size", "genes"]].tolist() == [5, "citrate"]


def test_a_panel_too_small_for_any_set_gives_no_rows_and_says_why():
    table = enrich(["IL6"], ["IL6", "TNF"], "hallmark")
    assert table.shape == (0, 8)
    assert "none was tested" in table.attrs["notices"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["IL6"], CHEMOKINES), "background lacks IL6"),
        (("CCL2", CHEMOKINES), "list of names"),
        (([], CHEMOKINES), "genes is empty"),
        ((["CCL2"], None), "list of names"),
        ((["CCL2"], CHEMOKINES, "kegg"), "no gene sets kegg.*hallmark"),
        ((["CCL2"], CHEMOKINES, {"a": CHEMOKINES}), "of type dict"),
        ((["CCL2"], CHEMOKINES, gmt(a=["citrate"])), "No feature is in any set of my.gmt.*CCL2.*citrate"),
        ((["X104"], ["X102", "X103", "X104"]), "No feature is in any set of Reactome"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        enrich(*arguments)


def test_notices_keep_their_cause_in_a_copy_and_pass_through_json():
    table = enrich(["CCL2"], ["CCL2", "IL-8", "no such gene"])
    notices = table.copy().attrs["notices"]
    assert [one.cause for one in notices] == ["unmatched-genes", "guessed-genes", "untested-gene-sets"]
    assert all(one.touches("modules") and not one.touches("edges") for one in notices)
    assert json.loads(json.dumps(table.attrs))["notices"] == list(notices)
