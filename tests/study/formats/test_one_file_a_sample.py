"""Files of one sample each, made up in the layouts of the programs that write them."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from dcent.study import Upload, read_study
from tests.study.made_up import csv, refusal, said, text

IDS = [f"lib{letter}" for letter in "ABCDEF"]
SHEET = pd.DataFrame({"sample": IDS, "subject": list("xxyyzz"), "day": [0, 7] * 3})
COUNTS = np.random.default_rng(0).integers(1, 900, (6, 4))
GENES = ["A1BG", "ID1", "TP53", "XIST"]
TAXA = ["Dorea longicatena", "Blautia obeum", "Prevotella copri", "Escherichia coli"]
KRAKEN = "9.00\t90\t90\tU\t0\tunclassified\n91.00\t9100\t0\tR\t1\troot\n91.00\t9100\t3\tD\t2\t  Bacteria\n"
# The file's name, what stands above the rows, a row, and what stands below.
OF_GENES = {
    "salmon": ("out/{}/quant.sf", "Name\tLength\tEffectiveLength\tTPM\tNumReads\n", "{g}\t900\t710.5\t0.5\t{n}\n", ""),
    "kallisto": (
        "{}/abundance.tsv",
        "target_id\tlength\teff_length\test_counts\ttpm\n",
        "{g}\t900\t710\t{n}\t0.5\n",
        "",
    ),
    "rsem": (
        "{}.genes.results",
        "gene_id\ttranscript_id(s)\tlength\teffective_length\texpected_count\tTPM\tFPKM\n",
        "{g}\t{g}-201\t900\t710\t{n}\t0.5\t0.25\n",
        "",
    ),
    "star": ("{}ReadsPerGene.out.tab", "N_unmapped\t5\t5\t5\nN_noFeature\t7\t90\t8\n", "{g}\t{n}\t1\t2\n", ""),
    "htseq": ("{}_counts.txt", "", "{g}\t{n}\n", "__no_feature\t70\n"),
    "htseq with names": ("{}.tsv", "", "{g}\t{g}-AS\t{n}\n", "__no_feature\t\t70\n"),
}
OF_TAXA = {
    "bracken": (
        "{}.bracken",
        "name\ttaxonomy_id\ttaxonomy_lvl\tkraken_assigned_reads\tadded_reads\tnew_est_reads\tfraction_total_reads\n",
        "{g}\t81\tS\t1\t2\t{n}\t0.25\n",
        "",
    ),
    "kraken": ("{}.k2report", KRAKEN, "2.50\t{n}\t1\tS\t81\t    {g}\n0.10\t1\t1\tS1\t82\t      {g} K-12\n", ""),
    "metaphlan": (
        "{}_profile.txt",
        "#mpa_v31\n#clade_name\tNCBI_tax_id\trelative_abundance\tadditional_species\n",
        "k__Bacteria|s__{g}\t2|81\t{n}\t\n",
        "",
    ),
    "metaphlan 2": ("{}.txt", "#SampleID\tMetaphlan2_Analysis\n", "k__Bacteria|s__{g}\t{n}\n", ""),
}


def files(layout, names, counts=COUNTS, ids=IDS):
    path, top, row, end = layout
    rows = ("".join(row.format(g=g, n=n) for g, n in zip(names, own, strict=True) if n) for own in counts)
    return {path.format(sample): top + body + end for sample, body in zip(ids, rows, strict=True)}


def zipped(contents, name="results.zip"):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for path, content in contents.items():
            archive.writestr(path, content)
    return Upload(name, file.getvalue())


def values(study, names):
    assert len(study.features) == len(names)
    return study.table[[next(x for x in study.features if x.endswith(name)) for name in names]].to_numpy()


@pytest.mark.parametrize("layout", OF_GENES.values(), ids=OF_GENES)
def test_counts_are_joined_by_the_files_names(layout, tmp_path):
    contents = files(layout, GENES)
    logs = {f"out/{sample}/logs/run.log": "started\nfinished\n" for sample in IDS}
    np.testing.assert_array_equal(values(read_study(zipped(contents | logs), SHEET), GENES), COUNTS)
    for path, content in contents.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(content)
    np.testing.assert_array_equal(values(read_study([tmp_path / path for path in contents], SHEET), GENES), COUNTS)
    named = files(layout, GENES, ids=[f"P{subject}_D{day}" for subject in (1, 2, 3) for day in (0, 7)])
    study = read_study(zipped(named))
    np.testing.assert_array_equal(values(study, GENES), COUNTS)
    assert study.table["time"].tolist() == [0, 7] * 3


@pytest.mark.parametrize("layout", OF_TAXA.values(), ids=OF_TAXA)
def test_a_taxon_that_is_not_listed_is_zero(layout):
    counts = COUNTS * np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]] * 2)
    upload = zipped(files(layout, TAXA, counts))
    study = read_study(upload, SHEET, sheet="*")
    np.testing.assert_array_equal(values(study, TAXA), counts)
    assert "Earlier versions" in said(study)
    gaps = values(read_study(upload, SHEET, sheet="*", fill="none"), TAXA)
    np.testing.assert_array_equal(np.isnan(gaps), counts == 0)


def test_a_gene_that_is_not_listed_is_missing():
    counts = COUNTS.copy()
    counts[2, 3] = 0
    study = read_study(zipped(files(OF_GENES["salmon"], GENES, counts)), SHEET)
    np.testing.assert_array_equal(np.isnan(values(study, GENES)), counts == 0)


@pytest.mark.parametrize(("header", "first", "absent"), [("taxon", 5, 0), ("taxon", 0, np.nan), ("gene", 5, np.nan)])
def test_a_long_table_of_taxa_with_no_zero_lists_only_what_was_found(header, first, absent):
    long = pd.DataFrame({"sample": np.repeat(IDS, 4), header: TAXA * 6, "count": [first, *COUNTS.ravel()[1:]]})
    np.testing.assert_equal(read_study(long.drop(index=7), SHEET).table[TAXA[3]][1], absent)


def test_another_quantity_and_another_kind_of_file_can_be_chosen():
    genes = files(OF_GENES["rsem"], GENES)
    isoforms = {path.replace("genes", "isoforms"): content.replace("0.5", "4") for path, content in genes.items()}
    upload = zipped(genes | isoforms)
    assert "*.genes.results, *.isoforms.results" in refusal(upload, SHEET)
    assert (values(read_study(upload, SHEET, sheet="*.isoforms.results", quantity="TPM"), GENES) == 4).all()
    assert (values(read_study(zipped(files(OF_GENES["star"], GENES)), SHEET, quantity="reverse"), GENES) == 2).all()


def test_one_samples_file_is_refused_as_such():
    assert "values of one sample" in refusal(text(files(OF_GENES["salmon"], GENES)["out/libA/quant.sf"], "quant.sf"))


def test_a_table_of_samples_with_their_depth_is_no_profile():
    table = pd.DataFrame(COUNTS, IDS, GENES).assign(NumReads=COUNTS.sum(axis=1) * 3)
    np.testing.assert_array_equal(values(read_study(table, SHEET), GENES), COUNTS)


def test_biom_is_refused_with_the_commands_that_convert_it():
    hdf = b"\x89HDF\r\n\x1a\n" + bytes(50)
    artifact = {"1f/metadata.yaml": "a: b", "1f/VERSION": "QIIME 2", "1f/data/feature-table.biom": hdf}
    assert "qiime tools export" in refusal(zipped(artifact, "table.qza"))
    assert "biom convert" in refusal(Upload("otus.biom", hdf))
    assert "biom convert" in refusal(text('{"id": null, "format": "Biological Observation Matrix 1.0.0"}', "a.json"))
    table = pd.DataFrame(COUNTS.T, pd.Index(GENES, name="#OTU ID"), IDS).reset_index()
    converted = text("# Constructed from biom file\n" + csv(table, sep="\t").data.decode())
    np.testing.assert_array_equal(values(read_study(converted, SHEET), GENES), COUNTS)
