"""Names that R or a person respelled, and the search for them."""

import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcent.study.names.identifiers import look_up
from dcent.study.names.identity import identify
from dcent.study.names.search import other_names, search

NONE = pd.DataFrame()
# The genes are UniProt's for these proteins.
PROTEINS = {
    **{"IL-10 Ra": "IL10RA", "MMP-7": "MMP7", "4E-BP1": "EIF4EBP1", "IL-2 sRa": "IL2RA", "sCD4": "CD4"},
    **{"sICAM-1": "ICAM1", "sFRP-1": "SFRP1", "IGF-II": "IGF2", "IFN-γ": "IFNG", "TGF-beta 1": "TGFB1"},
    **{"Interleukin 6": "IL6", "Cathepsin V": "CTSV", "Integrin beta-7": "ITGB7", "HLA-DRA": "HLA-DRA"},
    **{"NKX2-1": "NKX2-1", "P05231-2": "IL6"},
}


def as_in_r(name):
    return re.sub(r"^(?=\d)", "X", re.sub(r"\W", ".", name))


def genes(names, annotation=NONE):
    return [" ".join(one.genes) for one in identify(names, annotation, {})]


@pytest.mark.parametrize(("name", "gene"), PROTEINS.items())
def test_a_protein_is_known_as_written_and_as_r_rewrites_it(name, gene):
    assert look_up(name).genes == look_up(as_in_r(name)).genes == {gene}


@pytest.mark.parametrize("name", ["IL-12", "IL-23", "Interleukin-27", "IgA", "sIgA", "pH", "PAR-1", "C1q", "CD4/CD8"])
def test_a_complex_or_a_doubtful_name_is_no_gene(name):
    assert genes([name]) == genes([as_in_r(name)]) == [""]
    assert genes(["X3569"]) == [""]  # a column's number, though IL6 is Entrez 3569


def test_a_numbered_repeat_needs_its_first_and_no_other_reading():
    assert genes(["MMP.7", "MMP.7.1", "MMP.7.2"]) == ["MMP7"] * 3
    assert genes(["MMP.7.1"]) == [""]
    assert genes(["ALK", "ALK.1"]) == ["ALK", ""]  # ALK-1 is ACVRL1
    assert genes(["IGF.1", "IGF.2"]) == ["IGF1", "IGF2"]


def test_a_name_that_two_layers_share_keeps_its_gene():
    names = ["IL6 (plasma)", "IL6 (ratio)"]
    assert genes(names, pd.DataFrame({"layer": "plasma"}, names)) == ["IL6", ""]


@pytest.mark.parametrize(
    ("text", "named", "partly"),
    [
        ("IL10", ["IL10"], ["IL10RB"]),
        ("il-6", ["P05231"], []),
        ("IL8", ["CXCL8"], []),
        ("P10145", ["CXCL8"], []),
        ("interleukin 18", ["IL.18"], []),
        ("PAR-1", ["F2R"], []),
        ("L10", [], ["IL10RB", "IL10"]),
        (".", [], ["IL.18"]),
    ],
)
def test_a_search_tells_a_name_from_a_part_of_one(text, named, partly):
    found = search(text, {name: name for name in ("IL10RB", "IL.18", "P05231", "CXCL8", "IL10", "F2R")}, NONE)
    assert (found.named, found.partly) == (named, partly)


@given(st.lists(st.text("ILil186-. β", min_size=1).filter(lambda name: name == name.strip()), min_size=1, unique=True))
def test_every_feature_is_the_first_found_by_its_own_name(names):
    for name in names:
        assert search(name, dict(zip(names, names, strict=True)), NONE).named[0] == name


def test_the_browser_is_sent_symbols_and_aliases():
    gene, other = other_names(["P10145", "glucose"], NONE)
    assert gene.startswith("CXCL8|") and "IL8" in gene.split() and not other
